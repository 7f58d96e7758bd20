"""A test's reduced readings as tables of text, in the units of the trade."""

from typing import Any

import numpy as np

from groundfit import units
from groundfit.curve import Curve
from groundfit.models.base.solution import sample_rows

_MOST_ROWS = 120
_SHEET_WIDTH, _REASON_WIDTH = 120, 32
"""In characters of a printed table."""
_SMALLEST_SHARE = 1e-5
_HIDDEN = ("used", "first_row", "source_row", "excluded")
_HEADERS = {"creep_rate": "creep per log cycle", "readings": "times read"}


def readings_tables(curve: Curve, system: str) -> dict[str, Any]:
    points = curve.points
    count = points["used"].size
    reasons = points.get("excluded", np.full(count, ""))
    rows = sample_rows(count, _MOST_ROWS)
    rows = np.union1d(rows, np.flatnonzero(reasons != "")[:_MOST_ROWS])
    headers, columns = [], []
    if "source_row" in points:
        headers, columns = ["line"], [list(map(str, points["source_row"][rows]))]
    for name, values in points.items():
        is_empty = values.dtype == float and not np.isfinite(values).any()
        if name in _HIDDEN or is_empty or (name == "failed" and not values.any()):
            continue
        header, cells = _column(name, values[rows], curve.units.get(name, "1"), system)
        headers.append(header)
        columns.append(cells)
    tables = [
        {
            "headers": [headers[index] for index in block],
            "rows": list(zip(*(columns[index] for index in block), strict=True)),
        }
        for block in _blocks(headers, columns, _REASON_WIDTH if any(reasons[rows]) else 0)
    ]
    return {"tables": tables, "reasons": reasons[rows].tolist(), "count": count}


def _blocks(headers: list[str], columns: list[list[str]], taken: int) -> list[list[int]]:
    """The columns, in tables that each fit across a printed sheet and begin with the first."""
    widths = [
        2 + max(map(len, [*header.split(), *cells]))
        for header, cells in zip(headers, columns, strict=True)
    ]
    blocks = [[0]]
    for index in range(1, len(widths)):
        if taken + sum(widths[own] for own in (*blocks[-1], index)) > _SHEET_WIDTH:
            blocks.append([0])
        blocks[-1].append(index)
    return blocks


def _column(name: str, values: Any, unit: str, system: str) -> tuple[str, list[str]]:
    header = _HEADERS.get(name, name.replace("_", " "))
    if name == "stable" or values.dtype == bool:
        return header, [{1: "yes", 0: "no"}.get(value, "") for value in values.tolist()]
    if values.dtype != float:
        return header, [str(value) for value in values.tolist()]
    unit, cells = column_cells(values, unit, system)
    return f"{header} ({unit})" if unit else header, cells


def _magnitude(number: float) -> int:
    return int(np.floor(np.log10(number or 1)))


def column_cells(values: Any, unit: str, system: str, figures: int = 4) -> tuple[str, list[str]]:
    """The unit for people, and the numbers in it, all with the same decimal places."""
    size = float(np.abs(values[np.isfinite(values)]).max(initial=0))
    scaled, unit = values * units.scale_shown(unit, system, size), units.shown(unit, system, size)
    top = float(np.abs(scaled[np.isfinite(scaled)]).max(initial=0))
    known = scaled[np.isfinite(scaled)]
    least = float(np.abs(known[np.abs(known) > _SMALLEST_SHARE * top]).min(initial=top))
    # `figures` of the greatest value, and two fewer of the least, as in 0.25 to 1440 min.
    decimals = int(np.clip(figures - min(1 + _magnitude(top), 3 + _magnitude(least)), 0, 9))
    while decimals and np.abs(known.round(decimals - 1) - known).max(initial=0) <= 1e-9 * top:
        decimals -= 1
    cells = [
        f"{round(value, decimals) + 0.0:.{decimals}f}" if value == value else ""
        for value in scaled.tolist()
    ]
    return "" if unit == "1" else unit, cells

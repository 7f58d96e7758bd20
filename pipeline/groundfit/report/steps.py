"""A certificate's tables of readings: the load steps or the survey, and each load cycle."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.curve import Curve
from groundfit.models.base.controls import OUTSIDE_RANGE
from groundfit.models.base.roles import SETTLEMENT, TIME
from groundfit.models.base.solution import rows_of, sample_rows
from groundfit.report.answers import moment_of
from groundfit.report.tables import column_cells
from groundfit.report.text import system_of
from groundfit.results import Fit

_ROWS_IN_A_BLOCK, _MOST_ROLES, _MOST_BLOCKS, _MOST_COLUMNS_ACROSS = 22, 4, 3, 10
_LONG_HOLD = 1800.0
"""From holds of this length [s] on, as on piles, a rate is stated by the hour."""
Rows = NDArray[np.intp]


class Column(NamedTuple):
    title: str
    unit: str
    cells: list[str]


def steps_table(curve: Curve, fit: Fit, with_lines: bool = False) -> dict[str, Any]:
    """The readings in blocks side by side. A long record is thinned, but keeps its exclusions.

    `with_lines` adds each reading's line in its file, for remarks that cite one.
    """
    with_lines = with_lines and not curve.members and "source_row" in curve.points
    excluded, count = _excluded(curve), curve.points["used"].size
    width = len(list(_columns(curve, fit, np.arange(1)))) + with_lines
    most = _ROWS_IN_A_BLOCK * min(_MOST_COLUMNS_ACROSS // width, _MOST_BLOCKS)
    rows = np.arange(count)
    if count > most:
        kept = np.flatnonzero(excluded)[: most // 2]
        rows = np.union1d(sample_rows(count, most - kept.size), kept)
    columns = list(_columns(curve, fit, rows))
    if with_lines:
        columns.insert(
            0, Column("Line", "", [f"{n:.0f}" for n in curve.points["source_row"][rows]])
        )
    cells = zip(*(column.cells for column in columns), strict=True)
    table = list(zip(excluded[rows].tolist(), cells, strict=True))
    size = math.ceil(len(table) / math.ceil(len(table) / _ROWS_IN_A_BLOCK))
    return {
        "columns": columns,
        "blocks": [table[start : start + size] for start in range(0, len(table), size)],
        "shown": len(table),
        "count": count,
    }


def cycles_table(curve: Curve, fit: Fit) -> list[Column]:
    """For each cycle with an unloading: its greatest load, and the settlement that remained."""
    if not curve.points.keys() >= {"cycle", "branch", SETTLEMENT.name}:
        return []
    points = rows_of(curve.points, ~_excluded(curve))
    action, system = curve.model.roles[0], system_of(fit)
    if action.name == "cycle":
        return []
    load, settlement, cycle = points[action.name], points[SETTLEMENT.name], points["cycle"]
    unloading = np.flatnonzero(points["branch"] == "unloading")
    ends = list(dict(zip(cycle[unloading].tolist(), unloading.tolist(), strict=True)).values())
    if not ends:
        return []
    own = [cycle == cycle[end] for end in ends]
    # Each pair of columns shares its unit and its decimals.
    count = len(ends)
    load_unit, loads = column_cells(
        np.append([load[rows].max() for rows in own], load[ends]), action.unit, system
    )
    unit, settlements = column_cells(
        np.append([settlement[rows].max() for rows in own], settlement[ends]), "m", system
    )
    return [
        Column("Cycle", "", [f"{number:g}" for number in cycle[ends]]),
        Column(f"Greatest {action.words}", load_unit, loads[:count]),
        Column("Greatest settlement", unit, settlements[:count]),
        Column("Unloaded to", load_unit, loads[count:]),
        Column("Residual settlement", unit, settlements[count:]),
    ]


def _excluded(curve: Curve) -> NDArray[np.bool_]:
    """A reading outside the fitted range is not struck out, because nothing is wrong with it."""
    reasons = curve.points.get("excluded", np.full(curve.points["used"].size, ""))
    return np.asarray((reasons != "") & (reasons != OUTSIDE_RANGE))


def _columns(curve: Curve, fit: Fit, rows: Rows) -> Iterator[Column]:
    points, model, system = curve.points, curve.model, system_of(fit)

    def has(name: str) -> bool:
        return bool(np.isfinite(points.get(name, np.nan)).any())

    if has(TIME.name) and moment_of(fit, 0.0):
        yield Column("Date", "", _dates(fit, points[TIME.name][rows]))
    optional = [role for role in model.optional_roles if has(role.name)]
    for role in (*[*model.roles[:-1], *optional][: _MOST_ROLES - 1], model.roles[-1]):
        values = points[role.name][rows]
        if role.in_percent:
            yield Column(role.title, "%", column_cells(100 * values, role.unit, system)[1])
        else:
            yield Column(role.title, *column_cells(values, role.unit, system))
    if "branch" in points and has("duration"):
        yield Column("Held for", *column_cells(points["duration"][rows], "s", system, figures=3))
        unit = "mm/h" if np.nanmax(points["duration"]) >= _LONG_HOLD else "mm/min"
        if has("last_rate"):
            rates = np.round(points["last_rate"][rows] / units.factor(unit, "m/s"), 3)
            yield Column("Last rate", unit, column_cells(rates, "1", system)[1])


def _dates(fit: Fit, times: NDArray[Any]) -> list[str]:
    """With the time of day only where a day has several readings."""
    moments = [f"{moment_of(fit, time):%Y-%m-%d %H:%M}" for time in times.tolist()]
    days = [moment[:10] for moment in moments]
    return days if len(set(days)) == len(set(moments)) else moments

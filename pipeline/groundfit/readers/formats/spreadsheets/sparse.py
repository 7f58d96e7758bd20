"""Keeps empty space cheap. calamine fills the whole rectangle that a sheet's cells span."""

import numpy as np
from numpy.typing import NDArray

from groundfit.errors import InputError, listing
from groundfit.readers.formats.spreadsheets.view import Cell, address

_SHEET_AREA, _WORKBOOK_AREA = 4_000_000, 8_000_000
"""A sheet, and all sheets together, may span this many cells, however few are filled."""
_AREA_A_CELL = 10
_GAPS = ((5000, 500), (100, 30))
"""Cells beyond this many empty rows or columns are strays. The second pair is the last resort."""
_MOST_STRAYS = 100
_MOST_ROWS = 1 << 20


def fits(area: int, filled: int, sheets: int) -> bool:
    """Whether one of so many sheets may span this many cells."""
    return area <= max(min(_SHEET_AREA, _WORKBOOK_AREA // sheets), _AREA_A_CELL * filled)


def strays(rows: NDArray[np.int32], columns: NDArray[np.int32], sheets: int) -> list[Cell]:
    """The few filled cells that lie far from all others. A sheet with many of them is refused."""
    far: list[Cell] = []
    for row_gap, column_gap in _GAPS:
        # At first a table may begin anywhere. After that, the gap before it counts too.
        for start in (None, 0):
            is_far = _is_beyond(rows, row_gap, start) | _is_beyond(columns, column_gap, start)
            height, width = (int(each[~is_far].max(initial=0)) + 1 for each in (rows, columns))
            first = np.flatnonzero(is_far)[: _MOST_STRAYS + 1]
            far = list(zip(rows[first].tolist(), columns[first].tolist(), strict=True))
            if len(far) <= _MOST_STRAYS and fits(height * width, rows.size - len(far), sheets):
                return far
    raise scattered(far)


def _is_beyond(positions: NDArray[np.int32], gap: int, start: int | None) -> NDArray[np.bool_]:
    """Which positions lie past the first empty stretch that is longer than `gap`."""
    used = np.flatnonzero(np.bincount(np.clip(positions, 0, _MOST_ROWS)))
    after = used[np.diff(used, prepend=used[:1] if start is None else start) > gap]
    return positions >= int(after.min(initial=_MOST_ROWS))


def scattered(cells: list[Cell]) -> InputError:
    names = listing(map(address, cells[:5])) or "see Ctrl+End"
    return too_sparse(f"cells scattered far from its table ({names})")


def too_sparse(what: str) -> InputError:
    return InputError(
        f"a sheet has {what}, and would fill the memory.",
        "Delete those cells, or copy the table to a new workbook.",
    )

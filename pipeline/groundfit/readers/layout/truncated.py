"""Judges a last line that has no line end. An editor leaves those, and so does a running logger."""

import re

from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers.layout.grid import Row

_LOGGED = 50
_EXAMINED = 30


def whole_rows(rows: list[Row], is_timed: bool) -> tuple[list[Row], list[Finding]]:
    """The rows without a last one that was cut short, and what to say of it."""
    last, earlier = rows[-1], rows[-_EXAMINED:-1]
    if not last.unfinished or not earlier:
        return rows, []
    column = len(last.cells) - 1
    usual = set.intersection(*(row.values for row in earlier))
    if not usual or column > max(usual):
        return rows, []
    own, others = (
        _length(last.cells[column]),
        [_length(row.cell(column)) for row in earlier[1:] or earlier],
    )
    is_fixed_format = len(set(others)) == 1 and others[0][0]
    is_log = is_timed and (len(rows) >= _LOGGED or any(row.followers for row in rows))
    is_short = own < max(others)
    if (
        not usual <= last.values
        or (is_short and is_fixed_format)
        or (is_log and (is_short or not is_fixed_format))
    ):
        return rows[:-1], [said.LAST_LINE_CUT(cells=quote(last.text), lines=[last.line])]
    if not is_short:
        return rows, []
    return rows, [said.LAST_NUMBER_SHORT(cell=quote(last.cells[column]), lines=[last.line])]


def _length(cell: str) -> tuple[bool, int]:
    """Whether a number has a decimal mark, and how many characters follow it or make it up."""
    whole, *decimals = re.split("[.,]", cell)
    return bool(decimals), len(decimals[-1] if decimals else whole)

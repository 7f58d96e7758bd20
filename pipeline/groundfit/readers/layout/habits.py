"""What people write in place of a bare number: ditto marks, units, and a word at the end."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, pairwise

from groundfit import units
from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.languages import merged
from groundfit.numerals import plain
from groundfit.readers import vocabulary
from groundfit.readers.layout.grid import Kind, Row, unit_after_number
from groundfit.readers.layout.stacked import MEASURED
from groundfit.readers.tables import Header

_FEWEST_BEFORE = 3
_LONGEST_DITTO = 8
_DITTO = frozenset(plain(mark).replace(" ", "") for mark in merged("markers")["ditto"])


def as_readings(rows: Sequence[Row]) -> list[Row]:
    """The rows with ditto marks filled in, and with cells such as "1.25 mm" taken as numbers."""
    own_units = {row: _units_in(row) for row in rows if row.filled}
    counts = Counter(chain(*own_units.values()))
    # A heading such as "40 kPa", "80 kPa" has no like row next to it.
    with_amounts = {
        row
        for pair in pairwise(own_units)
        if any(counts[each] >= _FEWEST_BEFORE for each in own_units[pair[0]] & own_units[pair[1]])
        for row in pair
    }
    return _without_dittos(
        [replace(row, has_amounts=True) if row in with_amounts else row for row in rows]
    )


def _units_in(row: Row) -> set[tuple[int, str]]:
    """Each column with its cell's unit. Facts give none, as labels stand between their values."""
    found = {(column, unit_after_number(row.cells[column])) for column in row.where(Kind.TEXT)}
    found = {(column, unit) for column, unit in found if unit}
    amounts = row.values | {column for column, _ in found}
    return found if any({*pair} <= amounts for pair in pairwise(row.filled)) else set()


def _without_dittos(rows: Sequence[Row]) -> list[Row]:
    """The rows, with each ditto mark under a row of readings replaced by the cell above it."""
    done = list(rows)
    above: dict[int, str] = {}
    for number, row in enumerate(rows):
        texts = row.where(Kind.TEXT)
        marked = [column for column in texts if column in above and is_ditto(row.cells[column])]
        if marked:
            cells = [
                above[column] if column in marked else cell for column, cell in enumerate(row.cells)
            ]
            row = done[number] = replace(row, cells=cells)
        if len(row.values) > 1:
            above.update((column, row.cells[column]) for column in row.filled)
        elif len(texts) > 1:
            above.clear()
    return done


def is_ditto(cell: str) -> bool:
    return len(cell) <= _LONGEST_DITTO and plain(cell).casefold().replace(" ", "") in _DITTO


def without_end_words(rows: list[Row], headers: list[Header]) -> tuple[list[Row], list[Finding]]:
    """The rows without a word such as "failed" that stands in place of the last reading.

    Readings of the unloading may follow a word that plainly means failure.
    """
    failed = [
        number
        for number, row in enumerate(rows)
        if any(vocabulary.is_word("failure", row.cells[column]) for column in row.where(Kind.TEXT))
    ]
    number = failed[0] if len(failed) == 1 else len(rows) - 1
    row, before = rows[number], rows[max(0, number - _FEWEST_BEFORE) : number]
    if len(before) < _FEWEST_BEFORE or not row.where(Kind.NUMBER):
        return rows, []
    texts = sorted(row.where(Kind.TEXT))
    failures = [column for column in texts if vocabulary.is_word("failure", row.cells[column])]
    words = [
        column
        for column in texts
        if column < len(headers)
        and _is_measured(headers[column])
        and (column in failures or (column > row.filled[0] and _is_remark(row.cells[column])))
        and any(column in earlier.values for earlier in before)
        and not any(column in earlier.where(Kind.TEXT) for earlier in before)
    ]
    if not words:
        # Other remarks in that column would make it one of verdicts, such as pass or fail.
        is_remark = failed == [number] and not all(each.cell(failures[0]) for each in before)
        return rows, [_ended(row, row.cells[failures[0]], "as a remark")] if is_remark else []
    cells = ["" if column in words else cell for column, cell in enumerate(row.cells)]
    where = f"in place of a reading in column {quote(headers[words[0]].text)}"
    mended = [*rows[:number], replace(row, cells=cells), *rows[number + 1 :]]
    return mended, [_ended(row, row.cells[words[0]], where)]


def failure_below(below: Sequence[Row]) -> list[Finding]:
    """Report a line under the readings that holds nothing but a word such as "Failed"."""
    return [
        _ended(row, row.lead, "under the last reading")
        for row in below[:1]
        if row.filled
        and all(vocabulary.is_word("failure", row.cells[column]) for column in row.filled)
    ]


def _ended(row: Row, word: str, where: str) -> Finding:
    return said.WORD_AT_END(word=quote(word), where=where, lines=[row.line])


def _is_measured(header: Header) -> bool:
    if meaning := vocabulary.meaning(header.name):
        return meaning.role in MEASURED
    return bool(header.unit) and any(units.measures(header.unit, u) for u in ("m", "kN", "kPa"))


def _is_remark(cell: str) -> bool:
    """Whether a cell is words or a bound such as "> 50", and not a mistyped number."""
    if vocabulary.is_word("unloaded", cell):
        return False
    return bool(re.match(r">|[^\W\d]{2}|[\u3040-\ud7a3]", plain(cell)))

"""Tells the sums and chart data under a table from its readings going on after a gap."""

import numpy as np

from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.layout.grid import Kind, Row
from groundfit.readers.layout.table_rows import GrowingTable
from groundfit.theory import Array

_NEAR = 0.4
"""The next reading lies within this share of its column's range from the last one."""
_FEWEST_READINGS, _EXAMINED = 3, 200


def are_workings(
    table: GrowingTable, between: list[Row], run: list[Row], columns: set[int]
) -> bool:
    """Whether a run follows an empty row and a label, and does not go on from the table."""
    if (
        all(row.filled for row in between)
        or table.rows[-1].labelled
        or len(table.rows) < _FEWEST_READINGS
    ):
        return False
    first = run[:1] if run[0].filled[0] in table.columns else []
    labels = [row for row in (*between, *first) if row.filled and row.labelled]
    if any(_names_part_of_test(row.lead) for row in labels):
        return False
    if _strain_goes_back(table, run[0]):
        return True
    # A title alone may be a remark, so the columns must differ too.
    is_narrower = labels and len(columns) < len(table.columns)
    if not is_narrower and not any(row.where(Kind.NUMBER) for row in labels):
        return False
    following = next((row for row in run if not row.labelled), None)
    return following is None or not _goes_on(table, following)


def _names_part_of_test(label: str) -> bool:
    is_word = any(vocabulary.is_word(group, label) for group in ("branches", "unloaded", "failure"))
    return is_word or bool(vocabulary.branch(label) or vocabulary.named_step(label))


def _strain_goes_back(table: GrowingTable, row: Row) -> bool:
    """A load may fall to zero between two readings, but a specimen does not regain its height."""
    meanings = (vocabulary.meaning(header.name) for header in table.heading.headers)
    roles = [meaning.role if meaning else "" for meaning in meanings]
    if "strain" not in roles or not {"cycle", "time", "test"}.isdisjoint(roles):
        return False
    (before,), (after,) = (
        np.abs(_numbers(each, [roles.index("strain")])) for each in (table.rows[-1], row)
    )
    return bool(after < _NEAR * before)


def _goes_on(table: GrowingTable, row: Row) -> bool:
    columns = sorted(table.columns & table.rows[-1].where(Kind.NUMBER))
    earlier = np.array([_numbers(each, columns) for each in table.rows[-_EXAMINED:]])
    greatest, changes = np.fmax.reduce(earlier), _numbers(row, columns) - earlier[-1]
    is_near = np.abs(changes) <= _NEAR * (greatest - np.fmin.reduce(earlier))
    rises_further = (changes > 0) & (earlier[-1] == greatest)
    return bool(2 * np.count_nonzero(is_near | rises_further) > len(columns))


def _numbers(row: Row, columns: list[int]) -> Array:
    numerals = (parse_number(row.cell(column)) for column in columns)
    return np.array([numeral.value() if numeral else np.nan for numeral in numerals])

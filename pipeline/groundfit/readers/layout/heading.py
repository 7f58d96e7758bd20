"""Chooses the rows of a table's header among those that stand above its readings."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from groundfit.numerals import plain
from groundfit.readers import vocabulary
from groundfit.readers.layout.conditions import lists_conditions, spelt_out
from groundfit.readers.layout.facts import Facts, is_amount, is_marked, names_setting, read_facts
from groundfit.readers.layout.grid import Kind, Row, kind
from groundfit.readers.layout.headers import (
    is_elapsed,
    is_scale_row,
    is_unit,
    is_units_row,
    scaled,
    split_header,
    unit_cell,
    with_unit_cell,
)
from groundfit.readers.layout.stacked import stacked_headers
from groundfit.readers.tables import Header

MOST_HEADER_ROWS = 60
"""How far above the readings the names may stand, as they do in a logger's file."""
_MOST_OVER = 3
_MOST_UNDER = 4
_UNITS_UNDER = 1.5
"""How many known words it is worth to a row of names that a row of units follows it."""


class Heading(NamedTuple):
    """The headers, the line of their names, and the rows that are no part of them."""

    headers: list[Header]
    line: int
    other_rows: list[Row]
    width: int = 0
    recognised: bool = False
    rows: Sequence[Row] = ()
    """The rows that the headers were read from."""


def given_heading(above: Sequence[Row], lines: range, width: int) -> Heading:
    """The heading in the lines that the user named."""
    given = [row for row in above if row.line in lines and row.filled]
    others = [row for row in above if row not in given]
    if not given:
        return Heading([Header("")] * width, 0, others, width, recognised=True)
    rows = [row for row in given if not _counts_columns(row, given)] or given
    names = max(rows, key=lambda row: (not is_units_row(row), _recognised(row), -row.line))
    if (
        len(rows) > 1
        and _is_title(rows[0], min(row.filled[0] for row in rows[1:]))
        and rows[0] is not names
    ):
        others.append(rows.pop(0))
    headers = _composed(rows, names, width)
    return Heading(headers, names.line, others, _width(given), True, given)


def find_heading(above: Sequence[Row], columns: set[int], width: int) -> Heading:
    """Choose the header among the rows `above` readings that stand in `columns`."""
    near = [row for row in above if row.filled][-MOST_HEADER_ROWS:]
    scales = [row for row in near[-3:] if is_scale_row(row)]
    near = [row for row in near if row not in scales]
    unit_rows = [row for row in near if is_units_row(row)]
    over_units = {row for row, below in pairwise(near) if below in unit_rows}
    candidates = [row for row in near if _could_name(row, columns, row in over_units)]
    named = [row for row in candidates if row not in unit_rows]

    def rank(row: Row) -> tuple[float, int]:
        return _recognised(row) + (_UNITS_UNDER if row in over_units else 0), row.line

    # "p" and "s" alone would be a units row, if there were a header for it to belong to.
    names = max(named or candidates[:1], key=rank, default=None)
    under_names = near[near.index(names) + 1 :] if names else []
    has_units = not set(under_names[:2]).isdisjoint(unit_rows)
    if names is None or (rank(names)[0] == 0 and len(under_names) > 2 and not has_units):
        return Heading([Header("")] * width, 0, list(above))

    position = near.index(names)
    over = _rows_over(near[:position], names, min(columns.union(names.filled)))
    under = _rows_under(under_names, names)
    counts = [row for row in under if _counts_columns(row, [*over, names])]
    rows = [*over, names, *(row for row in under if row not in counts), *scales]
    headers = _composed(rows, names, width)
    if vocabulary.is_word("names_row", names.lead):
        # Kyowa's layout: the labels stand over the elapsed seconds.
        headers[names.filled[0]] = Header("time", "s", names.lead)
    if not any(header.unit for header in headers):
        headers = _with_units_from_above(headers, [r for r in unit_rows if r.line < names.line])

    # A row in which no word is known may as well be a line of facts, or a mistyped reading.
    sure = [row for row in rows if row is names or _is_telling(row) or subdivides(row, names)]
    sure += [*counts, *scales]
    others = [row for row in above if row.line < names.line or len(row.filled) <= 3]
    taken = {row.uncropped for row in sure}
    others = [row for row in others if row.uncropped not in taken]
    rows = sorted(rows + counts, key=lambda row: row.line)
    return Heading(headers, names.line, others, _width(rows), rank(names)[0] > 0 or has_units, rows)


def _width(rows: Sequence[Row]) -> int:
    return max(len(row.cells) for row in rows)


def _only(row: Row, columns: set[int]) -> Row:
    return Row(
        row.line, [cell if column in columns else "" for column, cell in enumerate(row.cells)]
    )


def _composed(rows: Sequence[Row], names: Row, width: int) -> list[Header]:
    scales = [row for row in rows if row is not names and is_scale_row(row)]
    rows = [row for row in rows if row not in scales]
    # In a row of symbols, "s" and "t" spell units too, so the longer spellings decide.
    unit_row = max(
        (row for row in rows if row.line > names.line and is_units_row(row)),
        key=lambda row: sum(len(cell) > 1 and is_unit(unit_cell(cell)) for cell in row.cells),
        default=None,
    )
    headers = stacked_headers(rows, names, unit_row, width)
    for row in scales:
        for index in row.filled:
            name = f"{headers[index].name} {unit_cell(row.cells[index])}"
            headers[index] = scaled(headers[index]._replace(name=name))
    return headers


def _rows_over(earlier: list[Row], names: Row, first_column: int) -> list[Row]:
    """The rows of headings that touch the names from above, without titles and facts."""
    over: list[Row] = []
    for distance, row in enumerate(reversed(earlier[-_MOST_OVER:]), start=1):
        if row.line != names.line - distance:
            break
        label = split_header(row.lead.rstrip(":"))
        row = spelt_out(row, label.name, label.unit)
        if _holds_facts(row):
            # A fact may share its row with headings such as "2nd cycle".
            values = set(_facts_in(row).values())
            kept = {
                column
                for column in row.filled
                if column not in values and _sets_apart(row.cells[column])
            }
            if kept - {first_column}:
                over.insert(0, replace(_only(row, kept), merged=row.merged))
            break
        if _is_paperwork(row, first_column):
            break
        if _is_title(row, first_column) or (over and len(row.filled) == 1 and not _is_telling(row)):
            break
        over.insert(0, row)
    return over


def _rows_under(later: list[Row], names: Row) -> list[Row]:
    """The header's rows under the names. Of a logger's many rows, only the units count."""
    if len(later) > _MOST_UNDER or vocabulary.is_word("names_row", names.lead):
        return [row for row in later if is_units_row(row)][:1]

    def is_part(row: Row) -> bool:
        is_section = len(row.filled) == 1 and (
            vocabulary.is_branch(row.lead)
            or (row.filled[0] == names.filled[0] and row is later[-1])
        )
        is_own_unit = len(row.filled) == 1 and is_unit(unit_cell(row.lead))
        if is_units_row(row) or is_own_unit or _counts_columns(row, [names]):
            return True
        # Under a header that is complete, unknown words in every column may be a mistyped reading.
        is_reading = row.filled == names.filled and split_header(names.lead).unit
        is_known = any(_is_known(cell) or _sets_apart(cell) for cell in row.cells)
        return not (is_section or _holds_facts(row) or (is_reading and not is_known))

    return list(filter(is_part, later))


def _is_title(row: Row, first_column: int) -> bool:
    """Whether a row is one cell over the whole table, which says nothing about one column."""
    if len(row.filled) > 1 or split_header(row.lead).unit:
        return False
    return row.filled[0] <= first_column


def _is_paperwork(row: Row, first_column: int) -> bool:
    """Whether unknown words stand in pairs from the left edge, as "Client", "ACME" do."""
    in_pairs = [column + 1 for column in row.filled[::2]] == row.filled[1::2]
    return in_pairs and row.filled[0] <= first_column and not _is_telling(row)


def _facts_in(row: Row) -> Facts:
    """The facts over the table's own columns, with a value that reaches into the margin."""
    end = len(row.cells)
    reaches_out = row.filled[-1] == end - 1 and names_setting(row.cells[-1])
    beyond = row.uncropped.cells[end : end + 2] if reaches_out else []
    return read_facts([Row(row.line, row.cells + beyond)], "")


def _holds_facts(row: Row) -> bool:
    cells = [plain(row.cells[index]) for index in row.filled]
    if lists_conditions(row):
        return False
    if row.where(Kind.TIME) or any(map(is_marked, cells)):
        return True
    if row.is_count or sum(map(is_elapsed, cells)) > 1:
        return False
    if any(names_setting(fact.name) and is_amount(fact.text) for fact in _facts_in(row)):
        return True
    for label, value in pairwise(cells):
        header = split_header(label)
        has_role = vocabulary.meaning(header.name)
        if kind(label) is Kind.TEXT and not has_role and is_amount(value):
            return True
        if vocabulary.fact_key(label) in ("location", "soil"):
            return True
    # A small whole number may count a gauge or a cycle.
    return any(is_amount(cell) and not re.fullmatch(r"\d\d?", cell) for cell in cells)


def _is_known(cell: str) -> bool:
    header = split_header(cell)
    return bool(header.name and (header.unit or vocabulary.meaning(header.name)))


def _sets_apart(cell: str) -> bool:
    """Whether a heading shows that the columns under it are not like their neighbours."""
    if is_marked(cell) or names_setting(cell):
        return False
    labels = vocabulary.is_branch(cell), vocabulary.named_test(cell), vocabulary.named_point(cell)
    return (
        any(labels)
        or bool(vocabulary.named_step(cell))
        or vocabulary.vetoes(cell)
        or vocabulary.mentions("elsewhere", cell)
    )


def _is_telling(row: Row) -> bool:
    """Whether a row has words that only a header would have."""
    cells = [row.cells[index] for index in row.where(Kind.TEXT)]
    if len(row.filled) == 2 and vocabulary.fact_key(row.lead) in ("test", "location", "date"):
        return False
    return is_units_row(row) or any(
        _is_known(cell) or _sets_apart(cell) or vocabulary.says_nothing_new(cell) for cell in cells
    )


def _counts_columns(row: Row, others: Sequence[Row]) -> bool:
    """Whether a row only numbers all the columns, as 1, 2, 3 or (1), (2), (3)."""
    cells = [row.cells[index].strip("()") for index in row.filled]
    is_count = len(cells) > 1 and cells == [str(number + 1) for number in range(len(cells))]
    return is_count and row.filled[0] <= min(other.filled[0] for other in others)


def _recognised(row: Row) -> int:
    """How many cells of a row name a role or carry a unit, and are not the labels of facts."""

    def is_label(index: int) -> bool:
        cell = row.cells[index]
        has_value = (
            is_amount(plain(row.cell(index + 1))) and names_setting(cell) and not row.is_count
        )
        return has_value or is_amount(cell) or "=" in split_header(cell).name or cell.endswith(":")

    known = sum(
        _is_known(row.cells[column]) and not is_label(column) for column in row.where(Kind.TEXT)
    )
    return known + (100 if vocabulary.is_word("names_row", row.lead) else 0)


def _could_name(row: Row, columns: set[int], is_over_units: bool) -> bool:
    """Whether a row has the form of a header over readings in `columns`."""
    if not row.filled or (len(row.filled) == 2 and row.lead.endswith((":", "：", "="))):
        return False
    texts = row.where(Kind.TEXT)
    is_named = _recognised(row) > 1 or (
        row.is_count and (_recognised(row) or (texts and is_over_units))
    )
    if row.values and len(texts) <= len(row.values) and not is_named:
        return False
    covered = len(columns.intersection(row.filled))
    return covered >= min(2, len(columns)) and (
        2 * covered >= len(columns) or _recognised(_only(row, columns)) >= 2
    )


def subdivides(row: Row, names: Row) -> bool:
    """Whether a row names the columns under a merged cell of `names`, and no others."""
    merged = {i for i in row.filled if not names.cell(i) and i - 1 in row.filled}
    return bool(merged) and all(i in merged or i + 1 in merged for i in row.filled)


def _with_units_from_above(headers: list[Header], rows: list[Row]) -> list[Header]:
    """LabVIEW puts a labelled row of units above the names."""
    row = next((row for row in reversed(rows) if row.lead == "Y_Unit_Label"), None)
    return [with_unit_cell(h, row.cell(index) if row else "") for index, h in enumerate(headers)]

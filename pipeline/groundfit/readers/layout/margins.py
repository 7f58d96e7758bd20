"""Finds the columns that a sheet's tables take up, so that what stands beside them is kept out."""

from collections.abc import Collection, Sequence

from groundfit.errors import listing
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers import vocabulary
from groundfit.readers.layout.facts import Facts, is_marked, names_setting
from groundfit.readers.layout.given import Area, address
from groundfit.readers.layout.grid import Kind, Row
from groundfit.readers.layout.headers import is_unit, split_header, unit_cell

_SEARCHED_ROWS = 300
_HEADER_ROWS = 4
_SAMPLE = 30
_FEWEST_READINGS = 3


def table_columns(rows: Sequence[Row], kept: Collection[int] = ()) -> Area | None:
    """The columns from the first table's to the last's, if anything is written beside them.

    The columns in `kept`, which the user has named by position, count as a table's.
    """
    head = [row for row in rows[:_SEARCHED_ROWS] if row.filled]
    if all(_is_unbroken(row) for row in head):
        return None
    inside: set[int] = set()
    written: set[int] = set()
    for number, row in enumerate(head):
        following = head[number + 1 : number + 2]
        named = _named_columns(row)
        if row.where(Kind.TEXT) and not is_marked(row.lead):
            # Whatever the words are, the units under them show the columns.
            named.update(*map(_columns_of_units, following))
        if not named:
            continue
        # A heading over numbered gauges stands a row higher than the other names.
        named.update(*map(_named_columns, following))
        # Whatever heads a column of dates, its cells show what it is.
        dates = {
            column for below in head[number + 1 : number + 4] for column in below.where(Kind.TIME)
        }
        named |= dates & row.where(Kind.TEXT)
        if len(named) < 2:
            continue
        header, readings = _table_at(head, number, named)
        if len(readings) >= _FEWEST_READINGS:
            inside |= _occupied(header, readings, named)
            written.update(column for each in header + readings for column in each.filled)
    if not inside:
        return None
    left, right = min(inside.union(kept)), max(inside.union(kept))
    is_alone = left <= min(written) and max(written) <= right
    # A table that was not seen here may be wider.
    is_long = len(rows) > _SEARCHED_ROWS and any(
        len(row.where(Kind.TEXT)) > 1 and not row.values for row in rows[_SEARCHED_ROWS:-_SAMPLE]
    )
    return None if is_alone or is_long else Area(left=left, right=right)


def _is_unbroken(row: Row) -> bool:
    """Whether a row has no gap, and cannot hold a fact as well as names or readings."""
    has_gap = row.filled[-1] >= len(row.filled)
    return not has_gap and (len(row.filled) < 4 or len(row.values) in (0, len(row.filled)))


def _named_columns(row: Row) -> set[int]:
    return {column for column in row.where(Kind.TEXT) if _names_reading(row.cells[column])}


def _columns_of_units(row: Row) -> set[int]:
    """The cells that are only a unit, and not that of a number before them."""
    return {
        column
        for column in row.where(Kind.TEXT)
        if is_unit(unit_cell(row.cells[column])) and not row.values & {column - 1, column + 1}
    }


def _names_reading(cell: str) -> bool:
    header = split_header(cell)
    if is_marked(cell):
        return False
    return bool(vocabulary.meaning(header.name) or (header.unit and not names_setting(cell)))


def _table_at(rows: list[Row], number: int, named: set[int]) -> tuple[list[Row], list[Row]]:
    """The rows of header from this one down, and the first readings under the named columns."""
    header, readings = [rows[number]], []
    for row in rows[number + 1 : number + _SAMPLE]:
        if len(row.values & named) > 1:
            readings.append(row)
        elif not readings and len(header) <= _HEADER_ROWS:
            header.append(row)
        elif not readings or len(row.where(Kind.TEXT) & named) > 1:
            break
    return header, readings


def _occupied(header: list[Row], readings: list[Row], named: set[int]) -> set[int]:
    """The columns with a header and readings, and those that touch them."""
    filled = {column for row in header + readings for column in row.filled}
    labels = {
        column
        for row in header + readings
        for column in row.where(Kind.TEXT)
        if _is_label(row, column) and not any(column in each.values for each in readings)
    }
    filled -= labels | {column + 1 for column in labels if column + 1 not in named}
    headed = {column for row in header for column in row.where(Kind.TEXT)} & filled
    found = {
        column
        for column in headed
        if 2 * sum(column in row.values for row in readings) > len(readings)
    }
    found |= named & {column for row in readings for column in row.values}
    while touching := {column + step for column in found for step in (-1, 1)} & filled - found:
        found |= touching
    return found


def _is_label(row: Row, column: int) -> bool:
    cell = row.cells[column]
    return cell.endswith((":", "：", ":-")) or (column + 1 in row.values and names_setting(cell))


def stray_numbers(margins: Sequence[Row], facts: Facts) -> list[Finding]:
    """Name the numbers beside a table that are not the values of facts."""
    values = {(fact.line, column) for fact, column in facts.items()}
    cells = [
        address(row.line, column)
        for row in margins
        for column in sorted(row.where(Kind.NUMBER))
        if (row.line, column) not in values
    ]
    return [said.NUMBERS_BESIDE(cells=listing(cells, 8))] if cells else []

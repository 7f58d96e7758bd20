"""Tables with one row for each quantity, whose readings run across the page."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.numerals import parse_number
from groundfit.readers.layout.facts import read_facts
from groundfit.readers.layout.find_tables import find_tables, inherit_facts
from groundfit.readers.layout.given import Area, Layout, column_letters
from groundfit.readers.layout.grid import Grid, Row, unit_after_number
from groundfit.readers.layout.habits import as_readings
from groundfit.readers.layout.headers import is_unit, split_header, unit_cell
from groundfit.readers.layout.table_rows import skipped_notes, title_of
from groundfit.readers.tables import RawTable

_FEWEST_READINGS = 3
_TALLEST_BLOCK = 12
_LAST_LINE = 2000
"""Each line becomes a column, so a block that lies lower would make too wide a table."""


def tables_across(grid: Grid, layout: Layout) -> list[RawTable]:
    """Each block of such rows, turned so that a column of the sheet counts as a line."""
    area = layout.cells or Area()
    turned = replace(layout, cells=layout.cells and area.transposed())
    is_bounded = area.bottom < Area().bottom

    def in_block(row: Row) -> bool:
        inside = area.top <= row.line <= area.bottom
        return inside and (is_bounded or _count_readings(row) >= _FEWEST_READINGS)

    tables: list[RawTable] = []
    around: list[Row] = []
    for is_block, group in groupby(_without_spacing(grid), in_block):
        rows = list(group)
        found = []
        if is_block and len(rows) > 1 and rows[-1].line <= _LAST_LINE:
            found = find_tables(
                Grid(as_readings(_transposed(list(map(_with_whole_label, rows)))), grid.sheet),
                turned,
            )
        for table in found:
            table.decimal_mark = "." if grid.delimiter == "," else ""
            table.extent = replace(table.extent, across=True, fact_columns={})
            table.findings.append(_how_lines_count(table))
            _add_facts(table, around, grid)
            table.name = title_of(around, table.facts)
            table.findings += skipped_notes([row for row in around if _count_readings(row) > 1])
        tables += found
        around = [] if found else around + rows
    if tables:
        _add_facts(tables[-1], around, grid)
        tables[-1].findings += skipped_notes([row for row in around if row.values])
    inherit_facts(tables)
    return tables


def _count_readings(row: Row) -> int:
    return len(row.values) + sum(bool(unit_after_number(row.cells[n])) for n in row.filled)


def _with_whole_label(row: Row) -> Row:
    """The row without a colon after its label, and with a unit from its end in the label."""
    if not row.filled or not row.labelled:
        return row
    cells, label = list(row.cells), row.lead.rstrip(":：= ")
    header, last = split_header(label), max(row.values, default=len(cells))
    for column in [column for column in row.filled if column > last][:1]:
        unit = unit_cell(cells[column])
        if is_unit(unit) and unit not in ("-", '"') and header.unit in ("", unit):
            label, cells[column] = f"{header.name} ({unit})", ""
    cells[row.filled[0]] = label
    return replace(row, cells=cells)


def _without_spacing(grid: Grid) -> Iterator[Row]:
    """The rows, without an empty one between two quantities. One before a repeated label stays."""
    labels: set[str] = set()
    last_line = 0
    for row in _unwrapped([each for run in grid.rows for each in run.unpacked() if each.filled]):
        if row.lead in labels and row.line > last_line + 1:
            labels.clear()
            yield Row(row.line - 1, [])
        labels.add(row.lead)
        last_line = row.line
        yield row


def _unwrapped(rows: list[Row]) -> list[Row]:
    """The rows, with readings that go on in a block lower down joined to those above them."""
    done: list[Row] = []
    waiting = rows[::-1]
    while waiting:
        for size in range(2, min(len(done), len(waiting), _TALLEST_BLOCK) + 1):
            upper, lower = done[-size:], waiting[: -size - 1 : -1]
            if _goes_on(upper, lower):
                end = max(max(row.values) for row in upper) + 1
                start = min(min(row.values) for row in lower)
                done[-size:] = [
                    Row(first.line, [*map(first.cell, range(end)), *second.cells[start:]])
                    for first, second in zip(upper, lower, strict=True)
                ]
                del waiting[-size:]
                break
        else:
            done.append(waiting.pop())
    return done


def _goes_on(upper: list[Row], lower: list[Row]) -> bool:
    """Whether two blocks have the same labels, and each row's numbers go on rising in the lower."""
    for first, second in zip(upper, lower, strict=True):
        has_readings = len(first.values) >= _FEWEST_READINGS and second.values
        if not (first.labelled and first.lead == second.lead and has_readings):
            return False
        before = parse_number(first.cells[max(first.values)])
        after = parse_number(second.cells[min(second.values)])
        if before and after and abs(after.value()) < abs(before.value()):
            return False
    return True


def _transposed(rows: list[Row]) -> list[Row]:
    """The position of a column in the result is its line in the sheet."""
    by_line = {row.line: row for row in rows}
    lines = [by_line.get(line, Row(line, [])) for line in range(1, rows[-1].line + 1)]
    width = max(len(row.cells) for row in rows)
    return [Row(column + 1, [row.cell(column) for row in lines]) for column in range(width)]


def _add_facts(table: RawTable, rows: list[Row], grid: Grid) -> None:
    facts = read_facts(rows, grid.delimiter)
    table.facts += facts
    table.extent.fact_columns.update(facts)


def _how_lines_count(table: RawTable) -> Finding:
    first = int(table.lines[0])
    return said.READINGS_ACROSS(column=column_letters(first - 1), first=first)

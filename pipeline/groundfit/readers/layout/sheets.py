"""The sheets of a file to tables: which sheets are taken, and why the others are not."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase

from groundfit.errors import InputError, listing, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.numerals import plain
from groundfit.readers.layout.across import tables_across
from groundfit.readers.layout.covers import add_cover_facts
from groundfit.readers.layout.find_tables import find_tables
from groundfit.readers.layout.given import OPEN, Layout
from groundfit.readers.layout.grid import Grid, Kind, kind
from groundfit.readers.layout.habits import as_readings
from groundfit.readers.layout.margins import table_columns
from groundfit.readers.layout.table_rows import roles_named
from groundfit.readers.options import ReadOptions
from groundfit.readers.tables import RawTable

_MOST_QUANTITIES = 12
_WIDEST = 200


def sheet_tables(
    grids: Sequence[Grid], options: ReadOptions, findings: list[Finding]
) -> list[RawTable]:
    """The tables of the sheets that are taken. The other sheets are named in `findings`."""
    layout = options.layout
    tables: list[RawTable] = []
    left_out: dict[str, list[str]] = defaultdict(list)
    for grid in grids:
        if reason := reason_to_leave(grid, layout):
            left_out[reason].append(grid.sheet)
        elif found := grid_tables(grid, layout, options.positions):
            tables += found
        elif grid.sheet and any(row.filled for row in grid.rows):
            left_out["no table of readings"].append(grid.sheet)
    if grids and all(reason_to_leave(grid, layout) for grid in grids):
        raise InputError(
            "every sheet is hidden, or left out by the layout.",
            f"Name one under sheets in [layout]: {listing(quote(grid.sheet) for grid in grids)}.",
        )
    with_readings = list(filter(_has_roles, tables)) or list(filter(_has_units, tables))
    in_use = {table.sheet for table in with_readings}
    taken = (grid for grid in grids if not reason_to_leave(grid, layout))
    if others := [grid for grid in taken if grid.sheet not in in_use]:
        add_cover_facts(others, with_readings)
    findings += [
        said.SHEETS_LEFT_OUT(why=reason, sheets=sheets_named(names))
        for reason, names in left_out.items()
    ]
    return tables


def sheets_named(names: Sequence[str]) -> str:
    return f"{'sheet' if len(names) == 1 else 'sheets'} {listing(map(quote, names))}"


def reason_to_leave(grid: Grid, layout: Layout) -> str:
    """A hidden sheet is taken only if the layout names it in full."""
    if not grid.sheet:
        return ""
    name = plain(grid.sheet).casefold()
    taken, skipped = (
        [plain(pattern).casefold() for pattern in patterns]
        for patterns in (layout.sheets, layout.skip_sheets)
    )
    if _matches(name, skipped) or (taken and not _matches(name, taken)):
        return "as the layout says"
    if grid.hidden and name not in taken:
        return "hidden in the workbook"
    return ""


def _matches(name: str, patterns: list[str]) -> bool:
    return any(name == pattern or fnmatchcase(name, pattern) for pattern in patterns)


def grid_tables(grid: Grid, layout: Layout, kept: Collection[int] = ()) -> list[RawTable]:
    """A sheet's tables. The columns in `kept` are never taken for notes beside a table."""
    grid.rows = list(grid.rows)
    _mark_merged(grid)
    rows = as_readings(grid.rows)
    has_columns = layout.cells and layout.cells.right < OPEN
    if not has_columns and grid.delimiter != " " and (area := table_columns(rows, kept)):
        rows = [row.cropped(area) for row in rows]
    if layout.across:
        tables = tables_across(grid, layout)
    else:
        tables = find_tables(replace(grid, rows=rows), layout)
    is_free = layout.across is None and layout.header is None
    if is_free and not any(map(_has_roles, tables)) and all(map(_could_be_across, tables)):
        has_units = any(_has_units(table) and not _is_labelled(table) for table in tables)
        tables = tables if has_units else _with_readings(tables_across(grid, layout)) or tables
    for table in tables:
        table.findings += grid.findings
    return tables


def _could_be_across(table: RawTable) -> bool:
    """A logger's list of channels runs across the page too, but above a long table."""
    return table.lines.size <= _MOST_QUANTITIES or _is_labelled(table)


def _is_labelled(table: RawTable) -> bool:
    firsts = (column[:_WIDEST].to_pylist() for column in table.columns)
    return all(kind(cell) is Kind.TEXT for cell in next(filter(any, firsts), ()))


def _with_readings(turned: list[RawTable]) -> list[RawTable]:
    """The tables with known words or units. The first of them names the others."""
    kept = [table for table in turned if _has_roles(table) or _has_units(table)]
    others = [
        header.text
        for t in turned
        if not (_has_roles(t) or _has_units(t))
        for header in t.headers
        if header.text
    ]
    if kept and len(kept) < len(turned):
        kept[0].findings.append(said.ROWS_WITHOUT_UNITS(labels=list(map(quote, others))))
    return kept


def _mark_merged(grid: Grid) -> None:
    by_line = {row.line: row for row in grid.rows} if grid.merged else {}
    for top, left, _, right in grid.merged:
        if right > left and top in by_line:
            by_line[top].merged.update(dict.fromkeys(range(left, min(right + 1, _WIDEST)), left))


def _has_roles(table: RawTable) -> bool:
    """Whether the headers name two kinds of reading, as those of a test's table do."""
    roles = roles_named(table.headers)
    if any(kind(str(column[0])) is Kind.TIME for column in table.columns):
        roles.add("date")
    return len(roles) > 1 and not roles <= {"time", "date", "clock"}


def _has_units(table: RawTable) -> bool:
    """Whether two columns have units or dates, whatever their words are."""
    return sum(
        bool(header.unit) or kind(str(column[0])) is Kind.TIME
        for header, column in zip(table.headers, table.columns, strict=True)
    ) > 1 and any(header.unit for header in table.headers)

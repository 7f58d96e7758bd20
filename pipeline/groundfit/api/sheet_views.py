"""A file's sheets as grids of cells, marked with what was understood of them."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from groundfit.api.reading import Reading, reading_of
from groundfit.api.sources import Loose
from groundfit.errors import InputError, refusal, shorten
from groundfit.readers.files import Contents, read_tables
from groundfit.readers.layout.advice import area_of, layout_of
from groundfit.readers.layout.given import Area, Layout
from groundfit.readers.layout.grid import Grid, Row
from groundfit.readers.layout.sheets import reason_to_leave
from groundfit.readers.tables import RawTable, Table


@dataclass(frozen=True)
class ColumnView:
    index: int
    """The sheet's column from 0. If the readings run across the page, its line less one."""
    key: str
    """How [columns] and [layout.units] name it, such as "#3"."""
    name: str
    unit: str
    role: str
    stated_unit: str
    """The header's own unit, before any calibration."""
    label: str
    """How a refusal names it."""


@dataclass(frozen=True)
class FactView:
    key: str
    name: str
    text: str
    line: int
    column: int


@dataclass(frozen=True)
class TableView:
    name: str
    across: bool
    header: list[int]
    """The header's lines. If the readings run across the page, its columns counted from 1."""
    area: Area
    """Where the readings stand in the sheet."""
    columns: list[ColumnView]
    facts: list[FactView]
    layout: dict[str, str | bool]
    """The keys of [layout] that say the same, for this form with any number of readings."""


@dataclass(frozen=True)
class SheetView:
    name: str
    rows: dict[int, list[str]]
    """The cells of each line that is shown."""
    is_cut: bool
    left_out: str
    """Why the sheet is not read, if it is not."""
    tables: list[TableView]


def view_sheets(
    source: Loose, most_rows: int = 200, most_columns: int = 60
) -> tuple[list[SheetView], Reading]:
    """The head of each sheet, and the reading. A refused file gives whatever could be read of it.

    AGS4 and TDMS files have no sheets, as they need no layout.
    """
    contents = Contents()
    try:
        tables = read_tables(Path(str(source.data)), source.label, source.options, contents)
        reading = reading_of(tables)
    except Exception as error:
        reading = Reading([], [], [str(refusal(error, source.label))])
    return sheets_of(contents, source.options.layout, most_rows, most_columns), reading


def sheets_of(
    contents: Contents,
    layout: Layout,
    most_rows: int = 0,
    most_columns: int = 60,
    lines: Collection[int] = (),
) -> list[SheetView]:
    """The sheets of a file that has been read, each with its head and these further lines."""
    views = []
    for grid in contents.grids:
        tables = [
            _table_view(raw, typed)
            for raw, typed in zip(contents.raw, contents.typed, strict=False)
            if raw.sheet == grid.sheet
        ]
        rows, has_more = _rows(grid, most_rows, lines)
        cells = {row.line: list(map(shorten, row.cells[:most_columns])) for row in rows}
        is_cut = has_more or any(len(row.cells) > most_columns for row in rows)
        views.append(SheetView(grid.sheet, cells, is_cut, reason_to_leave(grid, layout), tables))
    return views


def _rows(grid: Grid, count: int, lines: Collection[int]) -> tuple[list[Row], bool]:
    """The first rows and those on these lines, and whether the sheet has others."""
    rows: list[Row] = []
    has_more, last = False, max(lines, default=0)
    with suppress(InputError):  # a sheet that was left out may be past a limit
        for row in (each for packed in grid.rows for each in packed.unpacked()):
            if len(rows) < count or row.line in lines:
                rows.append(row)
                continue
            has_more = True
            if row.line > last:
                break
    return rows, has_more


def _table_view(raw: RawTable, typed: Table | InputError) -> TableView:
    extent = raw.extent
    channels = {c.position: c for c in typed.channels} if isinstance(typed, Table) else {}
    columns = [
        ColumnView(
            extent.offset + position,
            f"#{position + 1}",
            header.name,
            channels[position].unit if position in channels else header.unit,
            channels[position].role if position in channels else "",
            header.unit,
            channels[position].label if position in channels else header.text,
        )
        for position, header in enumerate(raw.headers)
        if header.name or position in channels
    ]
    facts = [
        FactView(fact.key, fact.name, fact.text, fact.line, extent.fact_columns[fact])
        for fact in raw.facts
        if fact in extent.fact_columns
    ]
    area = area_of(raw)
    return TableView(
        typed.name if isinstance(typed, Table) else raw.name,
        extent.across,
        list(extent.header),
        area.transposed() if extent.across else area,
        columns,
        facts,
        layout_of(raw),
    )

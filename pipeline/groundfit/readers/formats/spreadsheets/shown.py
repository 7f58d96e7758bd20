"""Changes a sheet's stored values to what the sheet shows, and says what that left out."""

from collections.abc import Iterable
from itertools import chain

from groundfit import units
from groundfit.errors import counted, listing, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.languages import fold
from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.columns.numbers import UNSAVED
from groundfit.readers.columns.times import MINUTES_SECONDS
from groundfit.readers.formats.spreadsheets import merged
from groundfit.readers.formats.spreadsheets.cells import Sheet, cell_text, duration
from groundfit.readers.formats.spreadsheets.view import (
    Cell,
    View,
    address,
)
from groundfit.readers.layout.given import column_letters
from groundfit.readers.layout.headers import split_header, unit_cell
from groundfit.readers.options import ReadOptions

_HEADER_ROWS = 200
"""How far down a column its header is looked for."""
_NAMED = 5
_MOST_RULES = 50


def show(sheet: Sheet, view: View, options: ReadOptions) -> list[Finding]:
    """Change `sheet` and the view's merged ranges in place."""
    findings = _show_formats(sheet, view) + _show_timers(sheet, view, options)
    rows, columns = _hidden(sheet, view, options)
    view.merged = merged.visible(sheet, view.merged, rows, columns)
    is_confirmed = options["hidden_cells"] == "skip"
    for column in sorted(columns):
        findings += _hide_column(sheet, column, is_confirmed)
    findings += _hide_rows(sheet, sorted(rows), is_confirmed)
    if options["hidden_cells"] != "read":
        findings += _strike_out(sheet, view, is_confirmed)
    if not is_confirmed and options["hidden_cells"] != "read":
        findings += _struck_by_rule(sheet, view)
    merged.fill(sheet, view.merged)
    unsaved = [cell for cell in _within(sheet, view.unsaved) if sheet[cell[0]][cell[1]] == UNSAVED]
    if unsaved:
        count, cells = counted(len(unsaved), "formula"), _named(unsaved)
        findings.append(said.FORMULA_NOT_SAVED(count=count, cells=cells))
    return findings


def _within(sheet: Sheet, cells: Iterable[Cell]) -> list[Cell]:
    height, width = len(sheet), len(sheet[0]) if sheet else 0
    return [cell for cell in cells if cell[0] < height and cell[1] < width]


def _show_formats(sheet: Sheet, view: View) -> list[Finding]:
    scaled: list[Cell] = []
    for style, cells in view.styled.items():
        suffix = style.unit if style.unit in ("", "%") else f" {style.unit}"
        for row, column in _within(sheet, cells) if suffix or style.scale != 1 else ():
            if type(value := sheet[row][column]) in (float, int):
                sheet[row][column] = cell_text(style.scale * value) + suffix
                if style.scale < 1:
                    scaled.append((row, column))
    _show_errors(sheet, view)
    return [said.SCALED_BY_FORMAT(cells=_named(scaled))] if scaled else []


def _named(cells: list[Cell]) -> str:
    return listing(map(address, sorted(cells)), _NAMED)


def _show_errors(sheet: Sheet, view: View) -> None:
    # calamine gives no value for these cells, so they may lie just outside its rectangle.
    strays = set(view.stray)
    texts = view.errors | dict.fromkeys(view.unsaved, UNSAVED)
    texts = {cell: text for cell, text in texts.items() if cell not in strays}
    if len(_within(sheet, texts)) < len(texts):
        width = max(len(sheet[0]) if sheet else 0, *(column + 1 for _, column in texts))
        sheet += [[] for _ in range(len(sheet), max(texts)[0] + 1)]
        for values in sheet:
            values += [""] * (width - len(values))
    for (row, column), text in texts.items():
        sheet[row][column] = text


def _texts_above(sheet: Sheet, column: int) -> list[str]:
    cells = (values[column] for values in sheet[:_HEADER_ROWS])
    return [cell for cell in cells if isinstance(cell, str) and cell and not parse_number(cell)]


def _show_timers(sheet: Sheet, view: View, options: ReadOptions) -> list[Finding]:
    """Under a header in minutes or seconds, write each time in the two parts that its cell shows.

    A spreadsheet stores a typed 1:30 as an hour and a half, whatever the header says.
    """
    findings = []
    for clock, size in (("h:mm", 60), ("mm:ss", 1)):
        styled = (cells for style, cells in view.styled.items() if style.clock == clock)
        cells = _within(sheet, chain(*styled))
        for column in sorted({column for _, column in cells}):
            # A unit that the user gives overrides the header's.
            given = [entry for entry in _entries(sheet, column, options) if ":" in entry]
            headers = given or _texts_above(sheet, column)
            says_parts = any(map(MINUTES_SECONDS.search, headers))
            if not says_parts and not (size == 60 and any(map(_is_below_hours, headers))):
                continue
            times = {row: duration(sheet[row][column]) for row, own in cells if own == column}
            seconds = {row: time.total_seconds() for row, time in times.items() if time is not None}
            # Nobody types seconds into hours and minutes: such times were stored correctly.
            if size == 60 and any(round(time) % 60 for time in seconds.values()):
                continue
            for row, time in seconds.items():
                first, rest = divmod(round(time / size, 3), 60)
                sheet[row][column] = f"{first:.0f}:{rest:06.3f}".removesuffix(".000")
            if says_parts and size == 60 and seconds:
                findings.append(said.MINUTES_STORED_AS_HOURS(column=column_letters(column)))
    return findings


def _is_below_hours(header: str) -> bool:
    unit = split_header(header).unit or unit_cell(header)
    return units.measures(unit, "s") and units.factor(unit, "h") < 1


def _strike_out(sheet: Sheet, view: View, is_confirmed: bool) -> list[Finding]:
    styled = _within(sheet, chain(*(own for style, own in view.styled.items() if style.is_struck)))
    values = {(row, column): sheet[row][column] for row, column in styled}
    struck = [cell for cell, value in values.items() if value != ""]
    for row, column in struck:
        sheet[row][column] = ""
    could_count = any(
        merged.is_value(value) or vocabulary.meaning(split_header(value).name)
        for value in values.values()
    )
    kind = said.STRUCK_CELLS if could_count and not is_confirmed else said.STRUCK_CELLS_ASIDE
    lines = sorted({row + 1 for row, _ in struck})[:_NAMED]
    return [kind(cells=_named(struck), lines=lines)] if struck else []


def _struck_by_rule(sheet: Sheet, view: View) -> list[Finding]:
    """A rule is not evaluated, so the numbers that it may strike through are only named."""
    areas = [
        f"{address((top, left))}:{address((bottom, right))}"
        for (top, left), (bottom, right) in view.struck_by_rule[:_MOST_RULES]
        if any(merged.is_value(v) for row in sheet[top : bottom + 1] for v in row[left : right + 1])
    ]
    return [said.STRUCK_BY_RULE(cells=listing(areas, _NAMED))] if areas else []


def _hidden(sheet: Sheet, view: View, options: ReadOptions) -> tuple[set[int], set[int]]:
    """The rows and the columns to leave out."""
    if not sheet or options["hidden_cells"] == "read":
        return set(), set()
    columns = {column for column in view.hidden_columns if column < len(sheet[0])}
    return (
        {row for row in view.hidden_rows if row < len(sheet)},
        {column for column in columns if not _entries(sheet, column, options)},
    )


def _entries(sheet: Sheet, column: int, options: ReadOptions) -> list[str]:
    """The user's entries under [columns] that name this column, by its header or its position."""
    own = {fold(split_header(text).name) for text in _texts_above(sheet, column)} - {""}
    entries = (entry for named in options.columns.values() for entry in named)
    return [entry for entry in entries if fold(split_header(entry).name) in {*own, str(column + 1)}]


def _hide_column(sheet: Sheet, column: int, is_confirmed: bool) -> list[Finding]:
    texts = _texts_above(sheet, column)
    is_filled = any(values[column] != "" for values in sheet)
    has_numbers = any(merged.is_value(values[column]) for values in sheet)
    for values in sheet:
        values[column] = ""
    with_role = [text for text in texts if vocabulary.meaning(split_header(text).name)]
    header = f" ({quote((with_role or texts)[0])})" if texts else ""
    is_doubt = with_role and has_numbers and not is_confirmed
    kind = said.HIDDEN_COLUMN if is_doubt else said.HIDDEN_COLUMN_ASIDE
    return [kind(column=column_letters(column) + header)] if is_filled else []


def _hide_rows(sheet: Sheet, rows: list[int], is_confirmed: bool) -> list[Finding]:
    filled = [row for row in rows if any(value != "" for value in sheet[row])]
    has_numbers = any(merged.is_value(value) for row in filled for value in sheet[row])
    for row in filled:
        sheet[row] = [""] * len(sheet[row])
    lines = tuple(row + 1 for row in filled)
    kind = said.HIDDEN_ROWS if has_numbers and not is_confirmed else said.HIDDEN_ROWS_ASIDE
    return [kind(where=listing(lines, _NAMED), lines=lines)] if filled else []

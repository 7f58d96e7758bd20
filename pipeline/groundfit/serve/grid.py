"""A sheet as the page draws it: its cells, marked with what was understood of them."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from groundfit.api.sheet_views import ColumnView, SheetView
from groundfit.numerals import parse_number
from groundfit.readers.layout.given import column_letters
from groundfit.readers.layout.headers import is_unit

_GAUGES = ("settlement", "sway", "tilt")


class Marks(NamedTuple):
    """What the open test makes of a sheet's lines."""

    own: Collection[int] = ()
    wrong: Collection[tuple[int, str]] = ()
    """The line and the column's header of each refusal. 0 or "" stands for any."""
    resets: Collection[int] = ()
    doubted: Mapping[int, str] = {}
    """With the finding's level."""
    excluded: Collection[int] = ()


class Cell(NamedTuple):
    text: str
    mark: str
    """"header", "reading", "unused", "fact" or nothing."""
    fact: str
    """The setting or fact that it was taken as."""
    lacks_unit: bool
    is_wrong: bool


class Heading(NamedTuple):
    """A column's letter or a row's number. `column` is the table's column that it heads."""

    label: str
    number: int
    column: ColumnView | None


class DrawnSheet(NamedTuple):
    is_across: bool
    """Whether the readings run across the page, so that rows have the roles."""
    top: list[Heading]
    rows: list[tuple[Heading, list[Cell]]]
    marks: Marks
    gauges: list[ColumnView]
    """The columns that may have been reset."""

    @property
    def has_wrong_reading(self) -> bool:
        return any(c.is_wrong and c.mark == "reading" for _, cells in self.rows for c in cells)


def grid_of(sheet: SheetView, marks: Marks) -> DrawnSheet:
    is_across = any(table.across for table in sheet.tables)
    columns = {c.index: c for table in sheet.tables[::-1] for c in table.columns}
    facts = {(f.line, f.column): f.key for table in sheet.tables for f in table.facts}
    filled = (index for cells in sheet.rows.values() for index, text in enumerate(cells) if text)
    indices = range(max(filled, default=0) + 1)

    def cell(line: int, index: int, texts: list[str]) -> Cell:
        text, after = (*texts[index : index + 2], "", "")[:2]
        mark = _mark(sheet, line, index)
        fact = "" if mark == "header" else facts.get((line, index), "")
        is_bare = bool(text and parse_number(text)) and not (after and is_unit(after))
        return Cell(text, "fact" if fact else mark, fact, is_bare, is_wrong(line, index, mark))

    def is_wrong(line: int, index: int, mark: str) -> bool:
        along, side = (index + 1, line - 1) if is_across else (line, index)
        label = columns[side].label if side in columns else None
        return any(
            (at == along or (not at and header and mark == "header")) and header in ("", label)
            for at, header in marks.wrong
        )

    top = [
        Heading(column_letters(index), index, None if is_across else columns.get(index))
        for index in indices
    ]
    rows = [
        (
            Heading(str(line), line, columns.get(line - 1) if is_across else None),
            [cell(line, index, texts) for index in indices],
        )
        for line, texts in sheet.rows.items()
    ]
    gauges = [c for _, c in sorted(columns.items()) if c.role in _GAUGES and not is_across]
    return DrawnSheet(
        is_across, top, rows, Marks(wrong=marks.wrong) if is_across else marks, gauges
    )


def _mark(sheet: SheetView, line: int, index: int) -> str:
    for table in sheet.tables:
        along, side = (index + 1, line - 1) if table.across else (line, index)
        area = table.area
        column = next((column for column in table.columns if column.index == side), None)
        if column and along in table.header:
            return "header"
        if column and area.top <= line <= area.bottom and area.left <= index <= area.right:
            return "reading" if column.role else "unused"
    return ""

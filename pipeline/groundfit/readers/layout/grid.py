"""Rows of cells, which every format is turned into, and the kinds of cell."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property, lru_cache
from itertools import pairwise

import pyarrow as pa

from groundfit import units
from groundfit.findings import Finding
from groundfit.numerals import parse_number, plain
from groundfit.readers import vocabulary
from groundfit.readers.calendar import is_time
from groundfit.readers.layout.given import Area

_OVER_RANGE = re.compile(r"[+*#]{3,}|-{4,}")
_AMOUNT = re.compile(r"[-+−]?\d[\d.,]*(?:[eE][-+]?\d+)? ?((?![eE])[^\W\d]\S{0,9}|[%°]\w?)")
MOST_EMPTY_ROWS = 50
"""A grid holds no more empty rows together than about this many."""


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    TIME = auto()
    MISSING = auto()
    OVER_RANGE = auto()
    TEXT = auto()


@lru_cache(maxsize=65536)
def kind(cell: str) -> Kind:
    if len(cell) > 60:
        return Kind.TEXT
    text = plain(cell)
    if not text:
        return Kind.EMPTY
    if parse_number(cell):
        return Kind.NUMBER
    if text.casefold() in vocabulary.MISSING:
        return Kind.MISSING
    if text.casefold() in vocabulary.OVER_RANGE or _OVER_RANGE.fullmatch(text):
        return Kind.OVER_RANGE
    return Kind.TIME if is_time(text) else Kind.TEXT


@lru_cache(maxsize=4096)
def unit_after_number(cell: str) -> str:
    """The "mm" of "1.25 mm". Nothing for any other kind of cell."""
    match = _AMOUNT.fullmatch(cell[:60])
    return match[1] if match and units.parse(match[1]) else ""


@dataclass(eq=False)
class Row:
    """One line's cells, without the spaces around them."""

    line: int
    cells: list[str]
    spans: list[tuple[int, int]] = field(default_factory=list)
    """Where each cell stands in the line, if the file is aligned with spaces."""
    followers: pa.Table | None = None
    """The next lines of a long log, which have this row's form and were split all at once."""
    unfinished: bool = False
    """Whether this is the file's last line, and has no line end."""
    merged: dict[int, int] = field(default_factory=dict)
    """For each column that a workbook's merged cell covers, the column that it begins in."""
    original: "Row | None" = None
    """The row as the file has it, if this is only the part of it in some columns."""
    margins: tuple["Row", ...] = ()
    """Then also what is written to the left of those columns, and to their right."""
    has_amounts: bool = False
    """Whether cells such as "1.25 mm" count as numbers here, because they are readings."""

    @cached_property
    def kinds(self) -> list[Kind]:
        if self.has_amounts:
            return [Kind.NUMBER if unit_after_number(cell) else kind(cell) for cell in self.cells]
        return list(map(kind, self.cells))

    def where(self, *kinds: Kind) -> set[int]:
        return {index for index, found in enumerate(self.kinds) if found in kinds}

    @cached_property
    def values(self) -> set[int]:
        return self.where(Kind.NUMBER, Kind.TIME)

    @cached_property
    def filled(self) -> list[int]:
        return [index for index, cell in enumerate(self.cells) if cell]

    @property
    def lead(self) -> str:
        """The first cell that holds anything."""
        return self.cells[self.filled[0]]

    @property
    def labelled(self) -> bool:
        return self.kinds[self.filled[0]] is Kind.TEXT

    @property
    def is_count(self) -> bool:
        """Whether the row's values only count up from 1, and perhaps start again."""
        cells = [self.cells[index] for index in sorted(self.values)]
        pairs = pairwise(["0", *cells])
        return cells[1:2] == ["2"] and all(b in ("1", str(int(a) + 1)) for a, b in pairs)

    @property
    def text(self) -> str:
        return " ".join(self.cells[index] for index in self.filled)

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def uncropped(self) -> "Row":
        return self.original or self

    @property
    def label_outside(self) -> str:
        """A lone text that cropping has cut off on the left, such as the "Mean" of a last row."""
        left = self.margins[0] if self.margins else None
        return left.lead if left and len(left.filled) == 1 and left.labelled else ""

    @property
    def last_line(self) -> int:
        return self.line + (self.followers.num_rows if self.followers else 0)

    def unpacked(self) -> Iterator["Row"]:
        """This row and its followers, one by one."""
        if self.followers is None:
            yield self
            return
        yield replace(self, followers=None)
        for line, cells in enumerate(zip(*self.followers.columns, strict=True), self.line + 1):
            yield Row(line, [(cell.as_py() or "").strip() for cell in cells])

    def cropped(self, area: Area) -> "Row":
        """The row with only the cells in the area's columns, which keep their positions."""
        if not area.left and len(self.cells) <= area.right + 1:
            return self
        cells = [""] * area.left + self.cells[area.left : area.right + 1]
        followers = self.followers
        if followers is not None:
            kept = followers.columns[area.left : area.right + 1]
            columns = [pa.repeat("", followers.num_rows)] * area.left + kept
            followers = pa.table({str(index): column for index, column in enumerate(columns)})
        right = [""] * min(area.right + 1, len(self.cells)) + self.cells[area.right + 1 :]
        margins = (*self.margins, Row(self.line, self.cells[: area.left]), Row(self.line, right))
        return replace(
            self, cells=cells, followers=followers, original=self.uncropped, margins=margins
        )


@dataclass
class Grid:
    """A text file, or one sheet of a workbook."""

    rows: Iterable[Row]
    sheet: str = ""
    delimiter: str = ""
    hidden: bool = False
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The merged ranges, each in the order of an `Area`."""
    findings: list[Finding] = field(default_factory=list)
    """Remarks on the sheet, which are complete once its rows have been read."""

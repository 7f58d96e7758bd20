"""The forms that a table takes on its way from cells to typed channels."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from groundfit.errors import InputError, quote
from groundfit.findings import Finding
from groundfit.record import Fact, Lines
from groundfit.theory import Array


class Header(NamedTuple):
    """A column's name and unit. `text` is its cell as written, and `group` any cell above it."""

    name: str
    unit: str = ""
    text: str = ""
    group: str = ""
    other_unit: str = ""
    """A unit in the header cell, where the units row gives a different one."""
    is_label: bool = False
    """Whether the format says that the cells are names, even if they look like numbers."""
    fault: InputError | None = None
    """Why the format's reader could not give the column's true values."""


@dataclass(frozen=True)
class Extent:
    """Where a table and its facts stand in their sheet."""

    in_sheet: bool = False
    """False for AGS4, TDMS and DataFrames, to which no layout applies."""
    header: dict[int, list[str]] = field(default_factory=dict)
    """The cells of each line that was taken as the header."""
    offset: int = 0
    """The sheet's column in which the table's column 0 stands."""
    across: bool = False
    """Whether the table was turned: its lines are then the sheet's columns, counted from 1."""
    fact_columns: dict[Fact, int] = field(default_factory=dict)


@dataclass
class RawTable:
    """Columns of cells: text, or numbers where the format has them."""

    headers: list[Header]
    columns: list[pa.ChunkedArray]
    lines: Lines
    name: str = ""
    is_test: bool = False
    """Whether `name` is a test's whole name, or only tells the tables of a file apart."""
    sheet: str = ""
    header_line: int = 0
    decimal_mark: str = ""
    """The mark to assume if no number shows it."""
    facts: list[Fact] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    misshapen: dict[int, str] = field(default_factory=dict)
    """For each line whose cells do not match the columns, the cause."""
    extent: Extent = field(default_factory=Extent)


class State:
    """What a cell holds. These are plain numbers, as NumPy is slow to compare with an enum."""

    GOOD = 0
    MISSING = 1
    OVER_RANGE = 2
    BAD = 3
    AMBIGUOUS = 4


class Sensed(NamedTuple):
    """A sensor's entry in the config, and its column's numbers on their way through it."""

    entry: Mapping[str, Any]
    unit: str
    written: Array
    signal: Array
    """After the resets and the zero, and before the calibration."""

    def take(self, rows: Lines) -> "Sensed":
        return self._replace(written=self.written[rows], signal=self.signal[rows])


@dataclass(eq=False)
class Channel:
    """One column, in the file's own unit. `values` is NaN wherever `states` is not GOOD."""

    header: Header
    position: int
    cells: pa.ChunkedArray
    values: Array
    states: NDArray[np.int8]
    unit: str = ""
    role: str = ""
    word: str = ""
    """The vocabulary's term for the header: a dial has the role settlement, and a date time."""
    numbered: bool = False
    mapped: bool = False
    """Whether the role was given by the user."""
    placement: dict[str, Any] = field(default_factory=dict)
    sensor: str = ""
    sensed: Sensed | None = None
    calibration: dict[str, Any] = field(default_factory=dict)
    start: str = ""
    """For times read from dates, the moment that they count from."""
    fault: InputError | None = None
    """What makes the whole column unusable."""

    @property
    def name(self) -> str:
        return self.header.name or f"column {self.position + 1}"

    @property
    def label(self) -> str:
        return self.header.text or self.name

    @property
    def is_text(self) -> bool:
        if self.header.is_label or self.role == "test":
            return True
        if self.role not in ("", "step") or not self.states.any():
            return False
        texts, numbers = (np.count_nonzero(self.states == s) for s in (State.BAD, State.GOOD))
        return bool(texts > (0 if self.role else numbers))

    def cell(self, index: int) -> str:
        return str(self.cells[int(index)].as_py()).strip()


@dataclass
class Table:
    name: str
    source: str
    """The file, and the sheet if it has sheets, as messages name them."""
    channels: list[Channel]
    lines: Lines
    header_line: int
    facts: list[Fact]
    findings: list[Finding]
    misshapen: dict[int, str]
    advice: str = ""
    """The rows taken as the header and the layout to paste, to end a refusal of the header."""

    def with_role(self, *roles: str) -> list[Channel]:
        return [channel for channel in self.channels if channel.role in roles]

    def part(self, name: str, rows: Lines) -> "Table":
        channels = [
            replace(
                c,
                cells=c.cells.take(rows),
                values=c.values[rows],
                states=c.states[rows],
                sensed=c.sensed and c.sensed.take(rows),
            )
            for c in self.channels
        ]
        lines = self.lines[rows]
        misshapen = {line: cause for line, cause in self.misshapen.items() if line in lines}
        return replace(self, name=name, channels=channels, lines=lines, misshapen=misshapen)


def sheet_source(file: str, sheet: str) -> str:
    return f"{file}, sheet {quote(sheet)}" if sheet else file

"""One test's readings in kN, m, kPa and s: what the readers give and the reduction takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groundfit.errors import InputError, quote
from groundfit.findings import Finding

Lines = NDArray[np.int64]
FactKind = Literal[
    "", "result", "factor", "load factor", "size", "diameter", "height", "implied", "explained"
]
Tag = Literal[
    "ground", "elsewhere", "permanent", "level", "unloading", "test", "factor", "unknown unit",
    "explained", "depth", "stroke", "clock",
]  # fmt: skip
"""What a header says beyond its role. `readers.columns.context` describes each."""
TEST_FACTS = ("layer", "retest_of", "valid_until", "chainage", "easting", "northing")
"""The keys of the facts that place a test in its campaign. A line or a column may give them."""


class Source(NamedTuple):
    file: str
    sha256: str


class Fact(NamedTuple):
    """Something that a file says of a whole test. `key` is the setting that it would stand for.

    `kind` says what else it may be: the sheet's own result, a factor on the readings or on the load
    alone, or a size whose label is too vague to name a setting. An `implied` setting applies only
    if nothing else gives it, and an `explained` fact has been used or reported, or only describes
    the test.
    """

    key: str
    name: str
    text: str
    line: int
    kind: FactKind = ""

    @property
    def quoted(self) -> str:
        return quote(f"{self.name}: {self.text}")


@dataclass(frozen=True, eq=False)
class Column:
    values: NDArray[Any]
    unit: str
    header: str
    source_unit: str
    key: str
    """The setting that the column would stand for."""
    role: str = ""
    is_dial: bool = False
    """Whether these are a gauge's raw readings, which mean nothing without its zero."""
    numbered: bool = False
    mapped: bool = False
    """Whether the role was given by the user."""
    placement: dict[str, Any] = field(default_factory=dict)
    """Where the config puts this sensor on the rig: x, y, height and depth in m, and direction."""
    start: str = ""
    """For times read from dates, the moment that they count from."""
    sensor: str = ""
    """The config's entry for this sensor, as text."""
    calibration: dict[str, Any] = field(default_factory=dict)
    """The run of a linked campaign that converted it, with its dates and its error."""
    written: NDArray[Any] | None = None
    """Where a sensor's entry changed the numbers, those of the file. A part has none."""
    heading: str = ""
    """The heading above the header, unless it only repeats that these are gauges or loads."""
    branch: str = ""
    """The loading or unloading that the column belongs to, such as "second loading"."""
    body: str = ""
    """The plate, pile or test that the column belongs to, such as "plate 2"."""
    condition: str = ""
    """The load, load step or depth at which the column was read, such as "40 kPa"."""
    tags: Sequence[Tag] = ()
    set_aside: str = ""
    """Why the column has no role, where that is known."""

    @property
    def described(self) -> str:
        """How the column was read, for the record of a fit."""
        text = f"{self.role} in {self.source_unit}" if self.source_unit else self.role
        return f"{text}; {self.sensor}" if self.sensor else text

    @property
    def peak(self) -> float:
        """The greatest size of a reading, whatever its sign."""
        return float(np.fmax.reduce(np.abs(self.values), initial=0.0))

    def without_role(self, reason: str) -> "Column":
        return replace(self, role="", set_aside=reason)


@dataclass(frozen=True, eq=False)
class Record:
    PROVENANCE: ClassVar = ("test", "source_file", "source_row", "source_sha256")

    test: str
    source: Source
    place: str
    """The file, and the sheet if it has sheets, as messages name them."""
    header_line: int
    lines: Lines
    columns: dict[str, Column]
    facts: list[Fact]
    findings: list[Finding]
    advice: str = ""
    """The rows that were taken as the header, and how to say otherwise."""

    @property
    def part_of(self) -> str:
        """The test that the file says it belongs to, if it says."""
        return next((fact.text for fact in self.facts if fact.key == "test"), "")

    @property
    def where(self) -> str:
        """The file, and the test where the file's name does not tell it."""
        stem = self.source.file.replace("\\", "/").rpartition("/")[2].rpartition(".")[0]
        if self.test in (stem, self.source.file):
            return self.place
        return f"{self.place}, test {quote(self.test)}"

    def header_error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, f"{remedy}\n{self.advice}".strip(), line=self.header_line)

    def with_role(self, role: str) -> list[Column]:
        return [column for column in self.columns.values() if column.role == role]

    def part(self, test: str, rows: NDArray[Any]) -> "Record":
        columns = {
            name: replace(c, values=c.values[rows], written=None)
            for name, c in self.columns.items()
        }
        return replace(self, test=test, lines=self.lines[rows], columns=columns)

    def changed(self, new: Mapping[Column, Column], *findings: Finding) -> "Record":
        """The record with some columns replaced, and with the findings that say why."""
        columns = {name: new.get(column, column) for name, column in self.columns.items()}
        return replace(self, columns=columns, findings=[*self.findings, *findings])

"""How one sheet looks on the screen, whatever its format. Rows and columns count from 0."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from groundfit.readers.layout.given import column_letters
from groundfit.readers.layout.grid import unit_after_number

Cell = tuple[int, int]
"""A row and a column."""
Range = tuple[Cell, Cell]
"""The top left and the bottom right cell."""


class Style(NamedTuple):
    """What a cell's format changes in the meaning of its stored value."""

    scale: float = 1.0
    unit: str = ""
    clock: Literal["", "h:mm", "mm:ss"] = ""
    """The parts that are shown of a time, if they are only two."""
    is_struck: bool = False


PLAIN, PERCENT = Style(), Style(100.0, "%")


@dataclass
class View:
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[Range] = field(default_factory=list)
    """Only for a format whose merged cells calamine does not give."""
    errors: dict[Cell, str] = field(default_factory=dict)
    unsaved: list[Cell] = field(default_factory=list)
    """Formulas with no saved value."""
    styled: dict[Style, list[Cell]] = field(default_factory=lambda: defaultdict(list))
    struck_by_rule: list[Range] = field(default_factory=list)
    """Where conditional formatting may strike cells through. No file saves whether it does."""
    stray: list[Cell] = field(default_factory=list)
    """Cells so far from the others that they were removed before calamine read the sheet."""


# The formats that Excel does not write out, by their numbers in ECMA-376, 18.8.30.
BUILT_IN_FORMATS = {9: "0%", 10: "0.00%", 18: "h:mm AM/PM", 20: "h:mm", 45: "mm:ss", 47: "mm:ss.0"}
_LONGEST_FORMAT = 255
_LITERAL = re.compile(r'(?i)"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|am/pm')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')
_PRINTED = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]|,|(.)')
"""One piece of a format. Its groups hold what the piece prints."""


def style_of(number_format: str, is_struck: bool = False) -> Style:
    """What an Excel number format, such as `0.0%`, `[h]:mm` or `0.00," kN"`, does to a number."""
    section = _SECTION.findall(number_format[:_LONGEST_FORMAT])[0]
    # Literal text is masked, so that each character keeps its place.
    code = _LITERAL.sub(lambda literal: " " * len(literal[0]), section).casefold()
    parts = set(code) & set("ydhms")
    if "%" in code:
        return PERCENT._replace(is_struck=is_struck)
    if parts in (set("hm"), set("ms")):
        return Style(clock="h:mm" if "h" in parts else "mm:ss", is_struck=is_struck)
    digits = re.search(r"(?s).*(?:[0#?]|general)", code)
    if parts or not digits:
        return Style(is_struck=is_struck)
    # Each comma that no digit follows divides the number by a thousand.
    commas = "".join(re.findall(r"(?<=[0#?]),+(?![,0#?])", code))
    unit = "".join(map("".join, _PRINTED.findall(section[digits.end() :])))
    return Style(1e-3 ** len(commas), shown_unit(unit), is_struck=is_struck)


def shown_unit(text: str) -> str:
    """The unit in the text that follows a number, or nothing."""
    unit = text.strip().strip("[]").replace(" / ", "/")
    return unit_after_number(f"1 {unit}")


def address(cell: Cell) -> str:
    return f"{column_letters(cell[1])}{cell[0] + 1}"

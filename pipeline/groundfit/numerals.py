"""One number as a person or a logger writes it, with either decimal mark."""

import math
import re
import unicodedata
from typing import NamedTuple

_DASHES = str.maketrans(dict.fromkeys("−‐‑‒–", "-") | {"’": "'"})
_PLAIN = re.compile(r"-?(?:\d{1,20}(?:\.(?:\d\d?|\d{4,20}))?|0\.\d{3})", re.ASCII)
"""The usual number, whose point cannot part thousands."""
_SUPERSCRIPT = re.compile("[¹²³⁰-⁹]")


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{separator} '])\d{{3}}(?:(?P=gap)\d{{3}})*"
    digits = rf"(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[+-]? *(?:{digits})(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Numeral(NamedTuple):
    """The value if the decimal mark is a point, and if it is a comma. NaN where it cannot be."""

    point: float
    comma: float

    @property
    def ambiguous(self) -> bool:
        return self.point != self.comma and not self.mark

    @property
    def mark(self) -> str:
        """The decimal mark that this text proves, if any."""
        return "," if math.isnan(self.point) else "." if math.isnan(self.comma) else ""

    def value(self, mark: str = ".") -> float:
        """The value, with `mark` deciding only where the text itself does not."""
        return self.comma if (self.mark or mark) == "," else self.point


def plain(text: str) -> str:
    """Text with full-width characters, odd spaces and typographic dashes made ordinary."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFKC", text).translate(_DASHES).strip()


def parse_number(text: str) -> Numeral | None:
    if _PLAIN.fullmatch(text):
        value = float(text)
        return Numeral(value, math.nan if "." in text else value)
    if _SUPERSCRIPT.search(text):  # `plain` would turn 10² into 102
        return None
    text = plain(text)
    numeral = Numeral(_value(text, "."), _value(text, ","))
    return None if math.isnan(numeral.point) and math.isnan(numeral.comma) else numeral


def _value(text: str, mark: str) -> float:
    if not _PATTERNS[mark].fullmatch(text):
        return math.nan
    value = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(mark, "."))
    return value if math.isfinite(value) else math.nan

"""Units as laboratories write them, and their size in kN, m, s and degrees.

pint does the algebra, on a registry that holds only a laboratory's units. In its full registry
most short words are units of something, and a header such as "Gauge B" would be in bytes.
"""

import math
import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from groundfit import languages
from groundfit.errors import InputError, quote
from groundfit.numerals import plain

# There is no mass: t, kg and g are forces here. The word lists hold the other spellings.
_DEFINITIONS = """
kN = [force]
m = [length]
s = [time]
deg = [angle]
V = [voltage]
mA = [current]
mVV = [bridge]
microstrain = [strain]
degC = [temperature]
N = kN / 1000
daN = 10 * N
MN = 1000 * kN
GN = 1000 * MN
millinewton = N / 1000
kgf = 9.80665 * N
gf = kgf / 1000
tf = 1000 * kgf
lbf = 0.45359237 * kgf
kip = 1000 * lbf
cm = m / 100
mm = m / 1000
um = mm / 1000
inch = 25.4 * mm
ft = 12 * inch
ml = cm ** 3
kPa = kN / m ** 2
Pa = kPa / 1000
hPa = 100 * Pa
MPa = 1000 * kPa
GPa = 1000 * MPa
bar = 100 * kPa
psi = lbf / inch ** 2
ksi = 1000 * psi
psf = lbf / ft ** 2
ksf = 1000 * psf
tsf = 2000 * psf
pci = lbf / inch ** 3
pcf = lbf / ft ** 3
kNm = kN * m
Nm = N * m
ms = s / 1000
min = 60 * s
h = 60 * min
d = 24 * h
week = 7 * d
year = 365.25 * d
month = year / 12
Hz = 1 / s
gn = 9.80665 * m / s ** 2
gal = cm / s ** 2
rad = 57.29577951308232 * deg
mV = V / 1000
uV = mV / 1000
div = 1
percent = 0.01
""".strip().splitlines()

_SYMBOLS = {name.casefold(): name for name, _ in (line.split(" = ") for line in _DEFINITIONS)} | {
    "%": "percent",
    "°": "deg",
    "°c": "degC",
    "°с": "degC",
}
# Letter case is ignored, except where it would mean a factor of a billion.
_EXACT_SPELLINGS = {"mN": "millinewton", "mPa": "", "мН": "millinewton", "мПа": ""}
# Standard gravity and the giganewton differ only in case.
_EXACT_SPELLINGS |= {"gn": "gn", "GN": "GN"}
# Russian forms often mix in Latin letters that look the same, as in "кH".
_AS_CYRILLIC = str.maketrans("aceopxyABCEHKMOPT", "асеорхуАВСЕНКМОРТ")
_WHOLE_SPELLINGS = {"mn": "min", "deg c": "degC", "Deg C": "degC", "oC": "degC", "-": "div",
                    "p.s.i.": "psi", '"': "inch", "M.T.": "tf", "M.T": "tf",
                    "ksc": "kgf/cm2", "per cent": "%"}  # fmt: skip
_IN_CONTEXT = {
    ("g", "m/s²"): "gn", ("G", "m/s²"): "gn",
    ("a", "s"): "year", ("y", "s"): "year", ("dia", "s"): "d", ("día", "s"): "d",
}  # fmt: skip
# A ton has three sizes. A bare t is metric, except over feet or inches.
_AMBIGUOUS = re.compile(
    r"(?i)ton[sf]?\b|[(\[]?[tт] ?(?:/|per) ?\(?(?:sq(?:uare|\.)? ?|кв\. ?)?"
    r"(?:ft|foot|feet|in|inch|inches|sft|sf|pies?|pieds?|pi|pés?|pulg|pulgadas|фут)(?![a-z])"
)
# Nobody puts short or long tons on a square metre.
_METRIC_TON = re.compile(r"(?i)metric ton(?:ne)?s?|tonnes?[- ]force|ton[sf]?(?= ?/ ?c?m\^?[23]$)")

_WORD = re.compile(r"(°?[^\W\d_]+|[%°])\.?(?:\^?(-?\d))?")
_SCALE = re.compile(
    r"[x×*]? ?(?:1/(?P<divisor>10+)|10\^?(?P<exponent>-\d)|(?P<decimal>0?[.,]0*[1-9]\d?))"
    r"(?!\d) ?[x×*]? ?"
)
_ALGEBRA = re.compile(r"(1/)?(?:[(*/ ]*[A-Za-z]+(?:\*\*-?\d)?(?:\)(?:\*\*\d)?)?)+")

Dimension = frozenset[tuple[str, int]]


@dataclass(frozen=True)
class Unit:
    """`size` times the base units kN, m, s and degrees, raised to the powers in `dimension`."""

    size: float
    dimension: Dimension

    def times(self, other: "Unit", power: int = 1) -> "Unit":
        powers = dict(self.dimension)
        for name, exponent in other.dimension:
            powers[name] = powers.get(name, 0) + exponent * power
        dimension = frozenset(item for item in powers.items() if item[1])
        return Unit(self.size * other.size**power, dimension)

    @property
    def base(self) -> str:
        """The spelling of the unit of this dimension in which results are stored."""
        for name in _KINDS:
            if require(name).dimension == self.dimension:
                return name
        powers = sorted(self.dimension)
        above = " ".join(raised(name, power) for name, power in powers if power > 0)
        below = "".join(f"/{raised(name, -power)}" for name, power in powers if power < 0)
        return (above or "1") + below


_KINDS = {
    "1": "a plain number", "m": "a length", "kN": "a force", "kPa": "a pressure", "s": "a time",
    "m²": "an area", "kN/m³": "a force per volume", "deg": "an angle", "V": "a voltage",
    "microstrain": "a strain", "mA": "a current", "mV/V": "a bridge output",
    "1/kPa": "one over a pressure", "m²/s": "a coefficient of consolidation",
}  # fmt: skip


def raised(unit: str, power: int) -> str:
    return unit + {1: "", 2: "²", 3: "³"}.get(power, f"^{power}")


@cache
def _registry() -> Any:
    import pint

    registry: Any = pint.UnitRegistry(None)
    for line in _DEFINITIONS:
        registry.define(line)
    return registry


@lru_cache(maxsize=4096)
def parse(text: str) -> Unit | None:
    """The unit that `text` spells, or None. No text at all is a plain number."""
    text = plain(text).replace("**", "^").replace("⁄", "/")
    # A bridge's output is no plain ratio: it must not pass for a count of divisions.
    text = re.sub("(?i)mV ?/ ?V", "mVV", text)
    text = re.sub(r"(?i)\bsq\.? ?([a-z]+)\.?", r"\g<1>2", text.replace(" per ", "/"))
    if is_ambiguous(text):
        return None
    text = _METRIC_TON.sub("tf", text)
    if text in ("", "1"):
        return Unit(1.0, frozenset())
    scale, text = _split_scale(_WHOLE_SPELLINGS.get(text, text))
    expression = re.sub(r"\)\^?(\d)", r")**\1", _WORD.sub(_registry_word, text))
    expression = re.sub(r" *([/)]) *", r"\1", re.sub("^/", "1/", expression))
    expression = re.sub(" *[·⋅・] *", "*", expression).strip()
    if len(expression) > 60 or not _ALGEBRA.fullmatch(expression):
        return None
    try:
        size, root = _registry().get_root_units(expression)
    except Exception:  # pint's tokenizer and parser raise half a dozen unrelated types
        return None
    powers = (1 * root).unit_items()
    return Unit(scale * float(size), frozenset((name, int(power)) for name, power in powers))


def _registry_word(match: re.Match[str]) -> str:
    word, power = match.groups()
    if re.search("[а-яА-Я]", word):
        word = word.translate(_AS_CYRILLIC)
    if word in _EXACT_SPELLINGS:
        name = _EXACT_SPELLINGS[word] or "?"
    else:
        name = _SYMBOLS.get(word.casefold()) or _spellings().get(_unaccented(word), "?")
    if power:
        return f"{name}**{power} "
    return f"{name} " if match[0].endswith(".") else name


@cache
def _spellings() -> dict[str, str]:
    by_unit = languages.merged("units")
    return {_unaccented(word): name for name, words in by_unit.items() for word in words}


def _unaccented(word: str) -> str:
    """People leave out accents, but a single letter such as "ĝ" is some other symbol."""
    return languages.fold(word) if len(word) > 1 and word[0] != "°" else word.casefold()


def is_ambiguous(text: str) -> bool:
    """Whether `text` is a unit with more than one size, such as ton or t/ft2."""
    return bool(_AMBIGUOUS.match(text)) and not _METRIC_TON.match(text)


def _split_scale(text: str) -> tuple[float, str]:
    """Dial divisions: 1/100 mm, 0.01 mm, x10^-2 mm, mm/100 and mm x 0.01."""
    text = re.sub(r"(?i)^div\w*\.? *[=,]? *(?=[x×]? ?[01])", "", text)
    if match := re.fullmatch(r"(\D+)/(10+)", text):
        return 1 / int(match[2][:20]), match[1]
    if match := re.fullmatch(r"(\D+?) ?([x×*] ?[01].*)", text):
        text = f"{match[2]} {match[1]}"
    if not (match := _SCALE.match(text)):
        return 1.0, text
    rest = text[match.end() :]
    if match["divisor"]:
        return 1 / int(match["divisor"][:20]), rest
    if match["exponent"]:
        return 10.0 ** int(match["exponent"]), rest
    return float(match["decimal"].replace(",", ".")), rest


def require(text: str) -> Unit:
    if unit := parse(text):
        return unit
    if is_ambiguous(plain(text)):
        raise InputError(
            f"{quote(text)} may mean metric, short or long tons.",
            "Write tf for metric tonnes, tsf for short tons per square foot, or use kip.",
        )
    raise InputError(
        f"{quote(text)} is not a unit that groundfit knows.",
        "Write it like mm, 1/100 mm, in, kN, kgf, lbf, kPa, MN/m2, kgf/cm2, psi or min.",
    )


def respelt(text: str, target: str) -> str:
    """Some spellings are a unit only for one quantity. In an acceleration, g is not a gram."""
    return _IN_CONTEXT.get((text, target), text)


def measures(text: str, target: str) -> bool:
    """Whether `text` is a unit of the same dimension as `target`."""
    unit = parse(text)
    return unit is not None and unit.dimension == require(target).dimension


def are_same(text: str, other: str) -> bool:
    """Whether two spellings, such as N/mm2 and MPa, are one unit."""
    return measures(text, other) and math.isclose(factor(text, other), 1)


def factor(text: str, target: str) -> float:
    """What a number in the unit `text` is multiplied by to be in `target`."""
    unit, wanted = require(respelt(text, target)), require(target)
    if unit.dimension != wanted.dimension:
        given = f"is {_KINDS[unit.base]}" if unit.base in _KINDS else "has the wrong dimension"
        needed = _KINDS.get(wanted.base, f"the dimension of {target}")
        example = "no unit" if target == "1" else f"a unit such as {shown(target)}"
        raise InputError(f"{quote(text)} {given}, but {needed} is needed.", f"Give {example}.")
    return unit.size / wanted.size


_SHOWN = {
    "si": {"m": "mm", "kN/m³": "MN/m³", "kPa/m": "MN/m³", "m/kPa": "mm/kPa", "m/kN": "mm/kN",
           "kN/m": "kN/mm", "m²": "cm²", "m/s²": "g", "s": "min", "m/s": "mm/min",
           "m²/s": "m²/yr"},
    "kgf": {"m": "cm", "kN": "kgf", "kPa": "kgf/cm²", "kN/m³": "kgf/cm³", "kPa/m": "kgf/cm³",
            "1/m": "1/cm", "1/kPa": "cm²/kgf", "m/kPa": "cm³/kgf", "1/kN": "1/kgf",
            "m/kN": "cm/kgf", "kN/m": "kgf/cm", "m²": "cm²", "m/s²": "g", "s": "min",
            "kN m": "kgf cm", "m²/s": "m²/yr"},
}  # fmt: skip


_LARGER = {"mm": (2.0, "m"), "min": (2 * 86400.0, "d"), "kPa": (1e4, "MPa")}


def shown(unit: str, system: str = "si", size: float = 0.0) -> str:
    """The unit in which people of the trade read a stored value of about this size."""
    usual = _SHOWN[system].get(unit, unit)
    if unit == "kN/m³" and 0 < abs(size) < 100:  # a unit weight, and not a subgrade modulus
        return unit if system == "si" else "gf/cm³"
    if unit == "m/s" and 0 < abs(size) < 5e-7:  # a survey, and not a step of a load test
        return "mm/d"
    beyond, larger = _LARGER.get(usual, (math.inf, usual))
    return larger if abs(size) >= beyond else usual


def scale_shown(unit: str, system: str = "si", size: float = 0.0) -> float:
    """What a stored value is multiplied by to be in its `shown` unit."""
    target = shown(unit, system, size)
    return 1.0 if target == unit else factor(unit, respelt(target, unit))


def show(value: float, unit: str, system: str = "si", figures: int = 4) -> str:
    """A stored value for people to read, rounded to `figures` and with its unit."""
    number = digits(float(f"{value * scale_shown(unit, system, value):.{figures}g}"))
    return number if unit == "1" else f"{number} {shown(unit, system, value)}"


def digits(value: float, count: int = 4) -> str:
    rounded = float(f"{value:.{count}g}") + 0.0
    return f"{rounded:.0f}" if 10**count <= abs(rounded) < 1e7 else f"{rounded:.{count}g}"

"""What the `name: value` lines of a sheet mean, where their label is not simply a setting."""

import math
import re
from functools import lru_cache

from groundfit import units
from groundfit.errors import InputError
from groundfit.models.base.roles import (
    LEVER_RATIO,
    PLATE_DIAMETER,
    PLATE_WIDTH,
    RAM_AREA,
    SEATING_LOAD,
    SEATING_PRESSURE,
)
from groundfit.numerals import parse_number
from groundfit.readers import vocabulary
from groundfit.readers.layout.facts import names_setting
from groundfit.readers.tables import RawTable
from groundfit.record import TEST_FACTS, Fact
from groundfit.settings import split_quantity

_MOST_GAUGE_LEVER = 5.0
"""A greater lever multiplies the load, as on an oedometer, and not a gauge's movement."""
_WORKING_LOAD = "working_load"
_LEAST_FACTOR = 0.05
_DIVISIONS = ("1.000", "2.000", "2.540", "5.000")
"""The leading digits of a dial's division."""
_NUMBER = r"\d+(?:[.,]\d+)?"
_ARMS = re.compile(r"1 ?: ?\d(?:[.,]\d+)?|\d(?:[.,]\d+)? ?: ?1")
_SIDES = re.compile(
    rf"({_NUMBER}) ?([a-z]*) ?[x×*] ?({_NUMBER})(?: ?[x×*] ?{_NUMBER})? ?(mm|cm|m|in)\b"
)
_LENGTH = re.compile(rf"{_NUMBER} ?(?:mm|cm|m|in)\b")
_UNIT_AFTER_NUMBER = re.compile(rf"(?<![\w-]){_NUMBER} ?([^\s\d.,)]\S*)")
_DESCRIPTIONS = (
    "test", "test_reference", "date", "location", "depth", "soil", "contractor",
    "calibration_date", *TEST_FACTS,
)  # fmt: skip


def understood(table: RawTable, mark: str) -> list[Fact]:
    """The table's facts with their kinds. `mark` is its decimal mark, if that is known."""
    facts = [_with_point(fact, mark) for fact in table.facts]
    # Beside a working load, a design load is another one.
    if any(fact.key == _WORKING_LOAD and _is_literal(fact) for fact in facts):
        facts = [
            fact._replace(key=vocabulary.fold(fact.name))
            if fact.key == _WORKING_LOAD and not _is_literal(fact)
            else fact
            for fact in facts
        ]
    first_reading = table.lines[0] if table.lines.size else 0
    return [
        # Between header and readings, a logger lists the factors that it has already applied.
        fact if 0 < table.header_line < fact.line < first_reading else _with_kind(fact)
        for fact in facts
    ]


def _is_literal(fact: Fact) -> bool:
    """Whether a label is the setting's own name, and not another word for it."""
    return vocabulary.fold(fact.name).startswith(fact.key.replace("_", " "))


def _with_point(fact: Fact, mark: str) -> Fact:
    """A fact whose number is spelt so that it needs no knowledge of the file's decimal mark."""
    number, _, rest = fact.text.partition(" ")
    numeral = parse_number(number)
    if numeral and numeral.ambiguous and mark:
        return fact._replace(text=f"{numeral.value(mark):g} {rest}".strip())
    return fact


@lru_cache(maxsize=4096)
def _with_kind(fact: Fact) -> Fact:
    if not re.search(r"\d", fact.text):
        return fact
    if fact.key in vocabulary.RESULTS:
        return fact._replace(kind="result")
    if fact.key == LEVER_RATIO.name or vocabulary.mentions("lever", fact.name):
        return _lever(fact)
    if fact.key == "ram_diameter":
        return _ram_area(fact)
    unit = fact.text.lstrip("0123456789., ")
    if fact.key == SEATING_LOAD.name and units.measures(unit, "kPa"):
        return fact._replace(key=SEATING_PRESSURE.name)
    if units.measures(unit, "kPa") and _names_cell_pressure(fact.name):
        return fact._replace(key="cell_pressure")
    if fact.key == _WORKING_LOAD and not _is_literal(fact) and not units.measures(unit, "kN"):
        # An "SWL" in metres is a standing water level.
        is_pressure = units.measures(unit, "kPa")
        if is_pressure or not units.is_ambiguous(unit):
            return fact._replace(
                key="working_pressure" if is_pressure else vocabulary.fold(fact.name)
            )
    # Load over oil pressure, as in "Jack factor: 0.5 kN/bar", is the area of the ram.
    if "/" in unit and units.measures(unit, "m²"):
        return fact._replace(key=RAM_AREA.name, kind="implied")
    label = vocabulary.of_specimen(fact.name)
    if vocabulary.is_word("height", label):
        return fact._replace(kind="height")
    if vocabulary.is_word("round", label):
        return fact._replace(kind="diameter")
    if vocabulary.is_plate_size(fact.name) and fact.key not in ("plate_diameter", "test"):
        return _plate_size(fact)
    if _is_factor(fact):
        return fact._replace(kind="factor")
    return fact._replace(kind="explained") if _only_describes(fact) else fact


def _names_cell_pressure(label: str) -> bool:
    """Whether a label that is no setting's names the pressure around a specimen."""
    meaning = vocabulary.meaning(label)
    is_named = meaning is not None and meaning.role == "confining_pressure"
    return (is_named or vocabulary.mentions("confining", label)) and not names_setting(label)


def _only_describes(fact: Fact) -> bool:
    """Whether a line is a date, a name or a reference, which the test's sheet simply prints."""
    if fact.key in _DESCRIPTIONS or vocabulary.mentions("paperwork", fact.name):
        return True
    has_unit = any(units.parse(unit) for unit in _UNIT_AFTER_NUMBER.findall(fact.text))
    return not (has_unit or parse_number(fact.text))


def _lever(fact: Fact) -> Fact:
    """Only a plain ratio of the usual size is a setting. Any other lever is a doubt."""
    unclear = fact._replace(key="lever", kind="factor")
    try:
        ratio = LEVER_RATIO.parse(fact.text)
    except InputError:
        return unclear
    if ratio == 1:
        return fact._replace(key="lever")
    if ratio > _MOST_GAUGE_LEVER:
        return unclear._replace(kind="load factor")
    return fact._replace(kind="factor") if fact.key == LEVER_RATIO.name and ratio > 1 else unclear


def _ram_area(fact: Fact) -> Fact:
    try:
        area = math.pi * PLATE_DIAMETER.parse(fact.text) ** 2 / 4
    except InputError:
        return fact
    name = f"{fact.name} {fact.text}, as an area"
    return Fact(RAM_AREA.name, name, f"{area * 1e4:.6g} cm2", fact.line, "implied")


def _plate_size(fact: Fact) -> Fact:
    """In "Plate: 600 mm dia." and "Size of plate: 30 x 30 cm", the value shows the shape."""
    if vocabulary.mentions("ground", fact.name):
        sides, lengths = _SIDES.search(fact.text), _LENGTH.findall(fact.text)
        if sides and sides[1] == sides[3] and sides[2] in ("", sides[4]):
            return Fact(PLATE_WIDTH.name, fact.name, f"{sides[1]} {sides[4]}", fact.line, "implied")
        is_round = vocabulary.mentions("round", f"{fact.name} {fact.text}")
        if is_round and len(lengths) == 1 and not sides:
            return Fact(PLATE_DIAMETER.name, fact.name, lengths[0], fact.line, "implied")
    return fact._replace(kind="size")


def _is_factor(fact: Fact) -> bool:
    """Whether a line gives a ratio, or a plain number other than 1 that it calls a factor."""
    if vocabulary.mentions("no_factor", fact.name) or fact.key in _DESCRIPTIONS:
        return False
    if _ARMS.fullmatch(fact.text):
        return len(set(re.findall(_NUMBER, fact.text))) > 1
    if not vocabulary.mentions("factor", fact.name):
        return False
    try:
        number, unit = split_quantity(fact.text.lstrip("x× ").rstrip("x× "))
    except InputError:
        return bool(re.fullmatch(_NUMBER, fact.text))
    is_ratio = re.fullmatch(rf"[:/] ?{_NUMBER}", unit)
    is_plain = units.measures(unit, "1") and unit != "%" and number not in (0, 1)
    return bool(is_ratio) or (is_plain and (_is_scale(abs(number)) or _names_instrument(fact.name)))


def _is_scale(number: float) -> bool:
    """Whether readings that have a unit could need this factor. Soil constants are often less."""
    return number >= _LEAST_FACTOR or f"{number:e}".startswith(_DIVISIONS)


def _names_instrument(label: str) -> bool:
    """Whether a label is as bare as "Factor", or names what is read, as "Dial 2 factor" does."""
    rest = vocabulary.without("factor", label)
    return vocabulary.says_nothing_new(rest) or vocabulary.mentions("jack", rest)

"""Reads the name and the unit in a header's cell, and tells rows of units from others."""

import re

from groundfit import units
from groundfit.numerals import plain
from groundfit.readers import vocabulary
from groundfit.readers.layout.conditions import lists_conditions
from groundfit.readers.layout.grid import Row
from groundfit.readers.tables import Header

_BRACKETS = re.compile(r"[(（]((?:[^()（）]|\([^()]*\))*)[)）]|[\[［【{<]([^\]］】}>]*)[\]］】}>]")
_SUFFIX_GAP = re.compile(
    r"\s+(?i:in|en|em|w|в|dalam)\s+|\s*[/,:]\s*|\s*-\s*(?=[^\W\d])|[\s_]+"
    r"|(?<=[\u3040-\u9fff\uac00-\ud7a3])(?=[a-zA-Zａ-ｚ㎀-㏟×]|1/|0\.)"
)
_TIME_FORMAT = re.compile(r"(?i)(?=.*[a-z][-/.:][a-z])[dmyhsjta]+(?:[-/.: T][dmyhsjta0]+)+")
_SYMBOL_AND_UNIT = re.compile(r"[^\W\d]\w* *[(\[]|[sStThHdD] +[^\W\d]")
"""The s of "s (mm)" is a settlement, and not a second."""
_ELAPSED = re.compile(r"""(?i)[1-9]\d{0,2} ?(?:["″”'′’]|''|s|sec|mins?|h|hrs?|d|days?|分|мин)""")
_SCALE = re.compile(
    r"(?:[x×*] ?)?(?<![\d.,])(?:1?/10+|0[.,]\d+|10\^?-\d)(?!\d)|[x×*] ?10+\b|\b1000+\b"
)
"""A factor such as 1/100, which must never pass for a gauge's number."""


def is_unit(text: str) -> bool:
    text = plain(text)
    if not text or re.fullmatch(r"\d+|(?!m[23])[A-Za-z]\d", text):  # G1 is a gauge, not a gram
        return False
    if _SYMBOL_AND_UNIT.match(text) or text.upper() in ("S/N", "N/A"):
        return False
    return bool(units.parse(text) or _TIME_FORMAT.fullmatch(text) or units.is_ambiguous(text))


def is_elapsed(cell: str) -> bool:
    """Whether a heading such as "2 min" or 2' gives the time at which a column was read."""
    return bool(_ELAPSED.fullmatch(cell))


def split_header(text: str) -> Header:
    """The name and unit in "load (kN)", "load [kN]", "load / kN", "load in kN" or "load_kN"."""
    if text.startswith("% of"):
        return Header(text, "%", text)
    name = text.lstrip("#% ") if re.match(r"[#%] *[^\W\d]", text) else text
    if len(name) > 200:
        return Header(name, text=text)
    for match in reversed(list(_BRACKETS.finditer(name))):
        if is_unit(unit := (match[1] or match[2] or "").removeprefix("in ").strip()):
            bare = " ".join((name[: match.start()] + " " + name[match.end() :]).split())
            return scaled(Header(bare, _usual(unit), text))
    for gap in _SUFFIX_GAP.finditer(name, 1):
        bare, unit = name[: gap.start()], _usual(name[gap.end() :])
        if "_" in gap[0]:
            unit = re.sub("_(?:per_)?", "/", unit)
        if is_unit(unit) and not _is_index(bare, unit):
            return scaled(Header(bare, unit, text))
    return Header(name, text=text)


def _usual(unit: str) -> str:
    """A unit in plain characters, with the sign for "pct" and "per cent"."""
    unit = plain(unit)
    return "%" if unit[:1].isalpha() and units.parse(unit) == units.parse("%") else unit


def scaled(header: Header) -> Header:
    """Move the factor of "dial 1/100 (mm)" from the name to the unit."""
    name = plain(header.name)
    if not header.unit or not (scale := _SCALE.search(name)):
        return header
    if re.match(r" ?m\b", name[scale.end() :]):  # the depth in "settlement z = 0.5 m"
        return header
    bare = " ".join(re.sub(r"[(\[] *[)\]]", "", name.replace(scale[0], " ", 1)).split())
    if not vocabulary.meaning(bare):
        return header
    return header._replace(name=bare, unit=f"{re.sub('^/', '1/', scale[0])} {header.unit}")


def is_scale_row(row: Row) -> bool:
    """Whether a row holds only factors for the units, written so that they cannot be readings."""
    cells = [unit_cell(row.cells[index]) for index in row.filled]
    return bool(cells) and not row.values and all(map(_SCALE.fullmatch, cells))


def _is_index(name: str, suffix: str) -> bool:
    """Whether a last word such as the N of "dial N" is a label, although it spells a unit."""
    meaning = vocabulary.meaning(name)
    if units.measures(suffix, "1") and suffix != "%":
        return not meaning or meaning.role not in ("dial", "reading", "load", "settlement")
    if len(suffix) > 1 or not suffix.isascii() or suffix == "%":
        return False
    fitting = {"settlement": "m", "load": "Nt", "time": "shd", "reading": "V"}
    return suffix not in fitting.get(meaning.role if meaning else "", "")


def time_unit_in(heading: str) -> str:
    """The "min" of a heading such as "Time (min)" or "Settlement after minutes"."""
    words = re.findall(r"[^\W\d]{3,}|(?<=[(\[])[^\W\d]+(?=[)\]])", plain(heading[:200]))
    return next((word for word in words if units.measures(word, "s")), "")


def unit_cell(cell: str) -> str:
    match = _BRACKETS.fullmatch(cell)
    return _usual((match[1] or match[2] or "") if match else cell).removeprefix("in ")


def is_units_row(row: Row) -> bool:
    if not row.filled or sum(map(is_elapsed, row.cells)) > 1 or lists_conditions(row):
        return False
    if vocabulary.is_word("units_row", row.lead):
        return any(is_unit(unit_cell(row.cells[index])) for index in row.filled[1:])
    cells = [unit_cell(row.cells[index]) for index in row.filled]
    cells = [cell for cell in cells if cell != "-" and not vocabulary.is_word("no_unit", cell)]
    known = sum(map(is_unit, cells))
    named = any(vocabulary.meaning(cell) for cell in cells if not is_unit(cell))
    return known > 0 and 2 * known >= len(cells) and not named


def with_unit_cell(header: Header, cell: str) -> Header:
    unit = unit_cell(cell)
    blank = unit == "-" or any(
        vocabulary.is_word(group, unit) for group in ("no_unit", "units_row")
    )
    if not unit or blank or (header.unit == "%" and not is_unit(unit)):
        return header
    if header.unit and not _BRACKETS.search(header.text):
        # With a units row, the "Min" of "Temp_Min" is part of the name.
        same = units.parse(header.unit) == units.parse(unit)
        return header._replace(name=header.name if same else header.text, unit=unit)
    differs = header.unit and units.parse(header.unit) != units.parse(unit)
    return header._replace(unit=unit, other_unit=header.unit if differs else "")

"""Reads the facts that stand around a table, such as `Plate diameter: 300 mm`."""

import re
from collections.abc import Iterable, Iterator
from functools import cache, lru_cache

from groundfit.languages import merged
from groundfit.models import MODELS
from groundfit.numerals import parse_number, plain
from groundfit.readers import vocabulary
from groundfit.readers.layout.grid import Kind, Row, kind
from groundfit.readers.layout.headers import is_unit, split_header
from groundfit.record import Fact

PLATE_SIZES = {"plate_diameter", "plate_width"}
Facts = dict[Fact, int]
"""Each fact, with the column that its value stands in."""
Cells = list[tuple[int, str]]

_NAMED = re.compile(r"([^\W\d][^:=]*?)\s*[:=]\s*(.*)")
_UNMARKED = re.compile(r"([^\W\d]\D*?)\s+(\d[\d.,]*\s*(\S*))")
_SEPARATOR = re.compile(r"[:=]|:-")
_ITEM_NUMBER = re.compile(r"^\(?\d{1,2}[.)]\s+(?=[^\W\d].*[:=])")
_NEXT_FACT = re.compile(r"(?<=[^\s:=-])(?:\s{2,}|\s*[;|]\s*|,\s+)(?=[^\W\d][^:=;,]{0,40}[:=])")
_SYMBOL = re.compile(r"[^\W\d]\w?\s*=|[A-MO-ZabdhlrøφØΦ]\d?")
_NEVER_NEGATIVE = re.compile("diameter|width|length|area|height|depth|seating")
_MOST_ROWS = 5000
_MOST_CELLS = 40
_LONGEST_CELL = 500


def read_facts(rows: Iterable[Row], delimiter: str) -> Facts:
    written = [row.uncropped for row in rows if row.uncropped.filled]
    del written[_MOST_ROWS // 2 : -_MOST_ROWS // 2]
    facts: Facts = {}
    while written:
        row = written.pop(0)
        if written and _labels_stand_over(row, written[0]):
            labels, row = row, written.pop(0)
            pairs: Iterable[tuple[str, str, int]] = (
                (plain(labels.cells[column]).rstrip(": "), text, column)
                for column, text in _cells(row)
            )
        else:
            pairs = _pairs(_cells(row), delimiter)
        facts |= {as_fact(label, text, row.line): column for label, text, column in pairs}
    return facts


def as_fact(label: str, text: str, line: int) -> Fact:
    """A unit in the label, as in "Plate diameter (mm)", moves to a value that is a bare number."""
    header = split_header(label)
    key = vocabulary.fact_key(header.name)
    if parse_number(text):
        return Fact(key, header.name, f"{text} {header.unit}".strip(), line)
    return Fact(key, label, text, line)


@lru_cache(maxsize=4096)
def names_setting(label: str) -> bool:
    """Whether a label is that of a setting, or of another fact that is known by name."""
    name = split_header(plain(label).rstrip(":=- ")).name
    return vocabulary.fact_key(name) in setting_names() and not vocabulary.is_branch(name)


@cache
def setting_names() -> frozenset[str]:
    settings = (setting.name for model in MODELS.values() for setting in model.settings)
    return frozenset({*settings, *merged("facts"), *vocabulary.RESULTS})


def _cells(row: Row) -> Cells:
    return [(index, plain(row.cells[index])[:_LONGEST_CELL]) for index in row.filled[:_MOST_CELLS]]


def _labels_stand_over(labels: Row, values: Row) -> bool:
    """Whether a row of labels has its values in the row under it."""
    if values.line != labels.line + 1 or not set(values.filled) <= labels.where(Kind.TEXT):
        return False
    has_own_values = any(re.match(r"\d|.*[:=]-?\s*[^\s-]", text) for _, text in _cells(labels))
    return not has_own_values and any(
        is_amount(text) and names_setting(labels.cells[column]) for column, text in _cells(values)
    )


def is_marked(cell: str) -> bool:
    """Whether a cell has the colon or the equals sign of a fact, unlike "Time (h:mm)"."""
    text = plain(cell)
    if not _SEPARATOR.search(text) or kind(cell) is Kind.TIME or is_unit(text.strip("()[]")):
        return False
    return bool(_SEPARATOR.search(split_header(text).name) or re.search(r":\s*\d[^)\]]*$", text))


def is_amount(text: str) -> bool:
    """Whether a cell holds a number, with or without a unit."""
    match = re.fullmatch(r"[Øøφϕ⌀]?\s*([-+]?[\d.,]+)\s*(.*)", text)
    return bool(match and parse_number(match[1]) and (not match[2] or is_unit(match[2])))


def _pairs(cells: Cells, delimiter: str) -> Iterator[tuple[str, str, int]]:
    """Each label in a row, with its value and the value's column."""
    cells[0] = cells[0][0], cells[0][1].lstrip("#%/* ")
    if delimiter == " " and sum(bool(_NAMED.match(text)) for _, text in cells) <= 1:
        cells = [(cells[0][0], " ".join(text for _, text in cells))]
    cells = _one_item_a_cell(cells)
    while cells:
        column, label = cells.pop(0)
        named, unmarked = _NAMED.fullmatch(label), _UNMARKED.fullmatch(label)
        if named and named[2]:
            label, text = named.groups()
        elif (
            unmarked
            and (not cells or names_setting(unmarked[1]))
            and (is_unit(unmarked[3]) or _needs_no_unit(unmarked[1]))
        ):
            label, text = unmarked[1].rstrip("-–Øøφ "), unmarked[2]
        elif cells and kind(label) is Kind.TEXT and not re.fullmatch(r"\(\d+\)", label):
            label = label.rstrip(":= ")
            if len(cells) > 1 and is_amount(cells[1][1]):
                between = cells[0][1].rstrip(":= ").strip("()[]")
                is_symbol = _SYMBOL.fullmatch(cells[0][1])
                if is_unit(between) and not is_symbol and not is_amount(between):
                    label = f"{label} ({between})"
                    cells.pop(0)
                elif is_symbol and names_setting(label):
                    cells.pop(0)  # the D of "Plate diameter | D = | 300"
            if _begins_fact(cells) and not is_amount(cells[0][1]):
                continue
            column, text = cells.pop(0)
        else:
            continue
        if delimiter == "," and cells and text.isdigit() and cells[0][1][:1].isdigit():
            text += "," + cells.pop(0)[1]  # a decimal comma, which the delimiter cut in two
        if cells and parse_number(text) and is_unit(cells[0][1].strip("()[]")):
            text += " " + cells.pop(0)[1].strip("()[]")
        yield label, text, column


def _needs_no_unit(label: str) -> bool:
    """Whether a bare number can be the value, as in "Diameter (mm) 300" and "Lever ratio 2"."""
    return bool(split_header(label).unit) or vocabulary.mentions("lever", label)


def _one_item_a_cell(cells: Cells) -> Cells:
    """Part the facts that share a cell, and join a colon in a cell of its own to its label."""
    items: Cells = []
    for column, text in cells:
        if items and (separator := re.match(r":-(?!\d)|[:=]", text)):
            items[-1] = items[-1][0], items[-1][1].rstrip(":= ") + ":"
            text = text[separator.end() :].strip()
        text = _ITEM_NUMBER.sub("", text)
        parts = _NEXT_FACT.split(text) if len(_SEPARATOR.findall(text)) > 1 else [text]
        items += [(column, _with_plain_colon(part)) for part in parts if part]
    return items


def _with_plain_colon(text: str) -> str:
    """The dash of "name :- value" is no minus sign, but that of "offset:-5 mm" may be one."""
    label, dash, value = text.partition(":-")
    could_be_minus = value[:1].isdigit() and not label.endswith(" ")
    if not dash or (could_be_minus and not _NEVER_NEGATIVE.search(as_fact(label, "", 0).key)):
        return text
    return f"{label}: {value.strip()}".strip()


def _begins_fact(cells: Cells) -> bool:
    """Whether the first cell is a label, and so cannot be the value of the label before it."""
    text = cells[0][1]
    named = _NAMED.fullmatch(text)
    if text.endswith((":", "=")) or (named and (names_setting(named[1]) or is_amount(named[2]))):
        return True
    return len(cells) > 1 and names_setting(text)

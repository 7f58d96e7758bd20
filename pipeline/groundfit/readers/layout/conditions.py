"""Headings that give the load, the load step or the depth at which each column was read."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from groundfit import units
from groundfit.numerals import plain
from groundfit.readers import vocabulary
from groundfit.readers.layout.grid import Row

_AMOUNT = re.compile(r"(?<![\d.,/])(\d+(?:[.,]\d+)?)[ _]?([a-zA-Zа-яА-Я][a-zA-Zа-яА-Я/\d]*)")


class Condition(NamedTuple):
    amount: str
    is_depth: bool
    rest: str
    """The text's other words, without those such as "at" and "depth"."""


@lru_cache(maxsize=4096)
def condition_in(text: str) -> Condition | None:
    """The "40 kPa" of "Dial at 40 kPa". A bare length is more often a gauge's range."""
    text = plain(text[:100])
    for match in _AMOUNT.finditer(text):
        others = text.replace(match[0], " ", 1)
        rest = vocabulary.without("depth", vocabulary.without("after", others))
        is_marked = rest != vocabulary.fold(others) or "@" in others
        is_depth = is_marked and units.measures(match[2], "m")
        # The N of "Dial 1 N" is a place.
        is_load = len(match[1] + match[2]) > 2 and any(
            units.measures(match[2], u) for u in ("kPa", "kN")
        )
        if is_depth or is_load:
            return Condition(f"{match[1]} {match[2]}", is_depth, rest.strip())
    return None


def lists_conditions(row: Row) -> bool:
    """Whether a row is like "40 kPa", "80 kPa", "160 kPa", perhaps after a label."""
    if len(row.filled) < 2 or not condition_in(row.cells[row.filled[-1]]):
        return False
    first, *others = (condition_in(row.cells[column]) for column in row.filled)
    found = [each for each in (first, *others) if each]
    stems = {re.sub(r"[\d ]", "", each.rest) for each in found}
    return all(others) and len(stems) == 1 and len({each.amount for each in found}) > 1


def spelt_out(row: Row, name: str, unit: str) -> Row:
    """The row "Stress (kPa)", 40, 80 with its label's `name` and `unit` in each cell."""
    meaning = vocabulary.meaning(name)
    is_known = meaning and meaning.role in ("pressure", "load", "step")
    if len(row.values) < 2 or row.values != set(row.filled[1:]):
        return row
    if not (
        is_known or vocabulary.mentions("depth", name) or vocabulary.fact_key(name) == "stress"
    ):
        return row
    cells = [
        f"{name} {cell} {unit}".strip() if column in row.values else ""
        for column, cell in enumerate(row.cells)
    ]
    return replace(row, cells=cells, original=row.uncropped)

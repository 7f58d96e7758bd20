"""When and where a test was made, from the facts of its file."""

import datetime as dt
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.numerals import plain
from groundfit.readers import calendar, vocabulary
from groundfit.settings import split_quantity

_STATION = re.compile(r"(?i)(?:ch\.?|km|pk|[a-z]?k)? ?(\d+) ?\+ ?(\d{3}(?:[.,]\d+)?)(?: ?m)?")
"""Kilometres and metres, as in 1+250. With two digits after the sign it may count feet."""
_BESIDE_THE_LINE = re.compile(
    r"(?i)[ ,;/(]+(?:o/?s |offset )?(?:[-+]?[\d.]+ ?m? ?)?"
    r"(?:[lr]hs|[lr]t?|c/?l|[nsew]b|left|right|cent(?:re|er)|lane)\b.*"
)
"""What follows a chainage to say where across the road, as in 1+350 LHS."""
DATES = {"date", "calibration_date", "valid_until"}
_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
"""Where the year, the month and the day stand."""


class Particulars(NamedTuple):
    """What the facts do not state, or state ambiguously, is None or empty. Lengths are in m."""

    date: dt.date | None
    place: str
    layer: str
    chainage: float | None
    easting: float | None
    northing: float | None


def particulars(facts: Mapping[str, str]) -> Particulars:
    return Particulars(
        date_of(facts.get("date", "")),
        facts.get("location", ""),
        facts.get("layer", ""),
        *(_metres(facts.get(key, "")) for key in ("chainage", "easting", "northing")),
    )


def date_of(text: str, order: str | None = None) -> dt.date | None:
    """The one day that a text can mean. `order` is the setting `date_order`."""
    days = possible_dates(text, order)
    return days[0] if len(days) == 1 else None


def with_dates_settled(facts: Mapping[str, str], order: str | None) -> dict[str, str]:
    """A date that only `order` makes certain is respelt, since the results do not carry that."""
    settled = dict(facts)
    for key in facts.keys() & DATES if order else ():
        if (day := date_of(facts[key], order)) and day != date_of(facts[key]):
            settled[key] = day.isoformat()
    return settled


def possible_dates(text: str, order: str | None = None) -> list[dt.date]:
    """Each day that a text can mean, earliest first: 03/04/2026 has two."""
    match = re.fullmatch(calendar.DATE, calendar.respelt(text[:100]))
    if not match or not calendar.is_date(match[0]):
        return []
    parts = match.group("first", "middle", "last")
    if not parts[0].isdigit():
        orders = ["mdy"]
    elif len(parts[0]) > 2 or match["gap"] == "年":
        orders = ["ymd"] if len(parts[0]) > 2 else []  # a short year may count from an era
    elif not parts[1].isdigit():
        orders = ["dmy"]
    elif order:
        orders = [order]
    elif match["gap"] == "." and len(parts[2]) == 4:
        orders = ["dmy"]  # nobody writes the month first with points
    else:
        orders = list(_ORDERS) if len(parts[2]) < 4 else ["dmy", "mdy"]
    numbers = [int(p) if p.isdigit() else vocabulary.MONTHS[vocabulary.fold(p)] for p in parts]
    arranged = np.array([[numbers[n] for n in _ORDERS[each]] for each in orders], float)
    seconds = calendar.epoch_seconds(*arranged.reshape(-1, 3).T)
    epoch = dt.date(1970, 1, 1)
    return sorted({epoch + dt.timedelta(seconds=s) for s in seconds.tolist() if math.isfinite(s)})


def _metres(text: str) -> float | None:
    """A chainage or a coordinate. A bare number is in metres, as surveyors write it."""
    if not text:
        return None
    text = _BESIDE_THE_LINE.sub("", re.sub(r"(?i)^ch\.? ?(?=\d)", "", text[:100]))
    if station := _STATION.fullmatch(plain(text)):
        return 1000 * int(station[1]) + float(station[2].replace(",", "."))
    try:
        number, unit = split_quantity(re.sub(r"(?i)^(?:ch\.?|[en]) ?(?=\d)| ?[en]$", "", text))
        return number * (1000 if unit == "km" else units.factor(unit or "m", "m"))
    except InputError:
        return None

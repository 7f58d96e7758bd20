"""How dates and times of day are written, and the calendar that turns them into seconds."""

import re

import numpy as np

from groundfit.numerals import plain
from groundfit.readers import vocabulary
from groundfit.theory import Array

DAY = 86400.0
# Both Python and pyarrow read these patterns. They apply to text that `respelt` has given.
CLOCK = (
    r"(?P<hour>\d+)[:h時](?P<minute>[0-5]?\d)(?:[:分](?P<second>[0-6]?\d))?"
    r"(?P<fraction>[.,]\d+)?[分秒]? ?(?P<half>[AaPp]\.?[Mm]\.?)?"
)
_NAME = r"[A-Za-zÀ-žА-я]{3,12}"
DATE = (
    rf"(?:{_NAME}\.?,? )??(?P<first>\d{{1,4}}|{_NAME})(?:st|nd|rd|th)?(?P<gap>[-/.年 ]) ?(?:de )?"
    rf"(?P<middle>\d{{1,2}}|{_NAME})(?:st|nd|rd|th)?[-/.月 ,]{{1,2}}(?:de )?"
    rf"(?P<last>\d{{4}}|\d{{1,2}})(?:日|\.| ?[гr]\.?)?"
    rf"(?:[T ,_-]+{CLOCK} ?(?:Z|UTC|GMT|(?P<zone>[+-]\d\d):?(?P<zone_minute>\d\d)?)?)?"
)
_CLOCK, _DATE = re.compile(CLOCK), re.compile(DATE)
_YEAR_MONTH = re.compile(r"(?P<year>\d{4}) ?[-/年] ?(?P<month>\d\d?)月?")
_MONTH_YEAR = re.compile(rf"(?P<month>\d\d?|{_NAME})[-/. ]{{1,2}}(?:de )?(?P<year>\d{{4}})")
_MONTH_SHORT_YEAR = re.compile(rf"(?P<month>{_NAME})[-/. ]{{1,2}}(?P<year>\d\d)")
_AS_JAPANESE = str.maketrans("년월일号시时분초", "年月日日時時分秒")
_HALF_DAY = re.compile(r"(?:(午前|上午|오전)|午後|下午|오후) ?(\S+)$")
_TAIWAN_YEARS, _TAIWAN_EPOCH = (100, 200), 1911


def respelt(text: str) -> str:
    """A Chinese or Korean date or time in the spelling that the patterns know."""
    if text.isascii():
        return text.strip()
    text = re.sub("(?<=[時分]) ", "", plain(text).translate(_AS_JAPANESE))
    return _HALF_DAY.sub(lambda half: f"{half[2]} {'AM' if half[1] else 'PM'}", text)


def is_time(text: str) -> bool:
    """Whether a cell is a date, a time of day or a duration with colons."""
    return bool(_CLOCK.fullmatch(respelt(text))) or is_date(text)


def is_date(text: str) -> bool:
    match = _DATE.fullmatch(respelt(text))
    if match is None:
        return False
    parts = match.group("first", "middle", "last")
    has_year = len(parts[0]) == 4 or len(parts[2]) > 1
    return has_year and all(p.isdigit() or vocabulary.fold(p) in vocabulary.MONTHS for p in parts)


def first_days(cells: list[str]) -> list[str]:
    """The first day of each month such as "2025-03" or "March 2025". Any other text stays."""
    texts = [respelt(cell) for cell in cells]
    matches = [_YEAR_MONTH.fullmatch(text) or _MONTH_YEAR.fullmatch(text) for text in texts]
    if not any(matches):
        return _from_short_years(texts) or cells
    return [
        f"{match['year']}-{match['month']}-01" if match else cell
        for match, cell in zip(matches, cells, strict=True)
    ]


def _from_short_years(texts: list[str]) -> list[str]:
    """The 25 of "Mar-25" is a year only if the readings are then less than a year apart."""
    matches = [_MONTH_SHORT_YEAR.fullmatch(text) for text in texts]
    months = [
        12 * int(match["year"]) + vocabulary.MONTHS.get(vocabulary.fold(match["month"]), np.nan)
        for match in matches
        if match
    ]
    steps = np.abs(np.diff(months))
    if not steps.size or not np.all((steps > 0) & (steps < 12)):
        return []
    return [
        f"{match['month']} 1, {match['year']}" if match else text
        for match, text in zip(matches, texts, strict=True)
    ]


def epoch_seconds(year: Array, month: Array, day: Array) -> Array:
    """Seconds since 1970, and NaN for a date that no calendar has."""
    year = year + np.select(
        [year < 70, year < _TAIWAN_YEARS[0], year < _TAIWAN_YEARS[1]], [2000, 1900, _TAIWAN_EPOCH]
    )
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (year >= 1900) & (year <= 2200)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("int64").astype("M8[M]")
    first, after = (m.astype("M8[D]").astype(float) for m in (months, months + 1))
    return np.where(valid & (day <= after - first), (first + day - 1) * DAY, np.nan)

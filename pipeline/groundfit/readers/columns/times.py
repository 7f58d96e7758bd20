"""Columns of durations, times of day and dates to seconds."""

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from groundfit import units
from groundfit.errors import InputError, quote
from groundfit.findings import Finding
from groundfit.findings import files as said
from groundfit.readers import vocabulary
from groundfit.readers.calendar import (
    CLOCK,
    DATE,
    DAY,
    epoch_seconds,
    first_days,
    is_date,
    is_time,
    respelt,
)
from groundfit.readers.columns import date_parts
from groundfit.readers.columns.date_parts import TIME_PART, timed
from groundfit.readers.tables import Channel, State
from groundfit.theory import Array

MINUTES_SECONDS = re.compile(r"(?i)(?<![:\w])(?:m+|min|мин|мм|分|분) ?[:：] ?(?:s|с|秒|초)")
"""A header's mm:ss, and not the end of hh:mm:ss."""
_EXCEL_1970 = 25569
_SERIALS = (20000, 80000)
"""Excel's numbers for the days from 1954 to 2119."""
_ISO_SPAN = (-70 * 365 * DAY, 230 * 365 * DAY)
"""The years 1900 to 2200. A date outside them is a slip."""
_SAMPLE = 50
_EARLIEST_HOUR = 6
_TIMERS = ("elapsed", "duration")


def read_times(
    channels: list[Channel], date_order: str | None, findings: list[Finding]
) -> list[Channel]:
    """Turn the time columns into one, in seconds if it was written as dates or with colons."""
    channels = [_with_whole_dates(channel) for channel in channels]
    forms = {c.position: _form(c) for c in channels if c.role == "time" or not c.role}
    parts = date_parts.find([c for c in channels if forms.get(c.position) == ""])
    clocks = [c for c in channels if forms.get(c.position) == "clock"]
    dates = [_dated(c, date_order) for c in channels if forms.get(c.position) == "date"]
    done = {}
    for date in dates or date_parts.dates(parts):
        beside = [c for c in clocks if abs(c.position - date.position) == 1]
        clock = next(iter(beside + [c for c in clocks if _is_time_of_day(c)]), None)
        if clock and not np.any(date.values[np.isfinite(date.values)] % DAY):
            clocks.remove(clock)
            done[clock.position] = of_day = _clocked(clock, True, False, findings)
            of_day.role, of_day.word = "", TIME_PART
            date = _joined(date, of_day)
        done[date.position] = _from_start(date_parts.refined(date, parts))
    for clock in clocks:
        read = _clocked(clock, clock.word == "clock", True, findings)
        done[clock.position] = date_parts.refined(read, parts)
    channels = [done.get(channel.position, channel) for channel in channels]
    if not done:
        date_parts.name_elapsed_time(channels)

    times = [c for c in channels if c.role == "time" or (c.position in done and c.start)]
    usable = (c for c in times if not c.fault and c.unit and np.any(abs(np.diff(c.values)) > 0))
    best = min(usable, key=_rank, default=None) or next((c for c in times if c.role), None)
    for channel in times:
        channel.role = "time" if channel is best else ""
    return channels


def _rank(channel: Channel) -> tuple[bool, bool, bool, int]:
    """Elapsed times are exact and need no calendar, so they come before dates.

    Of several, the one that most often runs forward wins: the durations of single steps do not.
    """
    forward = np.diff(channel.values) > 0
    halts = int(np.count_nonzero(~forward))
    return not channel.mapped, not forward.any(), bool(channel.start), halts


def _with_whole_dates(channel: Channel) -> Channel:
    """A time column that names only months, as in "Jan 2025", with the first day of each."""
    is_named = channel.role == "time" or date_parts.part_named(channel.name) == "month"
    if not is_named or np.any(channel.states == State.GOOD) or not _is_text(channel):
        return channel
    sample = channel.cells[:_SAMPLE].to_pylist()
    if first_days(sample) == sample:
        return channel
    cells = first_days(channel.cells.to_pylist())
    return replace(channel, cells=pa.chunked_array([cells]))


def _is_text(channel: Channel) -> bool:
    return bool(pa.types.is_string(channel.cells.type))


def _is_time_of_day(channel: Channel) -> bool:
    """Whether a clock's header is a bare "time" or "clock time", and not an elapsed time."""
    return channel.word == "clock" or (channel.name.casefold() == "time" and not channel.unit)


def _form(channel: Channel) -> str:
    if _is_text(channel) and np.any(channel.states[:_SAMPLE] == State.BAD):
        cells = [cell for cell in channel.cells[:_SAMPLE].to_pylist() if cell.strip()]
        times = [cell for cell in cells if is_time(cell)]
        if 2 * len(times) > len(cells):
            return "date" if is_date(times[0]) else "clock"
    good = channel.values[np.isfinite(channel.values)]
    if (channel.role == "time" and good.size and channel.unit in ("", "d")) or (
        channel.word == "date" and good.size
    ):
        is_serial = _SERIALS[0] < good.min() and good.max() < _SERIALS[1]
        is_compact = good.min() >= 19000101 and good.max() <= 21001231
        if (is_serial or is_compact) and (
            channel.word == "date" or (channel.mapped and not channel.unit)
        ):
            return "date"
        if channel.word == "clock" and good.min() >= 0 and good.max() < 1:
            return "clock"
    return ""


class _Parts:
    """The named groups of a pattern, for every cell of a column at once."""

    def __init__(self, channel: Channel, pattern: str) -> None:
        cells = pc.utf8_trim_whitespace(channel.cells.combine_chunks())
        if not pc.all(pc.string_is_ascii(cells)).as_py():
            cells = pa.array([respelt(cell) for cell in cells.to_pylist()])
        self._groups = pc.extract_regex(cells, f"^{pattern}$")
        self.matched = self._groups.is_valid().to_numpy(zero_copy_only=False)

    def text(self, group: str) -> pa.Array:
        return pc.fill_null(pc.struct_field(self._groups, group), "")

    def has(self, group: str, pattern: str = ".") -> np.ndarray:
        found = pc.match_substring_regex(self.text(group), pattern)
        return np.asarray(found.to_numpy(zero_copy_only=False))

    def number(self, group: str) -> Array:
        """A group's digits or month name as a number: 0 if it is absent, NaN if it is neither."""
        encoded = self.text(group).dictionary_encode()
        values = [
            float(text.replace(",", ".") or 0)
            if not text[:1].isalpha()
            else vocabulary.MONTHS.get(vocabulary.fold(text), np.nan)
            for text in encoded.dictionary.to_pylist()
        ]
        return np.asarray(np.array(values, dtype=float)[encoded.indices.to_numpy()])

    def seconds(self, in_minutes: bool = False) -> Array:
        """The time of day. With `in_minutes`, two parts are minutes and seconds."""
        hour, half = self.number("hour"), self.has("half")
        hour = np.where(half, hour % 12 + 12 * self.has("half", "[Pp]"), hour)
        whole = 3600 * hour + 60 * self.number("minute") + self.number("second")
        short = in_minutes & ~self.has("second")
        return np.asarray(np.where(short, whole / 60, whole) + self.number("fraction"))


def _clocked(
    channel: Channel, is_time_of_day: bool, wraps: bool, findings: list[Finding]
) -> Channel:
    if np.count_nonzero(channel.states == State.GOOD) * 2 > len(channel.states):
        seconds, in_minutes, fault = channel.values * DAY, False, None  # Excel's share of a day
    else:
        parts, hint = _Parts(channel, CLOCK), channel.unit.casefold()
        says_minutes = bool(MINUTES_SECONDS.match(hint))
        is_short = parts.matched & ~parts.has("second")
        in_minutes = says_minutes or bool((parts.has("fraction") & is_short).any())
        first = channel.cell(int(np.argmax(parts.matched)))
        is_marked = bool(re.search("[h時]", respelt(first)))
        in_hours = is_time_of_day or is_marked or hint.startswith("h") or parts.has("half").any()
        fault, hours = None, parts.number("hour")[parts.matched]
        if not (in_minutes or is_time_of_day) and _is_working_day(channel, hours):
            if is_short.any() and not in_hours:
                findings.append(said.TIME_OF_DAY(column=quote(channel.label), cell=quote(first)))
            channel, is_time_of_day = replace(channel, word="clock"), True
        elif is_short.any() and not (in_minutes or in_hours):
            fault = InputError(
                f"{quote(first)} may be hours and minutes, or minutes and seconds.",
                'Say which in the header or under [columns], as "time (h:mm)" or "time (mm:ss)".',
            )
        seconds = np.where(parts.matched, parts.seconds(in_minutes), np.nan)
        if says_minutes or (units.parse(hint) == units.parse("min") and not is_short.any()):
            seconds = _as_typed(channel, seconds, parts.has("second"), findings)
    if wraps and not in_minutes:
        seconds = _past_midnight(seconds, is_time_of_day)
    return timed(channel, seconds, fault)


def _is_working_day(channel: Channel, hours: Array) -> bool:
    """Whether times with no unit begin as a day's work does. A timer begins near zero."""
    is_bare = (
        not channel.unit
        and len(channel.name.split()) == 1
        and channel.name.casefold() not in _TIMERS
    )
    return bool(is_bare and hours.size and hours[0] >= _EARLIEST_HOUR and hours.max() < 24)


def _as_typed(
    channel: Channel, seconds: Array, has_hours: NDArray[np.bool_], findings: list[Finding]
) -> Array:
    """Times in minutes. A spreadsheet takes a typed 30:00 for hours, and writes 30:00:00."""
    long, short = seconds[has_hours], seconds[np.isfinite(seconds) & ~has_hours]
    if not long.any() or np.any(long % 60):
        return seconds
    # It adds the third part from 24:00 on. A true hour would follow 59:59, as 1:00:00.
    is_stated = channel.unit == "m:s" != channel.header.unit
    if is_stated or (short.size and long.min() >= DAY):
        return np.where(has_hours, seconds / 60, seconds)
    if not short.size:
        example = channel.cell(int(np.nanargmax(seconds)))
        findings.append(
            said.MINUTES_OR_HOURS(
                column=quote(channel.label), cell=quote(example), name=channel.name
            )
        )
    return seconds


def _past_midnight(seconds: Array, is_time_of_day: bool) -> Array:
    good = np.flatnonzero(np.isfinite(seconds))
    # A timer that restarts at zero for the next load step has not passed midnight.
    if (
        not good.size
        or seconds[good].max() >= DAY
        or not (is_time_of_day or seconds[good[0]] > 3600)
    ):
        return seconds
    steps = np.diff(seconds[good])
    is_newest_first = steps.size > 2 and np.count_nonzero(steps > 0) <= 1 < np.sum(steps < 0)
    direction = -1 if is_newest_first and not np.any(steps < -DAY / 2) else 1
    seconds[good[1:]] += direction * DAY * np.cumsum(direction * steps < -DAY / 2)
    return seconds


def _joined(date: Channel, of_day: Channel) -> Channel:
    # A date is often written only on the day's first row.
    rows = np.where(date.states == State.MISSING, 0, np.arange(date.values.size))
    joined = timed(date, date.values[np.maximum.accumulate(rows)] + of_day.values, date.fault)
    unread = (of_day.states != State.GOOD) & (date.states <= State.MISSING)
    joined.states[unread] = of_day.states[unread]
    joined.cells = pa.chunked_array([pc.if_else(unread, of_day.cells, date.cells).combine_chunks()])
    joined.role = date.role or "time"
    return joined


def _from_start(channel: Channel) -> Channel:
    good = channel.values[np.isfinite(channel.values)]
    if not good.size:
        return channel
    start = str(np.datetime64(int(good[0]), "s"))
    return replace(channel, values=channel.values - int(good[0]), start=start)


def _dated(channel: Channel, order: str | None) -> Channel:
    numbers = channel.values
    if np.count_nonzero(np.isfinite(numbers)) > np.count_nonzero(channel.states == State.BAD):
        if np.nanmin(numbers) > _SERIALS[1]:
            return timed(
                channel, epoch_seconds(numbers // 1e4, numbers // 100 % 100, numbers % 100)
            )
        return timed(channel, np.round((numbers - _EXCEL_1970) * DAY, 3))

    if (seconds := _iso_seconds(channel)) is not None:
        return timed(channel, seconds)

    parts = _Parts(channel, DATE)
    fields = [parts.number(group) for group in ("first", "middle", "last")]
    zone = 3600 * parts.number("zone") + 60 * parts.number("zone_minute") * np.where(
        parts.has("zone", "-"), -1, 1
    )
    of_day = np.where(parts.matched & (parts.number("hour") <= 24), parts.seconds() - zone, np.nan)

    def read(order: str) -> Array:
        as_set = epoch_seconds(*(fields[order.index(part)] for part in "ymd"))
        # These spellings carry their own order, whatever the rest of the column does.
        fixed = [
            parts.has("first", r"^\d{3}"),
            parts.has("first", r"^\D"),
            parts.has("middle", r"^\D") & (order != "ymd"),
        ]
        own = [
            epoch_seconds(*(fields[o.index(part)] for part in "ymd")) for o in ("ymd", "mdy", "dmy")
        ]
        return np.asarray(np.select(fixed, own, as_set) + of_day)

    readings = {each: read(each) for each in _orders(channel, parts, fields, order)}
    most = max(np.count_nonzero(np.isfinite(seconds)) for seconds in readings.values())
    left = [s for s in readings.values() if np.count_nonzero(np.isfinite(s)) == most]
    steps = [np.diff(s[np.isfinite(s)]) for s in left]
    forward = [s for s, own in zip(left, steps, strict=True) if not np.any(own < -DAY)]
    newest_first = [s for s, own in zip(left, steps, strict=True) if not np.any(own > DAY)]
    left = forward or newest_first or left
    if all(np.array_equal(np.diff(left[0]), np.diff(s), equal_nan=True) for s in left):
        return timed(channel, left[0])
    fault = InputError(
        f"dates such as {quote(channel.cell(int(np.argmax(parts.matched))))} are ambiguous: they "
        "may have the day or the month first, and the two give different durations.",
        'Set date_order = "dmy" for day first, or "mdy" for month first.',
    )
    return (
        timed(channel, np.full(numbers.size, np.nan), fault)
        if not most
        else replace(timed(channel, left[0], fault), values=np.full(numbers.size, np.nan))
    )


def _iso_seconds(channel: Channel) -> Array | None:
    """The quick way, for a column in which every cell is written as 2025-03-04 10:00:00."""
    try:
        moments = pc.cast(channel.cells, pa.timestamp("us"))
    except pa.ArrowInvalid:
        return None
    seconds = np.asarray(moments.cast(pa.int64()).to_numpy() / 1e6)
    return seconds if np.all((seconds > _ISO_SPAN[0]) & (seconds < _ISO_SPAN[1])) else None


_AS_ENGLISH = str.maketrans("tja", "dyy")
"""The letters of a date format in other languages: Tag, Jahr, année."""


def _orders(channel: Channel, parts: _Parts, fields: list[Array], order: str | None) -> list[str]:
    """The orders of day, month and year that a column may have."""
    hint = "".join(
        dict.fromkeys(re.findall("[dmy]", channel.unit.casefold().translate(_AS_ENGLISH)))
    )
    if order or hint in ("dmy", "mdy", "ymd"):
        return [order or hint]
    first, _, last = (np.unique(values[parts.matched]).size for values in fields)
    if not parts.has("last", r"^\d{4}").any() and (first < last or parts.has("gap", "年").any()):
        return ["ymd"]  # of two two-digit ends, the year is the one that changes less
    # Nobody who writes dots puts the month first.
    return ["dmy"] if parts.has("gap", r"\.")[parts.matched].all() else ["dmy", "mdy"]

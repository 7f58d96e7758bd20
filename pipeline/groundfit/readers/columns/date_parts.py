"""Times whose parts stand in columns of their own: year, month, day, hour and so on."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from groundfit import languages, units
from groundfit.errors import InputError
from groundfit.readers import vocabulary
from groundfit.readers.calendar import DAY, epoch_seconds
from groundfit.readers.columns import roles
from groundfit.readers.tables import Channel, State
from groundfit.theory import Array

TIME_PART = "time part"
"""The `word` of a column that went into another column's time."""
_PARTS = {
    languages.fold(word): part
    for part, words in languages.merged("calendar").items()
    for word in words
}
_DAYS_A_YEAR = 366
_OF_DAY = {"hour": (3600, 24), "minute": (60, 59), "second": (1, 61), "millisecond": (0.001, 999)}
"""The size in seconds of each part of a day, and its greatest value."""


def timed(channel: Channel, seconds: Array, fault: InputError | None = None) -> Channel:
    """The channel with these times. A number that gave no time becomes a bad cell."""
    unread = np.where(channel.states == State.GOOD, State.BAD, channel.states)
    states = np.where(np.isfinite(seconds), State.GOOD, unread).astype(np.int8)
    return replace(channel, values=seconds, states=states, unit="s", fault=fault)


def part_named(header: str) -> str:
    return _PARTS.get(languages.fold(header), "")


def find(channels: list[Channel]) -> dict[str, Channel]:
    """The columns that are headed as parts of a time, by the part."""
    found: dict[str, Channel] = {}
    for channel in channels:
        part = part_named(channel.name) or part_named(channel.label)  # "Julian day" has no unit
        if channel.name.casefold() == "mm":  # in YYYY, MM, DD, hh, mm, the first is the month
            part = "minute" if "hour" in found else "month"
        is_elapsed = channel.mapped or (part == "day" and units.measures(channel.unit, "s"))
        is_read = part == "month" or np.any(channel.states == State.GOOD)
        if part and is_read and not is_elapsed:
            found.setdefault(part, channel)
    return found


def dates(parts: dict[str, Channel]) -> list[Channel]:
    """The date that a year gives with a month or a day of the year, in the place of the last."""
    if {"year", "month"} <= parts.keys():
        used = [parts[name] for name in ("year", "month", "day") if name in parts]
        year, month, *day = used
        month = _month_numbers(month)
        days = day[0].values if day else np.ones_like(month.values)
        months = _carried_down(month) if day else month.values
        seconds = epoch_seconds(_carried_down(year), months, days)
    elif {"year", "day_of_year"} <= parts.keys():
        used = [parts["year"], parts["day_of_year"]]
        days, first = used[1].values, np.ones_like(used[1].values)
        seconds = epoch_seconds(_carried_down(used[0]), first, first) + DAY * (days - 1)
        seconds[(days < 1) | (days >= _DAYS_A_YEAR + 1)] = np.nan
    else:
        return []
    if 2 * np.count_nonzero(np.isfinite(seconds)) < seconds.size:
        return []
    texts = [pc.cast(channel.cells, pa.string()) for channel in used]
    last = max(used, key=lambda channel: channel.position)
    for channel in used:
        _set_aside(channel)
    date = replace(timed(used[-1], seconds), position=last.position, header=last.header)
    return [replace(date, cells=pc.binary_join_element_wise(*texts, "-"), role="time", word="date")]


def _month_numbers(month: Channel) -> Channel:
    values = month.values.copy()
    for row in np.flatnonzero(month.states == State.BAD).tolist():
        values[row] = vocabulary.MONTHS.get(languages.fold(month.cell(row)), np.nan)
    return replace(month, values=values)


def _carried_down(channel: Channel) -> Array:
    """A year or a month is often written only when it changes."""
    rows = np.where(channel.states == State.MISSING, 0, np.arange(channel.values.size))
    return np.asarray(channel.values[np.maximum.accumulate(rows)])


def refined(time: Channel, parts: dict[str, Channel]) -> Channel:
    """A date with its hours, minutes and seconds, or a whole second with its milliseconds."""
    known = time.values[np.isfinite(time.values)]
    # A lone column of hours beside a date may as well be the elapsed time.
    has_hours = "hour" in parts and ("minute" in parts or "year" in parts)
    names = list(_OF_DAY) if has_hours and not np.any(known % DAY) else ["millisecond"]
    if time.fault or np.any(known % 1):
        return time
    seconds = time.values
    for name in names:
        size, greatest = _OF_DAY[name]
        part = parts.get(name)
        if (
            not part
            or part.word == TIME_PART
            or np.any((part.values < 0) | (part.values > greatest))
        ):
            break
        seconds = seconds + size * part.values
        _set_aside(part)
    states = np.where(np.isnan(seconds) & (time.states == State.GOOD), State.MISSING, time.states)
    return replace(time, values=seconds, states=states.astype(np.int8))


def _set_aside(channel: Channel) -> None:
    channel.role, channel.word, channel.unit = "", TIME_PART, ""


def name_elapsed_time(channels: list[Channel]) -> None:
    """A header such as "Months" or "Days since fill" is its own unit, if no value repeats."""
    if any(channel.role == "time" and channel.unit for channel in channels):
        return
    spare = (channel for channel in channels if channel.role in ("", "time") and _runs_on(channel))
    named = [(channel, unit) for channel in spare if (unit := _elapsed_unit(channel))]
    # Beside loads or cycles, only a record of days or longer needs its time.
    if any(channel.role in (*roles.ACTIONS, "cycle") for channel in channels):
        named = [(channel, unit) for channel, unit in named if units.factor(unit, "s") >= DAY]
    if len(named) == 1:
        ((channel, unit),) = named
        channel.role, channel.unit = "time", unit


def _runs_on(channel: Channel) -> bool:
    steps = np.diff(channel.values[np.isfinite(channel.values)])
    return bool(steps.size and (np.all(steps > 0) or np.all(steps < 0)))


def _elapsed_unit(channel: Channel) -> str:
    """The unit of an elapsed time, as far as its header gives one."""
    name, unit = channel.name, channel.unit
    if not unit and (bracketed := roles.BRACKETED.fullmatch(name)):
        name, unit = bracketed[1], units.respelt(bracketed[2], "s")
    is_phrase = not (vocabulary.mentions("interval", name) or vocabulary.vetoes(name))
    if units.measures(unit, "s"):
        is_named = name.casefold() == "t" or vocabulary.mentions("time", name)
        return unit if channel.word == "time" or (is_phrase and is_named) else ""
    words = [name, *languages.fold(name).split()] if is_phrase or channel.word == "time" else [name]
    # A lone d is more often a diameter, and "min" a minimum.
    words = [word for word in words if not unit and (len(word) > 1 or not word.isascii())]
    return next((w for w in words if units.measures(w, "s") and units.factor(w, "s") >= DAY), "")

"""Applies the config's sensor entries. Each test takes the calibration run of its date."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from groundfit import units
from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings import sensors as said
from groundfit.readers.columns.sensors import calibrated, placed
from groundfit.readers.particulars import possible_dates
from groundfit.readers.tables import Channel, Sensed, Table
from groundfit.record import Lines
from groundfit.theory import Array

Run = Mapping[str, Any]
"""One run of a linked `sensor` campaign, as `stages.links` gives it."""
_CHANGING = {"resets", "zero", "factor", "polynomial"}
_OF_THE_LINK = ("runs", "dates", "date_order")
_MARGIN = 0.05
"""The share of the calibrated range by which readings may go beyond it."""


def through_entry(channel: Channel, entry: Mapping[str, Any], lines: Lines) -> Channel:
    """A whole column. Of several linked runs, the latest stands in until the tests are known."""
    zeroing = {key: entry[key] for key in ("resets", "zero") if key in entry}
    signal = calibrated(channel, zeroing, lines).values
    return replace(
        placed(calibrated(channel, entry, lines), entry),
        sensor=_described(entry),
        sensed=Sensed(entry, channel.unit, channel.values, signal)
        if entry.keys() & _CHANGING
        else None,
    )


def _described(entry: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in entry.items() if key not in _OF_THE_LINK)


def with_sensors_settled(test: Table) -> Table:
    """One test of a table. Tests that share a file may have different dates."""
    channels, findings = list(test.channels), [*test.findings, *_conversions(test.channels)]
    for position, channel in enumerate(channels):
        if (sensed := channel.sensed) is None or channel.fault:
            continue
        findings += _resets(quote(channel.label), sensed, test.lines)
        if runs := sensed.entry.get("runs"):
            days = _days_of(test, sensed.entry)
            run = _run_of(runs, days)
            is_valid, doubt = _validity(quote(channel.label), runs, run, days)
            channels[position] = _with_run(channel, sensed, run, is_valid)
            findings += [*doubt, *_doubts(quote(channel.label), sensed, run)]
    return replace(test, channels=channels, findings=findings)


def _covers(run: Run, day: str) -> bool:
    """All dates are as 2026-03-31. A run is valid on its own day, and on its last."""
    return bool((run["used"]["date"] or day) <= day <= (run["used"]["valid_until"] or day))


def _days_of(test: Table, entry: Mapping[str, Any]) -> list[str]:
    """The days that a test may date from: by its own table, its facts or its first reading."""
    facts = {fact.key: fact.text for fact in test.facts}
    given = (entry["dates"].get(name) for name in ("", test.name, facts.get("test")))
    text = next(filter(None, given), facts.get("date", ""))
    if days := possible_dates(text, entry["date_order"]):
        return [day.isoformat() for day in days]
    for clock in test.channels:
        if clock.start and (read := clock.values[np.isfinite(clock.values)]).size:
            moment = dt.datetime.fromisoformat(clock.start) + dt.timedelta(seconds=read.min())
            return [moment.date().isoformat()]
    return []


def _run_of(runs: Sequence[Run], days: Sequence[str]) -> Run:
    """The latest run that was valid, or else the nearest before the test. `runs` are by date."""
    if not days:
        return runs[-1]
    valid = [run for run in runs if _covers(run, days[-1])]
    earlier = [run for run in runs if (run["used"]["date"] or "") <= days[-1]]
    return (valid or earlier or runs[:1])[-1]


def _with_run(channel: Channel, sensed: Sensed, run: Run, is_valid: bool | None) -> Channel:
    signal = _signal(sensed)
    # Also for the run that stood in, so that a new run changes no digit of an earlier test.
    values = np.asarray(polynomial.polyval(signal, run["coefficients"]), float)
    if channel.role == "tilt" and units.measures(run["unit"], "rad"):
        values = np.tan(values * units.factor(run["unit"], "rad"))
    # A word such as "Initial" has been taken as zero.
    values = np.where(np.isfinite(signal), values, channel.values)
    return replace(
        channel,
        values=values,
        sensor=_described({**sensed.entry, "polynomial": run["polynomial"]}),
        calibration={
            **run["used"],
            "valid": is_valid,
            "relative_error": _relative_error(signal, run),
        },
    )


def _validity(
    column: str, runs: Sequence[Run], run: Run, days: Sequence[str]
) -> tuple[bool | None, list[Finding]]:
    """Whether the run was valid on the test's date, if that can be told, and any doubt of it."""
    used = run["used"]
    ends = {"from": used["date"], "until": used["valid_until"]}
    period = " ".join(f"{word} {day}" for word, day in ends.items() if day)
    fields = {"column": column, "run": quote(used["test"]), "period": period}
    if not period or not (days or len(runs) > 1 or used["valid_until"]):
        return None, []
    if days and not any(_covers(each, day) for each in runs for day in days):
        day, campaign = " or ".join(days), quote(used["campaign"])
        return False, [said.CALIBRATION_NOT_VALID(day=day, campaign=campaign, **fields)]
    if days and all(_covers(run, day) and _run_of(runs, [day]) is run for day in days):
        return (None if run["unclear_date"] else True), []
    return None, [said.TEST_NOT_DATED(**fields)]


def _signal(sensed: Sensed) -> Array:
    return sensed.signal * units.require(sensed.unit).size


def _relative_error(signal: Array, run: Run) -> float | None:
    read = signal[np.isfinite(signal)]
    if not read.size or not run["covariance"]:
        return None
    values = polynomial.polyval(read, run["coefficients"])
    peak = np.argmax(np.abs(values))
    terms = read[peak] ** np.array(run["powers"])
    variance = max(float(terms @ np.array(run["covariance"]) @ terms), 0.0)
    return float(variance**0.5 / abs(values[peak])) if values[peak] else None


def _doubts(column: str, sensed: Sensed, run: Run) -> Iterator[Finding]:
    for doubt in run["doubts"]:
        yield said.CALIBRATION_IN_DOUBT(column=column, doubt=doubt)
    if run["unclear_date"]:
        yield said.VALIDITY_NOT_UNDERSTOOD(column=column, text=run["unclear_date"])
    low, high = run["range"]
    margin, signal = _MARGIN * (high - low), _signal(sensed)
    if np.any((signal < low - margin) | (signal > high + margin)):
        yield said.BEYOND_CALIBRATION(column=column)


def _resets(column: str, sensed: Sensed, lines: Lines) -> Iterator[Finding]:
    entry, added = sensed.entry, sensed.signal - sensed.written
    read = np.isfinite(added)
    for line in (reset["line"] for reset in entry.get("resets", ())):
        before, after = added[read & (lines < line)], added[read & (lines >= line)]
        if before.size and after.size:
            shift = f"{after[0] - before[-1]:.6g} {sensed.unit}".strip()
            yield said.GAUGE_RESET(column=column, shift=shift, lines=[line])


def _conversions(channels: Sequence[Channel]) -> Iterator[Finding]:
    """One note for all the zeros and one for all the factors, since a rig has many sensors."""
    entries = {quote(c.label): c.sensed.entry for c in channels if c.sensed and not c.fault}
    for key, kind in (("zero", said.SENSOR_ZEROS), ("factor", said.SENSOR_FACTORS)):
        columns = defaultdict(list)
        for column, entry in entries.items():
            if key in entry:
                columns[entry[key]].append(column)
        if columns:
            yield kind(values="; ".join(f"{v} for {', '.join(own)}" for v, own in columns.items()))
    for column, entry in entries.items():
        if "polynomial" in entry and "calibration" not in entry:
            yield said.SENSOR_POLYNOMIAL(column=column, coefficients=entry["polynomial"])

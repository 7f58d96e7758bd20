"""Tests that stand one under another in a table: held load steps, and counts that start again."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.errors import quote
from groundfit.findings import Finding
from groundfit.findings import columns as said
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.record import Column, Lines, Record
from groundfit.reduction.signals import columns
from groundfit.reduction.signals.creep import step_times
from groundfit.reduction.signals.step_detection import Steps, find_steps, latest
from groundfit.settings import Values
from groundfit.theory import Array

_FEWEST_READINGS = 5
_MOST_TESTS = 60
_LOAD_ROLES = {"kN": "load", "kPa": "pressure"}
_LEAST_RISE = 1 / 256
"""A load that is doubled each time rises by at least this share of its greatest value."""


def held_steps(record: Record, settings: Values) -> list[Record]:
    """One record for each step under a greater load, with its time counted from its start."""
    if len(record.with_role("time")) != 1 or not record.with_role("settlement"):
        return [record]
    skipped: list[Finding] = []
    timed = columns.complete(record, record.with_role("time"), skipped)
    loads = [column for role in ACTION_ROLES for column in timed.with_role(role)]
    for steps in _ways_to_divide(timed, loads):
        is_held = steps.last - steps.first + 1 >= _FEWEST_READINGS
        is_used = is_held & ~(np.diff(steps.load, prepend=0) < 0) & (steps.load != 0)
        if 1 < np.count_nonzero(is_used) <= _MOST_TESTS:
            break
    else:
        return [record] if loads else _under_unnamed_load(record, settings)
    titles = [units.show(load, loads[0].unit) for load in steps.load[is_used]] if loads else []
    if len(set(titles)) < np.count_nonzero(is_used):
        titles = [f"step {number}" for number in np.cumsum(steps.load != 0)[is_used]]
    findings = [*skipped, said.SEPARATE_STEPS(steps=titles)]
    if (is_left := ~is_used & (steps.load != 0)).any():
        findings.append(said.STEPS_ASIDE(where=timed.lines[steps.first[is_left]].tolist()))
    return [
        _one_step(timed, steps, int(step), title, settings).changed({}, *findings)
        for step, title in zip(np.flatnonzero(is_used), titles, strict=True)
    ]


def _under_unnamed_load(record: Record, settings: Values) -> list[Record]:
    """The steps of the only force or pressure, such as a "Hanger weight", if it rises in steps."""
    found = [
        column
        for column in record.columns.values()
        if column.unit in _LOAD_ROLES and column.values.dtype == float and column.peak
    ]
    if len(found) != 1 or found[0].role or found[0].set_aside:
        return [record]
    (load,) = found
    held = _carried_down(load)
    rises = np.diff(held)[np.diff(held) != 0]
    is_stepped = 0 < _FEWEST_READINGS * rises.size < held.size and rises[0] > 0
    if not is_stepped or np.abs(rises).min() < _LEAST_RISE * load.peak:
        return [record]
    role, header = _LOAD_ROLES[load.unit], quote(load.header)
    doubt = said.ROLES_BY_UNITS(columns=[f"{header} as the {role}"], role=role, header=header)
    steps = held_steps(record.changed({load: replace(load, role=role)}, doubt), settings)
    return steps if len(steps) > 1 else [record]


def _carried_down(column: Column) -> Array:
    is_written = (
        column.values != "" if column.values.dtype == object else np.isfinite(column.values)
    )
    return np.asarray(column.values[np.maximum(latest(is_written), np.argmax(is_written))])


def _ways_to_divide(record: Record, loads: list[Column]) -> Iterator[Steps]:
    """The steps by their names, by their load, and by a timer that starts again."""
    count = record.lines.size
    load = np.abs(np.nan_to_num(_carried_down(loads[0]))) if loads else np.full(count, np.nan)

    def beginning_after(changes: NDArray[np.bool_]) -> Steps:
        first = np.append(0, 1 + np.flatnonzero(changes))
        last = np.append(first[1:], count) - 1
        return Steps(first, last, load[last])

    for names in map(_carried_down, record.with_role("step")):
        yield beginning_after(names[1:] != names[:-1])
    if loads:
        yield find_steps(load)
    time = record.with_role("time")[0].values
    if not loads and (starts := _restarts(time)).size:
        yield beginning_after(np.isin(np.arange(1, count), starts))


def _restarts(values: Array) -> Lines:
    """The rows at which a count begins again, if each run of it is long and covers the others."""
    read = np.flatnonzero(np.isfinite(values))
    starts = 1 + np.flatnonzero(np.diff(values[read]) < 0)
    if not 0 < starts.size < _MOST_TESTS:
        return starts[:0]
    runs = np.split(values[read], starts)
    is_long = min(map(len, runs)) >= _FEWEST_READINGS
    # Each run begins among the first readings of all, and shares more than one with them, so a
    # single mistyped number divides nothing.
    is_fresh = is_long and max(run[0] for run in runs) <= min(run[2] for run in runs)
    is_fresh = is_fresh and max(run[2] for run in runs) < min(run[-2] for run in runs)
    return read[starts] if is_fresh else starts[:0]


def _one_step(record: Record, steps: Steps, step: int, title: str, settings: Values) -> Record:
    time = step_times(record.with_role("time")[0].values, steps, step)
    rows = np.arange(steps.first[step], steps.last[step] + 1)
    test = record.part(f"{record.test}, {title}", rows)
    new = {clock: replace(clock, values=time, start="") for clock in test.with_role("time")}
    for role in ACTION_ROLES:
        for own, whole in zip(test.with_role(role), record.with_role(role), strict=True):
            new[own] = replace(own, values=_carried_down(whole)[rows])
    # A dial that was not read at the step's start keeps the zero of the whole test.
    if time[0] and "gauge_zeros" not in settings:
        gauges = zip(test.with_role("settlement"), record.with_role("settlement"), strict=True)
        for own, whole in gauges:
            if own.is_dial:
                moved = own.values - _carried_down(whole)[0]
                new[own] = replace(own, values=moved, is_dial=False, numbered=True)
    return test.changed(new)


def series_of_cycles(record: Record, setting_names: Collection[str]) -> list[Record]:
    """One record for each time that the count of cycles starts again."""
    counters = record.with_role("cycle")
    if len(counters) != 1 or counters[0].values.dtype != float:
        return [record]
    starts = _restarts(counters[0].values)
    # A column that holds a setting divides the record later, and gives better names.
    stated = (c for c in record.columns.values() if (c.role or c.key) in setting_names)
    if not starts.size or any(np.unique(_carried_down(column)).size > 1 for column in stated):
        return [record]
    finding = said.COUNT_STARTS_AGAIN(where=record.lines[starts].tolist())
    return [
        record.part(f"{record.test}, part {number}", rows).changed({}, finding)
        for number, rows in enumerate(np.split(np.arange(record.lines.size), starts), start=1)
    ]

"""A record of settlement with time to its readings, with the last load stage marked as used."""

from dataclasses import replace
from typing import Any

import numpy as np

from groundfit import units
from groundfit.errors import InputError, listing
from groundfit.findings import Finding
from groundfit.findings import reduction as say
from groundfit.models.base.declaration import Model
from groundfit.models.base.solution import sample_rows
from groundfit.record import Column, Record
from groundfit.reduction.reducers.reduced import Axes, Lift, Reduced
from groundfit.reduction.signals import columns, creep, gauges
from groundfit.reduction.signals.columns import in_fitted_range
from groundfit.reduction.signals.stages import last_lift, last_stage
from groundfit.reduction.signals.step_detection import Steps, branches, find_steps, latest
from groundfit.settings import Values, with_unit
from groundfit.theory import Array
from groundfit.theory.consolidation import end_of_whole_step, on_log_scale

_DAY = 86400.0
_MOST_STEPS = 60
_FEWEST_IN_STAGE = 4
"""A stage is only started at a lift if it has this many readings."""


def time_curve(record: Record, model: Model, settings: Values) -> Reduced:
    findings: list[Finding] = []
    clock = columns.single(record, "time")
    if clock is None or not record.with_role("settlement"):
        raise columns.no_column(record, *(("settlement", "m") if clock else ("time", "s")))
    record = columns.complete(record, [clock, *gauges.settlement_columns(record)[0]], findings)
    record, time = _in_order(record, settings)
    role, level = _level(record, settings, findings)

    end = _moment("stage_end", clock, settings, np.inf)
    count = int(np.count_nonzero(creep.elapsed(time, end) <= 0))
    start = _moment("stage_start", clock, settings, -np.inf)
    first, last = int(np.count_nonzero(creep.elapsed(time, start) < 0)), count - 1
    if first > last:
        raise InputError(
            "no reading lies between stage_start and stage_end.",
            f"The record runs from {_spelt(time[0], clock)} to {_spelt(time[-1], clock)}.",
        )
    found: dict[str, Any] = {}
    if clock.start and "clock_start" in model.variables:
        found["clock_start"] = _date(0.0, clock)
    if level is not None and "stage_start" not in settings:
        first, last = last_stage(level[:count])
        found["stage_start"] = _as_setting(time[first], clock)
        cause = role.replace("_", " ")
        findings.append(say.STAGE_FOUND(cause=cause, moment=_spelt(time[first], clock)))
        if last < count - 1:
            kind = say.FILL_REMOVED if role == "fill_height" else say.LOAD_REMOVED
            moment = _spelt(time[last], clock)
            findings.append(kind(lines=[record.lines[last]], cause=cause, moment=moment))

    dials = _gauges(record, time, last, settings, findings)
    moved = dials.mean
    rows = np.arange(time.size)
    points: dict[str, Any] = {"time": time, "settlement": moved, "source_row": record.lines}
    unit_of = {"time": "s", "settlement": "m", "since": "s"}
    axes = Axes("time record", ("time",), "settlement")
    reduced = Reduced(points, unit_of, findings, found, axes, dials.zero_line, dials)
    if level is not None and "stage_start" in settings:
        reduced.stage_load = role, level[first:count]
    stage = rows[first : last + 1][in_fitted_range(time[first : last + 1], settings)]
    if (lift := last_lift(time[stage], moved[stage])) is not None:
        restarts = level is None and "stage_start" not in settings
        restarts &= stage.size - lift >= _FEWEST_IN_STAGE
        row = int(stage[lift])
        reduced.lift = Lift(int(record.lines[row]), _spelt(time[row], clock), restarts)
        if restarts:
            first, found["stage_start"] = row, _as_setting(time[row], clock)
    applied = start if "stage_start" in settings else time[first] if first else min(time[0], 0.0)
    if level is not None:
        points[role], unit_of[role] = level, model.unit(role)
    if role != "fill_height" and (steps := _timed_steps(level, time.size)):
        own = record.with_role("time")[0].values
        of_steps = creep.creep(own, moved, steps, settings)
        step = np.maximum(np.searchsorted(steps.first, rows, "right") - 1, 0)
        points |= {"step": step} | {name: column[step] for name, column in of_steps.items()}
        unit_of |= creep.UNITS
        if "step_loads" in model.variables:
            if _includes_primary(moved, steps, own, settings):
                findings.append(say.PRIMARY_IN_STEPS(results=("creep_rate", "creep_knee")))
                points["creep_rate"] = np.full(time.size, np.nan)
            else:
                found |= _step_table(steps, of_steps, model.unit(role), settings, findings)
        middle = int(step[(first + last) // 2])
        if "stage_start" not in settings and not clock.start:
            applied = time[steps.first[middle]] - creep.step_times(own, steps, middle)[0]
    points |= {"since": creep.elapsed(time, applied), "used": (rows >= first) & (rows <= last)}
    return reduced


def carried_down(record: Record) -> Record:
    """A load or a fill height is often written only when it changes."""
    filled = {}
    for name, column in record.columns.items():
        if column.role in ("fill_height", "load", "pressure", "oil_pressure"):
            written = np.isfinite(column.values)
            rows = latest(written)
            role = column.role if written.any() else ""
            filled[name] = replace(column, values=np.nan_to_num(column.values[rows]), role=role)
    return replace(record, columns=record.columns | filled)


def _in_order(record: Record, settings: Values) -> tuple[Record, Array]:
    """The readings in order of time, on one clock even if the timer restarts with each step."""
    clock = record.with_role("time")[0]
    time, falls = clock.values, np.diff(clock.values) < 0
    marks = [c for c in (columns.action_column(record, settings), *record.with_role("step")) if c]
    is_new = np.zeros(falls.size, bool)
    for mark in marks:
        is_new |= mark.values[1:] != mark.values[:-1]
    if falls.any() and not (clock.start or falls.all() or np.any(falls & ~is_new)):
        return record, time + np.append(0, np.cumsum(time[:-1] * falls))
    record = record.part(record.test, np.argsort(time, kind="stable"))
    time = record.with_role("time")[0].values
    if np.count_nonzero(falls) and np.unique(time).size <= time.size / 2:
        raise InputError(
            "the time starts again, but no load or step column shows a new stage.",
            "Add the load, or a column headed test if these are several tests.",
            column=clock.header,
        )
    return record, time


def _level(record: Record, settings: Values, findings: list[Finding]) -> tuple[str, Array | None]:
    if source := columns.action_column(record, settings):
        return columns.action(source, settings, findings)
    fill = columns.single(record, "fill_height")
    return "fill_height", fill.values if fill else None


def _moment(name: str, clock: Column, settings: Values, default: float) -> float:
    """A setting on the record's clock. A stage that ends on a date includes all of that day."""
    if not isinstance(given := settings.get(name, default), str):
        return float(given)
    if not clock.start:
        raise InputError(
            f"{name} is a date, but the record has elapsed times.",
            'Give it as a time, such as "30 d", or name the dates with --column "time=HEADER".',
        )
    seconds = (np.datetime64(given) - np.datetime64(clock.start)) / np.timedelta64(1, "s")
    is_whole_day = name == "stage_end" and ":" not in given
    return float(seconds) + (_DAY - 1e-3 if is_whole_day else 0.0)


def _date(time: float, clock: Column) -> str:
    return str(np.datetime64(clock.start) + np.timedelta64(int(time), "s")).removesuffix(
        "T00:00:00"
    )


def _as_setting(time: float, clock: Column) -> str | float:
    return _date(time, clock) if clock.start else float(time)


def _spelt(time: float, clock: Column) -> str:
    return _date(time, clock) if clock.start else units.show(time, "s")


def _gauges(
    record: Record, time: Array, last: int, settings: Values, findings: list[Finding]
) -> gauges.Gauges:
    """A settlement column stands as it is, because a record may begin after the ground moved."""
    has_dials = any(gauge.is_dial for gauge in gauges.settlement_columns(record)[0])
    is_start = time[0] == 0 or bool(record.with_role("time")[0].start)
    rising = sample_rows(last + 1, gauges.MOST_CHECKED)
    return gauges.read(record, rising, has_dials and is_start, settings, findings)


def _timed_steps(load: Array | None, count: int) -> Steps | None:
    """The steps of a load test. A load that changes from reading to reading has none."""
    if load is None:
        return None
    steps = find_steps(load)
    return steps if steps.first.size <= min(_MOST_STEPS, (count + 1) / 2) else None


def _includes_primary(settlement: Array, steps: Steps, time: Array, settings: Values) -> bool:
    """Whether the creep of a step would be taken over the S shape of primary consolidation."""
    for step in np.flatnonzero(steps.last > steps.first).tolist():
        moved = settlement[steps.first[step] : steps.last[step] + 1]
        end = end_of_whole_step(*on_log_scale(creep.step_times(time, steps, step), moved))
        if end and settings.get("creep_from", 0.0) < end:
            return True
    return False


def _step_table(
    steps: Steps,
    of_steps: dict[str, Array],
    unit: str,
    settings: Values,
    findings: list[Finding],
) -> dict[str, list[float]]:
    """The creep rate of each virgin step, as settings that the fit records and in words."""
    timed = branches(steps.load).virgin & (steps.load > 0) & np.isfinite(of_steps["creep_rate"])
    if np.count_nonzero(timed) < 2:
        return {}
    words = []
    for step in np.flatnonzero(timed):
        state = "still settling" if of_steps["stable"][step] == 0 else "too few readings to judge"
        if of_steps["stable"][step] == 1:
            state = f"stable after {units.show(of_steps['time_to_stable'][step], 's')}"
        rate = with_unit(round(of_steps["creep_rate"][step], 12), "m", settings)
        words.append(f"{with_unit(steps.load[step], unit, settings)}: {rate} ({state})")
    findings.append(say.CREEP_OF_STEPS(steps=listing(words, _MOST_STEPS)))
    return {
        "step_loads": steps.load[timed].tolist(),
        "step_creep_rates": of_steps["creep_rate"][timed].tolist(),
    }

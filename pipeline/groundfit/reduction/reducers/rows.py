"""Records in which each row is a point: tables of results, and settlement against one cause."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundfit.errors import InputError, counted
from groundfit.findings import Finding
from groundfit.findings import reduction as say
from groundfit.models.base.declaration import Model
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.models.base.roles import CYCLE, PLATE_DIAMETER
from groundfit.models.base.solution import sample_rows
from groundfit.record import Column, Lines, Record
from groundfit.reduction.reducers.reduced import Axes, Reduced
from groundfit.reduction.signals import columns, gauges
from groundfit.settings import Quantity, Values, missing
from groundfit.theory import Array

_SAME_LEVEL = 0.05
"""Values that differ by less than this share are one level."""
_UNLOADED, _LOW, _HIGH = 0.1, 0.3, 0.6
"""As shares of a cycle's swing: the load is off below the first. A half cycle begins when the
load falls below the second, or rises above the third."""
_UNFINISHED = 0.05
"""A last bottom that lies this share of the swing above the others was not reached."""


def rows(record: Record, model: Model, settings: Values) -> Reduced:
    """A table of results. A column that would never vary may be a setting."""
    findings: list[Finding] = []
    found = {role.name: columns.single(record, role.name) for role in model.roles}
    for role in model.roles:
        if found[role.name] is None and role.name not in settings:
            raise columns.no_column(record, role.name, role.unit)
    record = columns.complete(record, [column for column in found.values() if column], findings)
    points, unit_of = {}, {}
    for role in (*model.roles, *model.optional_roles):
        if column := columns.single(record, role.name):
            _check_sign(role, column, record.lines)
            points[role.name], unit_of[role.name] = column.values, column.unit
        elif role.name in settings:
            points[role.name], unit_of[role.name] = (
                np.full(record.lines.size, settings[role.name]),
                role.unit,
            )
    for column in record.columns.values():
        if column.values.dtype == object or column.key == "soil":
            points.setdefault("label" if column.role == "test" else column.key, column.values)
    every = np.ones(record.lines.size, bool)
    roles = tuple(role.name for role in model.roles)
    if set(roles) == {"pressure", "strain"}:
        axes = Axes("load test", ("pressure",), "strain", across=roles[0])
    else:
        axes = Axes("table", roles[:-1], roles[-1])
    return Reduced(
        points | {"source_row": record.lines, "used": every}, unit_of, findings, axes=axes
    )


def _check_sign(role: Quantity, column: Column, lines: Lines) -> None:
    wrong = column.values <= 0 if role.sign == "positive" else column.values < 0
    if role.sign != "any" and wrong.any():
        rule = "above zero" if role.sign == "positive" else "zero or more"
        raise InputError(
            f"{role.name} must be {rule}.",
            "Correct the cell, or leave it empty to skip this row.",
            line=int(lines[np.argmax(wrong)]),
            column=column.header,
        )


def series(record: Record, model: Model, settings: Values) -> Reduced:
    """Settlement against the model's first role, with the rows in any order."""
    findings: list[Finding] = []
    role = model.roles[0]
    cause = columns.single(record, role.name)
    if cause is None or not record.with_role("settlement"):
        raise columns.no_column(record, *(("settlement", "m") if cause else (role.name, role.unit)))
    record = columns.complete(record, [cause, *gauges.settlement_columns(record)[0]], findings)
    record = record.part(
        record.test, np.argsort(record.with_role(role.name)[0].values, kind="stable")
    )
    cause = record.with_role(role.name)[0]
    _check_sign(role, cause, record.lines)
    count = record.lines.size
    rising = sample_rows(count, gauges.MOST_CHECKED)
    dials = gauges.read(record, rising, cause.values[0] == 0, settings, findings)
    points = {
        role.name: cause.values,
        "settlement": dials.mean,
        "source_row": record.lines,
        "used": np.ones(count, bool),
    }
    return _series(points, role, dials, findings)


def _series(
    points: dict[str, NDArray[Any]], cause: Quantity, dials: gauges.Gauges, findings: list[Finding]
) -> Reduced:
    return Reduced(
        points,
        {cause.name: cause.unit, "settlement": "m"},
        findings,
        axes=Axes("series", (cause.name,), "settlement"),
        zero_line=dials.zero_line,
        gauges=dials,
    )


def is_cyclic_log(record: Record, settings: Values) -> bool:
    """Whether the load was logged as it rose and fell, and not noted once a cycle."""
    source, cycle = columns.action_column(record, settings), columns.single(record, "cycle")
    if source is None or cycle is None:
        return source is not None
    within = np.abs(np.diff(source.values))[np.diff(cycle.values) == 0]
    return bool(np.nansum(within) > np.nanmax(np.abs(source.values)))


def with_level_column(record: Record, model: Model, settings: Values) -> Record:
    """The record with the column of its stress or energy as that setting, one level a test."""
    if "stress" in model.variables:
        return _with_stress_column(record, settings)
    if (source := columns.single(record, "energy")) is None:
        return record
    energy = source.values.copy()
    energy[np.isfinite(energy)] = _levels(energy[np.isfinite(energy)])
    stated = replace(source, values=energy, key="energy", role="")
    return replace(record, columns=record.columns | {"energy": stated})


def _with_stress_column(record: Record, settings: Values) -> Record:
    source = columns.action_column(record, settings)
    if source is None or is_cyclic_log(record, settings):
        return record
    written = np.isfinite(source.values)
    if not written.any():
        return _without_action(record)
    role, values = columns.action(replace(source, values=source.values[written]), settings, [])
    if role != "pressure":
        raise missing(PLATE_DIAMETER)
    stress = np.full(written.size, np.nan)
    stress[written] = _levels(values)
    stated = replace(source, values=stress, unit="kPa", key="stress", role="")
    return replace(record, columns=_without_action(record).columns | {"stress": stated})


def _without_action(record: Record) -> Record:
    others = {name: c for name, c in record.columns.items() if c.role not in ACTION_ROLES}
    return replace(record, columns=others)


def _levels(values: Array) -> Array:
    """Each value as the median of those within a few percent of it. A zero takes the next level."""
    order = np.argsort(values)
    groups = np.split(
        order, 1 + np.flatnonzero(np.diff(values[order]) > _SAME_LEVEL * values[order][1:])
    )
    levels = np.empty(values.size)
    for group in groups:
        levels[group] = np.median(values[group])
    loaded = np.where(levels > 0, np.arange(levels.size), levels.size - 1)
    return np.asarray(levels[np.minimum.accumulate(loaded[::-1])[::-1]])


def cycles(record: Record, model: Model, settings: Values) -> Reduced:
    """Settlement against the cycle count, which a continuous log gives by its load."""
    source = columns.action_column(record, settings)
    if source is None or "stress" not in model.variables:
        return series(record, model, settings)
    if not record.with_role("settlement"):
        raise columns.no_column(record, "settlement", "m")
    findings: list[Finding] = []
    record = columns.complete(record, [source, *gauges.settlement_columns(record)[0]], findings)
    role, load = columns.action(record.with_role(source.role)[0], settings, findings)
    peaks, troughs = _turning_points(load)
    counter = columns.single(record, "cycle")
    if peaks.size < 3:
        raise InputError(
            f"too few cycles: the {role} rises and falls {counted(peaks.size, 'time')}, and at "
            "least 3 are needed.",
            'Log more cycles, or give one row a cycle with a column headed "cycle".',
            column=source.header,
        )
    count = np.arange(1.0, peaks.size + 1)
    if counter:
        # Some counters show the cycles completed, and so stand at zero during the first.
        count = counter.values[peaks] + (counter.values[peaks[0]] == 0)
        troughs = _before_gaps(load, counter.values, peaks, troughs)
    taken = troughs if settings["cycle_reading"] == "unloaded" else peaks
    count, taken = count[: taken.size][taken >= 0], taken[taken >= 0]
    low, high = _swing(load)
    has_zero = bool(load[0] < low + _UNLOADED * (high - low))
    dials = gauges.read(
        record,
        np.append(0, taken[:: 1 + taken.size // gauges.MOST_CHECKED]),
        has_zero,
        settings,
        findings,
    )
    findings.append(say.CYCLES_COUNTED(count=taken.size, when=settings["cycle_reading"]))
    points = {
        "cycle": count,
        "settlement": dials.mean[taken],
        "source_row": record.lines[taken],
        "used": np.isfinite(count),
    }
    reduced = _series(points, CYCLE, dials, findings)
    if role == "pressure":
        reduced.peaks, reduced.found["stress"] = load[peaks], float(np.median(load[peaks]))
    return reduced


def _swing(load: Array) -> tuple[float, float]:
    """The least and greatest load while it cycles, without the rests before and after."""
    loaded = np.flatnonzero(load >= 0.9 * np.quantile(load, 0.995))
    cycling = load[loaded[0] : loaded[-1] + 1] if loaded.size else load
    low, high = np.quantile(cycling, [0.02, 0.98]).tolist()
    return low, high


def _before_gaps(load: Array, counter: Array, peaks: Lines, troughs: Lines) -> Lines:
    """Where only some cycles are logged, each bottom before the gap. -1 if it was not logged."""
    low, high = _swing(load)
    troughs = troughs.copy()
    for index in np.flatnonzero(counter[troughs] > counter[peaks[: troughs.size]] + 1):
        rows = np.arange(peaks[index], troughs[index])
        rows = rows[counter[rows] <= counter[rows[0]] + 1]
        lowest = rows[np.argmin(load[rows])]
        troughs[index] = lowest if load[lowest] < low + _UNLOADED * (high - low) else -1
    return troughs


def _turning_points(load: Array) -> tuple[Lines, Lines]:
    """The top of each cycle, and the bottom that follows it. The gap between them rejects noise."""
    low, high = _swing(load)
    side = np.select([load > low + _HIGH * (high - low), load < low + _LOW * (high - low)], [1, -1])
    clear = np.flatnonzero(side)
    if not clear.size:
        return clear, clear
    starts = clear[np.append(True, np.diff(side[clear]) != 0)]
    half = np.repeat(np.arange(starts.size), np.diff(starts, append=load.size))
    height = load[starts[0] :] * side[starts][half]
    is_extreme = height == np.maximum.reduceat(height, starts - starts[0])[half]
    extremes = np.zeros(starts.size, np.int64)
    extremes[half[is_extreme]] = starts[0] + np.flatnonzero(is_extreme)
    extremes = extremes[int(side[starts[0]] < 0) :]
    peaks, troughs = extremes[0::2], extremes[1::2]
    # A log that ends on its way down has not finished its last cycle.
    is_cut = troughs.size and load[troughs[-1]] >= np.median(load[troughs]) + _UNFINISHED * (
        high - low
    )
    return peaks, troughs[:-1] if is_cut else troughs

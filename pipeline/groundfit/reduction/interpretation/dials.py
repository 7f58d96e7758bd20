"""Gauges whose readings are not simply the movement: a lever, a full turn, a second zero."""

from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.errors import listing, quote
from groundfit.findings import Finding
from groundfit.findings import columns as said
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.models.base.roles import LEVER_RATIO
from groundfit.record import Column, Lines, Record
from groundfit.reduction.resolution import Given
from groundfit.reduction.signals.step_detection import latest
from groundfit.settings import Values
from groundfit.theory import Array

_RANGES = 1e-3 * np.array([1, 2, 2.54, 5, 10, 12.7, 20, 25, 25.4, 30, 50, 50.8, 100])
"""The movements [m] after which dial gauges show zero again."""
_UNLOADED = 0.3
"""A load below this share of the greatest one so far is the end of an unloading."""
_NOTABLE = 0.1
"""A change of this share of a gauge's travel is no reading error."""
_ROUNDING = 0.02
_MOST_JUMPS = 20
"""More jumps than this are noise."""
_LIKELY, _POSSIBLE = 1.3, 3.0
"""A dial has passed zero if its move is then within such a factor of the moves near it."""


def with_lever_settled(record: Record, given: Given) -> Record:
    """A stated lever applies to raw gauges. A column of settlements may already include it."""
    stated = [fact for fact in record.facts if fact.key == LEVER_RATIO.name]
    gauges = record.with_role("settlement")
    if not stated or not gauges:
        return record
    has_dials = any(gauge.is_dial for gauge in gauges)
    # The file overrides a campaign's setting, unless that only answers the doubt below.
    chosen = given.specific if has_dials else {**given.general, **given.specific}
    findings = []
    if LEVER_RATIO.name in chosen:
        if LEVER_RATIO.parse(chosen[LEVER_RATIO.name]) != 1:
            return record
        findings.append(said.LEVER_OVERRULED(fact=stated[0].quoted, lines=[stated[0].line]))
    elif has_dials:
        return record
    else:
        fact, ratio = stated[0], LEVER_RATIO.parse(stated[0].text)
        findings.append(
            said.LEVER_NOT_APPLIED(
                fact=fact.quoted, column=quote(gauges[0].header), ratio=ratio, lines=[fact.line]
            )
        )
    facts = [f._replace(key="lever", kind="explained") if f in stated else f for f in record.facts]
    return replace(record, facts=facts).changed({}, *findings)


def _load(record: Record) -> Array | None:
    loads = [column for role in ACTION_ROLES for column in record.with_role(role)]
    return np.abs(loads[0].values) if loads else None


def past_zero(record: Record, settings: Values) -> Record:
    """A dial that runs past the end of its scale shows 9.80 and then 0.35. That is 10.35."""
    load = _load(record)
    for gauge in record.with_role("settlement"):
        is_raw = gauge.is_dial or (load is not None and load[0] == 0 and gauge.values[0] > 0)
        if is_raw and gauge.peak < _RANGES[-1]:
            record = _counted_on(record, gauge, load)
    return record


def _counted_on(record: Record, gauge: Column, load: Array | None) -> Record:
    read = np.flatnonzero(np.isfinite(gauge.values))
    values = gauge.values[read]
    jumps = np.abs(np.diff(values))
    if read.size < 4 or values.min() < 0 or jumps.max() <= values.max() / 2:
        return record
    change = np.zeros(jumps.size) if load is None else np.nan_to_num(np.diff(load[read]))
    loading = _trend(change)
    # A greater step of load moves the gauges further.
    steps = np.abs(change) if change.all() else np.ones(jumps.size)
    others = [np.diff(g.values[read]) for g in record.with_role("settlement") if g is not gauge]
    for turn in _RANGES[values.max() < _RANGES][:3]:
        unwrapped, passes = np.unwrap(values, period=turn), np.flatnonzero(jumps > turn / 2)
        slack = _NOTABLE * min(np.ptp(values), np.ptp(unwrapped))
        explains = _follows(unwrapped, loading, slack) and not _follows(values, loading, slack)
        # A second reading under the same load, where each load has only one, follows a reset.
        is_reset = not change[passes].all() and np.count_nonzero(change == 0) <= passes.size
        if is_reset or not explains or passes.size > _MOST_JUMPS:
            continue
        misfit = _misfit(np.abs([np.diff(unwrapped), *others]) / steps, passes, turn / 2 / steps)
        if misfit < _POSSIBLE:
            whole = gauge.values.copy()
            whole[read] = unwrapped
            is_certain = misfit < _LIKELY and bool(values[passes + 1].all())
            finding = _passed_zero(gauge, turn, record.lines[read[passes + 1]], is_certain)
            return record.changed({gauge: replace(gauge, values=whole)}, finding)
    return record


def _trend(change: Array) -> Array:
    """For each change of load, +1 while it rises or is held, and -1 once it has fallen."""
    is_step = np.abs(change) > _NOTABLE * np.abs(change).max()
    last_step = latest(is_step)
    return np.where(is_step[last_step] & (change[last_step] < 0), -1.0, 1.0)


def _follows(values: Array, loading: Array, slack: float) -> bool:
    """Whether a gauge never moves far against the load, in whichever direction it counts."""
    moves = np.diff(values) * loading
    return bool(moves.min() >= -slack or moves.max() <= slack)


def _misfit(moves: Array, passes: Lines, most: Array) -> float:
    """By what factor the first gauge's moves at `passes` lie outside the range of those near them.

    `moves` has one row a gauge. Another gauge's move is left out above `most`: it passed zero too.
    """
    worst, own = 1.0, moves[0]
    for index in passes.tolist():
        beside = moves[1:, index][moves[1:, index] < most[index]]
        near = np.concatenate([own[max(index - 1, 0) : index], own[index + 1 : index + 2], beside])
        with np.errstate(divide="ignore", invalid="ignore"):
            worst = max(worst, float(np.fmax(own[index] / near.max(), near.min() / own[index])))
    return worst


def _passed_zero(gauge: Column, turn: float, lines: Lines, is_certain: bool) -> Finding:
    kind = said.DIAL_PASSES_ZERO if is_certain else said.DIAL_PASSES_ZERO_UNSURE
    length = units.show(turn, "m")
    return kind(column=quote(gauge.header), where=listing(lines, 5), length=length, lines=lines)


def zeroed_once(record: Record, settings: Values) -> Record:
    """Gauges that were zeroed again before a reloading are counted on from where they stood."""
    load = _load(record)
    if load is None:
        return record
    is_unloaded = load < _UNLOADED * np.fmax.accumulate(load)
    if not np.any(is_unloaded[:-1] & (load[1:] > load[:-1])):
        return record
    shifted, starts = {}, set()
    for gauge in record.with_role("settlement"):
        read = np.flatnonzero(np.isfinite(gauge.values) & np.isfinite(load))
        values = gauge.values
        for start in _new_zeros(load[read], gauge.values[read]):
            row, before = read[start], read[start - 1]
            shift = gauge.values[before] - _zero(load[read], gauge.values[read], start)
            values = np.append(values[:row], values[row:] + shift)
            shifted[gauge] = replace(gauge, values=values)
            starts.add(int(row))
    if not shifted:
        return record
    rows = np.array(sorted(starts))
    lines = record.lines[rows]
    is_certain = any(_changes_at(column.values, rows) for column in record.with_role("cycle"))
    kind = said.ZEROED_AGAIN if is_certain else said.ZEROED_AGAIN_UNSURE
    return record.changed(shifted, kind(where=listing(lines, 5), lines=lines))


def _changes_at(cycle: Array, rows: Lines) -> bool:
    """Whether a new cycle's number is written at each of these rows, or on the row next to it."""
    written = np.flatnonzero(np.isfinite(cycle))
    begins = written[1:][np.diff(cycle[written]) > 0]
    return bool(begins.size and np.all(np.abs(rows[:, None] - begins).min(axis=1) <= 1))


def _zero(load: Array, values: Array, start: int) -> float:
    """What a gauge that is zeroed again shows: its first reading, or else nought."""
    first = float(values[0]) if load[0] <= _UNLOADED * load[1] else 0.0
    return first if abs(values[start] - first) < abs(values[start]) else 0.0


def _new_zeros(load: Array, values: Array) -> list[int]:
    """The first reading of each reloading that starts from zero, and not from where it stood."""
    if values.size < 5:
        return []
    is_unloaded = load < _UNLOADED * np.maximum.accumulate(load)
    changes = np.diff(values)
    direction = np.sign(values[np.argmax(load)] - values[0])
    jumps_back = direction * changes < -_ROUNDING * np.ptp(values)
    starts = 1 + np.flatnonzero(is_unloaded[:-1] & (np.diff(load) >= 0) & jumps_back)
    found = []
    for start in starts if starts.size <= _MOST_JUMPS else ():
        # The reloading, run back to the load at which it began, must arrive at the gauge's zero.
        higher = start + np.flatnonzero(load[start:] > load[start])
        if not higher.size:
            continue
        slope = (values[higher[0]] - values[start]) / (load[higher[0]] - load[start])
        origin = values[start] - slope * (load[start] - load[start - 1])
        zero = _zero(load, values, int(start))
        remained = abs(values[start - 1] - zero)
        if remained > _NOTABLE * np.ptp(values) and abs(origin - zero) < 2 * _NOTABLE * remained:
            found.append(int(start))
    return found

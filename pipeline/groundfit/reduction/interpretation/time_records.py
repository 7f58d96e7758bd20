"""Records against time whose readings are not simply a settlement at each moment."""

from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.errors import listing, quote
from groundfit.findings import columns as said
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.record import Column, Record
from groundfit.settings import Values
from groundfit.theory import Array

_MOSTLY = 0.8
_LOGGED = 100
_LONGEST_STEP, _LEAST_LEVEL = 8 * 86400.0, 3.0
"""In a longer record [s], a settlement that falls is a heave, unless it is a level's size [m]."""
_LEAST_EXTENSION = 0.2
"""No ground heaves by this much [m] between two surveys, and no length of rod is shorter."""
_NOTABLE = 0.03
"""Readings at one time may differ by this share of the whole movement."""


def counting_down(record: Record, settings: Values) -> Record:
    """A "settlement" that starts high and falls towards zero is a raw dial that counts down."""
    gauges = record.with_role("settlement")
    # Beside other gauges, a column without a number is what the sheet has worked out from them.
    candidates = [g for g in gauges if not g.is_dial and (g.numbered or len(gauges) == 1)]
    if not candidates or "gauge_zeros" in settings:
        return record
    loads = [column for role in ACTION_ROLES for column in record.with_role(role)]
    load = np.nan_to_num(np.abs(loads[0].values)) if loads else np.zeros(record.lines.size)
    end = np.flatnonzero(load == load.max())[-1] + 1  # an unloading may follow
    is_loaded_further = np.unique(load[:end]).size > 2 and load[0] < load.max() / 2
    is_survey = any(clock.peak > _LONGEST_STEP for clock in record.with_role("time"))
    for gauge in candidates:
        read = gauge.values[:end][np.isfinite(gauge.values[:end])]
        may_heave = is_survey and not is_loaded_further and gauge.peak < _LEAST_LEVEL
        if _falls_towards_zero(read) and not may_heave:
            kind = said.RAW_DIAL if is_loaded_further else said.RAW_DIAL_UNSURE
            finding = kind(column=quote(gauge.header), zero=units.show(read[0], "m"))
            record = record.changed({gauge: replace(gauge, values=gauge.values - read[0])}, finding)
    return record


def _falls_towards_zero(read: Array) -> bool:
    if read.size < 4 or abs(read[0]) < np.abs(read).max() - _NOTABLE * np.ptp(read):
        return False
    moves = np.diff(read) * np.sign(read[0])
    # A logger's noise goes both ways, so the sizes of the moves count as well as their number.
    is_steady = moves.any() and np.mean(moves[moves != 0] < 0) >= _MOSTLY
    return bool(is_steady or (read.size > _LOGGED and -moves.sum() > _MOSTLY * np.ptp(read)))


def without_extensions(record: Record, settings: Values) -> Record:
    """A settlement plate's rod is made longer as the fill rises, and its level then jumps up."""
    clocks = record.with_role("time")
    for level in record.with_role("settlement") if len(clocks) == 1 else ():
        if level.is_dial and "level" in level.tags:
            record = _without_extension(record, level, clocks[0])
    return record


def _without_extension(record: Record, level: Column, clock: Column) -> Record:
    read = np.flatnonzero(np.isfinite(level.values + clock.values))
    moves, spans = np.diff(level.values[read]), np.diff(clock.values[read])
    # A mistyped level is undone by the move before it or after it.
    beside = np.minimum(np.append(0, moves[:-1]), np.append(moves[1:], 0)) if moves.size else moves
    is_jump = (moves > _LEAST_EXTENSION) & (beside > -moves / 2)
    is_usual = ~is_jump & (spans > 0)
    if not is_jump.any() or is_usual.sum() <= is_jump.sum() or np.median(moves[is_usual]) > 0:
        return record
    rates = np.interp(
        np.flatnonzero(is_jump), np.flatnonzero(is_usual), moves[is_usual] / spans[is_usual]
    )
    rows, lengths = read[1:][is_jump], moves[is_jump] - rates * spans[is_jump]
    added = np.zeros(level.values.size)
    added[rows] = lengths
    # Two levels on one day are those before and after the extension, which is then exact.
    kind = said.ROD_EXTENDED_UNSURE if spans[is_jump].any() else said.ROD_EXTENDED
    finding = kind(
        column=quote(level.header),
        where=listing(record.lines[rows], 5),
        lengths=[f"{length:.3f} m" for length in lengths],
        lines=record.lines[rows],
    )
    return record.changed({level: replace(level, values=level.values - np.cumsum(added))}, finding)


def from_first_reading(record: Record) -> Record:
    """Times of day count from the first reading, as dates do, and not from midnight."""
    clocks = [c for c in record.with_role("time") if "clock" in c.tags and c.peak and not c.start]
    return record.changed(
        {clock: replace(clock, values=clock.values - np.nanmin(clock.values)) for clock in clocks},
        *(said.FROM_FIRST_READING(column=quote(clock.header)) for clock in clocks),
    )


def with_doubts_on_shared_times(record: Record, settings: Values) -> Record:
    """A clock that shows only minutes gives one time to the first few readings of a step."""
    clocks, gauges = record.with_role("time"), record.with_role("settlement")
    if len(clocks) != 1 or not gauges or record.lines.size < 3:
        return record
    is_shared = np.diff(clocks[0].values) == 0
    for role in (*ACTION_ROLES, "fill_height", "step"):
        for mark in record.with_role(role):
            is_shared &= (mark.values[1:] == mark.values[:-1]) | (
                mark.values[1:] != mark.values[1:]
            )
    moves = np.nan_to_num(np.abs(np.diff(gauges[0].values)))
    is_shared &= moves > 0
    travel = np.fmax.reduce(gauges[0].values) - np.fmin.reduce(gauges[0].values)
    at_each_time = np.bincount(np.cumsum(~is_shared), moves * is_shared)
    if np.count_nonzero(is_shared) < 2 or not at_each_time.max() > _NOTABLE * travel:
        return record
    lines = record.lines[1:][is_shared][:50]
    finding = said.SHARED_TIME(column=quote(clocks[0].header), where=listing(lines, 5), lines=lines)
    return record.changed({}, finding)

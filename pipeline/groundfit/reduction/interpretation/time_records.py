"""Records against time whose readings are not simply a settlement at each moment."""

from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.errors import listing, quote
from groundfit.findings import columns as said
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.record import Column, Record
from groundfit.settings import Values

_MOSTLY = 0.8
_LONGEST_STEP = 8 * 86400.0
"""In a longer record [s], a settlement that falls is more likely a heave."""
_LEAST_EXTENSION = 0.2
"""No ground heaves by this much [m] between two surveys, and no length of rod is shorter."""
_NOTABLE = 0.03
"""Readings at one time may differ by this share of the whole movement."""


def counting_down(record: Record, settings: Values) -> Record:
    """A "settlement" that starts high and falls towards zero is a raw dial that counts down."""
    loads = [
        np.nan_to_num(np.abs(c.values)) for role in ACTION_ROLES for c in record.with_role(role)
    ]
    # Only the readings up to the last at the greatest load are judged.
    end = np.flatnonzero(loads[0] == loads[0].max())[-1] + 1 if loads else record.lines.size
    is_loaded_further = bool(loads) and np.unique(loads[0][:end]).size > 2
    is_survey = any(clock.peak > _LONGEST_STEP for clock in record.with_role("time"))
    if "gauge_zeros" in settings or (is_survey and not is_loaded_further):
        return record
    for gauge in record.with_role("settlement"):
        read = gauge.values[:end][np.isfinite(gauge.values[:end])]
        if (
            gauge.is_dial
            or read.size < 4
            or (len(record.with_role("settlement")) > 1 and not gauge.numbered)
        ):
            continue
        moves = np.diff(read) * np.sign(read[0])
        if (
            moves.any()
            and np.mean(moves[moves != 0] < 0) >= _MOSTLY
            and abs(read[0]) == np.abs(read).max()
        ):
            kind = said.RAW_DIAL if is_loaded_further else said.RAW_DIAL_UNSURE
            finding = kind(column=quote(gauge.header), zero=units.show(read[0], "m"))
            record = record.changed({gauge: replace(gauge, values=gauge.values - read[0])}, finding)
    return record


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

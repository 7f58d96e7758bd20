"""Tables that run backward, and loads that are written only once a step."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from groundfit.errors import quote
from groundfit.findings import columns as said
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.record import Column, Lines, Record
from groundfit.settings import Values
from groundfit.theory import Array

_CLEARLY = 1.3
"""A new load moves a gauge at least this many times as far as a reading under a held load does."""


def _falls(values: Array) -> bool:
    """Whether the readings of a column fall from the first to the last, and never rise."""
    if values[0] <= values[-1]:
        return False
    read = values[np.isfinite(values)]
    return bool(read.size > 2 and read[0] > read[-1] and np.all(np.diff(read) <= 0))


def _reversed(record: Record, why: str) -> Record:
    finding = said.REVERSED(why=why)
    return record.part(record.test, np.arange(record.lines.size)[::-1]).changed({}, finding)


def oldest_first(record: Record, settings: Values) -> Record:
    """The record in order of time. Its dates then count from the oldest."""
    clocks = record.with_role("time")
    if len(clocks) != 1 or not _falls(clocks[0].values):
        return record
    (clock,) = clocks
    if clock.start:
        oldest = int(np.nanmin(clock.values))
        start = str(np.datetime64(clock.start) + np.timedelta64(oldest, "s"))
        record = record.changed({clock: replace(clock, values=clock.values - oldest, start=start)})
    return _reversed(record, "the newest reading stands first")


def in_order_of_loading(record: Record, settings: Values) -> Record:
    """The record reversed if its greatest load stands first, unless it is an unloading."""
    loads, gauges = _loads(record), record.with_role("settlement")
    if not loads or not gauges:
        return record
    clocks = [clock.values for clock in record.with_role("time")]
    # The durations of single steps may fall too, but they repeat, or the table starts at zero.
    if gauges[0].values[0] != 0 and any(_falls(c) and np.all(np.diff(c) != 0) for c in clocks):
        return oldest_first(record, settings)
    if not _falls(np.abs(loads[0].values)):
        return record
    is_forward = any(_falls(clock[::-1]) for clock in clocks)
    load, moved = np.abs(loads[0].values), gauges[0].values
    read = np.isfinite(load) & np.isfinite(moved)
    is_backward = not is_forward and _falls(load[read])
    if is_backward and _is_loading(load[read], moved[read], gauges[0].is_dial):
        return _reversed(record, "the greatest load stands first")
    return record.changed({}, said.LOAD_ONLY_FALLS())


def _is_loading(load: Array, moved: Array, is_dial: bool) -> bool:
    """A loading moves the plate most at great loads, and an unloading at small ones."""
    middle = float(np.interp((load[0] + load[-1]) / 2, load[::-1], moved[::-1]))
    softens = abs(moved[0] - middle) > abs(middle - moved[-1])
    if is_dial:
        return softens and (_falls(moved) or _falls(-moved))
    from_origin = abs(moved[-1]) * load[0] <= 2 * abs(moved[0]) * load[-1]
    return bool(abs(moved[0]) > abs(moved[-1]) and (softens or from_origin))


def _loads(record: Record) -> list[Column]:
    return [column for role in ACTION_ROLES for column in record.with_role(role)]


def load_on_every_row(record: Record, settings: Values) -> Record:
    """A load is often written only once, beside several readings of the gauges."""
    gauges = record.with_role("settlement")
    for column in _loads(record) if gauges else ():
        written = np.isfinite(column.values)
        if written.all() or not _is_once_a_step(column.values, np.isfinite(gauges[0].values)):
            continue
        rows, is_certain = _rows_of_loads(record, written, gauges[0].values)
        values = np.where(rows >= 0, column.values[rows], np.nan)
        if rows[0] < 0 and not any(np.nan_to_num(gauge.values[0]) for gauge in gauges):
            values[0] = 0.0
        kind = said.LOAD_ONCE_A_STEP if is_certain else said.LOAD_ONCE_A_STEP_UNSURE
        finding = kind(column=quote(column.header))
        record = record.changed({column: replace(column, values=values)}, finding)
    return record


def _is_once_a_step(load: Array, is_read: NDArray[np.bool_]) -> bool:
    """Whether most loads are followed by readings without one, and then by another load."""
    load = load[is_read | np.isfinite(load)]
    written = np.flatnonzero(np.isfinite(load))
    gaps = np.count_nonzero(np.diff(written, append=load.size) > 1)
    repeats = np.count_nonzero(np.diff(load[written]) == 0)
    is_sparse = 2 * gaps >= written.size or 2 * written.size <= load.size
    return bool(gaps and is_sparse and 4 * repeats < written.size)


def _rows_of_loads(record: Record, written: NDArray[np.bool_], moved: Array) -> tuple[Lines, bool]:
    """For each row, the row that holds its load, or -1. And whether the table confirms that."""
    rows = np.arange(written.size)
    clocks = [
        c.values for c in record.columns.values() if c.unit == "s" and c.values.dtype == float
    ]
    labels = [c.values for c in record.with_role("step") if c.values.dtype == float]
    # A stopwatch that starts again, or a step's number, shows where each step begins.
    for begins in [np.diff(c) < 0 for c in clocks] + [np.diff(c) != 0 for c in labels]:
        step = np.append(0, np.cumsum(begins))
        if np.array_equal(step[written], np.arange(step[-1] + 1)):
            return rows[written][step], True
    changes = np.abs(np.diff(moved))
    before, after = changes[written[1:] & ~written[:-1]], changes[written[:-1] & ~written[1:]]
    into, out_of = (
        np.median(np.nan_to_num(moves)) if moves.size else 0.0 for moves in (before, after)
    )
    is_timed = bool(clocks) and written[:2].any()
    on_last_rows = written[-1] and out_of > _CLEARLY * into
    is_certain = into > _CLEARLY * out_of or (is_timed and not on_last_rows)
    return np.maximum.accumulate(np.where(written, rows, -1)), bool(is_certain)

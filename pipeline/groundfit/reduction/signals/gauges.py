"""Gauges to settlement: each from its own zero and in its own direction, and then their mean."""

from itertools import compress
from typing import NamedTuple

import numpy as np

from groundfit import units
from groundfit.errors import InputError, counted, listing, quote
from groundfit.findings import Finding
from groundfit.findings import reduction as say
from groundfit.record import Column, Lines, Record
from groundfit.reduction.signals.likeness import in_step, running_total
from groundfit.settings import Values
from groundfit.theory import Array

_STILL = 0.02
"""A gauge stands still if it moves less than this share of what the others move."""
_STUCK = 0.15
"""It sticks if the others cover this share of their travel in the meantime."""
MOST_CHECKED = 200
"""The gauges of a long record are checked on this many of its rows."""


class Gauges(NamedTuple):
    """The gauges that enter the mean. `moved` has one row a reading, and one column a gauge."""

    columns: list[Column]
    moved: Array
    record: Record
    rising: Lines
    """The readings at ever greater loads."""
    witnessed: float | None
    """How far the gauges moved over `rising` that only serve as a check, if there are such."""
    zero_line: int

    @property
    def mean(self) -> Array:
        return np.asarray(self.moved.mean(axis=1))


def settlement_columns(record: Record) -> tuple[list[Column], list[Column]]:
    """The columns that give the settlement, and gauges that only serve to check it."""
    found = record.with_role("settlement")
    if len(found) < 2:
        return found, []
    columns = [column for column in found if not running_total(column, found)]
    whole = [column for column in columns if not (column.is_dial or column.numbered)]
    if len({column.header for column in whole}) > 1:
        raise InputError(
            f"several columns could be the settlement: {listing(quote(c.header) for c in whole)}.",
            'Choose with settlement = "HEADER" under [columns] in the config, or with --column.',
        )
    # "Settlement 1" beside "Dial 1" is what the sheet has worked out from that dial.
    worked_out = [column for column in columns if not column.is_dial]
    is_paired = 2 * len(worked_out) == len(columns) and _are_copies(worked_out, columns)
    used = whole or (worked_out if is_paired else columns)
    return used, [column for column in columns if column not in used]


def _are_copies(worked_out: list[Column], columns: list[Column]) -> bool:
    dials = [column for column in columns if column.is_dial and not column.mapped]
    pairs = list(zip(worked_out, dials, strict=False))
    return bool(pairs) and all(in_step(one.values, dial.values, 0.9999) for one, dial in pairs)


def gauge_zeros(gauges: list[Column], readings: Array, has_zero: bool, settings: Values) -> Array:
    """`readings` has one column a gauge. `has_zero` says whether its first row is unloaded."""
    if "gauge_zeros" in settings:
        if len(settings["gauge_zeros"]) != len(gauges):
            raise InputError(
                f"gauge_zeros has {counted(len(settings['gauge_zeros']), 'value')}, for "
                f"{counted(len(gauges), 'gauge')}.",
                "Give one for each gauge, in the order of the columns.",
            )
        return np.array(settings["gauge_zeros"])
    if has_zero:
        return np.array(readings[0])
    if any(gauge.is_dial for gauge in gauges) and readings[0].any():
        raise InputError(
            "the gauges have no zero: their first reading was not taken before loading.",
            "Add that reading. Or set seating_load or seating_pressure if they were zeroed at the "
            "first reading, or gauge_zeros to what they showed before it.",
            column=gauges[0].header,
        )
    return np.zeros(len(gauges))


def directions(moved: Array) -> Array:
    """+1 for each gauge that counts up as the load rises, and -1 for one that counts down.

    `moved` holds the movement from zero at ever greater loads. Large changes are clipped, so
    that one reset cannot outvote all the steps.
    """
    changes = np.diff(moved, axis=0, prepend=0)
    limits = [np.quantile(np.abs(c[c != 0]), 0.5) if c.any() else 0.0 for c in changes.T]
    return np.where(np.clip(changes, -np.array(limits), limits).sum(axis=0) < 0, -1.0, 1.0)


def _moving(gauges: list[Column], moved: Array, lines: Lines, findings: list[Finding]) -> list[int]:
    """The gauges that do not stick. `moved` holds their settlement at ever greater loads."""
    changes = np.diff(moved, axis=0, prepend=0)
    travels = changes.any(axis=0)
    if not travels.any():
        raise InputError("the settlement never changes.", "Check the gauges and the columns.")
    moving = []
    for index, gauge in enumerate(gauges):
        others = travels & (np.arange(len(gauges)) != index)
        stuck = _stuck_from(changes[:, index], changes[:, others]) if others.any() else None
        if stuck is None:
            moving.append(index)
        else:
            findings.append(say.GAUGE_STICKS(lines=[lines[stuck]], gauge=quote(gauge.header)))
    return moving or list(range(len(gauges)))


def _stuck_from(own: Array, others: Array) -> int | None:
    """Where a gauge stands still over steps that make up a good part of the others' travel."""
    rest = np.abs(np.median(others, axis=1)) if others.shape[1] > 1 else np.abs(others[:, 0])
    still = np.abs(own) <= _STILL * rest
    runs = np.cumsum(~still)
    missed = np.bincount(runs, weights=rest * still)
    if not rest.any() or missed.max() < _STUCK * rest.sum():
        return None
    return int(np.argmax((runs == np.argmax(missed)) & still & (rest > 0)))


def read(
    record: Record, rising: Lines, has_zero: bool, settings: Values, findings: list[Finding]
) -> Gauges:
    """Each gauge's movement. `rising` indexes the readings at ever greater loads."""
    gauges, witnesses = settlement_columns(record)
    readings = np.column_stack([gauge.values for gauge in gauges])
    whole = np.isfinite(readings).all(axis=0)
    moved = (readings - gauge_zeros(gauges, np.nan_to_num(readings), has_zero, settings))[:, whole]
    if patchy := [quote(gauge.header) for gauge in compress(gauges, ~whole)]:
        findings.append(say.GAUGE_HAS_GAPS(gauges=patchy))
    gauges = list(compress(gauges, whole))
    signs = directions(moved[rising])
    if not has_zero and "gauge_zeros" not in settings:
        signs = np.where(np.median(moved, axis=0) < 0, -1.0, 1.0)
    if down := [quote(gauge.header) for gauge in compress(gauges, signs < 0)]:
        findings.append(say.COUNTS_DOWN(gauges=down))
    moved *= signs
    # Beside raw gauges, a column of settlements already includes their lever.
    lever = settings.get("lever_ratio", 1.0)
    if lever != 1 and not any(witness.is_dial for witness in witnesses):
        is_raw = np.array([gauge.is_dial for gauge in gauges])
        moved[:, is_raw | ~is_raw.any()] *= lever
        findings.append(say.LEVER(ratio=units.digits(lever)))
    moving = _moving(gauges, moved[rising], record.lines[rising], findings)
    travels = [abs(np.diff(witness.values[rising[[0, -1]]]).item()) for witness in witnesses]
    return Gauges(
        [gauges[index] for index in moving],
        moved[:, moving],
        record,
        rising,
        lever * float(np.mean(travels)) if travels else None,
        zero_line(record, has_zero, settings),
    )


def zero_line(record: Record, has_zero: bool, settings: Values) -> int:
    return int(record.lines[0]) if has_zero and "gauge_zeros" not in settings else 0

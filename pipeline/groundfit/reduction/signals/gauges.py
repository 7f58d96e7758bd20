"""Gauges to settlement: each from its own zero and in its own direction, and then their mean."""

from itertools import compress

import numpy as np

from groundfit import units
from groundfit.errors import InputError, counted, listing, quote
from groundfit.findings import Finding
from groundfit.record import Column, Lines, Record
from groundfit.reduction.screening.neighbours import overlooked
from groundfit.reduction.signals.columns import excluded
from groundfit.reduction.signals.likeness import in_step, running_total
from groundfit.settings import Values
from groundfit.theory import Array

_JUMP = 0.25
"""A move against the load of more than this share of a gauge's travel is no reading error."""
_SLIP = 0.1
"""A reading that is out by this share of a gauge's travel may be mistyped."""
_LEAST_SLIP = 1e-4
"""But not if it is out by less than this [m]."""
_STILL = 0.02
"""A gauge stands still if it moves less than this share of what the others move."""
_STUCK = 0.15
"""It sticks if the others cover this share of their travel in the meantime."""
_AGREE = 0.05
"""A column of settlements agrees with the gauges beside it to within this share."""
MOST_CHECKED = 200
"""The gauges of a long record are checked on this many of its rows."""
_LEAST_TRAVEL = 0.1
"""A gauge that moves less than this share of the greatest travel is not checked for jumps."""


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


def sound_gauges(
    gauges: list[Column], moved: Array, lines: Lines, findings: list[Finding]
) -> list[int]:
    """The gauges that enter the mean. `moved` holds their settlement at ever greater loads."""
    changes = np.diff(moved, axis=0, prepend=0)
    travel = np.ptp(np.vstack([moved, np.zeros(len(gauges))]), axis=0)
    if not travel.any():
        raise InputError("the settlement never changes.", "Check the gauges and the columns.")
    sound = []
    for index, gauge in enumerate(gauges):
        name, own = quote(gauge.header), changes[:, index]
        others = (travel > 0) & (np.arange(len(gauges)) != index)
        if others.any() and (stuck := _stuck_from(own, changes[:, others])) is not None:
            findings.append(
                Finding(
                    "gauge-sticks",
                    f"The gauge {name} sticks from line {lines[stuck]}, while the others move. It "
                    "is left out of the mean, which is wrong if the plate tilted. Check the gauge.",
                    "doubtful",
                    (lines[stuck],),
                )
            )
            continue
        sound.append(index)
        back = int(np.argmin(own))
        is_jump = -own[back] > _JUMP * travel[index]
        slip = max(_SLIP * travel[index], _LEAST_SLIP)
        if (is_jump or -own[back] > slip) and travel[index] > _LEAST_TRAVEL * travel.max() and back:
            findings.append(
                Finding(
                    "gauge-jumps-back",
                    f"The gauge {name} jumps back by {units.show(-own[back], 'm')} at line "
                    f"{lines[back]}, although the load did not fall. If it was reset, declare that "
                    "under [sensors] in the config. Otherwise check the reading.",
                    "faulty" if is_jump else "doubtful",
                    (lines[back],),
                )
            )
    findings += _lone_reading([gauges[index] for index in sound], moved[:, sound], lines)
    findings += _disagreement([gauges[index] for index in sound], moved[-1, sound])
    return sound or list(range(len(gauges)))


def _stuck_from(own: Array, others: Array) -> int | None:
    """Where a gauge stands still over steps that make up a good part of the others' travel."""
    rest = np.abs(np.median(others, axis=1)) if others.shape[1] > 1 else np.abs(others[:, 0])
    still = np.abs(own) <= _STILL * rest
    runs = np.cumsum(~still)
    missed = np.bincount(runs, weights=rest * still)
    if not rest.any() or missed.max() < _STUCK * rest.sum():
        return None
    return int(np.argmax((runs == np.argmax(missed)) & still & (rest > 0)))


def _lone_reading(gauges: list[Column], moved: Array, lines: Lines) -> list[Finding]:
    """Gauges that part at one step and agree again at the next. A plate does not tilt back."""
    if len(gauges) < 2 or len(moved) < 3:
        return []
    apart = moved - np.median(moved, axis=1, keepdims=True)
    mean = np.abs(moved.mean(axis=1))
    inner = np.median([apart[:-2], apart[1:-1], apart[2:]], axis=0)
    # The last reading has no later one, so the tilt before it is taken to grow with the settlement.
    last = apart[-2] * mean[-1] / max(mean[-2], _LEAST_SLIP)
    excess = np.abs(apart[1:] - np.vstack([inner, last])).sum(axis=1)
    limits = np.minimum(_SLIP * mean.max(), _JUMP * mean[1:])
    limits[-1] = _JUMP * mean[-1]
    worst = int(np.argmax(excess / np.maximum(limits, _LEAST_SLIP)))
    if excess[worst] <= max(limits[worst], _LEAST_SLIP):
        return []
    line = lines[1 + worst]
    text = (
        f"At line {line} the gauges part by {units.show(excess[worst], 'm')} more than in the "
        "steps around it. Check those readings."
    )
    return [Finding("gauges-part", text, "doubtful", (line,))]


def _disagreement(gauges: list[Column], final: Array) -> list[Finding]:
    if len(gauges) < 2 or np.ptp(final) <= final.mean():
        return []
    least, most = (
        f"{quote(gauges[index].header)} {units.show(final[index], 'm')}"
        for index in (int(np.argmin(final)), int(np.argmax(final)))
    )
    return [
        Finding(
            "gauges-disagree",
            f"The gauges disagree: {least}, and {most}. The plate tilted, or one of them is wrong "
            "or does not measure settlement.",
            "doubtful",
        )
    ]


def settlement(
    record: Record, rising: Lines, has_zero: bool, settings: Values, findings: list[Finding]
) -> Array:
    """The settlement at every reading. `rising` indexes the readings at ever greater loads."""
    gauges, witnesses = settlement_columns(record)
    kept = ~excluded(record.lines[rising], record.lines[rising], settings)
    rising = rising[kept] if kept.any() else rising
    readings = np.column_stack([gauge.values for gauge in gauges])
    whole = np.isfinite(readings).all(axis=0)
    moved = (readings - gauge_zeros(gauges, np.nan_to_num(readings), has_zero, settings))[:, whole]
    if patchy := [quote(gauge.header) for gauge in compress(gauges, ~whole)]:
        findings.append(
            Finding(
                "gauge-has-gaps",
                f"Left out of the mean for lack of readings: {listing(patchy)}. The mean is wrong "
                "if the plate tilted. Fill in the readings if you have them.",
                "doubtful",
            )
        )
    gauges = list(compress(gauges, whole))
    signs = directions(moved[rising])
    if not has_zero and "gauge_zeros" not in settings:
        signs = np.where(np.median(moved, axis=0) < 0, -1.0, 1.0)
    if down := [quote(gauge.header) for gauge, sign in zip(gauges, signs, strict=True) if sign < 0]:
        text = f"Taken as counting down while the plate settles: {listing(down)}."
        findings.append(Finding("counts-down", text))
    # Beside raw gauges, a column of settlements already includes their lever.
    lever = settings.get("lever_ratio", 1.0)
    is_applied = lever != 1 and not any(witness.is_dial for witness in witnesses)
    moved *= signs
    if is_applied:
        is_raw = np.array([gauge.is_dial for gauge in gauges])
        moved[:, is_raw | ~is_raw.any()] *= lever
        text = (
            f"The settlement is the gauges' movement times the lever ratio, {units.digits(lever)}."
        )
        findings.append(Finding("lever", text))
    mean: Array = moved[
        :, sound_gauges(gauges, moved[rising], record.lines[rising], findings)
    ].mean(axis=1)
    findings += overlooked(record, gauges, mean)
    if witnesses:
        ends = rising[[0, -1]]
        theirs = lever * np.abs(np.diff([witness.values[ends] for witness in witnesses])).mean()
        findings += _against_witnesses(gauges[0], abs(mean[ends[1]] - mean[ends[0]]), theirs)
    return mean


def _against_witnesses(column: Column, ours: float, theirs: float) -> list[Finding]:
    if not abs(theirs - ours) > _AGREE * ours:
        return []
    text = (
        f"The column {quote(column.header)} is used, but it moves {units.show(ours, 'm')} and the "
        f"gauges beside it {units.show(theirs, 'm')}. Check which is right."
    )
    return [Finding("gauges-contradict", text, "doubtful")]

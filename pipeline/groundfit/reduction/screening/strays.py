"""Rules on a blamed reading: one that contradicts the others, or lies off their curve."""

from collections.abc import Iterator

import numpy as np

from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.reduction.screening.blame import DOUBT, POSSIBLE, Blamed, is_cut_short
from groundfit.reduction.screening.readings import Readings
from groundfit.reduction.signals.step_detection import HELD, branches

_GROSS_FALL, _GROSS = 0.25, 2.0
"""A fall by this share of the range, or an inner reading out by this factor, is a fault."""


def contradictions(blamed: list[Blamed]) -> Iterator[Finding]:
    for readings, slip, contradiction in blamed:
        if not contradiction:
            continue
        is_gross, fields = contradiction.share > _GROSS_FALL, readings.at(slip.place)
        if contradiction.falls == "cause":
            yield (say.LOAD_GROSSLY_FALLS if is_gross else say.LOAD_FALLS)(**fields)
        elif slip.what == "jump":
            pair = slice(contradiction.step, contradiction.step + 2)
            moved = readings.effect_label.show(float(np.ptp(readings.effect[pair])))
            kind = say.GROSSLY_JUMPS_BACK if is_gross else say.JUMPS_BACK
            yield kind(lines=readings.lines[pair], moved=moved, **readings.names)
        elif _starts_loading(readings, slip.place):
            yield say.FALLS_AT_START(**fields)
        else:
            yield (say.GROSSLY_FALLS if is_gross else say.FALLS)(**fields)


def _starts_loading(readings: Readings, index: int) -> bool:
    """Whether the reading is the unloaded one from which a loading or reloading is counted."""
    load = readings.cause
    is_lowest = load[index] <= load[max(index - 1, 0) : index + 2].min()
    return bool(is_lowest and index < load.size - 1 and load[index] <= load[0] + HELD * load.max())


def strays(blamed: list[Blamed]) -> Iterator[Finding]:
    return (_worded(each) for each in blamed if each.slip.weight > POSSIBLE)


def _worded(blamed: Blamed) -> Finding:
    readings, slip, index = blamed.readings, blamed.slip, blamed.slip.place
    label = readings.cause_label if slip.in_cause else readings.effect_label
    values = readings.cause if slip.in_cause else readings.effect
    is_high, due = (slip.error > 0) != slip.in_cause, values[index] - slip.error
    fields = readings.at(index) | {"size": "large" if is_high else "small"}
    if is_high and _may_be_yield(blamed):
        return say.SOFT_END(**fields)
    if slip.weight <= DOUBT:
        return say.POSSIBLE_SLIP(**fields)
    if slip.what == "skip":
        return say.ROW_SKIPPED(column=label.name, **fields)
    if not slip.in_cause and values[index] == values[index - 1]:
        return say.REPEATED(**fields)
    if index == len(readings) - 1:
        return (say.OFF_PLAN if slip.in_cause else say.LAST_READING)(
            expected=label.show(due, 3), **fields
        )
    if slip.what == "jump":
        way, error = "up" if slip.error > 0 else "down", label.show(abs(slip.error), 2)
        return say.STEP(way=way, error=error, **fields | {"effect": label.name})
    is_gross = not 1 / _GROSS < values[index] / (due or np.inf) < _GROSS
    return (say.GROSS_STRAY if is_gross and index > 1 else say.STRAY)(**fields)


def _may_be_yield(blamed: Blamed) -> bool:
    """Whether a soft last load step has more to say for it than a slip has."""
    readings, slip = blamed.readings, blamed.slip
    rising = np.flatnonzero(branches(readings.cause).virgin)
    if (
        readings.cause_label.unit not in ("kN", "kPa")
        or slip.place != rising[-1]
        or rising.size < 3
    ):
        return False
    is_short = is_cut_short(readings.cause[rising]) and not slip.in_cause
    is_borne_out = slip.what == "jump" and slip.place < len(readings) - 1
    # A base that is elastic until one edge yields gives no warning in its tilt.
    return bool(is_short or is_borne_out or readings.effect_label.name == "tilt")

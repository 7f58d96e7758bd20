"""Rules on a load that should be constant: in a stage of a time record, or over cycles."""

from collections.abc import Iterator

import numpy as np

from groundfit import units
from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.reduction.reducers.reduced import Lift
from groundfit.reduction.screening.readings import Readings
from groundfit.reduction.screening.scaled import FEWEST
from groundfit.reduction.signals.stages import last_stage
from groundfit.settings import Values
from groundfit.theory import Array

_GAP = 4.0
"""A gap is this many times as long as the intervals beside it."""
_GAP_TIME, _GAP_SETTLEMENT, _LONG_GAP_TIME = 0.25, 0.1, 0.5
"""It holds these shares of the stage's time and settlement, or the last share of its time."""
_OVERNIGHT = 4 * 86400.0
"""A stage of up to this many seconds is a laboratory's, and may span a night or a weekend."""
_LEAP = 2.0
"""No lift changes the settlement so far by this factor from one reading to the next."""
_PEAKS_AGREE = 0.1
"""The share by which the peaks of a log may differ from each other, and from the set stress."""


def undeclared_lift(lift: Lift) -> Iterator[Finding]:
    kind = say.LIFT_STARTS_STAGE if lift.starts_stage else say.LIFT_IN_STAGE
    yield kind(lines=[lift.line], moment=lift.moment)


def load_changes(stage_load: tuple[str, Array]) -> Iterator[Finding]:
    name, level = stage_load
    if last_stage(level) != (0, level.size - 1):
        yield say.LOAD_NOT_CONSTANT(cause=name.replace("_", " "))


def long_gap(stage: Readings) -> Iterator[Finding]:
    if len(stage) < 3 or not np.ptp(stage.cause) * np.ptp(stage.effect):
        return
    intervals, span = np.diff(stage.cause), np.ptp(stage.cause)
    index = int(np.argmax(intervals))
    beside = np.delete(intervals, index)[max(index - 2, 0) : index + 1]
    share, moved = intervals[index] / span, np.diff(stage.effect)[index] / np.ptp(stage.effect)
    matters = share > _LONG_GAP_TIME or (share > _GAP_TIME and moved > _GAP_SETTLEMENT)
    # A laboratory reads at ever longer intervals, and then leaves the specimen overnight.
    is_night = index == intervals.size - 1 and span <= _OVERNIGHT and moved < 3 * _GAP_SETTLEMENT
    if intervals[index] >= _GAP * beside.max() and matters and not is_night:
        lines, shown = stage.lines[index : index + 2], stage.cause_label.show(intervals[index])
        yield say.LONG_GAP(lines=lines, before=lines[0], span=shown, share=share)


def leap_at_end(time_record: Readings, stage: Readings) -> Iterator[Finding]:
    """A new stage is too short to have a trend, but it cannot outdo the whole record at once."""
    before, last = time_record.effect[:-1], time_record.effect[-1]
    if len(stage) < FEWEST < before.size and not before[-1] / _LEAP <= last <= _LEAP * before.max():
        size = "large" if last > before[-1] else "small"
        yield say.LAST_READING(size=size, **time_record.at(len(time_record) - 1))


def peaks_differ(peaks: Array, settings: Values) -> Iterator[Finding]:
    stress = float(np.median(peaks))
    given, shown = settings.get("stress", stress), units.show(stress, "kPa")
    if np.ptp(np.quantile(peaks, [0.05, 0.95])) > _PEAKS_AGREE * stress:
        yield say.PEAKS_VARY(stress=shown)
    elif abs(given - stress) > _PEAKS_AGREE * stress:
        yield say.STRESS_DIFFERS(given=units.show(given, "kPa"), stress=shown)

"""Finds a failure that the test itself shows: a peak, or a plunge.

At a peak the load falls while the movement grows. In a plunge the movement runs on under a held
load. Unloading is neither, because there the movement falls too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from groundfit.findings import Finding
from groundfit.findings import readings as say
from groundfit.reduction.screening.readings import Readings, load_scatter
from groundfit.reduction.signals.holds import LEVEL, PLUNGE, RUN_ON
from groundfit.reduction.signals.resolution import NOISE
from groundfit.reduction.signals.step_detection import branches, noise_of
from groundfit.theory import Array

_PAST_PEAK, _PAST_PEAK_ALONE = 0.05, 0.1
"""The share by which the movement must grow after a peak: over several readings, and in one."""
_RECOVERY = 0.1
"""A load that drops at once, and then rises again by this share, did not pass a peak."""
_PLATEAU = 0.5
"""The share by which the movement must grow in a plunge, where the load still creeps up."""
_LAST_STEPS = 5
"""A plunging step is sought among the points of this many last loads."""
_FORETOLD = 0.7
"""A step continues the curve if its secant is this share of what the secants before it suggest."""
_TYPED_STEP = 3.0
"""A step that moves this many times as far as the step before is no mere mistyped load."""


class FailedPoints(NamedTuple):
    """The first and last point of a failure, and whether more than one reading shows it."""

    code: str
    first: int
    last: int
    is_clear: bool
    before: int | None = None
    """The point from which a plunging load step started."""

    @property
    def start(self) -> int:
        return self.first if self.before is None else self.before


def find_failure(readings: Readings) -> FailedPoints | None:
    load, movement = readings.cause, readings.effect
    if load.size < 4 or load.max() <= 0 or movement[top := _top(load, movement)] <= 0:
        return None
    last = _end_of_run(movement, top)
    run, scatter = load[top + 1 : last + 1], load_scatter(readings)
    if run.size > 1:
        recovers = run.max() - run[0] > max(_RECOVERY * run[0], NOISE * scatter)
        if recovers or np.all(np.diff(run) > LEVEL * run[1:]):
            return None  # the loading goes on, so the top is a load that was typed too large
    failure = (
        _peak(load, movement, top, last, scatter)
        or _plateau(load, movement, top, last, scatter)
        or _plunging_step(load, movement, top, last)
    )
    if failure and readings.is_repeated[failure.last] and failure.code == "plunge":
        return failure._replace(is_clear=True)
    return failure


def _top(load: Array, movement: Array) -> int:
    """The greatest load, or that of a later reloading which moves the ground much further."""
    top, deepest = int(np.argmax(load)), int(np.argmax(movement))
    if deepest <= top or movement[deepest] < (1 + _PLATEAU) * movement[top]:
        return top
    own = slice(top, deepest + 1)
    is_unloaded = (np.diff(movement[own]) < 0) & (load[own][1:] < load[top] / 2)
    start = top + 1 + int(np.flatnonzero(is_unloaded)[-1]) if is_unloaded.any() else top
    return start + int(np.argmax(load[start : deepest + 1]))


def _end_of_run(movement: Array, top: int) -> int:
    """The deepest point after the top, up to where the movement first turns back."""
    after = movement[top:]
    turns = after < np.maximum.accumulate(after) - NOISE * noise_of(movement)
    return top + int(np.argmax(after[: np.argmax(turns)] if turns.any() else after))


def _is_confirmed(movement: Array, first: int, last: int) -> bool:
    """Whether another reading shows a fair part of the movement from `first` to `last`."""
    others = np.delete(movement[first:], last - first)
    step = max(movement[first] - movement[max(first - 1, 0)], 0.0)
    needed = min(0.5 * (movement[last] - movement[first]), max(step, RUN_ON * movement[first]))
    return bool(others.max() - movement[first] >= needed)


def _peak(load: Array, movement: Array, top: int, last: int, scatter: float) -> FailedPoints | None:
    growth, is_alone = movement[last] - movement[top], last == top + 1
    falls = load[top] - load[last] > max(LEVEL * load[top], NOISE * scatter)
    if not falls or growth < (_PAST_PEAK_ALONE if is_alone else _PAST_PEAK) * movement[top]:
        return None
    is_far = growth > _TYPED_STEP * (movement[top] - movement[max(top - 1, 0)])
    is_clear = not is_alone or (is_far and _is_confirmed(movement, top, last))
    return FailedPoints("peak", top, last, is_clear)


def _plateau(
    load: Array, movement: Array, top: int, last: int, scatter: float
) -> FailedPoints | None:
    level = np.flatnonzero(load[:top] < (1 - LEVEL) * load[top])
    first = int(level[-1]) + 1 if level.size else top
    # In a load that scatters, the greatest reading may come early by chance.
    runs_on = movement[last] >= (1 + (_PLATEAU if scatter else RUN_ON)) * movement[top]
    is_flat = last > first + 1 and movement[last] >= (1 + _PLATEAU) * movement[first] > 0
    if not (runs_on or is_flat):
        return None
    first = first if is_flat else top
    return FailedPoints("plunge", first, last, _is_confirmed(movement, first, last))


def _plunging_step(load: Array, movement: Array, top: int, last: int) -> FailedPoints | None:
    """A rise of the load that moves the ground far more than the two rises before it.

    One more step may follow, about as steep. Ground that carries two more has only yielded.
    """
    rising = np.flatnonzero(branches(load[: top + 1]).virgin)[-_LAST_STEPS:]
    if rising.size < 4 or rising[-1] != top:
        return None
    moves, rises = np.diff(movement[rising]), np.diff(load[rising])
    slopes = moves / rises
    for step in np.flatnonzero(moves[2:] >= PLUNGE * np.maximum(moves[1:-1], moves[:-2])) + 2:
        earlier, reached = slice(step - 2, step), movement[rising[step]]
        is_steep = slopes[step] >= PLUNGE * slopes[earlier].max() > 0
        is_far = moves[step] >= (RUN_ON if step == moves.size - 1 else 1.0) * reached
        goes_on = slopes[step:].min() >= _FORETOLD * slopes[step] and step >= moves.size - 2
        own = rising[step - 1 : step + 2]
        if is_steep and is_far and goes_on and not _is_foretold(load[own], movement[own]):
            is_clear = _is_confirmed(movement, int(rising[step]), last)
            return FailedPoints("plunge", int(rising[step + 1]), last, is_clear, int(rising[step]))
    return None


def _is_foretold(load: Array, movement: Array) -> bool:
    """Whether the last of three points only continues the fall of the secants before it."""
    if movement.min() <= 0:
        return False
    secants, rises = load / movement, np.diff(load)
    foretold = secants[1] + (secants[1] - secants[0]) * rises[1] / rises[0]
    return bool(secants[2] > _FORETOLD * foretold > 0)


def seen(failure: tuple[Readings, FailedPoints]) -> Iterator[Finding]:
    readings, failed = failure
    top = failed.first + int(np.argmax(readings.cause[failed.first : failed.last + 1]))
    carried = readings.cause_label.show(readings.cause[top])
    if top != failed.last:
        carried += f" (line {readings.lines[top]})"
    start, end = (
        readings.effect_label.show(readings.effect[i]) for i in (failed.start, failed.last)
    )
    fields = {"carried": carried, "start": start, "end": end, **readings.names}
    last = readings.lines[failed.last]
    if failed.is_clear:
        kind = say.PEAK if failed.code == "peak" else say.PLUNGE
        yield kind(lines=sorted({readings.lines[top], last}), last=last, **fields)
    else:
        yield say.FAILURE_ON_ONE_READING(lines=[last], **fields)

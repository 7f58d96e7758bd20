"""Blames the readings whose repair explains most, one after another."""

from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from groundfit.reduction.screening.failure import find_failure
from groundfit.reduction.screening.likelihood import SERIES
from groundfit.reduction.screening.readings import Readings, load_scatter
from groundfit.reduction.screening.scaled import ground_of_load_test
from groundfit.reduction.screening.slips import Slip, weighed
from groundfit.reduction.signals.resolution import NOISE
from groundfit.reduction.signals.step_detection import HELD, Mask, scatter_of
from groundfit.theory import Array

DOUBT, POSSIBLE = 0.6, -1.45
"""The weights from which a slip is a doubt, and from which it is a caution."""
_MOST_SLIPS = 3
_FALL, _CREEP = 0.01, 0.05
"""The movement may fall by this share of its range under a rising load, and grow by this share of
itself under a falling one."""
_CUT_SHORT = 0.7
_MANY = 20
"""Among this many readings, the scatter may exceed the movement in a step."""


class Contradiction(NamedTuple):
    """A step in which one column falls while the other rises. `share` is of that column's range."""

    falls: Literal["cause", "effect"]
    step: int
    share: float


class Blamed(NamedTuple):
    """A slip, and the readings in which it was found: those before it are already put right."""

    readings: Readings
    slip: Slip
    contradiction: Contradiction | None = None

    @property
    def is_sure(self) -> bool:
        return bool(self.contradiction or self.slip.weight > DOUBT)

    @property
    def row(self) -> int:
        return int(self.readings.rows[self.slip.place])


def in_series(readings: Readings) -> list[Blamed]:
    return _in_turn(readings, _worst_of_series)


def in_load_test(readings: Readings) -> list[Blamed]:
    return _in_turn(readings, _worst_of_load_test)


def _in_turn(readings: Readings, worst: Callable[[Readings], Blamed | None]) -> list[Blamed]:
    """A second slip is named too, so that confirming the first cannot hide it."""
    blamed: list[Blamed] = []
    while len(blamed) < _MOST_SLIPS and (found := worst(readings)):
        if any(found.row == earlier.row for earlier in blamed):
            break
        if found.is_sure or not blamed:
            blamed.append(found)
        if not found.is_sure:
            break
        readings = put_right(readings, found.slip)
    return blamed


def put_right(readings: Readings, slip: Slip) -> Readings:
    place = np.arange(len(readings))
    if slip.what == "reading":
        return readings[place != slip.place]
    if slip.what == "skip":
        return readings[: slip.place]
    shift = slip.error * (place >= slip.place)
    if slip.in_cause:
        return replace(readings, cause=readings.cause - shift)
    return replace(readings, effect=readings.effect - shift)


def _worst_of_series(readings: Readings) -> Blamed | None:
    return _worst(readings, weighed(readings, SERIES, np.zeros(len(readings), bool)))


def _worst_of_load_test(readings: Readings) -> Blamed | None:
    is_failing = np.zeros(len(readings), bool)
    if failure := find_failure(readings):
        is_failing[failure.start + 1 : failure.last + 1] = True
        is_failing[failure.start] = is_cut_short(readings.cause[: failure.start + 1])
    contradiction = _contradiction(readings, is_failing)
    if failure and contradiction and contradiction[:2] == ("effect", failure.last):
        is_failing[:] = False  # ground that has plunged does not come back under a greater load
    found = weighed(readings, ground_of_load_test(readings, is_failing), is_failing)
    if not contradiction:
        return _worst(readings, found)
    step = contradiction.step
    beside = [slip for slip in found if slip.place in (step, step + 1)]
    fall = float(np.diff(readings.effect)[step])
    unknown = Slip(step + 1, "reading", False, fall, 0.0, 0.0)
    return Blamed(readings, beside[0] if beside else unknown, contradiction)


def is_cut_short(load: Array) -> bool:
    """Whether the last step is much smaller than the one before, as when the jack meets failure."""
    return bool(load.size > 2 and load[-1] - load[-2] < _CUT_SHORT * (load[-2] - load[-3]))


def _worst(readings: Readings, found: list[Slip]) -> Blamed | None:
    return Blamed(readings, found[0]) if found and found[0].weight > POSSIBLE else None


def _contradiction(readings: Readings, is_failing: Mask) -> Contradiction | None:
    """The first step in which the load rises and the movement falls, or the other way round."""
    if len(readings) < 3:
        return None
    load, movement = readings.cause, readings.effect
    rises, moves = np.diff(load), np.diff(movement)
    wavering = NOISE * load_scatter(readings)
    least = max(readings.resolution, NOISE * scatter_of(movement, _MANY) * bool(wavering))
    falls = (rises > wavering) & (-moves > max(least, _FALL * np.ptp(movement)))
    sinks = -rises > np.maximum(HELD * load[:-1], wavering)
    sinks &= (moves > np.maximum(_CREEP * np.abs(movement[:-1]), least)) & ~is_failing[1:]
    if not (falls | sinks).any():
        return None
    step = int(np.argmax(falls | sinks))
    if falls[step]:
        return Contradiction("effect", step, -moves[step] / np.ptp(movement))
    return Contradiction("cause", step, -rises[step] / np.ptp(load))

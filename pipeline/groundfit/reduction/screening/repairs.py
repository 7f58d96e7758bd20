"""The slips that a curve may hold, each as a version of the curve in which it is put right."""

from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from groundfit.reduction.screening.likelihood import Curves, student
from groundfit.reduction.signals.step_detection import Mask
from groundfit.theory import Array

What = Literal["reading", "jump", "skip"]
"""One wrong number, an error that stays in all later readings, or a skipped value."""

_JUMP, _SKIP, _DECIMAL_POINT = 0.5, 0.35, 0.15
"""How common these slips are, where a wrong number of any kind counts one."""
_WRONG, _JUMP_SIZE = 0.6, 0.3
"""The usual error of a wrong number, as a logarithm, and of a jump, as a share of the range."""
_COPIED, _PLAIN = 40.0, 0.15
"""The density that stands for a number copied exactly from the row above, where the reading was
due to change by the second share."""
_PLANNED = 0.03
"""A planned value is kept to this share of a step."""
_LONE_STEP = 8.0
"""A plan that doubles a step keeps to the new size. A lone one is this many times as rare."""


class Repairs(NamedTuple):
    """One kind of slip. Row i puts it right in reading i + 1, where it `applies`."""

    what: What
    in_cause: bool
    log_chance: Array
    """Of this slip, and of its size."""
    error: Array
    curves: Curves
    plan: Array
    """The causes that were planned, which `curves` may have shifted."""
    applies: Mask


class _Curve:
    def __init__(self, cause: Array, effect: Array) -> None:
        self.rises, self.moves = np.diff(cause), np.diff(effect)
        self.slopes = self.moves / np.where(self.rises == 0, np.inf, self.rises)
        self.goes_on = np.append(self.rises[1:] * self.rises[:-1] > 0, False)
        """For each step, whether the next goes the same way."""
        self.at = np.eye(cause.size, dtype=bool)[1:]
        self.onward = np.logical_or.accumulate(self.at, axis=1)
        self.nowhere = np.zeros_like(self.at)
        self.cause, self.effect = cause, effect
        causes, effects = (np.broadcast_to(own, self.at.shape) for own in (cause, effect))
        self.as_read = Curves(causes, effects, *[self.nowhere] * 3)

    def in_effect(
        self, what: What, chance: Array, error: Array, applies: Mask, **new: Any
    ) -> Repairs:
        curves = self.as_read._replace(**new)
        return Repairs(what, False, chance, error, curves, self.as_read.cause, applies.copy())

    def in_cause(
        self, what: What, chance: Array, error: Array, applies: Mask, new: Array
    ) -> Repairs:
        return Repairs(what, True, chance, error, self.as_read._replace(cause=new), new, applies)


def of_effects(cause: Array, effect: Array, is_whole: bool, is_series: bool) -> Iterator[Repairs]:
    """Both axes have a range of one. A sample of a long record cannot show a skipped value."""
    curve = _Curve(cause, effect)
    rises, slopes, goes_on, read = curve.rises, curve.slopes, curve.goes_on, effect[1:]
    came_on, every = np.roll(goes_on, 1), np.ones(read.size, bool)
    every[-1] = came_on[-1]  # a last unloading in one step has nothing to be compared with

    both = np.where(goes_on, rises + np.roll(rises, -1), 1.0)
    between = (np.roll(read, -1) - effect[:-1]) * rises / both
    ahead = np.clip(np.append(slopes[0], slopes[:-1]) * rises, -0.5, 0.5)
    due = effect[:-1] + np.where(goes_on, between, ahead)
    # An inner reading is left out by joining its two steps.
    joined = np.where(curve.at & goes_on[:, None], np.roll(cause, 1), cause)
    is_copied = (curve.moves == 0) & (np.abs(read - due) > _PLAIN * np.abs(due))
    wrong = np.where(is_copied, np.log(_COPIED), _wrong_number(read, due))
    # After a turn the right number is not known well, so neither is the size of an error in it.
    wrong = np.where(np.logical_or.accumulate(rises < 0), np.minimum(wrong, 0.0), wrong)
    yield curve.in_effect("reading", wrong, read - due, every, cause=joined, is_unread=curve.at)
    # A decimal point that puts the reading just on the curve is strong evidence.
    for factor in (10, 0.1):
        chance, moved = np.full(read.size, np.log(_DECIMAL_POINT * factor)), effect * factor
        new = np.where(curve.at, moved, effect)
        fits = (moved[1:] - effect[:-1]) * (np.roll(read, -1) - moved[1:]) > 0
        applies = every & (fits | ~goes_on)
        yield curve.in_effect("reading", chance, read - moved[1:], applies, effect=new)

    beside = came_on * np.roll(slopes, 1) + goes_on * np.roll(slopes, -1)
    jump = curve.moves - rises * beside / np.maximum(came_on.astype(int) + goes_on, 1)
    yield curve.in_effect("jump", _jump(jump), jump, every, is_free=curve.at)

    later = np.where(curve.onward, np.append(cause[1:], cause[-1] + rises[-1]), cause)
    applies = goes_on & (came_on | (np.arange(read.size) == 0)) & is_whole
    # Where the steps are uneven, only several later readings of a series can bear it out.
    is_even = np.abs(np.roll(rises, -1) - rises) < np.abs(rises) / 4
    applies &= is_even | (is_series & np.roll(goes_on, -1))
    yield curve.in_effect(
        "skip", np.full(read.size, np.log(_SKIP)), curve.moves / 2, applies, cause=later
    )


def of_causes(cause: Array, effect: Array, is_gauge: bool) -> Iterator[Repairs]:
    """The same for causes that go in planned steps. `is_gauge` says that they can be knocked."""
    curve = _Curve(cause, effect)
    rises, read, before = curve.rises, cause[1:], cause[:-1]
    after, place = np.append(cause[2:], np.nan), np.arange(read.size)
    in_branch = np.roll(rises, 1) * np.roll(rises, -1) > 0
    in_branch[[0, -1]] = True, False
    forward, backward = before + np.roll(rises, 1), after - np.roll(rises, -2)
    for planned, applies in (
        ((before + after) / 2, place < read.size - 1),
        (forward, ~in_branch),
        (backward, (~in_branch | (place == 0)) & (place < read.size - 2)),
    ):
        planned = np.nan_to_num(planned)
        chance = np.log(_PLANNED * np.maximum(np.abs(planned - before), 0.01))
        chance += _wrong_number(read, planned)
        new = np.where(curve.at, planned[:, None], cause)
        yield curve.in_cause("reading", chance, read - planned, applies & (planned >= 0), new)
    for factor in (10, 0.1):
        planned, chance = read * factor, np.full(read.size, np.log(_DECIMAL_POINT * factor))
        fits = (planned - before) * np.nan_to_num(after - planned, nan=1.0) > 0
        new = np.where(curve.at, planned[:, None], cause)
        yield curve.in_cause("reading", chance, read - planned, fits, new)

    # A skipped value leaves one step twice as long. A first step is often planned so.
    usual = np.append(rises[1], rises[:-1])
    later = np.where(curve.goes_on, np.roll(rises, -1), usual)
    too_long = np.abs([rises - usual * np.where(place, 2, 3), later - usual])
    applies = (too_long.max(axis=0) < np.abs(usual) / 4) & (curve.goes_on | (place == place[-1]))
    earlier = np.where(curve.at, cause - usual[:, None], np.roll(cause, 1))
    chance = np.log(_SKIP * _LONE_STEP * _PLANNED * np.abs(rises) + 1e-9)
    yield curve.in_cause("skip", chance, usual, applies, np.where(curve.onward, earlier, cause))
    if is_gauge:
        usual = (np.append(rises[1], rises[:-1]) + np.append(rises[1:], rises[-2])) / 2
        jump = rises - usual
        chance = _jump(jump) + np.log(np.abs(usual) / 2 + 1e-9)
        new = cause - curve.onward * jump[:, None]
        yield curve.in_cause("jump", chance, jump, np.abs(jump) > np.abs(usual) / 2, new)


def _wrong_number(read: Array, due: Array) -> Array:
    """A wrong number is out by a factor, or near zero by a small amount: asinh serves both."""
    small = 0.05
    miss = np.arcsinh(read / small) - np.arcsinh(due / small)
    return np.asarray(student(miss, _WRONG, 1.0) - np.log(np.hypot(small, read)))


def _jump(size: Array) -> Array:
    return np.asarray(np.log(_JUMP) + student(size, _JUMP_SIZE, 1.0))

"""Weighs each slip that a curve may hold against the curve as it was read."""

from typing import NamedTuple

import numpy as np

from groundfit.reduction.screening import likelihood, repairs
from groundfit.reduction.screening.likelihood import DRIVEN, Curves, Ground
from groundfit.reduction.screening.readings import Readings
from groundfit.reduction.screening.repairs import Repairs
from groundfit.reduction.screening.scaled import FEWEST, Scaled, scaled
from groundfit.reduction.signals.step_detection import Mask
from groundfit.theory import Array

_LEAST_ERROR = 0.025
"""A smaller error, as a share of the reading, is not sought."""
_USUAL_SHARE, _SHARES = 0.1, (0.03, 0.2)
"""An error weighs by its share of the range, between these limits, over the usual share."""
_USUAL_COUNT = 9
"""A test with fewer readings is given the same benefit of the doubt as one with this many."""
_FAILURE = (8.0, 0.3)
"""How much a failure that the readings seem to show is believed: alone, and beside a slip."""
_YIELD = 0.3
"""A sharp yield in a given step is this many times as common as a slip."""
_LEEWAY = 2.0
"""Few plans have a lone double step, so the movement may suit a skip this much less, as a log."""
_UNEVEN_PLANS = 2.0
"""An uneven step of a driven test is this many times less likely to be a slip."""
_FEWEST_SMOOTH, _FIRST_ERROR = 5, 0.12
"""A plainly smooth curve has this many loads, and the first lies within this share of it."""


class Slip(NamedTuple):
    """The most likely slip in one reading. `error` is the number as read, less the right one."""

    place: int
    """Among the readings."""
    what: repairs.What
    in_cause: bool
    error: float
    odds: float
    """The logarithm of how much more likely the readings are with it than without any."""
    weight: float
    """The same, raised for a large error and lowered for a small one."""


def weighed(readings: Readings, ground: Ground, is_failing: Mask) -> list[Slip]:
    """Each reading's slip, the most likely first. A seen failure explains those that fail."""
    if len(readings) < FEWEST or not np.ptp(readings.cause) * np.ptp(readings.effect):
        return []
    test = scaled(readings, ground, is_failing)
    if not (kinds := _worth_trying(test)):
        return []
    kind, index = np.nonzero([each.applies for each in kinds])
    errors, odds = np.concatenate([each.error[each.applies] for each in kinds]), _odds(kinds, test)
    slips = []
    for place in np.unique(index):
        here = np.flatnonzero(index == place)
        best = here[np.argmax(odds[here])]
        chosen, total = kinds[kind[best]], float(np.logaddexp.reduce(odds[here]))
        weight = total + float(np.log(np.clip(abs(errors[best]), *_SHARES) / _USUAL_SHARE))
        error = float(errors[best] * test.ranges[0 if chosen.in_cause else 1])
        in_cause = chosen.in_cause != (ground is DRIVEN)
        slips.append(Slip(int(test.rows[place + 1]), chosen.what, in_cause, error, total, weight))
    return sorted(slips, key=lambda slip: -slip.odds)


def _worth_trying(test: Scaled) -> list[Repairs]:
    x, y, is_series, is_driven = test.x, test.y, test.ground.is_series, test.ground is DRIVEN
    is_clear = np.zeros(x.size, bool) if is_series else _plainly_smooth(x, y)
    if is_clear.all():
        return []
    kinds = list(repairs.of_effects(x, y, test.is_whole, is_series))
    if test.is_whole and not is_series:
        kinds += repairs.of_causes(x, y, is_driven)
    for each in kinds:
        read = (x if each.in_cause else y)[1:]
        smaller = np.minimum(np.abs(read), np.abs(read - each.error))
        least = np.maximum(_LEAST_ERROR * smaller, test.least[0 if each.in_cause else 1])
        each.applies[(np.abs(each.error) <= least) | is_clear[1:]] = False
        if each.what == "reading" and not each.in_cause:
            each.applies[test.is_repeated[1:]] = False
        elif not each.in_cause:
            # A series may settle at once as it begins, and a load cell is not knocked.
            each.applies[0] &= not is_series
            each.applies[test.is_failing[1:] | is_driven] = False
    return [each for each in kinds if each.applies.any()]


def _plainly_smooth(x: Array, y: Array) -> Mask:
    """The first loading, if on logarithmic axes a polynomial predicts each reading from the rest.

    Such readings need no search, however unusual their curve.
    """
    is_first = np.append(True, np.logical_and.accumulate(np.diff(x) > 0))
    rows = is_first & (x > x[0])
    rises, moves = x[rows] - x[0] * (y[0] == 0), y[rows]
    if rises.size >= _FEWEST_SMOOTH and moves.min() > 0:
        across, allowed = np.log(moves / rises), np.full(rises.size, _LEAST_ERROR)
        allowed[0] = _FIRST_ERROR
        # With the axes turned by 45°, a steep end is as smooth as a flat one.
        for along in (np.log(moves * rises), np.log(rises)):
            terms = np.vander(along - along.mean(), min(rises.size // 2 + 1, 4), increasing=True)
            shapes = np.linalg.qr(terms)[0]
            misses = np.abs(across[:, None] - np.cumsum(shapes * (across @ shapes), axis=1))
            is_near = misses <= allowed[:, None] * (1 - np.cumsum(shapes**2, axis=1))
            if is_near.all(axis=0).any() and np.all(np.diff(along) > 0):
                return is_first
    return np.zeros(x.size, bool)


def _odds(kinds: list[Repairs], test: Scaled) -> Array:
    """Of each repair that applies, against no slip."""
    x, y, ground = test.x, test.y, test.ground
    has_plan = test.is_whole and not ground.is_series
    # A sound curve is the one that was read, perhaps with a yield point that later steps bear out.
    bends = np.eye(x.size, dtype=bool)[2:-2]
    bends = np.vstack([np.zeros(x.size, bool), bends])
    count, nowhere = len(bends), np.zeros_like(bends)
    sound = (*(np.broadcast_to(own, bends.shape) for own in (x, y)), nowhere, nowhere, bends)
    versions = [[own[each.applies] for own in (*each.curves, each.plan)] for each in kinds]
    cause, effect, is_unread, is_free, is_bent, plan = map(
        np.vstack, zip((*sound, sound[0]), *versions, strict=True)
    )
    # The more readings a test has, the more of them are odd by chance.
    as_read = [np.log(max(test.readings, _USUAL_COUNT)), *[np.log(_YIELD)] * (count - 1)]
    chance = np.concatenate([as_read, *(each.log_chance[each.applies] for each in kinds)])
    shifted = np.count_nonzero(plan != x, axis=1)
    in_cause, is_skip = shifted > 0, shifted > 1
    if ground is DRIVEN:
        # Near its peak the load cannot check the movement, which is often read at uneven steps.
        chance, in_cause = chance - in_cause * np.log(_UNEVEN_PLANS), np.zeros_like(in_cause)
        effect = effect + test.shear * cause

    def with_failure(marked: Mask) -> Array:
        runs_on = marked & ~is_unread & ~is_free
        curves = Curves(cause, effect, is_unread, is_free | runs_on, is_bent)
        sizes = likelihood.student(np.diff(y), np.maximum(0.3 * np.abs(y[:-1]), 0.05), 1.0)
        movement = runs_on[:, 1:] @ sizes + likelihood.of_movement(curves, ground, test.rounding)
        # An uneven plan is no slip by itself: the movement must suit the planned value too.
        movement[in_cause & (movement < movement[0] - _LEEWAY * is_skip)] = -1e9
        planned = likelihood.of_plan(plan, marked[None]) if has_plan else 0.0
        return np.asarray(chance + movement + planned)

    total = with_failure(nowhere[0])
    if test.is_failing.any():
        failure = np.where(np.arange(total.size) < count, *np.log(_FAILURE))
        total = np.logaddexp(total, with_failure(test.is_failing) + failure)
    return np.asarray(total[count:] - np.logaddexp.reduce(total[:count]))

"""Weighs each slip that a curve may hold against the curve as it was read."""

from typing import NamedTuple

import numpy as np

from groundfit.models.base.solution import sample_rows
from groundfit.record import Lines
from groundfit.reduction.screening import likelihood, repairs
from groundfit.reduction.screening.likelihood import Curves, Ground
from groundfit.reduction.screening.readings import Readings
from groundfit.reduction.signals.step_detection import Mask, branches, scatter_of
from groundfit.theory import Array

FEWEST, _MOST = 4, 40
"""With fewer readings, the others are too few to judge one. A longer record is sampled."""
_LEAST_ERROR, _LEAST_SHARE = 0.025, 0.005
"""A smaller error is not sought: as a share of the reading, and of the curve's range."""
_SCATTERS = 4.0
"""Nor one below this many times the scatter of a series."""
_USUAL_SHARE, _SHARES = 0.1, (0.03, 0.2)
"""An error weighs by its share of the range, between these limits, over the usual share."""
_USUAL_COUNT = 9
_FAILURE, _YIELD = 8.0, 0.3
"""A failure, and a sharp yield in a given step, are this many times as common as a slip."""
_EVEN = 0.03
"""Load steps that usually differ by less than this share were planned."""
_UNEVEN_PLANS = 2.0
"""An uneven step of a driven test is this many times less likely to be a slip."""
_LEAST_SHEAR = 1.5
_FEWEST_SMOOTH, _MOST_TERMS, _ROUNDING = 5, 4, 0.001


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


def in_series(readings: Readings) -> list[Slip]:
    """The slips of a settlement against time, cycles or energy, the most likely first."""
    return _weighed(readings, likelihood.SERIES, np.zeros(len(readings), bool))


def in_load_test(readings: Readings, is_failing: Mask) -> list[Slip]:
    """The same for a load test. `is_failing` marks the readings that a seen failure explains."""
    if not _is_driven(readings, is_failing):
        return _weighed(readings, likelihood.LOADED, is_failing)
    return _weighed(readings, likelihood.DRIVEN, is_failing)


def _is_driven(readings: Readings, is_failing: Mask) -> bool:
    """Whether the movement was planned and the load followed, as in a specimen or a pull test."""
    steps = np.diff([readings.cause, readings.effect])
    if len(readings) < FEWEST or np.count_nonzero(steps[1] < -readings.resolution) > 1:
        return False
    is_past_peak = np.count_nonzero(is_failing[1:] & (steps[0] < 0)) >= FEWEST - 1
    changes = np.abs(np.diff(np.log(np.abs(steps) + 1e-12)))
    of_load, of_movement = np.median(changes[:, : max(np.argmax(readings.cause) - 1, 2)], axis=1)
    is_planned = of_load > _EVEN and (is_past_peak or of_movement < of_load / 2)
    return bool(readings.effect_label.name == "strain" or is_planned)


def _weighed(readings: Readings, ground: Ground, is_failing: Mask) -> list[Slip]:
    if len(readings) < FEWEST or not np.ptp(readings.cause) * np.ptp(readings.effect):
        return []
    rows, is_driven = _sample(readings, ground), ground is likelihood.DRIVEN
    own = readings[rows]
    ranges = np.array([_range(own.cause), _range(own.effect)])
    scatter = _SCATTERS * scatter_of(readings.effect) * ground.is_series
    least = np.maximum(_LEAST_SHARE, [0, max(readings.resolution, scatter) / ranges[1]])
    axes = np.array([own.cause, own.effect]) / ranges[:, None]
    is_failing, is_repeated = is_failing[rows], own.is_repeated & (not is_driven)
    if min(axes[:, 0]) > 0 and not is_driven:  # the origin was not written
        axes, rows = np.insert(axes, 0, 0.0, axis=1), np.append(-1, rows)
        is_failing, is_repeated = np.append(False, is_failing), np.append(False, is_repeated)
    order = slice(None, None, -1 if is_driven else 1)
    (x, y), ranges, least = axes[order], ranges[order], least[order]

    shear = 0.0
    is_clear = np.zeros(x.size, bool) if ground.is_series else _plainly_smooth(x, y)
    if is_clear.all():
        return []
    if is_driven:  # the load of brittle ground may drop at any time after its peak
        slopes = np.append(0.0, np.diff(y) / np.maximum(np.abs(np.diff(x)), 1e-9))
        shear = max(_LEAST_SHEAR, -3 * float(np.quantile(slopes, 0.2, method="higher")))
        is_failing = (slopes < -shear / 2) & (np.arange(y.size) > np.argmax(y))

    is_whole = len(own) == len(readings)
    has_plan = is_whole and not ground.is_series
    kinds = [
        *repairs.of_effects(x, y, is_whole, ground.is_series),
        *(repairs.of_causes(x, y, is_driven) if has_plan else ()),
    ]
    for each in kinds:
        read = (x if each.in_cause else y)[1:]
        smaller = np.minimum(np.abs(read), np.abs(read - each.error))
        least_error = np.maximum(_LEAST_ERROR * smaller, least[0 if each.in_cause else 1])
        each.applies[(np.abs(each.error) <= least_error) | is_clear[1:]] = False
        if each.what == "reading" and not each.in_cause:
            each.applies[is_repeated[1:]] = False
        elif not each.in_cause:
            # A series may settle at once as it begins, and a load cell is not knocked.
            each.applies[0] &= not ground.is_series
            each.applies[is_failing[1:] | is_driven] = False
    kind, index = np.nonzero([each.applies for each in kinds])
    if not kind.size:
        return []
    noise = readings.resolution / ranges[1] / 9 * (not is_driven)
    odds = _odds(kinds, _Test(x, y, len(readings), ground, has_plan, noise, shear), is_failing)

    errors, slips = np.concatenate([each.error[each.applies] for each in kinds]), []
    for place in np.unique(index):
        here = np.flatnonzero(index == place)
        best = here[np.argmax(odds[here])]
        chosen, total = kinds[kind[best]], float(np.logaddexp.reduce(odds[here]))
        weight = total + float(np.log(np.clip(abs(errors[best]), *_SHARES) / _USUAL_SHARE))
        error = float(errors[best] * ranges[0 if chosen.in_cause else 1])
        in_cause = chosen.in_cause != is_driven
        slips.append(Slip(int(rows[place + 1]), chosen.what, in_cause, error, total, weight))
    return sorted(slips, key=lambda slip: -slip.odds)


def _plainly_smooth(x: Array, y: Array) -> Mask:
    """The first loading, if on logarithmic axes a polynomial predicts each reading from the rest.

    Such readings need no search, however unusual their curve.
    """
    is_first = np.append(True, np.logical_and.accumulate(np.diff(x) > 0))
    rows = is_first & (x > x[0])
    rises, moves = x[rows] - x[0] * (y[0] == 0), y[rows]
    if rises.size >= _FEWEST_SMOOTH and moves.min() > 0:
        across = np.log(moves / rises)
        # With the axes turned by 45°, a steep end is as smooth as a flat one.
        # Against the movement alone, an error in it shows only in part, so less is allowed.
        for along, share in ((moves * rises, 1.0), (rises, 1.0), (moves, 0.25)):
            terms = min(rises.size // 2 + 1, _MOST_TERMS)
            shapes = np.linalg.qr(np.vander(np.log(along / along.mean()), terms))[0]
            misses = np.abs(across - shapes @ (shapes.T @ across))
            if np.all(misses <= share * _LEAST_ERROR * (1 - np.sum(shapes**2, axis=1)) + _ROUNDING):
                return is_first
    return np.zeros(x.size, bool)


class _Test(NamedTuple):
    """A curve on axes whose range is one."""

    x: Array
    y: Array
    readings: int
    """How many there are. `x` and `y` may be a sample of them."""
    ground: Ground
    has_plan: bool
    noise: float
    shear: float
    """Adding this much of the movement makes the load of a driven test rise even past its peak."""


def _odds(kinds: list[repairs.Repairs], test: _Test, is_failing: Mask) -> Array:
    """Of each repair that applies, against no slip."""
    x, y, readings, ground, has_plan, noise, shear = test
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
    as_read = [np.log(max(readings, _USUAL_COUNT)), *[np.log(_YIELD)] * (count - 1)]
    chance = np.concatenate([as_read, *(each.log_chance[each.applies] for each in kinds)])
    in_cause = np.any(plan != x, axis=1)
    if ground is likelihood.DRIVEN:
        # Near its peak the load cannot check the movement, which is often read at uneven steps.
        chance, in_cause = chance - in_cause * np.log(_UNEVEN_PLANS), np.zeros_like(in_cause)
        effect = effect + shear * cause

    def with_failure(marked: Mask) -> Array:
        runs_on = marked & ~is_unread & ~is_free
        curves = Curves(cause, effect, is_unread, is_free | runs_on, is_bent)
        sizes = likelihood.student(np.diff(y), np.maximum(0.3 * np.abs(y[:-1]), 0.05), 1.0)
        movement = runs_on[:, 1:] @ sizes + likelihood.of_movement(curves, ground, noise)
        # An uneven plan is no slip by itself: the movement must suit the planned value better.
        movement[in_cause & (movement < movement[0])] = -1e9
        planned = likelihood.of_plan(plan, marked[None]) if has_plan else 0.0
        return np.asarray(chance + movement + planned)

    total = with_failure(nowhere[0])
    if is_failing.any():
        total = np.logaddexp(total, with_failure(is_failing) + np.log(_FAILURE))
    return np.asarray(total[count:] - np.logaddexp.reduce(total[:count]))


def _range(values: Array) -> float:
    """The range, which one wild value cannot stretch far."""
    ordered = np.sort(values)
    return float(min(np.ptp(ordered), 2.5 * np.ptp(ordered[1:-1]) or np.inf)) or 1.0


def _sample(readings: Readings, ground: Ground) -> Lines:
    """All rows, or of a long record a sample with its ends, its turns and its roughest places."""
    count = len(readings)
    if count <= _MOST:
        return np.arange(count)
    branch = branches(readings.cause)
    turns = np.flatnonzero(np.diff(branch.unloading)) * (ground is likelihood.LOADED)
    if np.count_nonzero(turns) > _MOST // 4:
        first = np.flatnonzero(branch.virgin)
        return first[_sample(readings[first], ground)]
    both = (readings.cause, readings.effect)
    roughest = [1 + np.argmax(np.abs(np.diff(own, 2))) for own in both]
    near = np.add.outer(roughest, [-1, 0, 1]).ravel()
    early = np.geomspace(1, count / _MOST, 6).astype(int) * ground.is_series
    return np.unique([*sample_rows(count, _MOST - 10), *near, *turns, *early, count - 2])

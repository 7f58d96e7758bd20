"""How likely a curve is, if its readings are sound. No law of soil enters.

The slope of a sound curve changes gradually. Each step moves by that slope, give or take a share
of itself, and each reading has an error of its own. A Kalman filter follows the logarithm of the
slope, and predicts each reading from those before it. Nobody knows how rough a test is, so the
likelihood is averaged over several degrees of roughness. A smooth test is thus judged strictly,
and a rough one leniently.
"""

from itertools import product
from math import lgamma
from typing import NamedTuple

import numpy as np

from groundfit.reduction.signals.step_detection import HELD, Mask
from groundfit.theory import Array


class Ground(NamedTuple):
    """What sound curves of one kind are like, on axes whose range is one."""

    roughness: tuple[float, ...]
    """The scatters of a step's movement that are tried, as shares of that movement."""
    noise: tuple[float, ...]
    """The scatters of a reading that are tried."""
    bending: tuple[float, ...]
    """How far the trend may change over the whole curve."""
    trend: float
    """How much the logarithm of the slope usually grows over the whole curve."""
    tails: float = 6.0
    """Errors follow Student's t with this many degrees of freedom."""
    is_series: bool = False


LOADED = Ground((0.02, 0.07, 0.14, 0.3), (0.001, 0.008), (1.0, 3.0, 10.0), 1.2)
"""Settlement against load. The roughness and noise span those of real plates and piles."""
DRIVEN = Ground((0.02, 0.1, 0.3), (0.001, 0.008), (2.0, 7.0), -2.0)
"""Load against a movement that is driven in planned steps."""
SERIES = Ground((0.015, 0.15, 0.7), (0.0005, 0.003, 0.012), (2.0, 7.0, 25.0), -2.3, 16.0, True)
"""Settlement against time, cycles or energy."""

_READING_ERROR = 0.003
"""Beside the noise, a reading scatters by this share of itself."""
_FIRST_STEP = 9.0
"""Seating makes the variance of the first step this many times that of the others."""
_UNKNOWN = 2.0
"""The variance of the slope's logarithm, and of its trend, where nothing is known of them."""
_AFTER_TURN, _REBOUND, _REBOUND_ROUGHNESS = 0.8, 0.35, 0.15
"""After a turn: the slope's variance. In unloading: its share of the secant, and its roughness."""
_SLACK, _SLACK_ROUGHNESS = 1.25, 0.4
"""A step to or from no load moves this many times as far as the slope suggests, and scatters."""
_CREEP = 0.3
"""A step that is cut short may still move by this share of what it left out."""
_CREEP_AT_TURN = 0.02
"""As unloading begins, the ground may still settle by this share."""
_UNEVENNESS = np.array([0.02, 0.12, 0.45])[:, None, None]
"""The scatters that are tried for the logarithm of a planned step over the step before it."""
_CHANGE_OF_PLAN = 0.08
"""The chance that a step is doubled, that it is halved, and that it changes in another way."""


class Curves(NamedTuple):
    """One row a version of the test, and one column a reading."""

    cause: Array
    effect: Array
    is_unread: Mask
    """The effect is not known, and the next reading goes on from the one before."""
    is_free: Mask
    """The effect may have jumped, and the next reading goes on from this one."""
    is_bent: Mask
    """The ground yields in this step, so the slope before it says little of the slope after."""


def of_plan(cause: Array, is_free: Mask) -> Array:
    """The log likelihood of each row of causes, in a test that is planned in even steps."""
    steps = np.diff(cause)
    sizes = np.log(np.abs(steps) + 1e-6)
    ratios = np.diff(sizes)
    changed = student(ratios, 0.8, 2.0) + np.log(_CHANGE_OF_PLAN)
    even, doubled = (student(np.abs(ratios) - by, _UNEVENNESS, 6.0) for by in (0, np.log(2)))
    kept = np.logaddexp(even, doubled + np.log(_CHANGE_OF_PLAN)) + np.log1p(-3 * _CHANGE_OF_PLAN)
    turns = (steps[:, 1:] * steps[:, :-1] < 0) | is_free[:, 2:]
    each = np.where(turns, changed, np.logaddexp(kept, changed))
    # Unloading and reloading often stop at a load that was used before.
    is_same = np.abs(cause[:, 2:, None] - cause[:, None]) < _UNEVENNESS[0] / steps.shape[1]
    is_known = np.any(is_same & np.tri(cause.shape[1], k=-2, dtype=bool)[2:], axis=2)
    is_known &= np.logical_or.accumulate(steps[:1] < 0, axis=1)[:, 1:]
    known = student(0.0, _UNEVENNESS[0], 6.0) + np.log(3 * _CHANGE_OF_PLAN)
    later = np.where(is_known, np.logaddexp(each, known), each).sum(axis=-1)
    first = student(sizes[:, 0] + np.log(steps.shape[1]), 1.5, 2.0)
    return np.asarray(_mean_of_logs(later) + first - sizes.sum(axis=1))


def of_movement(curves: Curves, ground: Ground, least_noise: float) -> Array:
    """The log likelihood of each row of effects, given its causes."""
    # A series may begin with a settlement of any size, and be smooth on a logarithmic axis.
    axes = [curves.cause] * 2 + [_logarithmic(curves.cause)] if ground.is_series else [curves.cause]
    grid = np.array(list(product(*ground[:3], range(len(axes)))))
    roughness, noise, bending = (grid[:, column, None] ** 2 for column in range(3))
    noise, starts_freely, is_log = noise + least_noise**2, grid[:, 3:] > 0, grid[:, 3:] == 2
    steps = np.diff(axes)[grid[:, 3].astype(int)].transpose(2, 0, 1)
    gaps = (np.abs(steps) + np.concatenate([-np.abs(steps[:1]), np.abs(steps[:-1])])) / 2
    turns, secants, is_unloading, regains = _branches(curves)
    cause, effect, is_unread, is_free, is_bent = (own.T for own in curves)

    if ground.trend > 0:
        # Nearly unloaded ground is soft, and under a step that is cut short the ground creeps on.
        is_slack = np.minimum(cause[1:], cause[:-1]) < 0.1 * np.maximum.accumulate(cause)[:-1]
        steps = steps * np.where(is_slack, _SLACK, 1.0)[:, None]
        shortfall = np.maximum(-np.diff(cause, 2, axis=0), 0) * (steps[1:, 0] > 0) * ~turns[1:]

    zero, peak_density = np.zeros(steps.shape[1:]), student(0.0, 1.0, ground.tails)
    level, level_variance, total = zero + effect[0], noise, zero.copy()
    trend = zero + ground.trend * (1 - is_log)
    slope, slope_variance = -trend / 2, zero + _UNKNOWN
    trend_variance, covariance = zero + max(_UNKNOWN, ground.trend**2), zero.copy()
    for i, gap in enumerate(gaps):
        slope = np.clip(slope + gap * trend, -12, 12)
        bends = bending
        if ground.trend > 0 and i > 1:
            # The further the tangent has fallen below the secant, the nearer is failure.
            softening = np.exp(slope) * cause[i] / np.maximum(level, 1e-3)
            bends = bending * np.clip(softening, 1.0, 8.0) ** 1.6
        slope_variance += gap * (2 * covariance + gap * (trend_variance + gap * bends / 3))
        covariance += gap * (trend_variance + gap * bends / 2)
        trend_variance += gap * bends
        if (turn := turns[i]).any():
            slope[:, turn] = secants[i, turn] + np.log(_REBOUND) * is_unloading[i, turn]
            trend[:, turn], trend_variance[:, turn] = (
                0.6 * ground.trend * is_unloading[i, turn],
                _UNKNOWN,
            )
            slope_variance[:, turn], covariance[:, turn] = _AFTER_TURN, 0.0
            level_variance = level_variance + (_CREEP_AT_TURN * level * turn * is_unloading[i]) ** 2
        slope_variance += _AFTER_TURN * (regains[i] | is_bent[i] | is_bent[i + 1])
        covariance *= np.minimum(_UNKNOWN / slope_variance, 1.0)
        slope_variance = np.minimum(slope_variance, _UNKNOWN)

        if i:
            spread = slope_variance + roughness + _REBOUND_ROUGHNESS**2 * is_unloading[i]
            if ground.trend > 0:
                spread += is_slack[i] * _SLACK_ROUGHNESS**2
                level_variance = level_variance + (_CREEP * np.exp(slope) * shortfall[i - 1]) ** 2
        else:
            spread = slope_variance + np.where(starts_freely, 2 * _UNKNOWN, _FIRST_STEP * roughness)
        due, moved = np.exp(slope) * steps[i], effect[i + 1] - level
        own_noise = noise + (_READING_ERROR * effect[i + 1]) ** 2
        scale = (level_variance + own_noise) / spread
        # Large movements scatter in proportion, and small ones by the noise: asinh serves both.
        miss = np.arcsinh(moved / np.sqrt(scale)) - np.arcsinh(due / np.sqrt(scale))
        surprise = 1 + miss**2 / (ground.tails * spread)
        density = (ground.tails + 1) * np.log(surprise) + np.log(spread * (scale + moved**2))
        is_seen = ~(is_unread[i + 1] | is_free[i + 1])
        total += is_seen * (peak_density - density / 2)

        trust = is_seen * np.minimum(1.5 / surprise, 1.0)
        sensitivity = due / np.sqrt(scale + due**2)
        gain = trust * sensitivity / spread
        slope += gain * slope_variance * miss
        trend += gain * covariance * miss
        trend_variance -= gain * sensitivity * covariance**2
        left = 1 - gain * sensitivity * slope_variance
        covariance, slope_variance = covariance * left, slope_variance * left + 0.1 * is_free[i + 1]
        due_variance = level_variance + due**2 * spread
        share = trust * own_noise / (due_variance + own_noise)
        level = np.where(is_unread[i + 1], level + due, effect[i + 1] - share * (moved - due))
        level_variance = np.where(is_unread[i + 1], due_variance, own_noise * (1 - share))
    return _mean_of_logs(total)


def _branches(curves: Curves) -> tuple[Mask, Array, Mask, Mask]:
    """For each step: whether it turns, the log secant of the branch before it, whether it unloads,
    and whether it takes a reloading back to the first curve."""
    cause, steps = curves.cause, np.diff(curves.cause)
    index = np.arange(steps.shape[1])
    changing = np.maximum.accumulate(np.where(steps != 0, index, 0), axis=1)
    is_unloading = np.take_along_axis(steps, changing, 1) < 0
    turns = np.diff(is_unloading, prepend=False)
    begun = np.maximum.accumulate(np.where(turns, index, 0), axis=1)
    before = np.hstack([begun[:, :1], begun[:, :-1]])
    rise, moved = (np.abs(own[:, :-1] - np.take_along_axis(own, before, 1)) for own in curves[:2])
    top = np.maximum.accumulate(cause, axis=1)[:, :-1]
    regains = (cause[:, 1:] > (1 - HELD) * top) & (cause[:, :-1] < (1 - HELD) * top)
    regains[:, 1:] |= regains[:, :-1] & (cause[:, 1:-1] < (1 + HELD) * top[:, :-1])
    secants = np.log((moved + 1e-3) / (rise + 1e-3))
    return turns.T, secants.T, is_unloading.T, (regains & ~is_unloading).T


def _logarithmic(cause: Array) -> Array:
    logs = np.log(np.maximum(cause, cause[0][cause[0] > 0].min() / 4))
    return np.asarray(logs / np.ptp(logs[0]))


def student(error: Array | float, scale: Array | float, tails: float) -> Array:
    """The log density of Student's t."""
    peak = lgamma((tails + 1) / 2) - lgamma(tails / 2) - np.log(np.pi * tails) / 2 - np.log(scale)
    return np.asarray(peak - (tails + 1) / 2 * np.log1p((error / scale) ** 2 / tails))


def _mean_of_logs(logs: Array) -> Array:
    top = logs.max(axis=0)
    return np.asarray(top + np.log(np.exp(logs - top).mean(axis=0)))

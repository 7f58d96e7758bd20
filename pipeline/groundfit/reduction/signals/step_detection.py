"""Finds the load steps in a load signal, and sorts them into loading and unloading."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from groundfit.record import Lines
from groundfit.theory import Array

Mask = NDArray[np.bool_]

HELD = 0.03
"""A load that stays within this share of itself is being held."""
_FEW_REPEATS, _NEAR_TOP = 0.2, 0.85
"""A table has one row a step if one row, or at most the first share, repeats the load before.
Rows are only counted until the load reaches the second share of the greatest."""
_LEAST_STEP = 0.005
"""In such a table, a change of more than this share of the load is a new step."""
_LOGGED = 20
"""Readings a step from which a record is taken for a logger's."""
_NOISY_LOGGED = 8
"""The same where the load is noisy, as no reading by hand is."""
_MOST_PIECES = 4000
_MOST_WITHOUT_JUMP = 0.33
"""If this share of the holds run straight on into the next, the log is a ramp."""
_FEWEST_FOR_NOISE, _FEWEST_REVERSALS, _REVERSING = 30, 8, 0.4
"""A noisy signal has this many readings and reversals, and reverses in this share of its moves."""
_MOST_NOISE = 0.05
"""Scatter above this share of a signal's range is its shape, and not noise."""
_THIRD_DIFFERENCE = 0.6745 * 20**0.5
"""The median size of the third differences of normal errors with a standard deviation of one."""
_RAMP = 0.4
"""A step whose load wanders by more than this share of the jumps beside it is a ramp."""
_SHORTEST_HOLD, _FLAT = 5, 0.25
"""In a log, a hold has this many readings, and less than this share of the mean slope."""
_SAME_STEP = 0.3
"""Holds that are further apart than this share of the usual step are separate steps."""


class Steps(NamedTuple):
    """The first and last reading of each step, and its load."""

    first: Lines
    last: Lines
    load: Array


def latest(marked: NDArray[np.bool_]) -> Lines:
    """For each row, the last marked row up to it, or else the first row."""
    return np.maximum.accumulate(np.where(marked, np.arange(marked.size), 0))


def noise_of(signal: Array) -> float:
    """The standard deviation of a logged signal's noise, and zero for a signal read by hand."""
    changes = np.diff(signal)
    moves = changes[changes != 0]
    reversals = np.count_nonzero(moves[1:] * moves[:-1] < 0)
    if signal.size < _FEWEST_FOR_NOISE or reversals < max(
        _FEWEST_REVERSALS, _REVERSING * moves.size
    ):
        return 0.0
    # The median alone would be zero for a signal that only flickers in its last digit.
    noise = max(float(np.median(np.abs(changes))) / 0.954, float(np.abs(moves).min()) / 2)
    return noise if noise < _MOST_NOISE * np.ptp(signal) else 0.0


def scatter_of(values: Array, fewest: int = 12) -> float:
    """The standard deviation of a reading's error, from third differences. Zero if too few."""
    if values.size < fewest:
        return 0.0
    return float(np.median(np.abs(np.diff(values, 3))) / _THIRD_DIFFERENCE)


def find_steps(load: Array, labels: Array | None = None) -> Steps:
    """Each stretch over which the load is held. Where it is never held, each reading is a step."""
    noise = noise_of(load)
    if load.size >= 5 * _LOGGED and (steps := _logged_steps(load, noise)):
        return steps
    changes = np.abs(np.diff(load))
    is_small = changes <= np.maximum(HELD * np.abs(load[1:]), 6 * noise)
    if labels is not None:
        is_small &= ~(np.abs(np.diff(labels)) > 0) | (changes == 0)
    is_early = np.maximum.accumulate(load)[1:] < _NEAR_TOP * load.max()
    repeats, rows = np.count_nonzero(is_small & is_early), np.count_nonzero(is_early)
    if not noise and rows > repeats + 1 and repeats <= max(1, _FEW_REPEATS * rows):
        # With one row a step, a small change is a step too, as is usual around failure.
        is_small &= changes <= _LEAST_STEP * np.abs(load[1:])
    first = np.flatnonzero(np.append(True, ~is_small))
    last = np.append(first[1:], load.size) - 1
    # Many small changes in one direction are a ramp, not a hold.
    wander = np.maximum.reduceat(load, first) - np.minimum.reduceat(load, first)
    jumps = np.append(0.0, changes[first[1:] - 1])
    is_ramp = wander > np.maximum(_RAMP * np.maximum(jumps, np.append(jumps[1:], 0.0)), 8 * noise)
    begins = np.repeat(is_ramp, last - first + 1) & np.append(True, changes > 0)
    begins[first] = True
    first = np.flatnonzero(begins)
    last = np.append(first[1:], load.size) - 1
    return Steps(first, last, _levels(load, first, last) if noise else load[last])


def _levels(load: Array, first: Lines, last: Lines) -> Array:
    """The load at the end of each step, without the noise of a single reading."""
    levels = load[last]
    for step in np.flatnonzero(last > first):
        count = last[step] - first[step] + 1
        levels[step] = np.median(
            load[last[step] + 1 - max(count // 8, min(count, 15)) : last[step] + 1]
        )
    return levels


def _logged_steps(load: Array, noise: float) -> Steps | None:
    """The holds of a continuous log, without the readings taken while the load was changing."""
    from scipy.ndimage import median_filter

    smooth = median_filter(load, 9, mode="nearest")
    tolerance = max(4 * noise, 0.002 * float(np.ptp(smooth)))
    corners = _corners(smooth, tolerance)
    if corners is None:
        return None
    lengths, rises = np.diff(corners), np.abs(np.diff(smooth[corners]))
    is_hold = (lengths >= _SHORTEST_HOLD) & (
        rises <= np.maximum(_FLAT * lengths * rises.sum() / load.size, tolerance)
    )
    holds = np.flatnonzero(is_hold)
    if holds.size < 3 or rises[is_hold].sum() > 0.5 * rises.sum():
        return None

    # Holds at nearly one level are one step: the load crept down, and was pumped up again.
    first, last = corners[holds], corners[holds + 1]
    level = np.array([np.median(smooth[a : b + 1]) for a, b in zip(first, last, strict=True)])
    gaps = np.abs(np.diff(level))
    ordered = np.sort(gaps)
    usual = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]
    is_new = gaps > np.maximum(
        0.75 * tolerance, np.minimum(HELD * np.abs(level[1:]), _SAME_STEP * usual)
    )
    first, last = first[np.append(True, is_new)], last[np.append(is_new, True)]
    if first.size < 3 or np.median(last - first) < (_NOISY_LOGGED if noise else _LOGGED):
        return None
    # The flat end of a ramp falls into pieces too, but the load does not jump between them.
    if np.mean(first[1:] == last[:-1]) >= _MOST_WITHOUT_JUMP:
        return None

    for step in range(first.size - 1):
        last[step] = _end_of_hold(smooth, first[step], last[step], first[step + 1], noise)
    if first[0] > 0 and abs(load[0] - smooth[first[0]]) > 2 * tolerance:
        first, last = np.append(0, first), np.append(0, last)
    return Steps(first, last, _levels(load, first, last))


def _end_of_hold(smooth: Array, first: int, corner: int, next_hold: int, noise: float) -> int:
    """The last reading before the load leaves for its next level. The corner is only near it."""
    length = corner - first
    steady = np.arange(corner - max(length // 2, 2), corner - length // 10 + 1)
    trend = np.polyfit(steady - corner, smooth[steady], 1)
    later = np.arange(steady[-1], max(next_hold, corner + 1))
    change = smooth[next_hold] - smooth[corner]
    moved = np.sign(change) * (smooth[later] - np.polyval(trend, later - corner))
    still = later[
        moved <= max(0.3 * noise, 0.002 * abs(change), 2 * np.std(moved[: length // 20 + 1]))
    ]
    return int(still[-1]) if still.size else corner


def _corners(signal: Array, tolerance: float) -> Lines | None:
    """The corners of a polygon that follows the signal to within `tolerance` (Douglas-Peucker)."""
    corners, pending = [0, signal.size - 1], [(0, signal.size - 1)]
    while pending:
        start, end = pending.pop()
        piece = signal[start : end + 1]
        misses = np.abs(piece - np.linspace(piece[0], piece[-1], piece.size))
        if misses.max() > tolerance:
            corners.append(corner := start + int(np.argmax(misses)))
            pending += [(start, corner), (corner, end)]
        if len(corners) > _MOST_PIECES:
            return None
    return np.sort(corners)


class Branches(NamedTuple):
    cycle: Lines
    """1 for the first loading and its unloading, 2 for the reloading that follows, and so on."""
    unloading: NDArray[np.bool_]
    virgin: NDArray[np.bool_]

    @property
    def names(self) -> NDArray[np.object_]:
        named = np.where(self.virgin, "virgin", np.where(self.unloading, "unloading", "reloading"))
        return named.astype(object)


def branches(load: Array) -> Branches:
    if np.all(load[1:] > load[:-1]):
        rises = np.ones(load.size, bool)
        return Branches(rises.astype(np.int64), ~rises, rises)
    change = np.sign(np.diff(load, prepend=load[0] - 1))
    # A step that repeats the load before it belongs to that step's branch.
    unloading = change[latest(change != 0)] < 0
    cycle = 1 + np.cumsum(np.append(False, unloading[:-1] & ~unloading[1:]))
    earlier = np.append(-np.inf, np.maximum.accumulate(load)[:-1])
    # Reloading to a little over the old peak has not left it behind.
    was_below = np.append(False, load[:-1] < (1 - HELD) * earlier[:-1])
    needed = np.where(was_below & (earlier > 0), earlier * (1 + HELD / 2), earlier)
    return Branches(cycle, unloading, load > needed)

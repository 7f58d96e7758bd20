"""Where two straight lines through a curve's points meet."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from groundfit.theory import Array

_MOST_SPLITS = 200


class Knee(NamedTuple):
    """The meeting point, the two slopes, the points of each line and their sum of squares."""

    x: float
    y: float
    first: float
    second: float
    before: NDArray[np.intp]
    after: NDArray[np.intp]
    squares: float


def _line(x: Array, y: Array) -> tuple[float, float, float]:
    """The least-squares slope, intercept and sum of squares."""
    run, rise = x - x.mean(), y - y.mean()
    slope = float(run @ rise / (run @ run))
    return slope, float(y.mean() - slope * x.mean()), float(np.sum((rise - slope * run) ** 2))


def end_knee(x: Array, y: Array, first_count: int, last_count: int) -> Knee | None:
    """Lines through the first and the last points, for rising x. None unless they meet between."""
    before, after = np.arange(first_count), np.arange(x.size - last_count, x.size)
    if first_count + last_count > x.size or not (np.ptp(x[before]) and np.ptp(x[after])):
        return None
    first, first_height, first_squares = _line(x[before], y[before])
    second, second_height, second_squares = _line(x[after], y[after])
    if first == second:
        return None
    meeting = (first_height - second_height) / (second - first)
    if not x[first_count - 2] < meeting < x[after[1]]:
        return None
    height = first_height + first * meeting
    return Knee(meeting, height, first, second, before, after, first_squares + second_squares)


def best_knee(x: Array, y: Array) -> Knee | None:
    """The two lines that follow all the points best, each through two of them or more."""
    splits = range(2, x.size - 1, 1 + x.size // _MOST_SPLITS)
    knees = (end_knee(x, y, split, x.size - split) for split in splits)
    return min(filter(None, knees), key=lambda knee: knee.squares, default=None)

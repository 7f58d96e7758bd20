"""Tells whether one column repeats another: in step with it, or as its running total."""

from collections.abc import Iterable

import numpy as np

from groundfit.record import Column
from groundfit.theory import Array

_ROUNDING = 0.01
"""A total grows by each increment to within this share of the greatest one."""
_MOST_ROWS = 0.9
_MOST_COMPARED = 5000


def in_step(first: Array, second: Array, correlation: float = 0.999) -> bool:
    """Whether two columns rise and fall together, in the rows in which both are read."""
    both = np.flatnonzero(np.isfinite(first) & np.isfinite(second))
    both = both[:: 1 + both.size // _MOST_COMPARED]
    if both.size < 3 or not (np.ptp(first[both]) and np.ptp(second[both])):
        return False
    return bool(abs(np.corrcoef(first[both], second[both])[0, 1]) > correlation)


def running_total(gauge: Column, others: Iterable[Column]) -> Column | None:
    """The column, if any, that holds the running total of this one."""
    rows = np.arange(1, gauge.values.size, 1 + gauge.values.size // _MOST_COMPARED)
    steps = gauge.values[rows]
    sizes = np.abs(steps[np.isfinite(steps)])
    if gauge.mapped or np.count_nonzero(sizes) < 3:
        return None
    near = _ROUNDING * sizes.max()
    for other in others:
        if other is not gauge and other.unit == "m":
            misses = np.abs(other.values[rows] - other.values[rows - 1] - steps)
            if np.count_nonzero(misses <= near) > _MOST_ROWS * steps.size:
                return other
    return None

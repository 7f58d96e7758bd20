"""What pull tests show: the peak, the yield load, and how well a calibration carries over."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundfit.theory import Array
from groundfit.theory.knee import best_knee

_LEVEL = 0.02
"""A change of load below this share of the greatest one is neither a rise nor a fall."""


def shows_peak(load: Array, displacement: Array) -> bool:
    """Whether the slab went on moving while the load fell, or over a last third at one load."""
    top = int(np.argmax(load))
    beyond = displacement[top:] > 1.1 * displacement[top]
    if np.any(beyond & (load[top:] < (1 - _LEVEL) * load[top])):
        return True
    reached = np.maximum.accumulate(displacement)
    earlier = np.interp(2 / 3 * reached[-1], reached, np.maximum.accumulate(load))
    return bool(earlier >= (1 - _LEVEL) * load[top])


def yield_load(load: Array, creep_rate: Array) -> float | None:
    """Where the two lines that best fit creep rate against rising load meet, if at a clear knee."""
    if load.size < 5 or (knee := best_knee(load, creep_rate)) is None:
        return None
    straight = np.polyval(np.polyfit(load, creep_rate, 1), load)
    is_better = knee.squares <= 0.25 * np.sum((straight - creep_rate) ** 2)
    return knee.x if is_better and knee.second > 2 * abs(knee.first) else None


def variation(log_ratios: Array) -> float:
    """The coefficient of variation of computed over measured, from ln(measured / computed)."""
    ratios = np.exp(-log_ratios)
    return float(ratios.std(ddof=1) / ratios.mean())


def left_out_variation(terms: Array, log_ratios: Array, groups: NDArray[Any]) -> float | None:
    """`variation` when each group is predicted by least squares on all the others.

    `terms` has one row a test. None if, without some group, the rest cannot fix the constants.
    """
    names, group = np.unique(groups, return_inverse=True)
    if names.size < 2 or not terms.size:
        return None
    size = terms.shape[1]
    normal, right = np.zeros((names.size, size, size)), np.zeros((names.size, size))
    np.add.at(normal, group, terms[:, :, None] * terms[:, None, :])
    np.add.at(right, group, terms * log_ratios[:, None])
    normal, right = normal.sum(axis=0) - normal, right.sum(axis=0) - right
    if np.linalg.eigvalsh(normal).min() < 1e-9 * log_ratios.size:
        return None
    constants = np.linalg.solve(normal, right[..., None])[group, :, 0]
    return variation(log_ratios - np.sum(terms * constants, axis=1))

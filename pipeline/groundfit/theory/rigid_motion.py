"""The small rigid motion that best explains a set of displacement gauges.

x and y [m] run from the centre of the base, and height upward from its underside. A vertical gauge
reads positive downward and a horizontal one positive along its axis [m]:

    vertical:  settlement + tilt_x x + tilt_y y
    x:         sway_x + tilt_x height - twist y
    y:         sway_y + tilt_y height + twist x

Tilts and twist are tangents; a positive twist turns x towards y. Sway is that of the underside.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from groundfit.errors import InputError, counted, quote, suggestion
from groundfit.theory import Array

Direction = Literal["vertical", "x", "y"]
DIRECTIONS: tuple[Direction, ...] = ("vertical", "x", "y")

# Positions are known to about this share of the rig's size. Gauges that are in line to within it
# count as in line: their reading errors would otherwise come back a thousandfold as a tilt.
POSITION_PRECISION = 1e-3


class Gauge(NamedTuple):
    x: float
    y: float
    direction: Direction = "vertical"
    height: float = 0.0


class Motion(NamedTuple):
    """Six components, one value a load step, each NaN where that step's gauges cannot fix it.

    `misfit` [m] is reading less fitted value, shaped as the readings. `redundancy` is the share of
    a gauge's own error that shows in its misfit: at 0 no other gauge checks it, and its misfit of
    zero proves nothing. Both are NaN where a reading is missing.
    """

    settlement: Array
    tilt_x: Array
    tilt_y: Array
    sway_x: Array
    sway_y: Array
    twist: Array
    misfit: Array
    redundancy: Array


def fit_motion(gauges: Sequence[Gauge], readings: ArrayLike) -> Motion:
    """The least-squares motion for `readings` [m], whose last axis runs over the gauges.

    A NaN is a missing reading: that step is fitted to the other gauges.
    """
    design, scale = _design(gauges)
    given = _readings(readings, len(gauges))
    table = given.reshape(-1, len(gauges))
    motion = np.full((len(table), 6), np.nan)
    misfit, redundancy = np.full_like(table, np.nan), np.full_like(table, np.nan)
    present = ~np.isnan(table)
    for used in np.unique(present[present.any(axis=1)], axis=0):
        steps = (present == used).all(axis=1)
        block = np.ix_(steps, used)
        left, strength, right = np.linalg.svd(design[used])
        rank = np.count_nonzero(strength > POSITION_PRECISION * strength[0])
        seen = left[:, :rank]
        # A component is fixed only if no motion that the gauges cannot see has a part in it.
        fixed = np.linalg.norm(right[rank:], axis=0) < POSITION_PRECISION
        amounts = table[block] @ seen
        motion[steps] = np.where(fixed, amounts / strength[:rank] @ right[:rank] / scale, np.nan)
        misfit[block] = table[block] - amounts @ seen.T
        redundancy[block] = (left[:, rank:] ** 2).sum(axis=1).round(12)
    components = [column.reshape(given.shape[:-1]) for column in motion.T]
    return Motion._make([*components, misfit.reshape(given.shape), redundancy.reshape(given.shape)])


def suspect_gauges(gauges: Sequence[Gauge], readings: ArrayLike, tolerance: float) -> list[int]:
    """The gauges without any one of which the rest fit every step to within `tolerance` [m].

    Empty if all the gauges already fit, and also if no single gauge explains the misfit.
    """
    if not 0 < tolerance < np.inf:
        raise InputError(
            f"the tolerance on the misfit is {tolerance:g} m, but must be above zero.",
            "Give the largest error that a sound gauge may show.",
        )
    table = _readings(readings, len(gauges))

    def fits(values: Array) -> bool:
        return not (np.abs(fit_motion(gauges, values).misfit) > tolerance).any()

    if fits(table):
        return []
    indices = np.arange(len(gauges))
    return [int(index) for index in indices if fits(np.where(indices == index, np.nan, table))]


def faulty_gauge(gauges: Sequence[Gauge], readings: ArrayLike, tolerance: float) -> int | None:
    """The index of the gauge that explains a misfit beyond `tolerance` [m], if no other does.

    Four corner gauges show that one is wrong but never which, so they give None. The base is taken
    as rigid: one that bends looks like a fault in a lone gauge at its centre.
    """
    suspects = suspect_gauges(gauges, readings, tolerance)
    return suspects[0] if len(suspects) == 1 else None


def _design(gauges: Sequence[Gauge]) -> tuple[Array, Array]:
    """Each gauge's reading for a unit of each component, and the scale [1 or m] of those units.

    Rotations are multiplied by the rig's size, so that the rank does not depend on that size.
    """
    if not gauges:
        raise InputError("there are no gauges.", "Give each gauge's position and direction.")
    rows = []
    for number, (x, y, direction, height) in enumerate(gauges, start=1):
        if direction not in DIRECTIONS:
            raise InputError(
                f"gauge {number} has the unknown direction {quote(direction)}.",
                suggestion(direction, DIRECTIONS),
            )
        if not np.isfinite([x, y, height]).all():
            raise InputError(f"gauge {number} has no position.", "Give x, y and height as numbers.")
        rows.append(
            {
                "vertical": [1, x, y, 0, 0, 0],
                "x": [0, height, 0, 1, 0, -y],
                "y": [0, 0, height, 0, 1, x],
            }[direction]
        )
    design = np.array(rows, dtype=float)
    size = np.abs(design[:, [1, 2, 5]]).max() or 1.0
    scale = np.array([1, size, size, 1, 1, size])
    return design / scale, scale


def _readings(readings: ArrayLike, gauges: int) -> Array:
    table = np.atleast_1d(np.asarray(readings, dtype=float))
    if table.shape[-1] != gauges:
        raise InputError(
            f"each step has {counted(table.shape[-1], 'reading')} for {counted(gauges, 'gauge')}.",
            "Give one reading for each gauge.",
        )
    if np.isinf(table).any():
        raise InputError("a gauge reading is infinite.", "Correct it, or leave it empty.")
    return table

"""Dimensionless tilt under a load that is eccentric along both sides.

The base is the unit square, with its origin at the corner nearest the load. The `load` is
m = P / (q_u B L) and stands at (`x`, `y`), each 0.5 less eccentricity over side. Settlement in
units of q_u / K is w = corner_settlement - slope_x x - slope_y y. Arguments broadcast.

Call the corners O (the origin), X, Y and F (the far one), in order of falling settlement:

    in contact     none yielded    O    O, X    O, X, Y
    O                    1         5
    O, X                 2         6      9
    O, X, Y              3         7     10       11
    all four             4         8     12       13
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from groundfit.theory import Array
from groundfit.theory.tilt.domain import COLLAPSE, States, collapses, floats, require, require_load
from groundfit.theory.tilt.equilibrium import balance

# By corners in contact, then corners yielded. O and X cannot both yield while X is lifted.
_STATES = np.array([[1, 5, -1, -1], [2, 6, 9, -1], [3, 7, 10, 11], [4, 8, 12, 13]])
# Elastic wherever it stands on a trimmed base, whose least yield load is 1/6.
_PROBE_LOAD = 0.1


class Solution(NamedTuple):
    """The settlement and the slopes are NaN at and past collapse; the rest is finite."""

    corner_settlement: Array
    slope_x: Array
    slope_y: Array
    state: States
    yield_load: Array
    ultimate_load: Array


def solve(load: ArrayLike, x: ArrayLike, y: ArrayLike) -> Solution:
    """The plane for which p = clip(w, 0, 1) gives ∫p = m, ∫p x = m x and ∫p y = m y.

    Needs m >= 0, and x and y above 0 and at most 0.5. The yield load is where the corner
    settlement reaches 1. Raises InputError if the iteration does not converge.
    """
    load, x, y = floats(load, x, y)
    require_load(load)
    for place in (x, y):
        require("load's place on the side", place, (place > 0) & (place <= 0.5), "in (0, 0.5]")
    shape, exchanged = load.shape, (x < y).ravel()
    load, x, y = load.ravel(), np.maximum(x, y).ravel(), np.minimum(x, y).ravel()

    # The pressure block is convex, so it ends within four times its centroid's distance from an
    # edge. Trimming off the rest makes a load at the very edge as easy as any other.
    kept_x, kept_y = np.minimum(4 * x, 1), np.minimum(4 * y, 1)
    kept = kept_x * kept_y
    x, y = x / kept_x, y / kept_y
    ultimate_load = _ultimate_load(x, y) * kept
    collapsed = collapses(load, ultimate_load)
    at_yield, yield_load = _first_yield(x, y)
    yield_load *= kept

    plane = at_yield * np.where(collapsed, np.nan, load / yield_load)
    yielding = (load > yield_load) & ~collapsed
    plane[:, yielding] = balance(
        at_yield[:, yielding], (load / kept)[yielding], x[yielding], y[yielding]
    )
    untrim = np.stack([np.ones_like(kept), kept_x, kept_y])
    # Before yield the contact area does not change with load, so no load has a state as well.
    state = np.where(collapsed, COLLAPSE, _state(np.where(yielding, plane, at_yield / 2) / untrim))
    corner, gentle, steep = plane / untrim
    gentle = np.maximum(gentle * (x < 0.5), 0)  # no rounding dust where symmetry gives zero
    return Solution(
        corner.reshape(shape),
        np.where(exchanged, steep, gentle).reshape(shape),
        np.where(exchanged, gentle, steep).reshape(shape),
        state.reshape(shape),
        yield_load.reshape(shape),
        ultimate_load.reshape(shape),
    )


def _first_yield(x: Array, y: Array) -> tuple[Array, Array]:
    """The plane and the load at first yield. Up to there the plane is proportional to the load."""
    slope_x, slope_y = 12 * (0.5 - x), 12 * (0.5 - y)
    plane = _PROBE_LOAD * np.stack([1 + (slope_x + slope_y) / 2, slope_x, slope_y])
    lifted = slope_x + slope_y > 2  # otherwise this plane, of full contact, is the answer
    probe = np.full(np.count_nonzero(lifted), _PROBE_LOAD)
    plane[:, lifted] = balance(plane[:, lifted], probe, x[lifted], y[lifted])
    return plane / plane[0], _PROBE_LOAD / plane[0]


def _ultimate_load(x: Array, y: Array) -> Array:
    """The area that a straight line cuts off the square with its centroid at (x, y), for x >= y."""
    offset_x, offset_y = 0.5 - x, 0.5 - y
    trapezium = 2 * y / (1 + 12 * offset_x**2)
    area = np.where(x <= 1 / 3, 4.5 * x * y, trapezium)
    pentagon = (x > 1 / 3) & (trapezium * (1 + 6 * offset_x) > 1)
    area[pentagon] = _pentagon_area(offset_x[pentagon], offset_y[pentagon])
    return area


def _pentagon_area(lesser: Array, greater: Array) -> Array:
    """The square less a triangle at the far corner, with its centroid at these offsets.

    The triangle's centroid lies opposite, at the offsets t and ratio t. Moments give its area as
    greater / (greater + t), and its sides give 4.5 (1/2 - t) (1/2 - ratio t).
    These agree at one t between 1/6 and 1/2, found by bisection.
    """
    ratio = lesser / greater
    t, step = np.full_like(ratio, 1 / 3), 1 / 6
    for _ in range(52):
        step /= 2
        t += np.copysign(step, 4.5 * (0.5 - t) * (0.5 - ratio * t) * (greater + t) - greater)
    return t / (greater + t)


def _state(plane: Array) -> States:
    z, slope_x, slope_y = plane
    corners = np.stack([z, z - slope_x, z - slope_y, z - slope_x - slope_y])
    in_contact, yielded = (corners >= 0).sum(axis=0), (corners > 1).sum(axis=0)
    return np.asarray(_STATES[in_contact - 1, yielded])

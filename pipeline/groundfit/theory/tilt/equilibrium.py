"""Newton's method for the settlement plane of a unit square on springs that lift and yield.

A plane is (z, sx, sy), one column a problem. Settlement is w = z - sx x - sy y for x and y in
0..1, and pressure is w clipped to 0..1. The axes are named so that sy > 0 is the steeper slope.
"""

import numpy as np
from numpy.typing import NDArray

from groundfit.errors import InputError
from groundfit.theory import Array

MOST_TRIALS = 300
_GAUSS = np.array([0.5 - 0.5 / np.sqrt(3), 0.5 + 0.5 / np.sqrt(3)])[:, None, None]
_ROUNDING = 2e-15
_BATCH = 4096  # keeps the work arrays small, however many problems there are


def balance(start: Array, load: Array, x: Array, y: Array) -> Array:
    """The planes whose pressure has the resultant `load` at (`x`, `y`).

    Part of the base must be elastic in `start`. Raises InputError unless every problem converges.
    """
    demand = np.stack([load, -load * x, -load * y])
    planes = np.empty_like(start)
    for first in range(0, load.size, _BATCH):
        batch = np.s_[:, first : first + _BATCH]
        planes[batch] = _iterate(start[batch], demand[batch])
    return planes


def _iterate(plane: Array, demand: Array) -> Array:
    """Damped Newton steps down the convex energy, whose gradient is the unbalanced force."""
    solved = np.empty_like(plane)
    index: NDArray[np.intp] = np.arange(plane.shape[1])
    excess, step, area = _linearise(plane, demand)
    share: Array = np.ones(index.size)
    for _ in range(MOST_TRIALS):
        # Near collapse a small excess hides a large error, so the step decides, unless the excess
        # is already mere rounding.
        small = np.abs(step).max(axis=0) <= 1e-8 * plane[2]
        done = small | (np.abs(excess).max(axis=0) <= _ROUNDING)
        solved[:, index[done]] = np.where(small, plane + step, plane)[:, done]
        if done.all():
            return solved
        index, area, share = index[~done], area[~done], share[~done]
        plane, demand, excess, step = (rows[:, ~done] for rows in (plane, demand, excess, step))
        trial = plane + share * step
        trial_excess, trial_step, trial_area = _linearise(trial, demand)
        # The energy's slope is tested, since near the answer its value changes by less than
        # rounding. The elastic area must survive the step: it is all the stiffness there is.
        good = (
            ((trial_excess * step).sum(axis=0) <= -0.5 * (excess * step).sum(axis=0))
            & (trial_area > 0.1 * area)
            & (trial[2] > 0)
            & np.isfinite(trial_step).all(axis=0)
        )
        plane, excess = np.where(good, trial, plane), np.where(good, trial_excess, excess)
        step, area = np.where(good, trial_step, step), np.where(good, trial_area, area)
        share = np.where(good, 1.0, share / 2)
    raise InputError(
        "the solution for two-way tilt did not converge.",
        "If the load is very near the ultimate load, try a smaller one. Otherwise this is a fault "
        "in groundfit: please report it, with the values.",
    )


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def _linearise(plane: Array, demand: Array) -> tuple[Array, Array, Array]:
    """The unbalanced force and moments, the Newton step, and the elastic area.

    Each section x = constant is yielded up to y = low and elastic from there to y = high. Between
    the places where these bounds meet a side, every integrand is a cubic in x at most, so two
    Gauss points a piece are exact. A plane with no elastic area gets a step that is not finite.
    """
    z, sx, sy = plane
    # fmin and fmax turn the 0/0 of a bound that runs along a side into a harmless cut.
    cuts = np.fmax(np.fmin(np.stack([z - sy - 1, z - sy, z - 1, z]) / sx, 1), 0)
    cuts = np.concatenate([np.zeros((1, z.size)), np.sort(cuts, axis=0), np.ones((1, z.size))])
    pieces = np.diff(cuts, axis=0)
    x = (cuts[:-1] + _GAUSS * pieces).reshape(10, -1)
    weight = np.concatenate([pieces, pieces]) / 2

    def integral(*factors: Array) -> Array:
        return np.asarray(np.einsum(",".join(["ij"] * len(factors)) + "->j", *factors))

    edge = z - sx * x
    low, high = np.clip((edge - 1) / sy, 0, 1), np.clip(edge / sy, 0, 1)
    y, depth = (low + high) / 2, high - low
    yielded, elastic = weight * low, weight * depth
    carried = elastic * (edge - sy * y)
    own_inertia = integral(elastic, depth, depth) / 12
    force = yielded + carried
    moment_y = integral(yielded, low) / 2 + integral(carried, y) - sy * own_inertia
    excess = np.stack([force.sum(axis=0), -integral(force, x), -moment_y]) - demand

    # Taken about the elastic area's centroid, the stiffness keeps its digits in a thin band.
    area = elastic.sum(axis=0)
    centre_x, centre_y = integral(elastic, x) / area, integral(elastic, y) / area
    x, y = x - centre_x, y - centre_y
    xx, xy = integral(elastic, x, x), integral(elastic, x, y)
    yy = integral(elastic, y, y) + own_inertia
    turn_x, turn_y = excess[1] + centre_x * excess[0], excess[2] + centre_y * excess[0]
    determinant = xx * yy - xy**2
    step_x = (xy * turn_y - yy * turn_x) / determinant
    step_y = (xy * turn_x - xx * turn_y) / determinant
    step_z = centre_x * step_x + centre_y * step_y - excess[0] / area
    return excess, np.stack([step_z, step_x, step_y]), area

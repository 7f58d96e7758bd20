"""Two-way tilt in one call, against a loop over scipy.optimize.root on the same problems.

The loop has every advantage within reach: exact polygon integrals in plain floats, an analytic
Jacobian and the elastic plane as its start. It is not asked for yield load, ultimate load or
state, and is not made to try again where it fails.
"""

from time import perf_counter

import numpy as np
from scipy.optimize import root

from groundfit.theory import Array
from groundfit.theory.tilt import two_way

PROBLEMS = 10_000
SQUARE = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)]


def moments(z: float, sx: float, sy: float) -> tuple[float, ...]:
    """∫1, ∫x, ∫y, ∫x², ∫xy and ∫y² over the part of the unit square where z - sx x - sy y > 0."""
    polygon = []
    x0, y0, w0 = 0.0, 1.0, z - sy
    for x1, y1 in SQUARE:
        w1 = z - sx * x1 - sy * y1
        if (w0 > 0) != (w1 > 0):
            share = w0 / (w0 - w1)
            polygon.append((x0 + share * (x1 - x0), y0 + share * (y1 - y0)))
        if w1 > 0:
            polygon.append((x1, y1))
        x0, y0, w0 = x1, y1, w1
    area = x = y = xx = xy = yy = 0.0
    for index, (x1, y1) in enumerate(polygon):
        x0, y0 = polygon[index - 1]
        cross = x0 * y1 - x1 * y0
        area += cross
        x += cross * (x0 + x1)
        y += cross * (y0 + y1)
        xx += cross * (x0 * x0 + x0 * x1 + x1 * x1)
        xy += cross * (x0 * (2 * y0 + y1) + x1 * (y0 + 2 * y1))
        yy += cross * (y0 * y0 + y0 * y1 + y1 * y1)
    return area / 2, x / 6, y / 6, xx / 12, xy / 24, yy / 12


def excess(plane: Array, load: float, at_x: float, at_y: float) -> list[float]:
    z, sx, sy = plane.tolist()
    contact, yielded = moments(z, sx, sy), moments(z - 1, sx, sy)
    area, x, y, xx, xy, yy = (a - b for a, b in zip(contact, yielded, strict=True))
    return [
        z * area - sx * x - sy * y + yielded[0] - load,
        z * x - sx * xx - sy * xy + yielded[1] - load * at_x,
        z * y - sx * xy - sy * yy + yielded[2] - load * at_y,
    ]


def jacobian(plane: Array, *_: float) -> list[list[float]]:
    z, sx, sy = plane.tolist()
    contact, yielded = moments(z, sx, sy), moments(z - 1, sx, sy)
    area, x, y, xx, xy, yy = (a - b for a, b in zip(contact, yielded, strict=True))
    return [[area, -x, -y], [x, -xx, -xy], [y, -xy, -yy]]


def solve_one(load: float, x: float, y: float) -> Array:
    sx, sy = 12 * load * (0.5 - x), 12 * load * (0.5 - y)
    return root(excess, [load + (sx + sy) / 2, sx, sy], args=(load, x, y), jac=jacobian).x


def rows() -> list[tuple[str, float, str]]:
    """(what, measured ratio, target). Both ways are timed in turn, and the best of three counts."""
    random = np.random.default_rng(0)
    x, y = random.uniform(0.05, 0.5, (2, PROBLEMS))
    load = random.uniform(0.01, 0.999, PROBLEMS) * two_way.solve(0, x, y).ultimate_load
    problems = np.column_stack([load, x, y]).tolist()
    batch_times, loop_times = [], []
    for _ in range(3):
        start = perf_counter()
        batch = two_way.solve(load, x, y)
        middle = perf_counter()
        loop = [solve_one(*problem) for problem in problems]
        batch_times.append(middle - start)
        loop_times.append(perf_counter() - middle)
    agree = np.isclose(loop, np.transpose(batch[:3]), rtol=1e-6).all(axis=1)
    if agree.mean() < 0.99:
        raise RuntimeError(f"the two ways agree on only {agree.mean():.1%} of the problems")
    what = f"Two-way tilt, {PROBLEMS:,} solutions: speed over a loop of scipy.optimize.root"
    return [(what, min(loop_times) / min(batch_times), "at least 20")]

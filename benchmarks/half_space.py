"""The half-space grid solver against tamaas and ContactMechanics, and against its own size.

Every solver presses a smooth unit square into ground with E/(1 - ν²) = 1, on the same cells, and
is timed with its set-up. The rivals stop by rules of their own, so each is instead given the
fewest steps that reach our residual; finding that number is not timed.
"""

import math
import time
import tracemalloc
from bisect import bisect_left
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec

import numpy as np

from groundfit.theory import Array
from groundfit.theory.half_space import Motion, grid_tractions
from groundfit.theory.half_space.convolution import Flexibility
from groundfit.theory.half_space.grid import RESIDUAL

CELLS = 256
MOST_STEPS = 128
REPEATS = 5


def ours(cells: int) -> Array:
    motion = Motion(settlement=1)
    return grid_tractions(1, 1, 1, 0, "smooth", motion, cells=(cells, cells)).pressure


def tamaas(steps: int) -> Array:
    library = import_module("tamaas")
    library.set_log_level(library.LogLevel.error)
    model = library.ModelFactory.createModel(library.model_type.basic_2d, [1, 1], [CELLS, CELLS])
    model.E, model.nu = 1, 0
    library.ModelFactory.registerNonPeriodic(model, "free")
    flat = np.zeros((CELLS, CELLS))
    solver = library.PolonskyKeerRey(model, flat, 1e-300)
    solver.setIntegralOperator("free")
    solver.max_iter = steps
    solver.solve(1.0)
    return np.array(model.traction)


def contact_mechanics(steps: int) -> Array:
    ground = import_module("ContactMechanics").FreeFFTElasticHalfSpace((CELLS, CELLS), 1, (1, 1))
    # Load control from a uniform pressure is the quickest way to call it.
    result = import_module("ContactMechanics.Optimization").constrained_conjugate_gradients(
        ground,
        np.zeros((CELLS, CELLS)),
        external_force=1.0,
        initial_forces=np.pad(np.full((CELLS, CELLS), -1 / CELLS**2), (0, CELLS)),
        pentol=1e-300,
        maxiter=steps,
    )
    return np.asarray(result.jac)


def contact_mechanics_operator(steps: int) -> Array:
    """A sterner baseline than either solver: it does not pay for ruling out tension."""
    from scipy.sparse.linalg import LinearOperator, cg

    ground = import_module("ContactMechanics").FreeFFTElasticHalfSpace((CELLS, CELLS), 1, (1, 1))
    operator = LinearOperator(
        shape=(CELLS**2, CELLS**2),
        matvec=lambda forces: -ground.evaluate_disp(forces.reshape(CELLS, CELLS)).ravel(),
        dtype=np.float64,
    )
    return cg(operator, np.ones(CELLS**2), rtol=0, maxiter=steps)[0].reshape(CELLS, CELLS)


def stiffness_and_residual(pressure: Array) -> tuple[float, float]:
    """Of any multiple of a solution, so that load and displacement control are judged alike."""
    ground = Flexibility((1 / CELLS, 1 / CELLS), (CELLS, CELLS), 0, "smooth")
    settlement = ground.displace(pressure[None])
    return float(pressure.mean() / settlement.mean()), float(settlement.std() / settlement.mean())


def seconds(*runs: Callable[[], object]) -> list[float]:
    """The best time of each. They take turns, so that a busy spell falls on all of them."""
    best = [math.inf] * len(runs)
    for _ in range(REPEATS):
        for index, run in enumerate(runs):
            start = time.perf_counter()
            run()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def peak_memory(run: Callable[[], object]) -> int:
    tracemalloc.start()
    try:
        run()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def speed_up(name: str, package: str, solve: Callable[[int], Array]) -> tuple[str, float]:
    what = f"half-space, {CELLS} by {CELLS} cells: times faster than {name}"
    if find_spec(package) is None:
        return f"{what} (not installed)", math.nan
    steps = bisect_left(
        range(MOST_STEPS), True, lo=1, key=lambda n: stiffness_and_residual(solve(n))[1] <= RESIDUAL
    )
    stiffness, residual = stiffness_and_residual(solve(steps))
    our_stiffness, our_residual = stiffness_and_residual(ours(CELLS))
    if not (max(residual, our_residual) <= RESIDUAL and abs(stiffness / our_stiffness - 1) < 1e-7):
        return f"{what} (the answers differ)", math.nan
    theirs, own = seconds(partial(solve, steps), partial(ours, CELLS))
    return what, theirs / own


def rows() -> list[tuple[str, float, str]]:
    """(what, measured ratio, target). A ratio that cannot be measured is NaN, and says why."""
    small, large = partial(ours, CELLS), partial(ours, 2 * CELLS)
    small_time, large_time = seconds(small, large)
    growth = f"half-space, {2 * CELLS} over {CELLS} cells a side"
    plain = "ContactMechanics' operator in scipy's cg"
    return [
        (*speed_up("tamaas", "tamaas", tamaas), "at least 15"),
        (*speed_up("ContactMechanics", "ContactMechanics", contact_mechanics), "at least 15"),
        (*speed_up(plain, "ContactMechanics", contact_mechanics_operator), "none"),
        (f"{growth}: time", large_time / small_time, "at most 6"),
        (f"{growth}: memory", peak_memory(large) / peak_memory(small), "at most 4.5"),
    ]

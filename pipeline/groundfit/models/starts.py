"""Starting values computed from the readings."""

from collections.abc import Mapping

import numpy as np

from groundfit.errors import InputError, counted
from groundfit.models.declaration import Start
from groundfit.theory import Array


def require_points(count: int, least: int, what: str, remedy: str) -> None:
    if count < least:
        raise InputError(
            f"too few points: {counted(count, what)}, and at least {least} are needed.", remedy
        )


def best_shape(shapes: Array, measured: Array) -> tuple[int, float]:
    """The row of `shapes` whose multiple is nearest to `measured`, and that multiple.

    A law with one linear constant is scanned this way over its other constant, which puts the
    solver in the right valley whatever the readings look like.
    """
    multiples = shapes @ measured / np.sum(shapes**2, axis=1)
    best = int(np.argmin(np.sum((multiples[:, None] * shapes - measured) ** 2, axis=1)))
    return best, float(multiples[best])


def linear_starts(terms: Mapping[str, Array], measured: Array) -> dict[str, Start] | None:
    """The exact solution of a linear law. None if the readings cannot tell its terms apart."""
    matrix = np.column_stack(list(terms.values()))
    sizes = np.abs(matrix).max(axis=0)
    if not sizes.all():
        return None
    solution, _, rank, _ = np.linalg.lstsq(matrix / sizes, measured, rcond=1e-10)
    if rank < len(terms):
        return None
    reach = float(np.abs(measured).max()) or 1.0
    return {
        name: Start(float(value / size), float(reach / size))
        for name, value, size in zip(terms, solution, sizes, strict=True)
    }

"""Where the tilt theories hold, and the refusals for values outside that."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from groundfit.errors import InputError
from groundfit.theory import Array

Mask = NDArray[np.bool_]
States = NDArray[np.int64]

COLLAPSE = 0


def collapses(load: Array, ultimate_load: Array) -> Mask:
    """Whether the load has reached the ultimate load, to within one part in 1e9."""
    # A load equal to the ultimate must not escape by rounding and come back with a huge tilt.
    return np.asarray(load >= ultimate_load * (1 - 1e-9))


def floats(*values: ArrayLike) -> tuple[Array, ...]:
    """The values as arrays of one shape."""
    return np.broadcast_arrays(*(np.asarray(value, dtype=float) for value in values))


def require(name: str, value: ArrayLike, valid: ArrayLike, rule: str, unit: str = "") -> None:
    """Refuse the first value that is not finite or not `valid`."""
    values = np.asarray(value, dtype=float)
    wrong = values[~(np.isfinite(values) & np.asarray(valid, dtype=bool))]
    if wrong.size:
        amount = f"{wrong[0]:g} {unit}".strip()
        raise InputError(f"the {name} is {amount}, but must be {rule}.", "Check it and its unit.")


def require_positive(name: str, value: ArrayLike, unit: str = "") -> None:
    require(name, value, np.greater(value, 0), "a number above zero", unit)


def require_load(load: Array, unit: str = "") -> None:
    require("load", load, load >= 0, "zero or more, since the ground takes no tension", unit)


def require_inside(eccentricity: Array, side: float, name: str = "width") -> None:
    require(
        f"eccentricity along the {name}",
        eccentricity,
        np.abs(eccentricity) < side / 2,
        f"short of the edge of the base, {side / 2:g} m from its centre",
        "m",
    )

"""Refusals for theories that take arrays of cases: each names the first case at fault."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from groundfit.errors import InputError
from groundfit.theory import Array

Mask = NDArray[np.bool_]


def broadcast(**inputs: ArrayLike) -> dict[str, Array]:
    """Copies of the inputs, as finite floats of one shape."""
    arrays = [np.array(value, dtype=float) for value in inputs.values()]
    try:
        cases = dict(zip(inputs, np.broadcast_arrays(*arrays), strict=True))
    except ValueError:
        raise InputError(
            "the inputs hold different numbers of cases.",
            "Give each input one value, or one value for every case.",
        ) from None
    for name, values in cases.items():
        require(np.isfinite(values), name + " is {:g}", "Give a finite number.", values)
    return cases


def require(holds: ArrayLike, cause: str, remedy: str, *values: ArrayLike) -> None:
    """Refuse the first case where `holds` is false. Its `values` fill the fields of `cause`."""
    mask = np.asarray(holds)
    if mask.all():
        return
    first = int(mask.argmin())
    shown = (np.broadcast_to(value, mask.shape).flat[first] for value in values)
    which = f" (case {first + 1} of {mask.size})" if mask.size > 1 else ""
    raise InputError(f"{cause.format(*shown)}{which}.", remedy)


def require_positive(name: str, values: Array, unit: str, *, or_zero: bool = False) -> None:
    holds, rule = (values >= 0, "zero or more") if or_zero else (values > 0, "more than zero")
    require(holds, f"{name} is {{:g}} {unit}".rstrip(), f"It must be {rule}.", values)


def within(values: Array, low: float, high: float) -> Mask:
    """Where low <= values <= high. A change of unit must not round a limit out of its range."""
    return (values >= low - 1e-9 * abs(low)) & (values <= high + 1e-9 * abs(high))

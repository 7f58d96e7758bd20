"""A smooth rigid strip in plane strain, by Sakurai and Kitamura's scheme."""

import numpy as np

from groundfit.errors import InputError
from groundfit.theory import Array
from groundfit.theory.half_space.domain import (
    check_cells,
    check_finite,
    check_ground,
    check_positive,
)
from groundfit.theory.half_space.rigid_body import cell_centres

MOST_STRIPS = 10_000


def strip_pressure(
    width: float,
    youngs_modulus: float,
    poisson_ratio: float,
    *,
    settlement: float = 0.0,
    tilt: float = 0.0,
    cells: int = 10,
    reach: float = 5.0,
) -> tuple[Array, Array]:
    """The centres x [m] of m `cells` of width a, and their pressures [kPa], for w = w0 + tilt x.

        w_k / a = 2 (1 + ln(2 m M)) P_k + Σ 2 ln(m M / |k - i|) P_i,    P = p (1 - ν²) / (π E)

    Settlement has no natural zero in plane strain: a line load's is set to zero `reach` M widths
    away. The pressure from `settlement` w0 [m] depends on that choice; that from `tilt` does not.
    """
    from scipy.linalg import solve_toeplitz

    check_positive("width", width, "m")
    check_ground(youngs_modulus, poisson_ratio)
    check_finite(settlement=settlement, tilt=tilt, reach=reach)
    check_cells(cells, MOST_STRIPS)
    if reach < 1:
        raise InputError(
            f"a reach of {reach:g} widths puts the point of no settlement under the strip.",
            "Give a reach of 1 or more.",
        )
    x = cell_centres(width, cells)
    column = 2 * np.append(
        1 + np.log(2 * cells * reach), np.log(cells * reach / np.arange(1, cells))
    )
    reduced = solve_toeplitz(column, (settlement + tilt * x) * cells / width)
    return x, np.asarray(reduced * np.pi * youngs_modulus / (1 - poisson_ratio**2))

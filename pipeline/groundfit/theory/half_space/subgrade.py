"""Subgrade coefficients of a rigid base, and of a perfectly flexible one."""

import math
from collections.abc import Callable
from typing import NamedTuple

from groundfit.theory.half_space.domain import check_positive, check_rectangle
from groundfit.theory.half_space.rigid_body import Stiffness


class Coefficients(NamedTuple):
    """Traction per displacement [kN/m³] in settlement, and in rocking and sliding along x."""

    vertical: float
    rocking: float
    horizontal: float


def rigid_coefficients(stiffness: Stiffness, width: float, length: float) -> Coefficients:
    """The uniform springs as stiff as a base of B by L [m]: Kz/(B L), Kr/(L B³/12), Kx/(B L)."""
    check_positive("width", width, "m")
    check_positive("length", length, "m")
    area = width * length
    return Coefficients(
        stiffness.vertical / area,
        stiffness.rocking_x / (area * width**2 / 12),
        stiffness.horizontal_x / area,
    )


def flexible_coefficients(
    width: float, length: float, youngs_modulus: float, poisson_ratio: float
) -> Coefficients:
    """The coefficients of a base with no stiffness of its own. Sides are in m and E in kPa.

    Vertical: a uniform p over the mean w. Horizontal: a uniform qx over the mean u.
    Rocking: k/θ for p = k x, with θ = ∫ w x / ∫ x².
    """
    from scipy.integrate import quad

    check_rectangle(width, length, youngs_modulus, poisson_ratio)
    aspect = length / width

    # On a base of unit width, the integral over all pairs of points leaves one over their offset s
    # along x. These two are 1/r and s²/r³, integrated over the offset t with its weight L - t.
    def sliding(s: float) -> float:
        return math.hypot(s, aspect) - s

    def normal(s: float) -> float:
        return aspect * math.asinh(aspect / s) - sliding(s)

    def coefficient(integrand: Callable[[float], float]) -> float:
        mean = 4 * quad(integrand, 0, 1, epsabs=0, epsrel=1e-10)[0] / aspect
        return math.pi * youngs_modulus / ((1 + poisson_ratio) * width * mean)

    rest = 1 - poisson_ratio
    # The weights of s are the load's own correlation: 1 - s if uniform, 1 - 3s + 2s³ if linear.
    return Coefficients(
        coefficient(lambda s: (1 - s) * rest * normal(s)),
        coefficient(lambda s: (1 - 3 * s + 2 * s**3) * rest * normal(s)),
        coefficient(lambda s: (1 - s) * (rest * normal(s) + poisson_ratio * sliding(s))),
    )

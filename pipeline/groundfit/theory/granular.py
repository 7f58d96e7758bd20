"""Mogami's laws for the settlement of granular layers."""

import numpy as np

from groundfit.theory import Array


def hyperbola(x: Array, slope: float, intercept: float) -> Array:
    """y = x / (slope x + intercept), which tends to 1 / slope.

    Stiffening form: x is pressure [kPa], y settlement [m], and the constants are λ1 [1/m] and
    λ2 [kPa/m]. Softening form: x is settlement, y pressure, with λ1' [1/kPa] and λ2' [m/kPa].
    """
    return x / (slope * x + intercept)


def inverse_hyperbola(slope: float, intercept: float) -> tuple[float, float]:
    """The constants of the same curve with x and y exchanged: λ1 = -λ1'/λ2' and λ2 = 1/λ2'."""
    return -slope / intercept, 1 / intercept


def repeated_settlement(cycle: Array, stress: float, limit: float, resistance: float) -> Array:
    """Settlement [m] after `cycle` applications of `stress` σ [kPa].

    ε = ε_m (1 - (A / (σ + A))^i), with ε_m the `limit` [m] and A the `resistance` [kPa].
    """
    return np.asarray(-limit * np.expm1(-cycle * np.log1p(stress / resistance)))


def cycles_to_settle(settlement: Array, stress: float, limit: float, resistance: float) -> Array:
    """The inverse of `repeated_settlement`, for a settlement below the limit."""
    return np.asarray(-np.log1p(-settlement / limit) / np.log1p(stress / resistance))


def depth_factor(depth: Array, gradient: float, critical_depth: float) -> Array:
    """X(Z) / X0 = 1 + g min(Z, Zc), with the depths in m and the `gradient` g in 1/m."""
    return np.asarray(1 + gradient * np.minimum(depth, critical_depth))

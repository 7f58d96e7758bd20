"""Meyerhof's estimate of the ultimate pressure under a base on the surface of sand."""

import numpy as np
from numpy.typing import ArrayLike

from groundfit.theory import Array
from groundfit.theory.tilt.domain import floats, require, require_inside, require_positive

# The usual tables of N_γ end here. The formula runs off to infinity at 64.3°.
GREATEST_FRICTION_ANGLE = 50.0


def bearing_factor(friction_angle: ArrayLike) -> Array:
    """N_γ = (N_q - 1) tan(1.4 φ), with N_q = exp(π tan φ) tan²(45° + φ/2) and φ in degrees."""
    (degrees,) = floats(friction_angle)
    valid = (degrees >= 0) & (degrees <= GREATEST_FRICTION_ANGLE)
    require("friction angle", degrees, valid, f"from 0 to {GREATEST_FRICTION_ANGLE:g}", "degrees")
    angle = np.radians(degrees)
    surcharge_factor = np.exp(np.pi * np.tan(angle)) * (1 + np.sin(angle)) / (1 - np.sin(angle))
    return np.asarray((surcharge_factor - 1) * np.tan(1.4 * angle))


def ultimate_pressure(
    unit_weight: float, n_gamma: ArrayLike, width: float, eccentricity: ArrayLike = 0.0
) -> Array:
    """q_u = γ (B - 2 |e|) N_γ / 2 [kPa], with γ in kN/m³, and B and e in m.

    This is the formula for a strip, with no shape factor. Where the base is shorter than B - 2 |e|
    the ground fails across that shorter side, and the formula overestimates.
    """
    n_gamma, eccentricity = floats(n_gamma, eccentricity)
    require_positive("unit weight", unit_weight, "kN/m³")
    require_positive("bearing factor N_γ", n_gamma)
    require_positive("width", width, "m")
    require_inside(eccentricity, width)
    return np.asarray(unit_weight * (width - 2 * np.abs(eccentricity)) * n_gamma / 2)

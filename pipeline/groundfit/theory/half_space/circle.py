"""Closed forms for a rigid circle of radius R. The diameter is in m, E in kPa, G = E/(2 + 2ν)."""

import math

from groundfit.theory.half_space.domain import Contact, check_contact, check_ground, check_positive


def circle_vertical(
    diameter: float, youngs_modulus: float, poisson_ratio: float, contact: Contact
) -> float:
    """Kz [kN/m]: 4 G R / (1 - ν) if smooth, and 4 G R ln(3 - 4ν) / (1 - 2ν) if bonded."""
    check_contact(contact)
    radius, shear_modulus = _radius_and_shear_modulus(diameter, youngs_modulus, poisson_ratio)
    compressibility = 1 - 2 * poisson_ratio
    # At ν = 0.5 the bonded form is 0/0, and its limit is the smooth one.
    if contact == "smooth" or compressibility == 0:
        return 4 * shear_modulus * radius / (1 - poisson_ratio)
    return 4 * shear_modulus * radius * math.log1p(2 * compressibility) / compressibility


def circle_rocking_smooth(diameter: float, youngs_modulus: float, poisson_ratio: float) -> float:
    """Kr = 8 G R³ / (3 (1 - ν)) [kN m/rad]."""
    radius, shear_modulus = _radius_and_shear_modulus(diameter, youngs_modulus, poisson_ratio)
    return 8 * shear_modulus * radius**3 / (3 * (1 - poisson_ratio))


def circle_torsion(diameter: float, youngs_modulus: float, poisson_ratio: float) -> float:
    """Kt = 16 G R³ / 3 [kN m/rad], for a bonded circle."""
    radius, shear_modulus = _radius_and_shear_modulus(diameter, youngs_modulus, poisson_ratio)
    return 16 * shear_modulus * radius**3 / 3


def circle_horizontal_incompressible(diameter: float, youngs_modulus: float) -> float:
    """Kx = 8 G R / (2 - ν) [kN/m] at ν = 0.5, the only ratio at which it is exact when bonded."""
    radius, shear_modulus = _radius_and_shear_modulus(diameter, youngs_modulus, 0.5)
    return 8 * shear_modulus * radius / 1.5


def _radius_and_shear_modulus(
    diameter: float, youngs_modulus: float, poisson_ratio: float
) -> tuple[float, float]:
    check_positive("diameter", diameter, "m")
    check_ground(youngs_modulus, poisson_ratio)
    return diameter / 2, youngs_modulus / (2 * (1 + poisson_ratio))

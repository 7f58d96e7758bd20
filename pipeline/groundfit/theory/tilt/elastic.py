"""Elastic theories of one-way tilt, in which the ground never yields.

Each returns a tangent with the sign of the eccentricity. The load P [kN] and the eccentricity e [m]
along the width broadcast; M = P e, and E' = E / (1 - ν²) [kPa]. A flexible base does not stay
plane: its tilt is the difference in settlement across the width, over the width, taken along the
`line` "centre" (midway along the length) or "end".
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from groundfit.errors import InputError, quote, suggestion
from groundfit.theory import Array
from groundfit.theory.tilt.domain import (
    floats,
    require,
    require_inside,
    require_load,
    require_positive,
)

Line = Literal["centre", "end"]


def weissmann(
    load: ArrayLike, eccentricity: ArrayLike, width: float, length: float, subgrade_modulus: float
) -> Array:
    """A rigid base on springs of K [kN/m³] that take no tension.

    tan φ = 12 M / (K B³ L) inside the middle third, and 2 P / (9 K L (B/2 - |e|)²) outside it.
    """
    load, eccentricity = _loading(load, eccentricity, width, length)
    require_positive("subgrade modulus K", subgrade_modulus, "kN/m³")
    _, gradient, _ = _linear_pressure(load, eccentricity, width, length)
    return np.asarray(np.sign(eccentricity) * gradient / subgrade_modulus)


def tettinek_matl(
    load: ArrayLike,
    eccentricity: ArrayLike,
    width: float,
    length: float,
    youngs_modulus: float,
    poisson_ratio: float,
    line: Line = "centre",
) -> Array:
    """A flexible base on a half-space under linear pressure, tension included.

    tan φ = 12 M ψ / (π E' B² L). With α = L / B:

        end:     ψ = α (asinh(1/α) + α - sqrt(1 + α²))
        centre:  ψ = α (asinh(2/α) + (α - sqrt(4 + α²)) / 2)
    """
    load, eccentricity = _loading(load, eccentricity, width, length)
    modulus = _plane_strain_modulus(youngs_modulus, poisson_ratio)
    strips = _strips(line)
    aspect = length / width / strips
    shape = strips * aspect * (np.arcsinh(1 / aspect) - 1 / (aspect + np.hypot(1, aspect)))
    return np.asarray(12 * load * eccentricity * shape / (np.pi * modulus * width**2 * length))


def stamatopoulos(
    load: ArrayLike,
    eccentricity: ArrayLike,
    width: float,
    length: float,
    youngs_modulus: float,
    poisson_ratio: float,
    line: Line = "centre",
) -> Array:
    """A flexible base on a half-space under the linear pressure that takes no tension.

    This is not read from Stamatopoulos's chart: it is Boussinesq's w = ∫ p / (π E' r) dA,
    integrated exactly at both edges. Inside the middle third it equals `tettinek_matl`.
    """
    load, eccentricity = _loading(load, eccentricity, width, length)
    modulus = _plane_strain_modulus(youngs_modulus, poisson_ratio)
    strips = _strips(line)
    peak, gradient, contact = _linear_pressure(load, eccentricity, width, length)

    def potential(reach: Array, pressure: Array, rise: Array) -> Array:
        return _corner_potential(reach, length / strips, pressure, rise)

    near = potential(contact, peak, -gradient)
    # Seen from the far edge: the pressure line over the whole width, less its lifted part.
    far_pressure = peak - gradient * width
    whole = potential(np.asarray(width), far_pressure, gradient)
    far = whole - potential(width - contact, far_pressure, gradient)
    return np.asarray(np.sign(eccentricity) * strips * (near - far) / (np.pi * modulus * width))


def _corner_potential(reach: Array, side: float, pressure: Array, rise: Array) -> Array:
    """∫ (pressure + rise u) / r over 0 < u < reach and 0 < v < side, with r = hypot(u, v)."""
    along = reach * np.arcsinh(side / np.where(reach > 0, reach, 1))
    uniform = along + side * np.arcsinh(reach / side)
    linear = (reach * along + side * reach**2 / (np.hypot(reach, side) + side)) / 2
    return np.asarray(pressure * uniform + rise * linear)


def _linear_pressure(
    load: Array, eccentricity: Array, width: float, length: float
) -> tuple[Array, Array, Array]:
    """Without tension: the edge pressure [kPa], its fall [kPa/m] and the width in contact [m]."""
    to_edge = width / 2 - np.abs(eccentricity)
    contact = np.minimum(3 * to_edge, width)
    offset = np.minimum(np.abs(eccentricity), contact / 6)  # from the middle of the contact
    gradient = 12 * load * offset / (contact**3 * length)
    return load / (contact * length) + gradient * contact / 2, gradient, contact


def _loading(
    load: ArrayLike, eccentricity: ArrayLike, width: float, length: float
) -> tuple[Array, Array]:
    load, eccentricity = floats(load, eccentricity)
    require_positive("width", width, "m")
    require_positive("length", length, "m")
    require_load(load, "kN")
    require_inside(eccentricity, width)
    return load, eccentricity


def _plane_strain_modulus(youngs_modulus: float, poisson_ratio: float) -> float:
    require_positive("Young's modulus", youngs_modulus, "kPa")
    require("Poisson's ratio", poisson_ratio, 0 <= poisson_ratio <= 0.5, "from 0 to 0.5")
    return youngs_modulus / (1 - poisson_ratio**2)


def _strips(line: str) -> int:
    """The centre line is the common end of two bases of half the length."""
    strips = {"centre": 2, "end": 1}
    if line not in strips:
        raise InputError(f"{quote(line)} is not a line of the base.", suggestion(line, [*strips]))
    return strips[line]

"""What every uplift method takes and gives, and the values that it accepts."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from groundfit.theory import Array
from groundfit.theory.case_rules import Mask, broadcast, require, require_positive, within

GREATEST_FRICTION_ANGLE = 50.0

TESTED_RANGE = {
    "depth_ratio": (2 / 3, 10 / 3),
    "friction_angle": (34.5, 42.5),
    "cohesion_ratio": (0.0, 0.65),
}
"""What Matsuo's 54 model tests in sand cover, by attribute of `Cases`."""


@dataclass(frozen=True)
class Cases:
    """Inputs that `make_cases` has checked, all of one shape."""

    slab_diameter: Array
    shaft_diameter: Array
    depth: Array
    unit_weight: Array
    friction_angle: Array
    cohesion: Array
    slab_thickness: Array
    spiral_angle: Array
    earth_pressure: Array

    @property
    def slab_radius(self) -> Array:
        return self.slab_diameter / 2

    @property
    def shaft_radius(self) -> Array:
        return self.shaft_diameter / 2

    @property
    def friction(self) -> Array:
        """φ in radians."""
        return np.radians(self.friction_angle)

    @property
    def shaft_volume(self) -> Array:
        """π r² D [m³]."""
        return np.pi * self.shaft_radius**2 * self.depth

    @property
    def depth_ratio(self) -> Array:
        """D / (2 b)."""
        return self.depth / self.slab_diameter

    @property
    def cohesion_ratio(self) -> Array:
        """c / (γ D)."""
        return self.cohesion / (self.unit_weight * self.depth)


class Capacity(NamedTuple):
    """The parts of the resistance [kN]. Matsuo's `friction` is often negative."""

    soil_weight: Array
    friction: Array
    cohesion: Array

    @property
    def total(self) -> Array:
        return self.soil_weight + self.friction + self.cohesion


class Surface(NamedTuple):
    """Points [m] from the slab's edge upward, along the last axis.

    `radius` is measured from the shaft's axis and `height` from the top of the slab.
    """

    radius: Array
    height: Array


def make_cases(
    *,
    slab_diameter: ArrayLike,
    shaft_diameter: ArrayLike,
    depth: ArrayLike,
    unit_weight: ArrayLike,
    friction_angle: ArrayLike,
    cohesion: ArrayLike,
    slab_thickness: ArrayLike = 0.0,
    spiral_angle: ArrayLike = 60.0,
    earth_pressure: ArrayLike = 0.5,
) -> Cases:
    """Broadcast the inputs and refuse any outside the domain.

    The diameters 2 b and 2 r, and the depth D to the top of the slab, are in m; γ is in kN/m³,
    φ in degrees and c in kPa. Each of the rest serves one method: the thickness t [m] the cone,
    the angle θ0 [degrees] Matsuo's fixed spiral, and the coefficient K0 on the shaft his search.
    """
    cases = Cases(
        **broadcast(
            slab_diameter=slab_diameter,
            shaft_diameter=shaft_diameter,
            depth=depth,
            unit_weight=unit_weight,
            friction_angle=friction_angle,
            cohesion=cohesion,
            slab_thickness=slab_thickness,
            spiral_angle=spiral_angle,
            earth_pressure=earth_pressure,
        )
    )
    require_positive("slab_diameter", cases.slab_diameter, "m")
    require_positive("shaft_diameter", cases.shaft_diameter, "m", or_zero=True)
    require_positive("depth", cases.depth, "m")
    require_positive("unit_weight", cases.unit_weight, "kN/m³")
    require_positive("cohesion", cases.cohesion, "kPa", or_zero=True)
    require_positive("slab_thickness", cases.slab_thickness, "m", or_zero=True)
    require_positive("earth_pressure", cases.earth_pressure, "", or_zero=True)
    require(
        cases.shaft_diameter < cases.slab_diameter,
        "shaft_diameter is {:g} m and slab_diameter {:g} m",
        "The shaft must be narrower than the slab.",
        cases.shaft_diameter,
        cases.slab_diameter,
    )
    require(
        within(cases.friction_angle, 0, GREATEST_FRICTION_ANGLE),
        "friction_angle is {:g}°",
        f"It must be from 0 to {GREATEST_FRICTION_ANGLE:g}°.",
        cases.friction_angle,
    )
    return cases


def untested(cases: Cases) -> dict[str, Mask]:
    """For each entry of `TESTED_RANGE`, the cases that lie outside it."""
    return {name: ~within(getattr(cases, name), *limits) for name, limits in TESTED_RANGE.items()}


def equivalent_diameter(side: ArrayLike) -> Array:
    """2 s / √π [m]: the circle with the area of a square slab or shaft of side s [m]."""
    return np.asarray(np.multiply(side, 2 / math.sqrt(math.pi)))

"""The inputs of the sand-wall theory, and the stresses that the clay hands to the wall."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from groundfit.theory import Array
from groundfit.theory.case_rules import broadcast, require, require_positive


@dataclass(frozen=True)
class Walls:
    """Inputs that `make_walls` has checked, all of one shape."""

    width: Array
    friction_angle: Array
    undrained_strength: Array
    confining_pressure: Array
    clay_unit_weight: Array
    sand_unit_weight: Array
    roughness: Array
    wall_cohesion: Array

    @property
    def friction(self) -> Array:
        """φ in radians."""
        return np.radians(self.friction_angle)

    @property
    def clay_fan(self) -> Array:
        """w = asin(m) / 2 [rad]: how far the interface shear turns the clay's principal stress."""
        return np.arcsin(self.roughness) / 2

    @property
    def interface_shear(self) -> Array:
        """τ = m Cu [kPa]. It drags the clay down and holds the wall up."""
        return self.roughness * self.undrained_strength

    def interface_pressure(self, depth: Array | float) -> Array:
        """σn = Pc + γc y + Cu (1 + 2 w + cos 2w) [kPa] at the depth y [m]; exact with weight."""
        turn = 2 * self.clay_fan
        passive = self.undrained_strength * (1 + turn + np.cos(turn))
        return self.confining_pressure + self.clay_unit_weight * depth + passive


def make_walls(
    *,
    width: ArrayLike,
    friction_angle: ArrayLike,
    undrained_strength: ArrayLike,
    confining_pressure: ArrayLike,
    clay_unit_weight: ArrayLike,
    sand_unit_weight: ArrayLike,
    roughness: ArrayLike = 1.0,
    wall_cohesion: ArrayLike = 0.0,
) -> Walls:
    """Broadcast the inputs and refuse any outside the domain.

    The full width B is in m and the wall's φ in degrees. The clay's Cu, the surcharge Pc on it and
    the wall's cohesion c are in kPa; γc and γs are in kN/m³. The roughness m is the interface
    shear over Cu, from 0 (smooth) to 1 (rough).
    """
    walls = Walls(
        **broadcast(
            width=width,
            friction_angle=friction_angle,
            undrained_strength=undrained_strength,
            confining_pressure=confining_pressure,
            clay_unit_weight=clay_unit_weight,
            sand_unit_weight=sand_unit_weight,
            roughness=roughness,
            wall_cohesion=wall_cohesion,
        )
    )
    require_positive("width", walls.width, "m")
    require_positive("undrained_strength", walls.undrained_strength, "kPa")
    require_positive("confining_pressure", walls.confining_pressure, "kPa", or_zero=True)
    require_positive("clay_unit_weight", walls.clay_unit_weight, "kN/m³", or_zero=True)
    require_positive("sand_unit_weight", walls.sand_unit_weight, "kN/m³", or_zero=True)
    require_positive("wall_cohesion", walls.wall_cohesion, "kPa", or_zero=True)
    angle = walls.friction_angle
    require(
        ((angle > 0) & (angle < 90)) | ((angle == 0) & (walls.wall_cohesion > 0)),
        "friction_angle is {:g}°",
        "For a wall of sand it must be more than 0 and less than 90°.",
        angle,
    )
    require(
        (walls.roughness >= 0) & (walls.roughness <= 1),
        "roughness is {:g}",
        "It must be from 0 (smooth) to 1 (rough).",
        walls.roughness,
    )
    # The pressure grows with depth and the shear does not, so the top decides.
    strength = walls.interface_pressure(0) * np.tan(walls.friction) + walls.wall_cohesion
    require(
        walls.interface_shear <= strength * (1 + 1e-12),
        "at a friction angle of {:g}° the wall can carry a shear of {:.4g} kPa on its side, "
        "and the clay puts {:.4g} kPa there",
        "Check the friction angle, or use a smaller roughness.",
        angle,
        strength,
        walls.interface_shear,
    )
    return walls


def wall_side_state(walls: Walls, depth: Array | float) -> tuple[Array, Array]:
    """The mean stress p [kPa] and principal direction t [rad] just inside the wall.

    Of the two Mohr circles at yield that pass through (σn, τ), this is the larger:

        p = (σn + c sin φ cos φ + √((σn sin φ + c cos φ)² - (τ cos φ)²)) / cos² φ
        t = π/2 - atan2(τ, p - σn) / 2
    """
    normal, shear = walls.interface_pressure(depth), walls.interface_shear
    sine, cosine = np.sin(walls.friction), np.cos(walls.friction)
    cohesion = walls.wall_cohesion * cosine
    reserve = np.maximum((normal * sine + cohesion) ** 2 - (shear * cosine) ** 2, 0)
    mean_stress = (normal + cohesion * sine + np.sqrt(reserve)) / cosine**2
    return mean_stress, np.pi / 2 - np.arctan2(shear, mean_stress - normal) / 2

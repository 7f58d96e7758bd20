"""Closed forms for a wall without cohesion. They check the solver and give quick estimates."""

import numpy as np

from groundfit.theory import Array
from groundfit.theory.case_rules import require
from groundfit.theory.sand_wall.walls import Walls


def weightless(walls: Walls) -> tuple[Array, Array]:
    """Ps [kPa] and H [m] if the unit weights are left out. Exact for any roughness.

    δ = atan(τ / σn)        ψ = (asin(sin δ / sin φ) - δ) / 2        μ = π/4 - φ/2
    Ps = σn (1 + sin φ) exp(2 ψ tan φ) / (1 - sin φ cos 2ψ)
    H = (B/2) cos μ exp(ψ tan φ) / sin(μ + ψ)
    """
    _require_sand(walls)
    normal, sine = walls.interface_pressure(0), np.sin(walls.friction)
    obliquity = np.arctan(walls.interface_shear / normal)
    fan = (np.arcsin(np.minimum(np.sin(obliquity) / sine, 1)) - obliquity) / 2
    growth, spread = np.exp(fan * np.tan(walls.friction)), np.pi / 4 - walls.friction / 2
    return (
        normal * (1 + sine) * growth**2 / (1 - sine * np.cos(2 * fan)),
        walls.width / 2 * np.cos(spread) * growth / np.sin(spread + fan),
    )


def smooth_pressure(walls: Walls) -> Array:
    """Ps [kPa] if the interface shear is left out, to first order in the unit weights.

        Ps = Kp (Pc + 2 Cu) + (Kp γc - γs) B √Kp / 4        Kp = (1 + sin φ) / (1 - sin φ)

    It is exact when γs = Kp γc, and otherwise holds only while γ B / Cu is small.
    """
    _require_sand(walls)
    passive = (1 + np.sin(walls.friction)) / (1 - np.sin(walls.friction))
    excess = passive * walls.clay_unit_weight - walls.sand_unit_weight
    lateral = walls.confining_pressure + 2 * walls.undrained_strength
    return np.asarray(passive * lateral + excess * walls.width * np.sqrt(passive) / 4)


def _require_sand(walls: Walls) -> None:
    require(
        walls.wall_cohesion == 0,
        "wall_cohesion is {:g} kPa, but the closed forms are for a wall without cohesion",
        "Use the slip-line solver.",
        walls.wall_cohesion,
    )

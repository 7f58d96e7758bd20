"""The slip-line theory condensed into five bearing factors."""

from typing import NamedTuple

import numpy as np

from groundfit.theory.sand_wall.solver import solve
from groundfit.theory.sand_wall.walls import make_walls

CONFINING_RATIOS = (0.0, 0.5, 1.0, 2.0, 3.0, 5.0)
WEIGHT_RATIOS = (0.0, 0.5, 1.0)


class Factors(NamedTuple):
    """Ps = Nc Cu + Nq Pc + N Pc²/Cu + Nγc γc B + Nγs γs B, with the factors in that order."""

    strength: float
    confining: float
    confining_squared: float
    clay_weight: float
    sand_weight: float
    worst_misfit: float
    """The greatest difference from a solution, as a share of that solution."""


def five_factors(friction_angle: float, roughness: float = 1.0) -> Factors:
    """Least squares on 54 solutions, for φ in degrees.

    The factors hold on their grid only: Pc/Cu up to 5, and γc B/Cu and γs B/Cu up to 1.
    """
    grid = np.meshgrid(CONFINING_RATIOS, WEIGHT_RATIOS, WEIGHT_RATIOS)
    confining, clay, sand = (axis.ravel() for axis in grid)
    walls = make_walls(
        width=1,
        friction_angle=friction_angle,
        undrained_strength=1,
        confining_pressure=confining,
        clay_unit_weight=clay,
        sand_unit_weight=sand,
        roughness=roughness,
    )
    pressure = solve(walls).bearing_pressure
    terms = np.column_stack([np.ones(pressure.size), confining, confining**2, clay, sand])
    factors = np.linalg.lstsq(terms, pressure)[0]
    return Factors._make([*factors.tolist(), float(abs(terms @ factors / pressure - 1).max())])

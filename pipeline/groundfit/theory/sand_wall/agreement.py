"""The friction angle, and the failure criterion, at which theory and tests agree best."""

from dataclasses import asdict
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from groundfit.errors import InputError
from groundfit.theory import Array
from groundfit.theory.bearing import bearing_pressure
from groundfit.theory.case_rules import broadcast, require_positive
from groundfit.theory.sand_wall.expansion import Basis, Expansion
from groundfit.theory.sand_wall.solver import solve
from groundfit.theory.sand_wall.walls import Walls, make_walls

FRICTION_ANGLES = (22.0, 55.0)
"""The range searched. Below 21.3° a sand cannot carry the shear of a rough interface."""
SETTLEMENT_STEP = 0.25e-3
STRAIN_STEP = 0.005


class BestAngle(NamedTuple):
    friction_angle: float
    """In degrees."""
    misfit: float
    bearing_pressure: Array
    """The theory's Ps [kPa] for each wall, at that angle."""


class BestCriterion(NamedTuple):
    settlement: float
    """In m."""
    strain: float
    misfit: float
    settlements: Array
    strains: Array
    differences: Array
    """The root-mean-square difference [kPa] by [settlement, strain]; it is often nearly flat."""


def misfit(computed: Array, measured: Array) -> float:
    """The root-mean-square difference, as a share of the mean measured pressure."""
    return float(np.sqrt(np.mean((computed - measured) ** 2)) / np.mean(measured))


def best_friction_angle(walls: Walls, measured: ArrayLike) -> BestAngle:
    """The one φ of least misfit to the `measured` Ps [kPa]. The walls' own φ is not used."""
    from scipy.optimize import least_squares

    pressures = _one_each(walls, measured)

    def residuals(angle: Array) -> Array:
        trial = make_walls(**asdict(walls) | {"friction_angle": angle[0]})
        return np.ravel(solve(trial).bearing_pressure - pressures) / float(pressures.mean())

    low, high = FRICTION_ANGLES
    # Nets fold first at low angles. Ps is convex in φ, so steps from above do not overshoot.
    found = least_squares(
        residuals, [45.0], bounds=(low, high), method="dogbox", xtol=1e-4, diff_step=[1e-5]
    )
    angle = float(found.x[0])
    if not found.success or not low + 0.01 < angle < high - 0.01:
        raise InputError(
            f"no friction angle from {low:g} to {high:g}° gives a least misfit to these pressures.",
            "Check the pressures, the clay's strength and the roughness.",
        )
    computed = pressures + found.fun.reshape(pressures.shape) * pressures.mean()
    return BestAngle(angle, misfit(computed, pressures), computed)


def best_criterion(law: Expansion, walls: Walls, computed: ArrayLike) -> BestCriterion:
    """The (S, e) at which `law` is nearest to the theory's Ps [kPa] `computed` for the walls.

    The root-mean-square difference is compared over the law's whole range, in steps of at most
    0.25 mm and 0.5 %.
    """
    theory = _one_each(walls, computed).ravel()
    settlements, strains = _steps(law.settlement, SETTLEMENT_STEP), _steps(law.strain, STRAIN_STEP)
    constants = law.at(settlements[:, None], strains)[..., None]
    tests = bearing_pressure(
        walls.confining_pressure.ravel(), walls.undrained_strength.ravel(), *constants
    )
    differences = np.sqrt(np.mean((tests - theory) ** 2, axis=-1))
    row, column = np.unravel_index(differences.argmin(), differences.shape)
    require_positive("the law's bearing pressure", tests[row, column], "kPa")
    return BestCriterion(
        float(settlements[row]),
        float(strains[column]),
        misfit(theory, tests[row, column]),
        settlements,
        strains,
        differences,
    )


def _one_each(walls: Walls, given: ArrayLike) -> Array:
    (pressures,) = broadcast(bearing_pressure=given).values()
    if pressures.shape != walls.width.shape or not pressures.size:
        raise InputError(
            f"the pressures have the shape {pressures.shape} and the walls {walls.width.shape}.",
            "Give one or more walls, and one bearing pressure for each.",
        )
    require_positive("bearing_pressure", pressures, "kPa")
    return pressures


def _steps(basis: Basis, step: float) -> Array:
    low, high = basis.limits
    return np.linspace(low, high, 1 + int(np.ceil((high - low) / step - 1e-9)))

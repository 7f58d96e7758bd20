"""Predictions that do not use the footing test: from a plate test, and by elastic theories."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings import tilt as say
from groundfit.models.base.declaration import Absent, Theories
from groundfit.models.base.solution import Points
from groundfit.models.tilt import law
from groundfit.models.tilt.quantities import BLIND as _SETTINGS
from groundfit.models.tilt.quantities import Q_U
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory.half_space import LiftOff, lift_off
from groundfit.theory.plate import STANDARD_WIDTH, size_factor
from groundfit.theory.tilt import elastic, meyerhof
from groundfit.theory.tilt.domain import require

BLIND, HALF_SPACE = "blind prediction", "rigid base on a half-space"
_STRENGTH = ("unit_weight", "friction_angle", "n_gamma")
_NAMED = {setting.name: setting for setting in _SETTINGS}
_CELLS = 64
"""Enough for the tilt to 0.2 %, at a tenth of the cost of the solver's own default."""


def modulus(values: Values) -> float | Absent:
    """K from k30, by Terzaghi's correction on the effective area."""
    if "k30" not in values:
        return Absent()
    if "soil" not in values:
        return Absent(say.NEEDS_SOIL(k30=_NAMED["k30"], soil=_NAMED["soil"]))
    return float(values["k30"] * size_factor(*law.effective_sides(values), values["soil"]))


def ultimate_pressure(values: Values) -> float | Absent:
    if "ultimate_pressure" in values:
        return float(values["ultimate_pressure"])
    given = values.keys() & _STRENGTH
    if not given:
        return Absent()
    if "unit_weight" not in given or len(given) < 2:
        weight, angle, given_factor = (_NAMED[name] for name in _STRENGTH)
        return Absent(
            say.NEEDS_SAND_STRENGTH(q_u=Q_U, weight=weight, angle=angle, factor=given_factor)
        )
    if values.get("soil") == "clay":
        return Absent(say.ONLY_FOR_SAND(q_u=Q_U, setting=_NAMED["ultimate_pressure"]))
    factor = values.get("n_gamma") or meyerhof.bearing_factor(values["friction_angle"])
    width, _ = law.effective_sides(values)
    return float(meyerhof.ultimate_pressure(values["unit_weight"], factor, width))


def estimate_warnings(values: Values) -> Iterator[Finding]:
    if "ultimate_pressure" in values or isinstance(ultimate_pressure(values), Absent):
        return
    yield say.ESTIMATED_Q_U(q_u=Q_U, results=["q_u_blind"])
    width, length = law.effective_sides(values)
    if length < width * (1 - 1e-9):
        sides = {"width": units.show(width, "m"), "length": units.show(length, "m")}
        yield say.FAILS_ACROSS_LENGTH(q_u=Q_U, results=["q_u_blind"], **sides)


def half_space(values: Values) -> LiftOff | None:
    """A smooth rigid base under 1 kN, for E / (1 - ν²) = 1 kPa. None outside the solver's range."""
    return _half_space(values["width"], values["length"], *law.place_of_load(values))


@lru_cache(maxsize=64)
def _half_space(width: float, length: float, x: float, y: float) -> LiftOff | None:
    try:
        return lift_off(width, length, 1.0, 0.0, 1.0, x, y, cells=_CELLS)
    except InputError:
        return None


def elastic_modulus(values: Values) -> float | None:
    """E / (1 - ν²) [kPa]: as set, or that at which a rigid 30 cm square has the modulus k30."""
    if "youngs_modulus" in values:
        ratio = values["poisson_ratio"]
        require("Poisson's ratio", ratio, ratio <= 0.5, "from 0 to 0.5")
        return float(values["youngs_modulus"] / (1 - ratio**2))
    plate = _half_space(STANDARD_WIDTH, STANDARD_WIDTH, 0.0, 0.0) if "k30" in values else None
    return float(values["k30"] * STANDARD_WIDTH**2 * plate.settlement) if plate else None


def theories(points: Points, values: Values) -> Theories:
    """What each theory computes. Like the fitted one, each is scored only before collapse."""
    stands = points["load"] < values.get("ultimate_load", np.inf)
    return Theories(
        {name: np.where(stands, own, np.nan) for name, own in _computed(points, values).items()}
    )


def _one_way(values: Values) -> tuple[float, float, float] | None:
    """For a load on one axis: its eccentricity, the side along it and the other side [m]."""
    x, y = law.place_of_load(values)
    if bool(x) == bool(y):
        return None
    width, length = values["width"], values["length"]
    return (abs(x), width, length) if x else (abs(y), length, width)


def _weissmann(load: Array, springs: Values) -> Array:
    """Weissmann's formulas cover a load on one axis. The general solver extends them to two."""
    if one_way := _one_way(springs):
        return load * elastic.weissmann(1.0, *one_way, springs["K"])
    return load * law.response(springs, 1.0).tilt


def _computed(points: Points, values: Values) -> dict[str, Array]:
    """The tilt by each theory that the settings allow. Under a central load, the settlement."""
    found, central = {}, law.is_central(values)
    added = points["load"] - values.get("seating_load", 0.0)
    springs = {name: value for name, value in values.items() if name != "q_u"}
    if "K_blind" in values and central:
        springs["K_settlement"] = values["K_blind"]
        found[BLIND] = law.SETTLEMENT_LAW.function(points, springs)
    elif "K_blind" in values:
        springs["K"] = values["K_blind"]
        limit = {"q_u": values["q_u_blind"]} if "q_u_blind" in values else {}
        found[BLIND] = law.tilt(points, springs | limit)
        found["Weissmann"] = _weissmann(added, springs)
    elif not central:
        found["Weissmann, with the fitted K"] = _weissmann(added, springs)
    if (stiffness := elastic_modulus(values)) is None:
        return found
    if one_way := _one_way(values):
        flexible = (1.0, *one_way, stiffness, 0.0)
        found["Tettinek and Matl"] = added * elastic.tettinek_matl(*flexible)
        found["Stamatopoulos, integrated"] = added * elastic.stamatopoulos(*flexible)
    if rigid := half_space(values):
        unit = rigid.settlement if central else np.hypot(rigid.tilt_x, rigid.tilt_y)
        found[HALF_SPACE] = added * unit / stiffness
    return found

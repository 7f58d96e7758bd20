"""Applies the theory of tilt to a test's points, settings and constants."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from groundfit.models.base.declaration import need
from groundfit.models.base.solution import Law, Points
from groundfit.models.tilt.quantities import ECCENTRICITY, LENGTH, WIDTH
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory.tilt.domain import require_inside
from groundfit.theory.tilt.footing import Footing, Response, load_at_tilt, respond

NEVER_YIELDS = 1e12
"""A q_u [kPa] that no load comes near, which leaves the elastic part of the theory."""
LOADING = ("eccentricity", "eccentricity_length", "seating_load")
"""Settings of one test, and columns of a joint fit."""


def footing_of(values: Values) -> Footing:
    """Without q_u the ground never yields. Without K, only pressures and loads have a meaning."""
    return Footing(
        values.get("K", 1.0), values.get("q_u", NEVER_YIELDS), values["width"], values["length"]
    )


def place_of_load(values: Values) -> tuple[float, float]:
    """The two eccentricities of one test. Refuses a load that is not on the base."""
    need(values, WIDTH, LENGTH)
    if not values.get("eccentricity_length"):
        need(values, ECCENTRICITY)
    x, y = values.get("eccentricity", 0.0), values.get("eccentricity_length", 0.0)
    require_inside(np.asarray(x), values["width"])
    require_inside(np.asarray(y), values["length"], "length")
    return x, y


def is_central(values: Values) -> bool:
    return "eccentricity" in values and not any(place_of_load(values))


def effective_sides(values: Values) -> tuple[float, float]:
    """The sides of the rectangle that has the load at its centre."""
    x, y = place_of_load(values)
    return values["width"] - 2 * abs(x), values["length"] - 2 * abs(y)


def response(values: Values, loads: ArrayLike) -> Response:
    return respond(footing_of(values), loads, *place_of_load(values))


def unit_limits(values: Values) -> tuple[float, float]:
    """The yield load and the ultimate load, each divided by q_u [m²]."""
    return _unit_limits(values["width"], values["length"], *place_of_load(values))


@lru_cache(maxsize=256)
def _unit_limits(width: float, length: float, *place: float) -> tuple[float, float]:
    found = respond(Footing(1.0, 1.0, width, length), 0.0, *place)
    return float(found.yield_load), float(found.ultimate_load)


def loading(points: Points, constants: Values) -> tuple[Array, ...]:
    """Both eccentricities and the seating load, from the columns or else from the settings."""
    return tuple(np.asarray(points.get(name, constants.get(name, 0.0)), float) for name in LOADING)


def tilt(points: Points, constants: Values) -> Array:
    """The tilt since the seating load, at which the gauges were zeroed."""
    x, y, seating = loading(points, constants)
    total = respond(footing_of(constants), points["load"], x, y).tilt
    return total - respond(footing_of(constants), seating, x, y).tilt if seating.any() else total


def _load(points: Points, constants: Values) -> Array:
    """The load [kN] that gives each tilt."""
    x, y, seating = (
        np.broadcast_to(each, points["tilt"].shape) for each in loading(points, constants)
    )
    footing, found = footing_of(constants), np.empty(x.size)
    total = points["tilt"] + (respond(footing, seating, x, y).tilt if seating.any() else 0.0)
    for place in set(zip(x.tolist(), y.tolist(), strict=True)):
        rows = (x == place[0]) & (y == place[1])
        found[rows] = load_at_tilt(footing, total[rows], *place)
    return found


def middle_of_contact(values: Values) -> Array:
    """The x and y [m] of the middle of the elastic contact area: zero until the base lifts."""
    sides, place = np.array([values["width"], values["length"]]), np.array(place_of_load(values))
    return np.asarray(np.sign(place) * np.maximum(1.5 * np.abs(place) - sides / 4, 0))


def _settlement(points: Points, constants: Values) -> Array:
    """The elastic settlement in the middle of the contact, since the seating load."""
    sizes = {name: constants[name] for name in ("width", "length", *LOADING) if name in constants}
    unit, (x, y) = response(sizes, 1.0), middle_of_contact(constants)
    compliance = unit.centre_settlement + unit.tilt_width * x + unit.tilt_length * y
    return np.asarray(
        (points["load"] - constants.get("seating_load", 0.0))
        * compliance
        / constants["K_settlement"]
    )


TILT_LAW = Law("p = min(max(K w, 0), q_u)", "tilt", ("load",), tilt, _load)
SETTLEMENT_LAW = Law("s = P / (K_s B L)", "settlement", ("load",), _settlement)

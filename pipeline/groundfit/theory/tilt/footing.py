"""Settlement, tilt and contact pressure of a rigid rectangular base, in kN, m and kPa."""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from groundfit.theory import Array
from groundfit.theory.tilt import one_way, two_way
from groundfit.theory.tilt.domain import (
    States,
    floats,
    require,
    require_inside,
    require_load,
    require_positive,
)


@dataclass(frozen=True)
class Footing:
    """A base of `width` B and `length` L [m], on springs of K [kN/m³] that yield at q_u [kPa]."""

    subgrade_modulus: float
    ultimate_pressure: float
    width: float
    length: float

    def __post_init__(self) -> None:
        require_positive("subgrade modulus K", self.subgrade_modulus, "kN/m³")
        require_positive("ultimate pressure q_u", self.ultimate_pressure, "kPa")
        require_positive("width", self.width, "m")
        require_positive("length", self.length, "m")

    @property
    def central_capacity(self) -> float:
        """q_u B L [kN], the ultimate load at the centre."""
        return self.ultimate_pressure * self.width * self.length

    @property
    def yield_settlement(self) -> float:
        """q_u / K [m], the settlement at which a spring yields."""
        return self.ultimate_pressure / self.subgrade_modulus


class Response(NamedTuple):
    """Settlement at (x, y) is centre_settlement + tilt_width x + tilt_length y [m].

    It is negative where the base has lifted, which can include the centre. `tilt` is the steepest
    slope, and `state` is numbered as in `two_way`. At and past collapse the state is 0, and the
    settlements and tilts are NaN. The yield and ultimate loads [kN] always exist.
    """

    centre_settlement: Array
    tilt_width: Array
    tilt_length: Array
    tilt: Array
    max_settlement: Array
    yield_load: Array
    ultimate_load: Array
    state: States


def respond(
    footing: Footing,
    load: ArrayLike,
    eccentricity: ArrayLike = 0.0,
    eccentricity_length: ArrayLike = 0.0,
) -> Response:
    """The response to a `load` [kN] at signed eccentricities [m] along the width and the length.

    The three broadcast. From the slopes on the unit square, tilt = (q_u / K) hypot(sx / B, sy / L).
    """
    load, along_width, along_length = floats(load, eccentricity, eccentricity_length)
    require_load(load, "kN")
    require_inside(along_width, footing.width)
    require_inside(along_length, footing.length, "length")
    unit = _solve(
        np.asarray(load / footing.central_capacity),
        np.asarray(0.5 - np.abs(along_width) / footing.width),
        np.asarray(0.5 - np.abs(along_length) / footing.length),
    )
    scale = footing.yield_settlement
    tilt_width = np.sign(along_width) * unit.slope_x * scale / footing.width
    tilt_length = np.sign(along_length) * unit.slope_y * scale / footing.length
    return Response(
        centre_settlement=(unit.corner_settlement - (unit.slope_x + unit.slope_y) / 2) * scale,
        tilt_width=tilt_width,
        tilt_length=tilt_length,
        tilt=np.hypot(tilt_width, tilt_length),
        max_settlement=unit.corner_settlement * scale,
        yield_load=unit.yield_load * footing.central_capacity,
        ultimate_load=unit.ultimate_load * footing.central_capacity,
        state=unit.state,
    )


def load_at_tilt(
    footing: Footing, tilt: ArrayLike, eccentricity: float, eccentricity_length: float = 0.0
) -> Array:
    """The load [kN] that gives the steepest slope `tilt`: the inverse of `respond`, to 1e-6."""
    require("eccentricity", 0.0, bool(eccentricity or eccentricity_length), "off the centre", "m")
    at_yield, inverse_tilts, loads = _yielding_curve(
        footing.width, footing.length, eccentricity, eccentricity_length
    )
    share = np.asarray(tilt, float) / (at_yield * footing.yield_settlement)
    yielding = np.interp(1 / np.maximum(share, 1), inverse_tilts, loads)
    return np.asarray(footing.ultimate_pressure * np.minimum(share, 1) * yielding)


@lru_cache(maxsize=64)
def _yielding_curve(width: float, length: float, *place: float) -> tuple[float, Array, Array]:
    """For K = q_u = 1: the tilt at yield, that over the tilt from collapse to yield, and the load.

    Tilt grows as one over the root of the load left, so these samples are almost evenly spaced.
    """
    unit = Footing(1.0, 1.0, width, length)
    limits = respond(unit, 0.0, *place)
    left = np.linspace(0, 1, 2000) ** 2
    loads = limits.ultimate_load - left * (limits.ultimate_load - limits.yield_load)
    tilts = np.nan_to_num(respond(unit, loads, *place).tilt, nan=np.inf)
    return float(tilts[-1]), tilts[-1] / tilts, loads


def contact_pressure(footing: Footing, response: Response, x: ArrayLike, y: ArrayLike) -> Array:
    """p = clip(K w, 0, q_u) [kPa] at the points (`x`, `y`) [m] of the base; NaN after collapse.

    The result has the axes of the response, then those of the points.
    """
    x, y = floats(x, y)
    for name, place, side in (("x", x, footing.width), ("y", y, footing.length)):
        # A point on the edge must not miss the base by the rounding of a change of unit.
        on_base = np.abs(place) <= side / 2 * (1 + 1e-12)
        rule = f"on the base, at most {side / 2:g} m from its centre"
        require(f"point's {name}", place, on_base, rule, "m")
    settlement = (
        np.multiply.outer(response.centre_settlement, np.ones_like(x))
        + np.multiply.outer(response.tilt_width, x)
        + np.multiply.outer(response.tilt_length, y)
    )
    return np.asarray(np.clip(footing.subgrade_modulus * settlement, 0, footing.ultimate_pressure))


def _solve(load: Array, x: Array, y: Array) -> two_way.Solution:
    """`two_way.solve`, but in closed form wherever the load stands on an axis of the base."""
    closed = one_way.solve(load, 2 * np.minimum(x, y))
    fields = (closed.edge_settlement, closed.tilt * (x < y), closed.tilt * (x >= y), *closed[2:])
    solution = two_way.Solution._make(np.array(field) for field in fields)
    both = (x < 0.5) & (y < 0.5)
    if both.any():
        for field, values in zip(
            solution, two_way.solve(load[both], x[both], y[both]), strict=True
        ):
            field[both] = values
    return solution

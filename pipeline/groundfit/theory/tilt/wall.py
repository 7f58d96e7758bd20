"""From the tilt of a gravity wall back to the eccentricity of its weight.

A weight W at e0 and a horizontal force H at the height h stand together at e = e0 + H h / W, so an
eccentricity gives the force as H = (e - e0) W / h.
"""

import numpy as np
from numpy.typing import ArrayLike

from groundfit.theory import Array
from groundfit.theory.tilt import one_way
from groundfit.theory.tilt.domain import collapses, floats, require, require_positive
from groundfit.theory.tilt.footing import Footing


def eccentricity_at_tilt(footing: Footing, weight: ArrayLike, tilt: ArrayLike) -> Array:
    """The signed eccentricity [m] along the width at which `weight` [kN] gives `tilt`.

    This is the tilt from level while the force acts. A wall rebounds when the force has gone, so
    the tilt that remains gives too small an eccentricity.
    """
    unit_tilt = np.multiply(tilt, footing.width / footing.yield_settlement)
    return footing.width * one_way.eccentricity_at_tilt(_load(footing, weight), unit_tilt)


def eccentricity_at_collapse(footing: Footing, weight: ArrayLike) -> Array:
    """e = B (1 - W / (q_u B L)) / 2 [m], to either side, for the `weight` W [kN]."""
    return footing.width * (1 - _load(footing, weight)) / 2


def _load(footing: Footing, weight: ArrayLike) -> Array:
    weight, capacity = floats(weight, footing.central_capacity)
    require_positive("weight", weight, "kN")
    rule = f"below {footing.central_capacity:g} kN, the most the ground carries at the centre"
    require("weight", weight, ~collapses(weight, capacity), rule, "kN")
    return weight / capacity

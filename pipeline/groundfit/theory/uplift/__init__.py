"""Uplift capacity of a round slab with a shaft, buried in level and uniform ground.

A capacity is the soil's ultimate resistance. It leaves out the foundation's own weight, and has no
safety factor, water table or suction. Only Meyerhof and Adams limit the depth that takes part.
"""

from groundfit.theory.uplift.cases import (
    TESTED_RANGE,
    Capacity,
    Cases,
    Surface,
    equivalent_diameter,
    make_cases,
    untested,
)
from groundfit.theory.uplift.methods import METHODS, capacity, failure_surface
from groundfit.theory.uplift.search import critical_angle

__all__ = [
    "METHODS",
    "TESTED_RANGE",
    "Capacity",
    "Cases",
    "Surface",
    "capacity",
    "critical_angle",
    "equivalent_diameter",
    "failure_surface",
    "make_cases",
    "untested",
]

"""The uplift methods by name."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from groundfit.errors import InputError, quote, suggestion
from groundfit.theory.case_rules import require
from groundfit.theory.uplift import matsuo, rivals
from groundfit.theory.uplift.cases import Capacity, Cases, Surface
from groundfit.theory.uplift.search import critical_angle


class Method(NamedTuple):
    title: str
    capacity: Callable[[Cases], Capacity]
    surface: Callable[[Cases], Surface]


def _searched(cases: Cases) -> Cases:
    return replace(cases, spiral_angle=critical_angle(cases))


METHODS = {
    "matsuo": Method("Matsuo, fixed spiral", matsuo.capacity, matsuo.surface),
    "matsuo-search": Method(
        "Matsuo, spiral of least thrust",
        lambda cases: matsuo.capacity(_searched(cases)),
        lambda cases: matsuo.surface(_searched(cases)),
    ),
    "balla": Method("Balla", rivals.balla, rivals.balla_surface),
    "cone": Method("JEC cone", rivals.cone, rivals.cone_surface),
    "cylinder": Method("Vertical cylinder", rivals.cylinder, rivals.cylinder_surface),
    "meyerhof-adams": Method(
        "Meyerhof and Adams", rivals.meyerhof_adams, rivals.meyerhof_adams_surface
    ),
}


def capacity(cases: Cases, method: str = "matsuo") -> Capacity:
    """The soil's ultimate resistance [kN] in its parts, each with the shape of the cases."""
    # An overflow ends in the refusal below.
    with np.errstate(over="ignore", invalid="ignore"):
        parts = _named(method).capacity(cases)
        total = parts.total
    require(
        np.isfinite(total) & (total > 0),
        f"the method {quote(method)} gives a capacity of {{:g}} kN, which has no meaning",
        "Check the inputs and their units, or use another method.",
        total,
    )
    return parts


def failure_surface(cases: Cases, method: str = "matsuo") -> Surface:
    """The surface that the method assumes. Each array has one more axis than the cases."""
    return _named(method).surface(cases)


def _named(method: str) -> Method:
    if method not in METHODS:
        raise InputError(
            f"there is no uplift method {quote(method)}.", suggestion(method, list(METHODS))
        )
    return METHODS[method]

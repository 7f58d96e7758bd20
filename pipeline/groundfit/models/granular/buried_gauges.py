"""Gauges below the surface: the stress that reaches them, and the constants at their depth."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from groundfit import units
from groundfit.errors import InputError
from groundfit.models.base.declaration import need
from groundfit.models.base.roles import PLATE_DIAMETER, PLATE_WIDTH
from groundfit.settings import Choice, Quantity, Values
from groundfit.theory.boussinesq import under_circle, under_rectangle, under_strip
from groundfit.theory.granular import depth_factor

CRITICAL_DEPTH = 0.1
"""The depth [m] below which the constants no longer changed in Mogami's own tests."""
GAUGE_DEPTH = Quantity(
    "gauge_depth",
    "depth of the gauge below the centre of the plate",
    "m",
    "not negative",
    label="Depth of the gauge",
    symbol="Z",
)
FITTED_DEPTH = replace(
    GAUGE_DEPTH, name="fitted_depth", meaning="gauge_depth of the test", label="Tested depth"
)
END_OF_CHANGE = Quantity(
    "critical_depth", "depth below which the constants no longer change", "m", symbol="Z_c"
)
LOADED_AREA = Choice(
    "loaded_area",
    "shape of the loaded area for the stress at a buried gauge, if not that of the plate",
    ("strip", "circle", "rectangle"),
)


class Gradients(NamedTuple):
    """The gradient [1/m] of each constant, and the depth [m] below which they no longer change."""

    each: tuple[float, float]
    critical_depth: float = math.inf


def gradient(name: str) -> str:
    return f"{name}_gradient"


def depth_constants(constants: Iterable[Quantity]) -> tuple[Quantity, ...]:
    """The gradient of each constant, and the critical depth."""
    gradients = (
        Quantity(
            gradient(constant.name),
            f"change of {constant.name} with depth, divided by its value at the surface",
            "1/m",
            "any",
            label=f"{constant.title}, gradient with depth",
            symbol="g",
        )
        for constant in constants
    )
    return (*gradients, END_OF_CHANGE)


def where_fitted(settings: Values) -> dict[str, float]:
    """What a fit records, so that `predict` knows when it is asked about another depth."""
    return {"fitted_depth": settings["gauge_depth"]} if settings.get("gauge_depth") else {}


def is_elsewhere(values: Values) -> bool:
    """Whether a prediction asks for another depth than that of the test."""
    fitted = values.get("fitted_depth", 0.0)
    return not math.isclose(values.get("gauge_depth", fitted), fitted, rel_tol=1e-6)


def stress_ratio(values: Values) -> float:
    """The stress at the gauge over the pressure at the surface."""
    if not (depth := values.get("gauge_depth")):
        return 1.0
    shape = values.get("loaded_area", "rectangle" if "plate_width" in values else "circle")
    need(values, PLATE_DIAMETER if shape == "circle" else PLATE_WIDTH)
    if shape == "circle":
        return float(under_circle(1.0, values["plate_diameter"], depth))
    width = values["plate_width"]
    if shape == "strip":
        return float(under_strip(1.0, width, depth))
    return float(under_rectangle(1.0, width, values.get("plate_length", width), depth))


def at_depth(
    constants: Mapping[str, float], values: Values, published: Callable[[Values], Gradients]
) -> tuple[dict[str, float], list[str]]:
    """The constants at `gauge_depth`. Mogami's gradients are used where none are given."""
    if not is_elsewhere(values):
        return dict(constants), []
    if values.get("fitted_depth"):
        raise InputError(
            f"these constants belong to a gauge at {units.show(values['fitted_depth'], 'm')}, and "
            "say nothing of another depth.",
            'Use the fit "all depths", or one at the surface.',
        )
    warnings: list[str] = []
    if any(gradient(name) not in values for name in constants):
        default = published(values)
        gradients = dict(zip(map(gradient, constants), default.each, strict=True))
        values = {**gradients, "critical_depth": default.critical_depth, **values}
        warnings.append(
            "The change with depth is taken from Mogami's paper, whose tests were on only 15 cm of "
            "gravel. Fit gauges at several depths, or set each constant's gradient."
        )
    critical, found = values.get("critical_depth", math.inf), {}
    for name, value in constants.items():
        factor = float(depth_factor(values["gauge_depth"], values[gradient(name)], critical))
        if factor <= 1e-9:
            raise InputError(
                f"{name} falls to zero at a depth of "
                f"{units.show(-1 / values[gradient(name)], 'm')}, and the law has no meaning "
                "below that.",
                "Set a smaller gauge_depth.",
            )
        found[name] = value * factor
    return found, warnings

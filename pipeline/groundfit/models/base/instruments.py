"""The accuracy of a test's instruments, and the values that each of them measures."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from groundfit.models.base.solution import Points
from groundfit.settings import Quantity, Values

LOAD_ACCURACY = Quantity(
    "load_accuracy",
    "95 % limit of the load cell's error, as a share of the load",
    "%",
    "not negative",
    default=1.0,
    label="Accuracy of the load",
)
GAUGE_ACCURACY = Quantity(
    "gauge_accuracy",
    "95 % limit of the error of a measured movement",
    "m",
    "not negative",
    default=2e-5,
    label="Accuracy of the gauges",
)


class Instrument(NamedTuple):
    accuracy: Quantity
    measures: frozenset[str]
    """The columns and settings that come from its readings, and so share its error of scale."""


LOAD_CELL = Instrument(
    LOAD_ACCURACY,
    frozenset(
        {"load", "pressure", "oil_pressure", "stress", "bearing_pressure", "capacity"}
        | {"origin", "seating_load", "seating_pressure", "step_loads", "k_plate", "q_u_at_failure"}
    ),
)
GAUGES = Instrument(
    GAUGE_ACCURACY,
    frozenset(
        {"settlement", "settlement_at_load", "displacement", "bedding"}
        | {"tilt", "tilt_width", "tilt_length", "creep_rate", "step_creep_rates"}
    ),
)


def accuracies(names: Iterable[str]) -> tuple[Quantity, ...]:
    """The accuracy of each instrument that measures any of these."""
    measured = set(names)
    return tuple(each.accuracy for each in (LOAD_CELL, GAUGES) if each.measures & measured)


def greatest_movement(points: Points, settings: Values) -> float:
    """The most [m] that the gauges measured. A tilt is a difference over the width of the base."""
    levers = {"settlement": 1.0, "displacement": 1.0, "tilt": float(settings.get("width", 0.0))}
    return max(
        lever * float(np.nanmax(np.abs(points.get(name, 0.0)), initial=0.0))
        for name, lever in levers.items()
    )


def worst_accuracies(tests: Iterable[Values]) -> dict[str, float]:
    """For a fit over several tests: the greatest limit that any of them has, by instrument."""
    worst: dict[str, float] = {}
    for values in tests:
        for name in values.keys() & {LOAD_ACCURACY.name, GAUGE_ACCURACY.name}:
            worst[name] = max(worst.get(name, 0.0), values[name])
    return dict(sorted(worst.items()))

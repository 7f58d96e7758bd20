"""A failure that the test itself showed: a peak of the load, or a plunge under it."""

from dataclasses import dataclass

import numpy as np

from groundfit.models.base.controls import OUTSIDE_RANGE
from groundfit.models.base.roles import LOAD, PRESSURE
from groundfit.models.base.solution import Points, rows_of
from groundfit.settings import Values

_HELD = 0.02
"""Loads within this share of each other are one held load."""
_GEOMETRY = {"width", "length", "diameter", "eccentricity", "eccentricity_length"}


@dataclass(frozen=True)
class Failure:
    """The load or pressure (`role`) at which a test failed, and its line in the raw file."""

    role: str
    value: float
    unit: str
    line: int

    def bounds(self, given: Values) -> bool:
        """Whether it bounds a prediction. A failure load says nothing of a base of another size."""
        return self.role == PRESSURE.name or not given.keys() & _GEOMETRY


def trusted(points: Points) -> Points:
    """All points but those that the engineer has excluded as wrong."""
    if "excluded" not in points:
        return points
    return rows_of(points, (points["excluded"] == "") | (points["excluded"] == OUTSIDE_RANGE))


def greatest_carried(points: Points, values: Values) -> Failure | None:
    """The greatest load that was carried, fitted or not. At a buried gauge, the stress there.

    A load was carried if the ground did not fail under it, or went on to take a greater one.
    """
    action = next((role for role in (PRESSURE, LOAD) if role.name in points), None)
    if action is None:
        return None
    points = trusted(points)
    loads = points[action.name]
    failing = np.where(points.get("failed", False), loads, -np.inf)
    if np.isfinite(greatest := failing.max(initial=-np.inf)):
        loads = loads[: np.argmax(failing >= (1 - _HELD) * greatest)]
    if not loads.size:
        return None
    row = int(np.argmax(loads))
    value = float(loads[row] * values.get("stress_ratio", 1.0))
    return Failure(action.name, value, action.unit, int(points["source_row"][row]))


def seen_failure(points: Points) -> Failure | None:
    """The greatest load of the points that the screening marked as `failed`."""
    action = next((role for role in (PRESSURE, LOAD) if role.name in points), None)
    if action is None or "failed" not in points:
        return None
    rows = np.flatnonzero(points["failed"])
    if not rows.size:
        return None
    row = rows[np.argmax(points[action.name][rows])]
    value, line = float(points[action.name][row]), int(points["source_row"][row])
    return Failure(action.name, value, action.unit, line)

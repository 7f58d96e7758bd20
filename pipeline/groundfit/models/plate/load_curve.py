"""The loading curve of a plate or a pile, and what a fit records of it."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np

from groundfit.findings import Finding
from groundfit.findings import plates as say
from groundfit.models.base import read_off
from groundfit.models.base.failure import seen_failure
from groundfit.models.base.figures import Trace
from groundfit.models.base.solution import Points
from groundfit.models.base.wording import about
from groundfit.settings import Quantities, Quantity, Values, with_unit
from groundfit.theory import Array

ORIGIN, FAILURE = "curve_origin", "seen_failure"
PILE = ("pile_diameter", "pile_length", "pile_stiffness")
_CONFIRMS = 0.1
"""A reading confirms the load of the one beside it if they differ by at most this share."""
HELD = 0.02
"""A load that changes by at most this share is being held."""
STEP_SETTLEMENTS = Quantities(
    "step_settlements",
    "the settlement of each load step",
    "m",
    "any",
    label="Settlements of the load steps",
)


def step_loads(action: Quantity) -> Quantities:
    return Quantities(
        f"step_{action.name}s",
        f"the {action.name} of each load step",
        action.unit,
        "not negative",
        label=f"{action.title}s of the load steps",
    )


def recorded_ends(action: Quantity) -> tuple[Quantity, Quantity]:
    """What a fit records of a curve that starts under load, or that ends in a failure."""
    name, unit = action.name, action.unit
    return (
        Quantity(
            ORIGIN,
            f"the {name} at which the gauges were zeroed, if the first row has a load",
            unit,
            label=f"{action.title} at which the gauges were zeroed",
        ),
        Quantity(
            FAILURE,
            f"the {name} at which the test failed",
            unit,
            label=f"{action.title} at which the test failed",
        ),
    )


def recorded_curve(action: Quantity) -> tuple[Quantity, ...]:
    return STEP_SETTLEMENTS, step_loads(action), *recorded_ends(action)


def origin_of(points: Points) -> float:
    """The load from which the settlement counts."""
    return float(points["origin"][0]) if "origin" in points else 0.0


def ends_of(points: Points) -> dict[str, float]:
    """The values of `recorded_ends` that apply to these points."""
    failure = seen_failure(points)
    ends = {ORIGIN: origin_of(points), FAILURE: failure.value if failure else 0.0}
    return {name: value for name, value in ends.items() if value}


def other_bedding(points: Points, settings: Values) -> Points | None:
    """The points with a bedding error taken off, or put back if the settings took it off."""
    if "bedding" not in points:
        return None
    change = points["bedding"] if settings.get("correct_bedding") else -points["bedding"]
    return {**points, "settlement": points["settlement"] + change}


def both_beddings(result: Quantity, reported: str, other: str, settings: Values) -> Finding:
    """Gives a result both with and without the correction of a bedding error."""
    is_corrected = settings.get("correct_bedding")
    recorded, corrected = (other, reported) if is_corrected else (reported, other)
    which = "second" if is_corrected else "first"
    return about(say.BOTH_BEDDINGS, result, recorded=recorded, corrected=corrected, reported=which)


def width_of(values: Values) -> float | None:
    """The diameter of the pile or the plate, or the plate's shorter side."""
    sizes = ("pile_diameter", "plate_diameter", "plate_width")
    width = next((values[name] for name in sizes if name in values), None)
    return width and min(width, values.get("plate_length", width))


def after_failure(action: Quantity, values: Values) -> list[str]:
    """The warning of a law that only rises, if it was fitted to a test that failed."""
    if FAILURE not in values:
        return []
    return [
        f"The test failed at {with_unit(values[FAILURE], action.unit, values)}. Past that point "
        f"the {action.name} may have fallen, which this curve does not show."
    ]


def corner(load: float, settlement: float, label: str, series: int = 0) -> tuple[Trace, Trace]:
    """A marked point of the curve, with guide lines to both axes."""
    guide = Trace([0, load, load], [settlement, settlement, 0], "guide")
    return guide, Trace([load], [settlement], "mark", label, series)


class LoadCurve(NamedTuple):
    """The first loading and any readings after a failure. The load may be a pressure.

    The first row is the origin: no settlement, under the load at which the gauges were zeroed.
    """

    load: Array
    settlement: Array
    lines: Array
    has_failed: bool

    @classmethod
    def of(cls, action: Quantity, points: Points) -> Self:
        load, settlement, origin = points[action.name], points["settlement"], origin_of(points)
        failed = points.get("failed", np.zeros(load.size, bool))
        rows = failed | (points["branch"] == "virgin" if "branch" in points else True)
        rows &= failed | (load > origin)
        return cls(
            np.append(origin, load[rows]),
            np.append(0.0, settlement[rows]),
            np.append(0, points["source_row"][rows]),
            bool(failed.any()),
        )

    @classmethod
    def stored(cls, action: Quantity, values: Values) -> Self | None:
        """The curve that a fit recorded, if the values hold one."""
        loads, settlements = (
            values.get(item.name) for item in (step_loads(action), STEP_SETTLEMENTS)
        )
        if not loads or not settlements or len(loads) != len(settlements):
            return None
        load = np.append(values.get(ORIGIN, 0.0), loads)
        return cls(load, np.append(0.0, settlements), np.zeros(load.size), FAILURE in values)

    def record(self, action: Quantity) -> Values:
        """The values of `recorded_curve`."""
        ends = {ORIGIN: self.origin, FAILURE: self.greatest if self.has_failed else 0.0}
        return {
            STEP_SETTLEMENTS.name: self.settlement[1:].tolist(),
            step_loads(action).name: self.load[1:].tolist(),
            **{name: value for name, value in ends.items() if value},
        }

    @property
    def origin(self) -> float:
        return float(self.load[0])

    @property
    def added(self) -> Array:
        """The load added since the origin, which is what caused the settlement."""
        return self.load - self.origin

    @property
    def top(self) -> int:
        """The row at which the greatest load was first reached."""
        return int(np.argmax(self.load))

    @property
    def greatest(self) -> float:
        return float(self.load[self.top])

    def on_lone_peak(self, *results: Quantity) -> tuple[Finding, ...]:
        """Says that these results rest on one reading, if no other comes near the failure load."""
        near = np.count_nonzero(self.load >= (1 - _CONFIRMS) * self.greatest)
        if not self.has_failed or near > 1:
            return ()
        return (read_off.rests_on_one_reading(int(self.lines[self.top]), *results),)

    def on_last_load(self, found: Mapping[Quantity, read_off.ReadOff]) -> tuple[Finding, ...]:
        """Names the loads that are read off the last step, unless the load was held through it."""
        is_held = abs(self.load[-1] - self.load[-2]) <= HELD * self.load[-1]
        return () if self.has_failed and is_held else read_off.on_last_reading(found, self.lines)

    def up_to_top(self) -> Self:
        rows = slice(self.top + 1)
        return self._replace(
            load=self.load[rows], settlement=self.settlement[rows], lines=self.lines[rows]
        )

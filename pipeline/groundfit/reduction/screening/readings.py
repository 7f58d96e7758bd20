"""The two columns that most rules look at, with the lines that they came from."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.record import Lines
from groundfit.reduction.reducers.reduced import Reduced
from groundfit.reduction.signals.resolution import resolution_of
from groundfit.reduction.signals.step_detection import Mask, noise_of, scatter_of
from groundfit.settings import Values
from groundfit.theory import Array

_MOST_LOAD_SCATTER = 0.03
"""A load that wavers by more than this share of its greatest value is not just scattered."""


class Label(NamedTuple):
    """What a column holds, for the text of a finding."""

    name: str
    unit: str
    system: str = "si"

    def show(self, value: float, figures: int = 4) -> str:
        if self.name == "strain":
            return f"{units.digits(float(f'{100 * value:.{figures}g}'))} %"
        return units.show(value, self.unit, self.system, figures)

    def named(self, value: float) -> str:
        """With its name, where no unit says what it is."""
        is_bare = self.unit == "1" and self.name != "strain"
        return f"{self.name} {self.show(value)}" if is_bare else self.show(value)


@dataclass(frozen=True)
class Readings:
    """A test's points in their order. `cause` is a load or a time, and `effect` a movement."""

    cause: Array
    effect: Array
    lines: Lines
    rows: Lines
    """Each one's place among all the points of the test."""
    is_repeated: Mask
    """Whether an earlier reading of the same load step showed nearly the same movement."""
    cause_label: Label
    effect_label: Label
    resolution: float
    """A smaller change of the effect may come from the instruments alone, and is no doubt."""

    def __len__(self) -> int:
        return self.lines.size

    def __getitem__(self, which: NDArray[Any] | slice) -> "Readings":
        columns = ("cause", "effect", "lines", "rows", "is_repeated")
        return replace(self, **{name: getattr(self, name)[which] for name in columns})

    @property
    def names(self) -> dict[str, Any]:
        """The fields `cause` and `effect` of a finding."""
        return {"cause": self.cause_label.name, "effect": self.effect_label.name}

    def at(self, index: int) -> dict[str, Any]:
        """The fields of a finding on one reading."""
        return {"lines": [self.lines[index]], "reading": self.spelt(index), **self.names}

    def spelt(self, index: int) -> str:
        """Such as: line 7 (150 kPa, 1.66 mm)."""
        cause, effect = self.cause[index], self.effect[index]
        shown = f"{self.cause_label.named(cause)}, {self.effect_label.named(effect)}"
        return f"line {self.lines[index]} ({shown})"


def label_of(reduced: Reduced, column: str, settings: Values) -> Label:
    is_stress = column == "pressure" and "strain" in reduced.units
    name = "stress" if is_stress else column.replace("_", " ")
    return Label(name, reduced.units[column], settings["display_units"])


def readings_of(reduced: Reduced, cause: str, effect: str, settings: Values) -> Readings:
    """Two columns of the points, without those that have no value."""
    points, lines = reduced.points, reduced.points["source_row"]
    is_read = np.isfinite(points[cause] + points[effect])
    typed = reduced.gauges.moved[:, 0] if reduced.gauges else points[effect][is_read]
    readings = Readings(
        points[cause],
        points[effect],
        lines,
        np.arange(lines.size),
        np.zeros(lines.size, bool) if reduced.is_repeated is None else reduced.is_repeated,
        label_of(reduced, cause, settings),
        label_of(reduced, effect, settings),
        resolution_of(typed, settings.get("gauge_accuracy", 0) * (reduced.units[effect] == "m")),
    )
    return readings[is_read]


def load_scatter(readings: Readings) -> float:
    """The scatter of a load that is logged, or that wavers while the movement is driven on."""
    load, rises = readings.cause, np.diff(readings.cause)
    if not np.any((rises[:-1] < 0) & (rises[1:] > 0)):
        return 0.0
    driven = scatter_of(load) if np.all(np.diff(readings.effect) >= 0) else 0.0
    return max(noise_of(load), min(driven, _MOST_LOAD_SCATTER * load.max()))

"""What every way of reducing a record returns. It holds no judgement of the readings."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray

from groundfit.findings import Finding
from groundfit.reduction.signals.gauges import Gauges
from groundfit.reduction.signals.holds import Holds
from groundfit.theory import Array


class Axes(NamedTuple):
    """The columns of the points that the screening looks at."""

    shape: Literal["load test", "series", "time record", "table"]
    causes: tuple[str, ...]
    """Only a table has several."""
    effect: str
    across: str = ""
    """The column that fit_from and fit_to bound, if it is not the first cause."""
    modulus_per_secant: float | None = None
    """What turns load over movement into a subgrade modulus, where the loaded area is known."""


class Lift(NamedTuple):
    """The reading after which a time record speeds up."""

    line: int
    moment: str
    starts_stage: bool


class Misfit(NamedTuple):
    """How far a footing's gauges are from the movement of a rigid base, with no clear culprit."""

    size: float
    share: float
    """Of the greatest movement."""
    suspects: str
    is_vertical: bool


@dataclass
class Reduced:
    """`points` holds `source_row` and `used` beside the roles. `found` holds settings read off.

    `findings` say what was done to the readings. The later fields are for the screening, and are
    None where a test has no such data.
    """

    points: dict[str, NDArray[Any]]
    units: dict[str, str]
    findings: list[Finding]
    found: dict[str, Any] = field(default_factory=dict)
    axes: Axes | None = None
    zero_line: int = 0
    """The line of the reading that was taken as the gauges' zero, if one was."""
    gauges: Gauges | None = None
    holds: Holds | None = None
    is_repeated: NDArray[Any] | None = None
    """For each point, whether an earlier reading of its step showed nearly the same movement."""
    peaks: Array | None = None
    """The greatest pressure in each cycle of a log."""
    lift: Lift | None = None
    stage_load: tuple[str, Array] | None = None
    """The name and readings of the load or fill in a stage that the settings chose."""
    misfit: Misfit | None = None

"""What every way of reducing a record returns."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from groundfit.findings import Finding


@dataclass
class Reduced:
    """`points` holds `source_row` and `used` beside the roles. `found` holds settings read off."""

    points: dict[str, NDArray[Any]]
    units: dict[str, str]
    findings: list[Finding]
    found: dict[str, Any] = field(default_factory=dict)
    zero_line: int = 0
    """The line of the reading that was taken as the gauges' zero, if one was."""

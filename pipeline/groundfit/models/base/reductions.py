"""The ways in which readings are reduced to points, and what follows from each."""

from typing import Literal, NamedTuple

ACTION_ROLES = ("pressure", "load", "oil_pressure", "bearing_pressure")
"""The roles that say how hard the ground is pressed."""

ReductionName = Literal[
    "load steps", "load cycles", "whole curve", "series", "cycles", "times", "rows", "footing"
]


class Reduction(NamedTuple):
    source_roles: tuple[str, ...] = ACTION_ROLES
    """The roles from which it works out a model's own."""
    follows_load: bool = False
    """Whether it follows a settlement as the load changes."""
    has_steps: bool = True
    """Whether columns of time, step and cycle serve to find its points."""
    averages_gauges: bool = True
    is_table: bool = False
    """Whether each row stands alone, as a test or a calibration point does."""
    spans_files: bool = False
    """Whether one test may be spread over several files."""


REDUCTIONS: dict[ReductionName, Reduction] = {
    "load steps": Reduction(follows_load=True),
    "load cycles": Reduction(follows_load=True),
    "whole curve": Reduction((*ACTION_ROLES, "settlement"), follows_load=True),
    "series": Reduction((), has_steps=False),
    "cycles": Reduction(),
    "times": Reduction(),
    "rows": Reduction((), has_steps=False, averages_gauges=False, is_table=True),
    "footing": Reduction(
        (*ACTION_ROLES, "settlement", "sway", "cell_pressure"),
        averages_gauges=False,
        spans_files=True,
    ),
}

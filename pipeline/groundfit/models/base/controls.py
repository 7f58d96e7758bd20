"""The engineer's controls of a fit, kept apart from the settings that describe the test."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, Self

from groundfit.settings import Values

Limits = Mapping[str, Mapping[str, float]]
"""For each result that has a limit, its "min", its "max" or both."""
LIMIT_WORDS = {"min": "at least", "max": "at most"}
OUTSIDE_RANGE = "outside fit_from and fit_to"
"""Stands in the column `excluded` for a reading that is sound, but is not to be fitted."""
MARKS = {"exclude": "exclusion", "confirm": "confirmation"}
"""The settings whose entries are about a reading, and what one entry is called."""
_OF_THE_READINGS = ("fit_from", "fit_to", *MARKS)
"""The reduction applies these controls, so a model sees only their effect."""
_OF_THE_SOLVER = ("weights", "error_on", "loss")


@dataclass(frozen=True)
class Controls:
    weights: Literal["equal", "relative"] = "equal"
    error_on: str | None = None
    loss: Literal["squares", "huber"] = "squares"
    fixed: Mapping[str, float] = field(default_factory=dict)
    minimum: Mapping[str, float] = field(default_factory=dict)
    maximum: Mapping[str, float] = field(default_factory=dict)
    limits: Limits = field(default_factory=dict)

    @classmethod
    def of(cls, given: Values) -> Self:
        """The controls among the values of a config, which spells them as `fix.A` or `weights`."""

        def group(prefix: str) -> Values:
            return {
                name.removeprefix(prefix): value
                for name, value in given.items()
                if name.startswith(prefix)
            }

        return cls(
            **{name: given[name] for name in _OF_THE_SOLVER if name in given},
            fixed=group("fix."),
            minimum=group("min."),
            maximum=group("max."),
            limits=group("accept."),
        )


def without_controls(given: Values) -> Values:
    return {
        name: value
        for name, value in given.items()
        if "." not in name and name not in _OF_THE_READINGS + _OF_THE_SOLVER
    }

"""What a model declares. The command line, configs, stages and report all read only this."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from groundfit.errors import InputError, Note
from groundfit.settings import Quantity, Setting, Values, missing
from groundfit.theory import Array

Points = Mapping[str, Array]
"""The readings that a law is fitted to, by role."""


@dataclass(frozen=True)
class Law:
    """How `response` follows from `inputs`. `function` finds constants and settings by name."""

    equation: str
    response: str
    inputs: tuple[str, ...]
    function: Callable[[Points, Values], Array]


@dataclass(frozen=True)
class Start:
    """A starting value, and the size of a large change in it. Without one, it stays positive."""

    value: float
    scale: float | None = None


@dataclass(frozen=True)
class Solution:
    """Constants found from readings. `covariance` is None where the readings do not give one."""

    values: dict[str, float]
    covariance: Array | None = None
    degrees_of_freedom: int = 0
    scatter: float = 0.0
    """The standard deviation of one reading about the law."""
    explained: float = 1.0
    """The share of the readings' variance that the law accounts for."""
    notes: tuple[Note, ...] = ()
    chosen: Values = field(default_factory=dict)
    """Settings that the readings decided."""


Solve = Callable[[Law, Points, Values, Mapping[str, Start]], Solution]


@dataclass(frozen=True)
class Result(Quantity):
    """A constant or a derived value. With `reciprocal_of`, it inverts that constant's interval."""

    reciprocal_of: str = ""


@dataclass(frozen=True)
class Absent:
    """In place of a value that does not exist: the reason, or nothing if nobody asked for it."""

    reason: str = ""


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error and 95 % interval. What does not exist is None."""

    value: float | None
    unit: str
    stderr: float | None = None
    low: float | None = None
    high: float | None = None


Derived = Mapping[str, float | Absent]
Prediction = tuple[dict[str, float], list[str]]
"""Values by name, and warnings."""


@dataclass(frozen=True, kw_only=True)
class Model:
    """One model. Its functions take values in kN, m, kPa and s, and no files or tables."""

    name: str
    summary: str
    source: str
    valid_for: str
    readings: Literal["load steps", "cycles", "rows"]
    """How a test's readings are reduced to points."""
    roles: tuple[Quantity, ...]
    """The columns. A figure has the first across and the last upright."""
    settings: tuple[Setting, ...] = ()
    constants: tuple[Result, ...]
    derived: tuple[Result, ...] = ()
    law: Callable[[Values], Law]
    calibrate: Callable[[Points, Values, Solve], Solution]
    derive: Callable[[Values], Derived] = lambda values: {}
    """From the constants and settings, every other result."""
    review: Callable[[Points, Mapping[str, Estimate], Values], list[Note]] = lambda *_: []
    """The model's own reasons to doubt a fit."""
    predict: Callable[[Values], Prediction]
    adapt: Callable[[Mapping[str, str]], "Model"] | None = None
    """For a model whose units follow its input: the model for values in the given units."""

    @property
    def results(self) -> dict[str, Result]:
        return {result.name: result for result in (*self.constants, *self.derived)}

    @property
    def variables(self) -> dict[str, Setting]:
        """Everything that has a name in this model."""
        return {item.name: item for item in (*self.roles, *self.settings)} | self.results

    def in_units(self, given: Mapping[str, str]) -> "Model":
        return self.adapt(given) if self.adapt else self


def need(values: Values, *settings: Setting) -> None:
    for setting in settings:
        if setting.name not in values:
            raise missing(setting)


def one_of(values: Values, first: Quantity, second: Quantity) -> str:
    """The name of whichever of two roles is given, so that a law can predict the other."""
    given = [role.name for role in (first, second) if role.name in values]
    if len(given) != 1:
        raise InputError(
            f"exactly one of {first.name} and {second.name} must be set, to get the other.",
            f'Pass --set "{first.name}={first.example}" or --set "{second.name}={second.example}".',
        )
    return given[0]

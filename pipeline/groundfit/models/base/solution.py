"""What a model and the solver pass to each other. Models are handed the solver, not lmfit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from groundfit.findings import Finding, concerning
from groundfit.models.base.controls import Controls
from groundfit.settings import Values
from groundfit.theory import Array

Points = Mapping[str, NDArray[Any]]
"""Reduced readings, by role."""
Interval = tuple[float | None, float | None]
Basis = Literal["measured", "fitted", "extrapolated", "correlated", "fixed"]
"""Read off the readings, fitted to them, beyond them, found by an empirical rule, or given."""
Part = Literal["scatter", "load", "gauges", "calibration", "linked"]
PARTS: Mapping[Part, str] = {
    "scatter": "scatter",
    "load": "accuracy of the load",
    "gauges": "accuracy of the gauges",
    "calibration": "calibration of the sensors",
    "linked": "linked settings",
}
"""The parts of a result's interval, with their names in words."""
CLEARLY_BETTER = 10.0
"""The lead in AICc at which a rival law is clearly better."""
STATED = 10_000
"""The degrees of freedom of an error that is stated, and not estimated from the test."""
_Value = TypeVar("_Value")


def t_quantile(degrees_of_freedom: int, level: float = 0.975) -> float:
    from scipy.special import stdtrit  # listing the models must not wait for scipy

    return float(stdtrit(degrees_of_freedom, level))


def sample_rows(count: int, most: int) -> NDArray[np.intp]:
    """At most `most` of `count` rows, evenly spaced from the first to the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).astype(np.intp))


def rows_of(points: Points, rows: NDArray[Any] | slice | int) -> Points:
    return {name: values[rows] for name, values in points.items()}


@dataclass(frozen=True)
class Law:
    """How `response` follows from `inputs`. The functions take the points, then the constants."""

    equation: str
    response: str
    inputs: tuple[str, ...]
    function: Callable[[Points, Values], Array]
    inverse: Callable[[Points, Values], Array] | None = None
    """The first input from the response, for a fit with the error on that axis."""
    relative: bool = False
    """Whether errors are in proportion to the response, so that logarithms are fitted."""
    usual_misfit: float = 0.02
    """A scatter up to this share of the greatest reading casts no doubt on the law."""
    rivals: Sequence["Rival"] = ()
    """Other laws for the same readings, which the fit ranks beside this one."""
    source: str = ""
    """Where a model offers several standards' methods, the one that this law follows."""
    is_secant: bool = False
    """A secant is drawn through one point of the curve. It is no fit, and has no residuals."""


@dataclass(frozen=True)
class Start:
    """A starting value, and the size of a large change in it.

    Without a scale, the constant is positive: it is fitted as a logarithm, and its interval is
    found by profiling.
    """

    value: float
    scale: float | None = None


class Rival(NamedTuple):
    """Another law for the same readings, and its starting values."""

    name: str
    law: Law
    starts: Callable[[Points], Mapping[str, Start]]


@dataclass(frozen=True)
class Estimate:
    """A value in `unit`, with its standard error and its 95 % interval from `low` to `high`.

    What does not exist is None: a test that stopped short may give `low` and no `value`.
    `basis` is "measured", "fitted", "extrapolated", "correlated" or "fixed".
    `budget` holds the parts of the interval. Each is a 95 % half-width in `unit`, and they add in
    quadrature. The `stderr` of a fitted constant is that of the fit alone.
    """

    value: float | None
    unit: str
    stderr: float | None = None
    low: float | None = None
    high: float | None = None
    basis: Basis | None = None
    budget: dict[Part, float] = field(default_factory=dict, hash=False)


def has_value_or_bound(estimate: Estimate) -> bool:
    return (estimate.value, estimate.low, estimate.high) != (None, None, None)


def has_interval(estimate: Estimate) -> bool:
    """Whether its uncertainty is known, even if the interval is open at both ends."""
    return (estimate.stderr, estimate.low, estimate.high) != (None, None, None)


@dataclass(frozen=True)
class Shift:
    """How the values of a fit change together under one error that all its readings share.

    The error is at its 95 % limit. `included` names the values whose covariance already holds it.
    """

    part: Part
    changes: dict[str, float | list[float]]
    included: tuple[str, ...] = ()


class Statistics(NamedTuple):
    """How well a law follows the readings."""

    scatter: float | None = None
    """The standard deviation of one reading about the law, or of its logarithm."""
    plain_scatter: float | None = None
    """The same in the response's own unit, whatever the weights and the error's axis."""
    aicc: float | None = None
    left_out_error: float | None = None
    """The root mean square error on points left out one at a time."""


@dataclass(frozen=True)
class Solution:
    """What `calibrate` found. A constant without degrees of freedom has no interval."""

    values: dict[str, float]
    """The constants, and any other value whose error is carried into the derived results."""
    covariance: Array = field(default_factory=lambda: np.zeros((0, 0)))
    """In the order of `degrees_of_freedom`."""
    degrees_of_freedom: dict[str, int] = field(default_factory=dict)
    intervals: dict[str, Interval] = field(default_factory=dict)
    """Intervals that are not the value plus and minus t standard errors."""
    fixed: frozenset[str] = frozenset()
    """The constants that were not fitted, and so have no error."""
    statistics: Statistics = field(default_factory=Statistics)
    exact: Mapping[str, float] = field(default_factory=dict)
    """Results that only describe the readings, such as a p-value or the greatest pressure."""
    estimates: Mapping[str, Estimate] = field(default_factory=dict)
    """Results that come with their own interval or bound."""
    basis: Mapping[str, Basis] = field(default_factory=dict)
    """The results whose basis in this test is not the declared one."""
    chosen: Values = field(default_factory=dict)
    """Settings that were not given, and were chosen from the readings."""
    recorded: Values = field(default_factory=dict)
    """What a later prediction must know of this test. See `Model.recorded`."""
    findings: tuple[Finding, ...] = ()
    main: tuple[str, ...] = ()
    """The main results of this test, where they are not the model's `headline`."""
    method: str = ""
    """The method as it was applied to this test, where that is not simply the model's source."""
    shifts: tuple[Shift, ...] = ()
    """The instruments' errors that `covariance` includes. The fit finds all others by itself."""

    def __add__(self, other: "Solution") -> "Solution":
        """Two separate solutions as one, with no covariance between them."""
        size = len(self.degrees_of_freedom)
        covariance = np.zeros((size + len(other.degrees_of_freedom),) * 2)
        covariance[:size, :size], covariance[size:, size:] = self.covariance, other.covariance
        return Solution(
            self.values | other.values,
            covariance,
            self.degrees_of_freedom | other.degrees_of_freedom,
            self.intervals | other.intervals,
            self.fixed | other.fixed,
            other.statistics if self.statistics.scatter is None else self.statistics,
            {**self.exact, **other.exact},
            {**self.estimates, **other.estimates},
            {**self.basis, **other.basis},
            {**self.chosen, **other.chosen},
            {**self.recorded, **other.recorded},
            self.findings + other.findings,
            self.main + other.main,
            self.method or other.method,
            self.shifts + other.shifts,
        )

    def concerning(self, *results: str) -> "Solution":
        """For a fit that gives only these results: its findings say nothing of the others."""
        return replace(self, findings=concerning(self.findings, *results))

    def without_statistics(self) -> "Solution":
        """For a line of a construction, whose scatter is not that of the readings."""
        return replace(self, statistics=Statistics())


def extrapolated(*results: str) -> dict[str, Basis]:
    """For `Solution.basis`: these results lie beyond what the test reached."""
    return dict.fromkeys(results, "extrapolated")


class Solve(Protocol):
    """The solver, which obeys the engineer's `controls`."""

    @property
    def controls(self) -> Controls: ...

    def __call__(self, law: Law, points: Points, starts: Mapping[str, Start]) -> Solution:
        """Fit the constants in `starts`. The law also sees the test's settings."""

    def once(self, work: Callable[[], _Value]) -> _Value:
        """The outcome of slow `work` that fits nothing, and that an error of scale leaves alone.

        The budget runs `calibrate` again for each instrument, and then gets the first outcome.
        """

"""Fits one law with lmfit. `checks` examines the outcome, since lmfit's flag can mislead."""

import keyword
import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar, cast

import lmfit
import numpy as np

from groundfit.calibration import checks
from groundfit.calibration.intervals import profile
from groundfit.calibration.problem import Problem
from groundfit.errors import InputError
from groundfit.models.base.controls import Controls
from groundfit.models.base.solution import Law, Points, Solution, Start, Statistics
from groundfit.settings import Values
from groundfit.theory import Array

_HUBER = 1.345
_MAD_TO_SIGMA = 1.4826
_TIGHT, _LOOSE = 1e-14, 1e-8
_SINGULAR = 1e-8
"""Below this, a direction in the scaled variables does not move the computed readings."""
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Solver:
    """Fits the constants in `starts`, under one test's settings and the engineer's controls."""

    settings: Values
    controls: Controls = field(default_factory=Controls)
    declared: checks.Declared = field(default_factory=dict)
    history: list["_Fitted | _Kept"] = field(default_factory=list)
    """What each call found, in order, for a `Replay`."""

    def __call__(self, law: Law, points: Points, starts: Mapping[str, Start]) -> Solution:
        outcome = _outcome_of(Problem(law, points, self.settings, self.controls, starts), _minimise)
        solution = _solution(outcome)
        if outcome.inverse is None:
            solution = replace(solution, findings=(checks.no_interval(outcome, self.declared),))
        else:
            variance, degrees_of_freedom = _variance(outcome), outcome.degrees_of_freedom
            covariance = variance * outcome.inverse
            solution = replace(
                solution,
                intervals=profile(
                    outcome.problem, outcome.variables, covariance, variance, degrees_of_freedom
                ),
                findings=tuple(checks.examine(outcome, _freed(outcome), self.declared)),
            )
        self.history.append(_Fitted(outcome, solution))
        return solution

    def once(self, work: Callable[[], _Value]) -> _Value:
        found = work()
        self.history.append(_Kept(found))
        return found

    def to_rank(self, law: Law, points: Points, starts: Mapping[str, Start]) -> Solution:
        """A solution that is only to be ranked: without lmfit, a profile or checks."""
        problem = Problem(law, points, self.settings, self.controls, starts)
        return _solution(_outcome_of(problem, _descend))


class _Fitted(NamedTuple):
    outcome: checks.Outcome
    solution: Solution


class _Kept(NamedTuple):
    value: object


class ReplayError(Exception):
    """A model did not ask for the same fits as before."""


@dataclass(frozen=True)
class Replay:
    """Repeats a `Solver`'s fits on readings that differ very little, by one Gauss-Newton step."""

    settings: Values
    controls: Controls
    history: Iterator[_Fitted | _Kept]

    def __call__(self, law: Law, points: Points, starts: Mapping[str, Start]) -> Solution:
        if not isinstance(earlier := next(self.history, None), _Fitted):
            raise ReplayError
        outcome, solution = earlier
        first, variables = outcome.problem, outcome.variables
        if starts.keys() != first.starts.keys():
            raise ReplayError
        problem = Problem(law, points, self.settings, self.controls, first.starts)
        if problem.measured.size != first.measured.size:
            raise ReplayError
        if outcome.inverse is not None:
            problem.weights = problem.weights * outcome.kept
            change = problem.residuals(variables) - outcome.residuals
            variables = variables - outcome.inverse @ (outcome.jacobian.T @ change)
        return replace(solution, values=problem.constants(variables))

    def once(self, work: Callable[[], _Value]) -> _Value:
        if not isinstance(earlier := next(self.history, None), _Kept):
            raise ReplayError
        return cast("_Value", earlier.value)


def _outcome_of(problem: Problem, minimise: Callable[[Problem, Array], Array]) -> checks.Outcome:
    law, points = problem.law, problem.points
    if not all(np.isfinite(points[name]).all() for name in (*law.inputs, law.response)):
        raise InputError("a reading is not a finite number.", "Leave its cell empty to skip it.")
    variables = minimise(problem, np.zeros(len(problem.names)))
    plain_weights = problem.weights
    if problem.controls.loss == "huber":
        variables = _reweighted(problem, variables)

    residuals, jacobian = problem.residuals(variables), problem.jacobian(variables)
    # A zero reading that the law passes through by its form says nothing about the scatter.
    counts = np.any(jacobian != 0, axis=1) | (residuals != 0)
    degrees_of_freedom = int(counts.sum()) - variables.size
    left, singular, right = np.linalg.svd(jacobian, full_matrices=False)
    is_determined = singular.size == variables.size and bool(np.all(singular > _SINGULAR))
    has_errors = is_determined and degrees_of_freedom > 0
    return checks.Outcome(
        problem,
        variables,
        residuals,
        jacobian,
        counts,
        leverage=np.minimum(np.sum(left**2, axis=1), 1 - 1e-9),
        degrees_of_freedom=degrees_of_freedom,
        kept=np.divide(problem.weights, plain_weights, out=np.ones(counts.size), where=counts),
        inverse=(right.T / singular**2) @ right if has_errors else None,
    )


def _freed(outcome: checks.Outcome) -> checks.Outcome | None:
    """The fit with no constant fixed. None if none is, or if the readings cannot give them all."""
    problem = outcome.problem
    if not problem.fixed:
        return None
    controls = replace(problem.controls, fixed={}, minimum={}, maximum={})
    found = problem.constants(outcome.variables)
    from_here = {name: replace(start, value=found[name]) for name, start in problem.starts.items()}
    tried = (
        _outcome_of(replace(problem, controls=controls, starts=starts), _descend)
        for starts in (problem.starts, from_here)
    )
    determined = [each for each in tried if each.inverse is not None]
    return min(determined, key=lambda each: each.squares, default=None)


def _variance(outcome: checks.Outcome) -> float:
    if outcome.problem.controls.loss != "huber":
        return outcome.squares / outcome.degrees_of_freedom
    counts = outcome.counts
    return _huber_variance(outcome.residuals[counts], outcome.kept[counts], outcome.variables.size)


def _solution(outcome: checks.Outcome) -> Solution:
    problem, variables = outcome.problem, outcome.variables
    law, points, values = problem.law, problem.points, problem.constants(variables)
    if outcome.inverse is None:
        return Solution(values, fixed=frozenset(problem.fixed))
    variance, slopes = _variance(outcome), problem.slopes(variables)
    count, left_out = int(outcome.counts.sum()), outcome.residuals / (1 - outcome.leverage)
    with np.errstate(all="ignore"):
        misses = points[law.response] - law.function(points, {**problem.settings, **values})
    return Solution(
        values,
        variance * outcome.inverse * np.outer(slopes, slopes),
        dict.fromkeys(problem.names, outcome.degrees_of_freedom),
        statistics=Statistics(
            scatter=math.sqrt(variance) * problem.size,
            plain_scatter=float(np.linalg.norm(misses)) / math.sqrt(outcome.degrees_of_freedom),
            aicc=_aicc(outcome.squares * problem.size**2, count, variables.size),
            left_out_error=float(np.linalg.norm(left_out)) * problem.size / count**0.5,
        ),
        fixed=frozenset(problem.fixed),
    )


def _descend(problem: Problem, start: Array) -> Array:
    return problem.descend(start, problem.bounds(), _LOOSE)[0]


def _lmfit_name(name: str) -> str:
    """lmfit takes a constant's own name, unless Python reserves it or it is no identifier."""
    name = re.sub(r"\W", "_", name)
    return f"{name}_" if keyword.iskeyword(name) else name


def _minimise(problem: Problem, start: Array) -> Array:
    if not start.size:
        return start
    low, high = problem.bounds()
    # A start that sits on a bound never leaves it.
    margin = np.minimum(1e-3, (high - low) / 4)
    parameters = lmfit.Parameters()
    for index, value in enumerate(np.clip(start, low + margin, high - margin)):
        # The solver's first step is in proportion to the start, so the start must not be zero.
        parameters.add(
            _lmfit_name(problem.names[index]), value + 1, min=low[index] + 1, max=high[index] + 1
        )

    def variables(fitted: lmfit.Parameters) -> Array:
        return np.array([parameter.value - 1 for parameter in fitted.values()])

    with np.errstate(all="ignore"):
        result = lmfit.minimize(
            lambda trial: problem.residuals(variables(trial)),
            parameters,
            method="least_squares",
            jac=lambda trial, **_: problem.jacobian(
                variables(trial) if isinstance(trial, lmfit.Parameters) else trial - 1
            ),
            ftol=_TIGHT,
            xtol=1e-12,
            gtol=_TIGHT,
            max_nfev=400,
            calc_covar=False,
        )
    return variables(result.params)


def _reweighted(problem: Problem, variables: Array) -> Array:
    """Huber's loss, as least squares with weights that fall for readings far from the law."""
    plain_weights = problem.weights
    for _ in range(25):
        problem.weights = plain_weights
        misses = np.abs(problem.residuals(variables))
        # The law can always meet as many readings as it has constants: those show no scatter.
        telling = np.sort(misses[misses > 0])[variables.size :]
        if not telling.size:
            break
        limit = _HUBER * _MAD_TO_SIGMA * float(np.median(telling))
        problem.weights = plain_weights * np.sqrt(limit / np.maximum(misses, limit))
        variables, before = _minimise(problem, variables), variables
        if np.allclose(variables, before, rtol=0, atol=1e-7):
            break
    return variables


def _huber_variance(residuals: Array, kept: Array, free: int) -> float:
    """The variance that gives a robust fit's errors (Huber). That of its residuals is too small.

    `kept` is the factor by which the loss has already shrunk each residual.
    """
    count, whole = residuals.size, float(np.mean(kept > 1 - 1e-9))
    correction = (1 + free / count * (1 - whole) / whole) / whole
    return correction**2 * float(np.sum((residuals * kept) ** 2)) / (count - free)


def _aicc(squares: float, count: int, free: int) -> float | None:
    """Akaike's corrected information criterion.

    The variance is not counted as a parameter, as it would then be undefined for a short test.
    """
    if count <= free + 1 or squares <= 0:
        return None
    return count * math.log(squares / count) + 2 * free * count / (count - free - 1)

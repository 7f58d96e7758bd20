"""95 % intervals: by profiling, by Student's t, and carried through to derived values."""

import math
from collections.abc import Callable, Collection, Mapping

import numpy as np
from scipy.special import stdtrit

from groundfit.calibration.problem import REACH, Problem
from groundfit.errors import InputError
from groundfit.models.base.declaration import Absent
from groundfit.models.base.solution import Estimate, Interval, Solution, t_quantile
from groundfit.theory import Array

Function = Callable[[Mapping[str, float]], Mapping[str, object]]
_OPEN = 12.0
"""A positive constant that may be e^12 times greater or smaller has no bound on that side."""
_PROFILE_TOLERANCE = 1e-4
_FAR = 0.5
"""The change in a positive constant's logarithm beyond which the covariance is a poor guide."""


def profile(
    problem: Problem, best: Array, covariance: Array, variance: float, degrees_of_freedom: int
) -> dict[str, Interval]:
    """For each positive constant, its profile-likelihood interval, by Student's t."""
    residuals = problem.residuals(best)
    least = float(residuals @ residuals)
    allowed = t_quantile(degrees_of_freedom) * math.sqrt(variance)
    intervals: dict[str, Interval] = {}
    if allowed < 1e-9:
        return intervals
    for index in np.flatnonzero(problem.positive):
        first_step = min(t_quantile(degrees_of_freedom) * math.sqrt(covariance[index, index]), 1.0)
        low, high = (
            _profile_end(problem, best, int(index), sign * first_step, least, allowed)
            for sign in (-1, 1)
        )
        intervals[problem.names[index]] = (low, high)
    return intervals


def _profile_end(
    problem: Problem, best: Array, index: int, step: float, least: float, allowed: float
) -> float | None:
    """Step outward until the fit is too poor, then find that place by regula falsi."""
    low, high = problem.bounds()
    inner, outer, variables = (0.0, -allowed), None, best.copy()
    for _ in range(40):
        trial = variables.copy()
        trial[index] = np.clip(best[index] + step, low[index], high[index])
        trial, squares = problem.descend(trial, (low, high), _PROFILE_TOLERANCE, held=index)
        excess = math.sqrt(max(squares - least, 0.0)) - allowed
        if abs(excess) < 2e-3 * allowed:
            break
        if excess > 0:
            outer = step, excess
        else:
            inner, variables = (step, excess), trial
        if outer is not None:
            share = np.clip(inner[1] / (inner[1] - outer[1]), 0.05, 0.95)
            step = inner[0] + float(share) * (outer[0] - inner[0])
        elif abs(step) > _OPEN or abs(trial[index]) >= REACH:
            return None
        elif trial[index] in (low[index], high[index]):
            break
        else:
            step *= min(1.05 * allowed / max(excess + allowed, 1e-9 * allowed), 2.0)
    return float(problem.values(trial)[index])


def estimates(
    solution: Solution, function: Function, units: Mapping[str, str]
) -> dict[str, Estimate]:
    """Each number that `function` makes of the constants, with its error and interval.

    The interval is the function's value where the constants have moved, by Student's t, in the
    direction that changes it most. It is therefore skewed as the function is, and open-ended
    where the function has no value there.
    """
    names = list(solution.degrees_of_freedom)
    best = np.array([solution.values[name] for name in names])
    errors = np.sqrt(np.diag(solution.covariance))

    def results_at(vector: Array) -> dict[str, float]:
        try:
            with np.errstate(all="ignore"):
                found = function(solution.values | dict(zip(names, vector.tolist(), strict=True)))
        except (InputError, ArithmeticError, ValueError):
            return {}
        return {k: float(v) for k, v in found.items() if isinstance(v, float) and math.isfinite(v)}

    centre = results_at(best)
    steps = np.maximum(np.minimum(1e-3 * errors, 1e-5 * np.abs(best)), 1e-9 * np.abs(best))
    # A constant that happens to be near zero still needs a step that rounding does not swallow.
    steps = np.maximum(steps, 1e-6 * errors * [name not in solution.intervals for name in names])
    steps = np.where(steps > 0, steps, np.maximum(1e-3 * errors, 1e-300))
    moved = [(results_at(best + step), results_at(best - step)) for step in np.diag(steps)]
    unknown = solution.values.keys() - solution.degrees_of_freedom.keys() - solution.fixed
    bare = moved_by(function, solution.values, unknown)
    found = {}
    for name, value in centre.items():
        if name not in units:
            continue
        changes = np.array([up.get(name, value) - down.get(name, value) for up, down in moved])
        gradient = np.where(np.abs(changes) > 1e-14 * abs(value), changes, 0.0) / (2 * steps)
        if name in bare or not gradient.any():
            found[name] = Estimate(value, units[name])
            continue
        stderr = math.sqrt(max(float(gradient @ solution.covariance @ gradient), 0.0))
        if ends := _ends(solution, names, best, gradient, stderr):
            low, high = (None if end is None else results_at(end).get(name) for end in ends)
        else:
            low, high = _cautious(value, _combined_t(solution, gradient) * stderr)
        slack = 1e-12 * abs(value)
        low = min(low, value) if low is not None and low <= value + slack else None
        high = max(high, value) if high is not None and high >= value - slack else None
        found[name] = Estimate(value, units[name], stderr, low, high)
    for name, result in function(solution.values).items():
        if isinstance(result, Estimate):
            found[name] = result
        elif isinstance(result, Absent) and result.low is not None:
            found[name] = Estimate(None, units[name], low=result.low)
    return found


def moved_by(function: Function, values: Mapping[str, float], names: Collection[str]) -> set[str]:
    """The results that depend on any of these values."""
    if not names:
        return set()
    # Each value moves by another share, so that a ratio of two moves too.
    nudged = {
        name: values[name] * (1 + 1e-6 * index) or 1e-12
        for index, name in enumerate(sorted(names), start=1)
    }
    before, after = function(values), function({**values, **nudged})
    return {name for name, result in before.items() if after.get(name) != result}


def _ends(
    solution: Solution, names: list[str], best: Array, gradient: Array, stderr: float
) -> list[Array | None]:
    """The constants at the lower and the upper end of a result's interval.

    Empty if they would move so far that the linear approximation no longer holds.
    """
    involved = np.flatnonzero(gradient)
    if involved.size == 1 and names[involved[0]] in solution.intervals:
        ends = solution.intervals[names[involved[0]]][:: int(np.sign(gradient[involved[0]]))]
        return [None if end is None else np.where(gradient != 0, end, best) for end in ends]
    if not stderr:
        return [best, best]
    shift = _combined_t(solution, gradient) * (solution.covariance @ gradient) / stderr
    # Positive constants move by factors, as they were fitted.
    positive = np.array([name in solution.intervals for name in names])
    ratio = np.divide(shift, best, out=np.zeros(best.size), where=positive)
    if np.abs(ratio).max() > _FAR:
        return []
    return [
        np.where(positive, best * np.exp(sign * ratio), best + sign * shift) for sign in (-1, 1)
    ]


def _cautious(value: float, half_width: float) -> Interval:
    """An interval that holds whether the result or its reciprocal has normal errors."""
    size = abs(value)
    near = size - half_width
    far = size**2 / near if near > 0 else None
    return (near, far) if value > 0 else (None if far is None else -far, -near)


def _combined_t(solution: Solution, gradient: Array) -> float:
    """Student's t for a result. The half-widths of separate fits add in quadrature (Banerjee)."""
    shares = gradient * (solution.covariance @ gradient)
    quantiles = stdtrit(np.array(list(solution.degrees_of_freedom.values())), 0.975)
    return math.sqrt(np.clip(shares @ quantiles**2 / shares.sum(), *np.sort(quantiles**2)[[0, -1]]))

"""What the graphical constructions share: straight lines, and the knee where two of them meet."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from groundfit.findings import Finding
from groundfit.findings import read_off as say
from groundfit.findings.kinds import Kind
from groundfit.models.base.figures import Trace
from groundfit.models.base.solution import Law, Points, Solution, Solve, Start, t_quantile
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory.knee import Knee, best_knee

_OVERSHOOT = 0.08
"""The share of the axis by which a line is drawn past the knee."""
_STEEPER = 1.2
"""Two lines make a knee only if the second is this many times as steep as the first."""


def propagated(smooth: Solution, found: Mapping[str, tuple[float, Array]]) -> Solution:
    """Values read off a curve, with their covariance.

    `found` holds each value with its gradient with respect to the readings. The readings' variance
    is their scatter about the `smooth` law.
    """
    values = {name: value for name, (value, _) in found.items()}
    if smooth.statistics.plain_scatter is None or not smooth.degrees_of_freedom or not found:
        return Solution(values)
    gradients = np.array([gradient for _, gradient in found.values()])
    degrees_of_freedom = dict.fromkeys(values, min(smooth.degrees_of_freedom.values()))
    return Solution(
        values, smooth.statistics.plain_scatter**2 * gradients @ gradients.T, degrees_of_freedom
    )


def exceeds(solution: Solution, name: str, limit: float = 0.0, sign: int = 1) -> bool:
    """Whether `sign` times a constant exceeds `limit` over all of its 95 % interval."""
    reach = 0.0
    if name in solution.degrees_of_freedom:
        index = list(solution.degrees_of_freedom).index(name)
        reach = (
            t_quantile(solution.degrees_of_freedom[name]) * solution.covariance[index, index] ** 0.5
        )
    return bool(sign * solution.values[name] - reach > limit)


def headed(heading: str, findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """The findings of one of a test's several fits, with that fit's name before each."""
    return tuple(
        replace(each, text=f"{heading}: {each.text}", statement=f"{heading}: {each.statement}")
        for each in findings
    )


def sifted(
    outcomes: Mapping[str, Solution | Kind],
) -> tuple[dict[str, Solution], dict[Kind, list[str]]]:
    """The solutions by name, and for each reason the names that have none."""
    solutions, lacking = {}, defaultdict(list)
    for name, outcome in outcomes.items():
        if isinstance(outcome, Kind):
            lacking[outcome].append(name)
        else:
            solutions[name] = outcome
    return solutions, lacking


def fit_knee(name: str, x: Array, y: Array, knee: Knee | None, solve: Solve) -> Solution | None:
    """The x at which two lines meet, as `name`. None unless the second is clearly steeper."""
    if knee is None or knee.second <= _STEEPER * max(knee.first, 0.0):
        return None

    def function(points: Points, constants: Values) -> Array:
        slope = constants["first"] + constants["turn"] * points["is_second"]
        return np.asarray(constants["height"] + slope * (points["x"] - constants["knee"]))

    rows = np.append(knee.before, knee.after)
    points = {"x": x[rows], "y": y[rows], "is_second": np.isin(rows, knee.after)}
    run, rise = float(np.ptp(x)), float(np.ptp(y))
    starts = {
        "knee": Start(knee.x, run),
        "height": Start(knee.y, rise),
        "first": Start(knee.first, rise / run),
        "turn": Start(knee.second - knee.first, rise / run),
    }
    lines = solve(Law("", "y", ("x", "is_second"), function), points, starts)
    if not exceeds(lines, "turn"):
        return None
    if not lines.degrees_of_freedom:
        return Solution({name: lines.values["knee"]})
    return Solution(
        {name: lines.values["knee"]},
        lines.covariance[:1, :1],
        {name: lines.degrees_of_freedom["knee"]},
        findings=lines.findings,
    )


def knee_traces(x: Array, knee: Knee) -> tuple[Trace, Trace]:
    """The two lines, each drawn a little past the place where they meet."""
    past = _OVERSHOOT * np.ptp(x)
    first = np.array([x[0], knee.x + past])
    second = np.array([knee.x - 2 * _OVERSHOOT * (x[-1] - knee.x), x[-1]])
    return (
        Trace(first, knee.y + knee.first * (first - knee.x), "line", "first line", 2),
        Trace(second, knee.y + knee.second * (second - knee.x), "line", "second line", 1),
    )


def creep_rows(since: Array, settings: Values) -> NDArray[np.bool_]:
    """The readings from which the creep rate is taken, given their time under the load."""
    low, high = settings.get("creep_from", 0), settings.get("creep_to", np.inf)
    return np.asarray((since > 0) & (since >= low) & (since <= high))


def fit_creep_knee(load: Array, rate: Array, solve: Solve) -> Solution | Kind:
    """The knee of creep rate against load, or the reason why there is none."""
    if load.size < 4:
        return say.FEW_TIMED_STEPS
    knee = fit_knee("creep_knee", load, rate, best_knee(load, rate), solve)
    return knee or say.NO_CREEP_KNEE


def creep_traces(load: Array, rate: Array, values: Values) -> tuple[Trace, ...]:
    steps = Trace(load, rate, "points", "load steps")
    if "creep_knee" not in values or (knee := best_knee(load, rate)) is None:
        return (steps,)
    return (*knee_traces(load, knee), steps, Trace([knee.x], [knee.y], "mark", "creep knee"))

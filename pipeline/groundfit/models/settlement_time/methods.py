"""The hyperbolic method and Asaoka's. Each gives a solution, or the reason why it has none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from groundfit.findings import settlement as say
from groundfit.findings.kinds import Kind
from groundfit.models.base.constructions import exceeds, headed, propagated
from groundfit.models.base.solution import CLEARLY_BETTER, Law, Points, Solution, Solve
from groundfit.models.base.starting_values import fit_linear, hyperbola_starts
from groundfit.theory import Array
from groundfit.theory.final_settlement import equal_times, hyperbolic

_LEAST_SHARE = 0.1
"""A stage that has made less than this share of its settlement says nothing of its end."""
_INTERVALS = (3, 100_000)
"""The least and the greatest number of Asaoka's intervals in a stage."""
_USUAL_INTERVALS = 20


def classical_methods(
    methods: Sequence[str], points: Points, interval: float, solve: Solve, is_primary: bool
) -> dict[str, Solution | Kind]:
    """For each method, its constants or the reason why it does not apply to this stage.

    `is_primary` says that the readings follow Terzaghi's curve, whose first part is nearer to a
    logarithm than to a hyperbola although it has an end.
    """
    time, settlement = points["time"], points["settlement"]
    if np.unique(time).size < 4:
        return dict.fromkeys(methods, say.STAGE_HAS_FEW_READINGS)
    if settlement[-1] <= settlement[0]:
        return dict.fromkeys(methods, say.STAGE_DOES_NOT_SETTLE)
    fits = {
        "hyperbolic": lambda: _fit_hyperbolic(points, solve),
        "asaoka": lambda: _fit_asaoka(points, interval, solve),
    }
    found = {name: fits[name]() for name in methods}
    if speeds_up(time, settlement):
        reason = say.SPEEDS_UP_AGAIN
    elif (
        not is_primary
        and solve.once(lambda: lead_over_hyperbola(points, np.log1p)) > CLEARLY_BETTER
    ):
        reason = say.FOLLOWS_LOGARITHM
    else:
        return found
    return {name: why if isinstance(why, Kind) else reason for name, why in found.items()}


def _fit_hyperbolic(points: Points, solve: Solve) -> Solution | Kind:
    since, settlement = points["time"] - points["time"][0], points["settlement"]
    s0 = float(settlement[0])
    b, a = hyperbola_starts(since, settlement - s0)
    law = Law(
        "",
        "settlement",
        ("time",),
        lambda points, constants: hyperbolic(points["time"], 0, constants["a"], constants["b"]),
    )
    # Counted from the first reading, the checks see the stage and not all that went before it.
    solution = solve(
        law, {**points, "time": since, "settlement": settlement - s0}, {"a": a, "b": b}
    )
    reached = solution.values["b"] * (settlement[-1] - s0)
    if reached < _LEAST_SHARE or not exceeds(solution, "b"):
        return say.METHOD_DOES_NOT_APPLY
    if solution.values["a"] <= 0:
        return say.OVER_AT_ONCE
    if any(finding.verdict == "unusable" for finding in solution.findings):
        return say.NO_HYPERBOLA
    solution = replace(solution, findings=headed("The hyperbolic method", solution.findings))
    return _with_start(solution, since, settlement)


def _with_start(solution: Solution, since: Array, settlement: Array) -> Solution:
    """The curve is pinned to the first reading, whose error therefore moves a and b too."""
    a, b, s0 = solution.values["a"], solution.values["b"], float(settlement[0])
    if not solution.statistics.scatter or not solution.degrees_of_freedom:
        return solution + Solution({"s0": s0})
    shape = since / (a + b * since) ** 2
    degrees_of_freedom = min(solution.degrees_of_freedom.values())
    columns = np.column_stack(
        [{"a": shape, "b": shape * since}[name] for name in solution.degrees_of_freedom]
    )
    sizes = columns.max(axis=0)
    moves = np.append(np.linalg.pinv(columns / sizes).sum(axis=1) / sizes, 1.0)
    # That error is in every residual, so the noise is taken about a curve that is not pinned.
    free = np.linalg.qr(np.column_stack([np.ones(since.size), columns / sizes]))[0]
    residuals = settlement - hyperbolic(since, s0, a, b)
    variance = np.sum((residuals - free @ (free.T @ residuals)) ** 2) / degrees_of_freedom
    is_weighted = not np.isclose(
        residuals @ residuals / degrees_of_freedom, solution.statistics.scatter**2, atol=0
    )
    own = np.pad(solution.covariance, (0, 1)) * (
        1 if is_weighted else variance / solution.statistics.scatter**2
    )
    return replace(
        solution,
        values=solution.values | {"s0": s0},
        covariance=own + variance * np.outer(moves, moves),
        degrees_of_freedom=solution.degrees_of_freedom | {"s0": degrees_of_freedom},
        intervals={},
    )


def usual_interval(time: Array) -> float:
    """The mean spacing of the readings, or the least multiple of it that gives twenty at most."""
    gaps = np.unique(time).size - 1
    return float(np.ptp(time)) / gaps * math.ceil(gaps / _USUAL_INTERVALS)


def _fit_asaoka(points: Points, interval: float, solve: Solve) -> Solution | Kind:
    time, settlement = points["time"], points["settlement"]
    if not _INTERVALS[0] <= np.ptp(time) / interval + 1e-9 <= _INTERVALS[1]:
        return say.UNFIT_INTERVAL
    grid = equal_times(time, interval)
    even = np.interp(grid, time, settlement)
    line = fit_linear(solve, {"b0": np.ones(even.size - 1), "b1": even[:-1]}, even[1:])
    if line is None or line.values["b1"] <= 0:
        return say.OVER_IN_ONE_INTERVAL
    b0, b1 = line.values["b0"], line.values["b1"]
    if b1 >= 1 or not even[-1] - even[0] > _LEAST_SHARE * (b0 / (1 - b1) - even[0]) > 0:
        return say.METHOD_DOES_NOT_APPLY

    # Each reading stands on both axes of the line, so its errors come from the readings instead.
    influence = np.linalg.pinv(np.column_stack([np.ones(even.size - 1), even[:-1]]))
    on_grid = np.pad(influence, ((0, 0), (1, 0))) - b1 * np.pad(influence, ((0, 0), (0, 1)))
    place = np.interp(grid, time, np.arange(time.size))
    before = np.minimum(place.astype(int), time.size - 2)
    found: dict[str, tuple[float, Any]] = {
        name: (
            line.values[name],
            np.bincount(before, row * (1 - place + before), time.size)
            + np.bincount(before + 1, row * (place - before), time.size),
        )
        for name, row in zip(("b0", "b1"), on_grid, strict=True)
        if name not in line.fixed
    }
    steps = (time - time[0]) / interval
    terms = {"final": np.ones(time.size), "rest": b1**steps, "rate": steps * b1**steps}
    smooth = fit_linear(solve, terms, settlement) or Solution({})
    solution = replace(propagated(smooth, found), values=line.values, fixed=line.fixed)
    if not exceeds(solution, "b1", -1, sign=-1):
        return say.METHOD_DOES_NOT_APPLY
    return replace(solution, statistics=smooth.statistics)


def reading_noise(settlement: Array) -> float:
    """The standard deviation of one reading, from second differences. A bend adds to it."""
    return 0.6 * float(np.median(np.abs(np.diff(settlement, 2))))


def speeds_up(time: Array, settlement: Array) -> bool:
    """Whether the stage's last quarter settles clearly more than the quarter before it."""

    def gain(last: int) -> float:
        ends = time[0] + (time[last] - time[0]) * np.array([0.5, 0.75, 1.0])
        return float(np.diff(np.interp(ends, time, settlement), 2)[0])

    # One stray reading at the end is not a trend.
    least = 0.01 * np.ptp(settlement)
    return bool(gain(-1) > 2 * least + 8 * reading_noise(settlement) and gain(-2) > least)


def lead_over_hyperbola(points: Points, shape: Callable[[Array], Array]) -> float:
    """How much better in AIC this shape of scaled time fits than a hyperbola.

    Both are free at the first reading, and both are found by a scan of their time scale.
    """
    every = slice(None, None, 1 + points["time"].size // 500)
    since = (points["time"] - points["time"][0])[every]
    begun = points["since"][every] > 0
    since, settlement = since[begun], points["settlement"][every][begun]
    if np.unique(since).size < 5:
        return 0.0
    since = since - since[0]
    scaled = since / np.geomspace(1e-2 * since[since > 0].min(), 10 * since.max(), 600)[:, None]

    def squares(shapes: Array) -> float:
        shapes, rise = shapes - shapes.mean(axis=1, keepdims=True), settlement - settlement.mean()
        left = rise @ rise - (shapes @ rise) ** 2 / np.sum(shapes**2, axis=1)
        return max(float(left.min()), 1e-6 * float(rise @ rise), 1e-300)

    return len(since) * math.log(squares(scaled / (1 + scaled)) / squares(shape(scaled)))

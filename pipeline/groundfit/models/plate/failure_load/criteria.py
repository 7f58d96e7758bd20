"""The criteria of a failure load. Each gives a solution, or the reason why it does not apply."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from groundfit.findings import load_tests as say
from groundfit.findings.kinds import Kind
from groundfit.models.base.constructions import exceeds, fit_creep_knee, fit_knee
from groundfit.models.base.failure import trusted
from groundfit.models.base.solution import Law, Points, Solution, Solve, Start, rows_of
from groundfit.models.base.starting_values import fit_linear, saturation_starts
from groundfit.models.plate.load_curve import HELD, ORIGIN, origin_of
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory.knee import Knee, best_knee, end_knee

_SOFTER, _CLEARLY_SOFTER = 1.1, 2.0
"""Ratios of the compliance in the later half of a curve to that in the earlier half."""
_TANGENT_SHARE = 6
"""One reading in this many lies on each tangent."""


class FirstLoading(NamedTuple):
    """The first loading. Its load may be a pressure, and its creep rate is NaN where not timed."""

    load: Array
    settlement: Array
    creep_rate: Array
    after_peak: Array
    """The added loads and the settlements after a failure, in two rows."""
    origin: float
    """The load under which the gauges were zeroed."""
    settings: Values

    @classmethod
    def of(cls, action: str, points: Points, settings: Values) -> "FirstLoading":
        used, sound = rows_of(points, points["used"]), trusted(points)
        rate = used.get("creep_rate", np.full(used[action].size, np.nan))
        origin = origin_of(points)
        is_after = (sound.get("branch", "") == "failed") & (sound[action] > origin)
        after_peak = np.array([sound[action][is_after] - origin, sound["settlement"][is_after]])
        return cls(used[action], used["settlement"], rate, after_peak, origin, settings)

    def loaded(self, least: float = 0.0) -> tuple[Array, Array]:
        """The load added since the origin, and the settlement, from the load `least` on."""
        rows = (self.load > self.origin) & (self.load >= least * (1 - 1e-9)) & (self.settlement > 0)
        return self.load[rows] - self.origin, self.settlement[rows]

    def with_plunge(self) -> "FirstLoading":
        """A plunge under the last load counts in that step's settlement. A knee needs it."""
        loads, settlements = self.after_peak
        is_held = np.abs(self.origin + loads - self.load[-1]) <= HELD * self.load[-1]
        deepest = settlements[is_held].max(initial=self.settlement[-1])
        return self._replace(settlement=np.append(self.settlement[:-1], deepest))

    def timed(self) -> tuple[Array, Array]:
        rows = (self.load > 0) & np.isfinite(self.creep_rate)
        return self.load[rows], self.creep_rate[rows]

    def logarithms(self) -> tuple[Array, Array]:
        load, settlement = self.loaded()
        return np.log(load), np.log(settlement)

    def tangent_points(self) -> int:
        return max(2, round(self.settings.get("tangent_points", self.load.size // _TANGENT_SHARE)))

    def tangents(self) -> Knee | None:
        return end_knee(self.load, self.settlement, self.tangent_points(), self.tangent_points())


class Line(NamedTuple):
    """A criterion that is a straight line, y = intercept + slope x, on axes of its own."""

    intercept: str
    slope: str
    sign: int
    """The sign that the slope must have."""
    axes: Callable[[Array, Array], tuple[Array, Array]]
    """x and y, from the load and the settlement."""
    failure: Callable[[float, float], float]
    passes_peak: bool = False
    """Whether its law has a peak. It then takes the readings after a failure too, and begins at the
    lowest point on its axes, because the points of a real test fall first."""

    def plotted(self, test: FirstLoading) -> tuple[Array, Array]:
        readings = test.loaded(test.settings.get("line_from", 0.0))
        x, y = self.axes(
            *(np.hstack([readings, test.after_peak]) if self.passes_peak else readings)
        )
        skips = self.passes_peak and "line_from" not in test.settings
        first = min(int(np.argmin(y)), y.size - 3) if skips else 0
        return x[first:], y[first:]


LINES = {
    "chin": Line("chin_a", "chin_b", 1, lambda q, s: (s, s / q), lambda a, b: 1 / b),
    "decourt": Line("decourt_a", "decourt_b", -1, lambda q, s: (q, q / s), lambda a, b: -a / b),
    "hansen": Line(
        "hansen_c2",
        "hansen_c1",
        1,
        lambda q, s: (s, np.sqrt(s) / q),
        lambda c2, c1: 1 / (2 * math.sqrt(c1 * c2)),
        passes_peak=True,
    ),
}
VAN_DER_VEEN = ("van_der_veen_qu", "van_der_veen_alpha")
CURVES = {name: (line.intercept, line.slope) for name, line in LINES.items()} | {
    "van_der_veen": VAN_DER_VEEN
}
"""The criteria that are also laws of the curve, with their constants."""


def failure_loads(values: Values) -> dict[str, float]:
    """The criteria that follow from fitted constants."""
    found = {
        name: line.failure(values[line.intercept], values[line.slope])
        for name, line in LINES.items()
        if values.get(line.intercept, 0) > 0 and line.sign * values[line.slope] > 0
    }
    if "van_der_veen_qu" in values:
        found["van_der_veen"] = values["van_der_veen_qu"]
    if "log_de_beer" in values:
        found["de_beer"] = math.exp(values["log_de_beer"])
    return {name: values.get(ORIGIN, 0.0) + added for name, added in found.items()}


def softens(test: FirstLoading, hyperbola: Solution) -> bool:
    """Whether the later half of the curve is less stiff than the earlier, beyond its scatter."""
    load, settlement = test.loaded()
    ends = [0, load.size // 2, -1]
    early, late = np.diff(settlement[ends]) / np.diff(load[ends])
    return bool(
        late > _CLEARLY_SOFTER * early > 0
        or (late > _SOFTER * early and exceeds(hyperbola, "lambda1_prime"))
    )


def fit_line(line: Line, test: FirstLoading, solve: Solve) -> Solution | Kind:
    x, y = line.plotted(test)
    terms = {line.intercept: np.ones(x.size), line.slope: x}
    if x.size < 3 or (solution := fit_linear(solve, terms, y)) is None:
        return say.FEW_STEPS_FOR_LINE
    is_sure = exceeds(solution, line.slope, sign=line.sign) and solution.values[line.intercept] > 0
    if not is_sure:
        return say.NO_SLOPE_TO_FAILURE
    if any(finding.verdict == "unusable" for finding in solution.findings):
        return say.NOT_ON_A_LINE
    return solution


def van_der_veen(settlement: Array, constants: Values) -> Array:
    return np.asarray(
        -constants["van_der_veen_qu"] * np.expm1(-constants["van_der_veen_alpha"] * settlement)
    )


def fit_van_der_veen(test: FirstLoading, solve: Solve) -> Solution | Kind:
    load, settlement = test.loaded()
    starts = dict(zip(VAN_DER_VEEN, map(Start, saturation_starts(settlement, load)), strict=True))
    law = Law("", "y", ("x",), lambda points, constants: van_der_veen(points["x"], constants))
    solution = solve(law, {"x": settlement, "y": load}, starts)
    is_unusable = any(finding.verdict == "unusable" for finding in solution.findings)
    return say.LAW_DOES_NOT_FOLLOW if is_unusable else solution


def fit_de_beer(test: FirstLoading, solve: Solve) -> Solution | Kind:
    x, y = test.logarithms()
    if x.size < 4:
        return say.FEW_STEPS_FOR_KNEE
    knee = fit_knee("log_de_beer", x, y, best_knee(x, y), solve)
    return knee or say.NO_KNEE


def fit_tangents(test: FirstLoading, solve: Solve) -> Solution | Kind:
    knee = test.tangents()
    solution = fit_knee("tangents", test.load, test.settlement, knee, solve)
    if knee is None or solution is None or knee.x <= 0:
        return say.TANGENTS_DO_NOT_MEET
    return replace(solution, chosen={"tangent_points": float(test.tangent_points())})


def fit_creep(test: FirstLoading, solve: Solve) -> Solution | Kind:
    return fit_creep_knee(*test.timed(), solve)

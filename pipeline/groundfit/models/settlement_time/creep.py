"""The creep rate of the last stage, which is given only where the readings show creep."""

from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.findings import Finding
from groundfit.findings import settlement as say
from groundfit.models.base.constructions import creep_rows
from groundfit.models.base.solution import Points, Solution, Solve
from groundfit.models.base.starting_values import fit_linear
from groundfit.models.base.wording import about
from groundfit.models.settlement_time.results import RESULTS
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory.consolidation import Line, end_of_whole_step, on_log_scale

_TELLING_CYCLES = 1.5
"""Over fewer log cycles than this, the middle of primary consolidation also looks straight."""
_SHORT_HOLD = 86400.0
"""A stage up to this long [s] is a hold in a load test, and not a fill on clay."""
_STRAIGHT, _CLEARLY_STRAIGHT = 0.05, 0.005
"""The scatter about a line in log t, as a share of the range, if it is noise and if it is not."""
_BENT = 2.0
"""A curve bends if a cubic in log t leaves this many times less scatter than a line."""
_NO_SLOPE = 1e-12
"""A smaller slope [m] is the rounding error of the arithmetic, as on equal readings."""
_LAST_DIGITS = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
"""The last digits [m] of the usual levels and gauges."""


def fit_creep_line(since: Array, settlement: Array, solve: Solve) -> Solution | None:
    """The slope of settlement against log10 of the time under the load, as `creep_rate`."""
    terms = {"creep_height": np.ones(since.size), "creep_rate": np.log10(since)}
    line = fit_linear(solve, terms, settlement) if since.size > 1 else None
    if line is None:
        return None
    line = replace(line.without_statistics(), findings=())
    if abs(line.values.get("creep_rate", 1.0)) < _NO_SLOPE:
        line = replace(line, values={**line.values, "creep_rate": 0.0})
    if list(line.degrees_of_freedom) != list(terms):
        return line
    # Readings that lie exactly on a line are still no better than their last digit.
    design = np.column_stack(list(terms.values()))
    rounding = last_digit(settlement, coarsest=1e-5) ** 2 / 12 * np.linalg.pinv(design.T @ design)
    if line.covariance[-1, -1] >= rounding[-1, -1]:
        return line
    return replace(line, covariance=rounding, intervals={})


def last_digit(settlement: Array, coarsest: float) -> float:
    """The step [m] to which the readings were rounded, or 0 if they show none."""
    for step in _LAST_DIGITS[_LAST_DIGITS.index(coarsest) :]:
        if np.allclose(settlement / step, np.round(settlement / step), rtol=0, atol=1e-3):
            return step
    return 0.0


def creep_rate(points: Points, settings: Values, solve: Solve) -> Solution:
    """`creep_rate`, or only the finding that says why there is none."""
    since, settlement = on_log_scale(points["since"], points["settlement"])
    has_window = "creep_from" in settings or "creep_to" in settings
    end = end_of_whole_step(since, settlement)
    findings: tuple[Finding, ...] = ()
    if end and settings.get("creep_from", 0.0) < end:
        results = ("creep_rate", "creep_knee")
        findings = (say.USE_CONSOLIDATION(end=units.show(end, "s"), results=results),)
        if not has_window:
            return Solution({}, findings=findings)
    elif not (has_window or "step_loads" in settings or _is_creep(since, settlement)):
        return Solution({}, findings=(say.PRIMARY_ONLY(results=["creep_rate"]),))

    rows = creep_rows(points["since"], settings)
    if line := fit_creep_line(points["since"][rows], points["settlement"][rows], solve):
        return replace(line, findings=findings)
    if has_window or "creep_rate" in solve.controls.limits:
        findings += (about(say.NO_CREEP_READINGS, RESULTS["creep_rate"]),)
    return Solution({}, findings=findings)


def _is_creep(since: Array, settlement: Array) -> bool:
    """Whether the readings lie on a straight line against log t, for long enough to tell."""
    if since.size < 2:
        return True  # there is no line, and so nothing to be mistaken
    cycles = np.log10(since)
    if since[-1] > _SHORT_HOLD and np.ptp(cycles) < _TELLING_CYCLES:
        return False
    residuals = settlement - Line.through(cycles, settlement).at(cycles)
    scatter = np.sqrt(residuals @ residuals / max(since.size - 2, 1))
    if scatter <= _CLEARLY_STRAIGHT * np.ptp(settlement):
        return True
    if since.size < 6 or scatter > _STRAIGHT * np.ptp(settlement):
        return bool(since[-1] <= _SHORT_HOLD and scatter <= _STRAIGHT * np.ptp(settlement))
    left = residuals - np.polynomial.Polynomial.fit(cycles, residuals, 3)(cycles)
    return bool(scatter < _BENT * np.sqrt(left @ left / (since.size - 4)))

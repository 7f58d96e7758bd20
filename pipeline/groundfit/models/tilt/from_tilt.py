"""Fits K to the tilt of one test or several, with q_u where the readings determine it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.findings import Finding
from groundfit.findings import tilt as say
from groundfit.models.base.read_off import as_solution, load_reading
from groundfit.models.base.solution import Points, Solution, Solve, Start, extrapolated, rows_of
from groundfit.models.base.wording import the
from groundfit.models.tilt import law
from groundfit.models.tilt.quantities import Q_U, K
from groundfit.models.tilt.yielding import SIGNIFICANT, Scan
from groundfit.settings import Values, with_unit

_FAR_FROM_COLLAPSE = 0.9
"""The ultimate load is extrapolated from a test that ended below this share of it."""
_NOTABLE_CHANGE = 0.1
"""q_u rests on one reading if it changes by more than this share without that reading."""
_OF_THE_SHAPE = ("poor-fit", "residual-pattern", "fixed-misfit", "outlier", "one-reading")
"""The solver's findings on how the readings lie about the law. A finding here may explain them."""
SOFTENS = say.SOFTENS(K=the(K), q_u=the(Q_U), results=("K", "q_u"))


def fit_tilt(
    points: Points, settings: Values, solve: Solve, known: tuple[float, float]
) -> Solution:
    """K, and q_u or its lower bound.

    Equilibrium alone puts q_u between the two `known` values [kPa]: that which carries the greatest
    load before any failure, and that which collapses under the failure load, or infinity.
    """
    if points["tilt"] @ points["load"] <= 0:
        return Solution({}, findings=(say.TILTS_AWAY(),))
    scan, (least, at_failure) = solve.once(lambda: Scan(points, settings, solve.controls)), known
    if "q_u" in solve.controls.fixed or solve.once(scan.yields):
        solution = _with_yield(scan, points, settings, solve, known)
    elif np.isfinite(at_failure):
        solution = _without_yield(scan, points, solve) + _from_failure(at_failure, settings)
    else:
        bound = solve.once(lambda: _lower_bound(scan, least))
        solution = _without_yield(scan, points, solve) + bound
    return solution + Solution({}, recorded={"tested_area": settings["width"] * settings["length"]})


def _with_yield(
    scan: Scan, points: Points, settings: Values, solve: Solve, known: tuple[float, float]
) -> Solution:
    fixed, (least, at_failure) = solve.controls.fixed.get("q_u"), known
    modulus = solve.once(lambda: scan.at(fixed).K) if fixed else scan.best.K
    solution = solve(law.TILT_LAW, points, {"K": Start(modulus), "q_u": Start(scan.best.q_u)})
    q_u = solution.values["q_u"]
    if fixed:
        softens = say.SOFTENS_WITH_Q_U_FIXED(K=the(K), q_u=the(Q_U), results=["K"])
        return _explained(solution, softens) if solve.once(scan.softens) else solution
    if np.isfinite(at_failure) and not least <= q_u <= at_failure:
        return _only_k(solution) + _from_failure(at_failure, settings)
    if q_u < least:
        return _only_k(solution) + _contradicted(q_u, least, settings)
    if np.isfinite(at_failure) and "q_u" in solution.intervals:
        low, high = solution.intervals["q_u"]
        return solution + Solution({}, intervals={"q_u": (low, min(high or np.inf, at_failure))})
    if least < _FAR_FROM_COLLAPSE * q_u:
        solution = replace(solution, basis=extrapolated("ultimate_load"))
    return _explained(solution, *solve.once(lambda: list(_doubts(scan, points))))


def _only_k(solution: Solution) -> Solution:
    """K from a fit of both constants. Refitting it with a lower q_u would make it too high."""
    kept = np.array([name == "K" for name in solution.degrees_of_freedom], bool)
    return replace(
        solution,
        values={"K": solution.values["K"]},
        covariance=solution.covariance[np.ix_(kept, kept)],
        degrees_of_freedom={k: v for k, v in solution.degrees_of_freedom.items() if k == "K"},
        intervals={k: v for k, v in solution.intervals.items() if k == "K"},
    )


def _explained(solution: Solution, *findings: Finding) -> Solution:
    """The solution with these findings, in place of the solver's on the same curve or line."""
    lines = {finding.lines for finding in findings if finding.lines}
    softens = any(finding.code == SOFTENS.code for finding in findings)
    kept = (
        each
        for each in solution.findings
        if each.code not in _OF_THE_SHAPE or not (softens or each.lines in lines)
    )
    return replace(solution, findings=(*kept, *findings))


def _doubts(scan: Scan, points: Points) -> Iterator[Finding]:
    """Why a fitted q_u may be wrong although the theory follows the readings."""
    others = scan.without_last()
    if not others.yields() or abs(others.best.q_u / scan.best.q_u - 1) > _NOTABLE_CHANGE:
        last = rows_of(points, scan.last_row)
        lines = (int(last["source_row"]),) if "source_row" in last else ()
        load = units.show(float(last["load"]), "kN")
        where = f"on line {lines[0]}" if lines else f"at {load} in {last['test']}"
        yield say.YIELD_ON_ONE_READING(q_u=the(Q_U), where=where, lines=lines, results=["q_u"])
    if not scan.rules_out(scan.gradual, SIGNIFICANT):
        yield say.YIELD_UNCERTAIN(q_u=Q_U, results=["q_u"])


def _without_yield(scan: Scan, points: Points, solve: Solve) -> Solution:
    solution = solve(law.TILT_LAW, points, {"K": Start(scan.elastic.K)})
    return _explained(solution, SOFTENS) if scan.softens() else solution


def _lower_bound(scan: Scan, least: float) -> Solution:
    """Softening spreads the contact pressure, so only equilibrium then bounds q_u."""
    no_yield = say.NO_YIELD(K=the(K), q_u=the(Q_U), results=["q_u"])
    bound, findings = (least, ()) if scan.softens() else (scan.least_q_u(), (no_yield,))
    recorded = {"q_u_at_least": max(bound, least), "elastic_up_to": scan.elastic.q_u}
    return Solution({}, recorded=recorded, findings=findings)


def _contradicted(q_u: float, least: float, settings: Values) -> Solution:
    """The fitted part of the test bends as if at `q_u`, but the base went on to carry more."""
    fitted, needed = (with_unit(value, "kPa", settings) for value in (q_u, least))
    finding = say.BEND_IS_NO_COLLAPSE(q_u=the(Q_U), fitted=fitted, least=needed, results=["q_u"])
    return Solution({}, recorded={"q_u_at_least": least, "elastic_up_to": q_u}, findings=(finding,))


def _from_failure(q_u: float, settings: Values) -> Solution:
    """q_u is then in proportion to one reading of the load, and has the load cell's error."""
    return replace(
        as_solution({"q_u": load_reading(np.array([q_u]), 0, settings)}),
        basis=dict.fromkeys(("q_u", "ultimate_load"), "measured"),
        findings=(say.FROM_FAILURE_LOAD(q_u=the(Q_U), results=["q_u"]),),
    )

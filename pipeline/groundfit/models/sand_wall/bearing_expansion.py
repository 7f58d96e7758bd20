"""The bearing law at every failure criterion, and the one at which it agrees best with theory.

The points are every test at every pair of criteria, ordered by settlement, strain and test.
"""

from dataclasses import replace

import numpy as np

from groundfit.errors import InputError
from groundfit.findings import Finding, concerning
from groundfit.findings import sand_wall as say
from groundfit.models.base.declaration import Model, Predictor
from groundfit.models.base.figures import Axis, Panel, Style, Trace
from groundfit.models.base.solution import Law, Points, Solution, Solve
from groundfit.models.sand_wall import bearing_law, bearing_polynomial, slip_lines
from groundfit.models.sand_wall.bearing_law import (
    CONSTANTS,
    CRITERIA,
    DEGREE,
    SETTLEMENTS,
    STRAINS,
    TERMS,
)
from groundfit.models.sand_wall.slip_lines import BEARING, CONFINING, STRENGTH
from groundfit.settings import Quantity, Values, with_unit
from groundfit.theory import Array
from groundfit.theory.bearing import bearing_pressure
from groundfit.theory.sand_wall import best_criterion, expand
from groundfit.theory.sand_wall.agreement import BestCriterion

_BEST = (
    Quantity(
        "best_settlement",
        "failure settlement at which the law and the slip-line theory agree best",
        "m",
        label="Failure settlement of best agreement",
    ),
    Quantity(
        "best_strain",
        "failure strain at which the law and the slip-line theory agree best",
        label="Failure strain of best agreement",
    ),
    Quantity(
        "misfit",
        "least root mean square difference of law and theory, divided by the mean pressure",
        sign="not negative",
        label="Relative difference from the theory",
    ),
)
_MEANS = tuple(TERMS[0, 0, index] for index in range(len(CONSTANTS)))
"""The first term of each constant, which is its mean over the criteria."""
_POOR_AGREEMENT = 0.1
"""Above this misfit the theory does not describe the tests at any criterion."""
_STRAIN_AXIS = Axis("Strain at which Cu is read (%)")


def _evaluate(points: Points, terms: Values) -> Array:
    constants = bearing_law.expansion_of(terms).at(*(points[item.name] for item in CRITERIA))
    return bearing_pressure(points[CONFINING.name], points[STRENGTH.name], *constants)


_LAW = Law(
    f"{bearing_polynomial.LAW.equation}; a_i = ∑ a_ijk U_j (S) V_k (e)",
    BEARING.name,
    tuple(item.name for item in (CONFINING, STRENGTH, *CRITERIA)),
    _evaluate,
)


def _by_criterion(points: Points, settings: Values) -> list[Points]:
    count = len(settings[SETTLEMENTS.name]) * len(settings[STRAINS.name])
    tables = {name: values.reshape(count, -1) for name, values in points.items()}
    return [{name: table[row] for name, table in tables.items()} for row in range(count)]


def _covariance_root(tables: list[Points], constants: Array, degrees_of_freedom: int) -> Array:
    """L, where L Lᵀ is the covariance of all the fits' constants together.

    The fits use the same tests, so their errors are correlated. Their residuals give the
    correlation.
    """
    designs = np.array([np.column_stack([*bearing_law.design(table).values()]) for table in tables])
    measured = np.array([table[BEARING.name] for table in tables])
    residuals = measured - np.einsum("cta,ca->ct", designs, constants)
    shared = np.linalg.qr(residuals.T, mode="r") / np.sqrt(degrees_of_freedom)
    root = np.einsum("kc,cat->cakt", shared, np.linalg.pinv(designs))
    return np.asarray(root.reshape(constants.size, -1))


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    levels = settings[SETTLEMENTS.name], settings[STRAINS.name]
    tables = _by_criterion(points, settings)
    try:
        fits = [bearing_polynomial.fit_polynomial(table, settings, solve) for table in tables]
    except InputError:
        return Solution({}, findings=(say.TOO_FEW_TESTS(),))
    constants = np.array([[fit.values[item.name] for item in CONSTANTS] for fit in fits])

    def terms_of(table: Array) -> Array:
        expansion = expand(*levels, table.reshape(*map(len, levels), -1), DEGREE)
        return expansion.terms * expansion.sizes

    terms, degrees_of_freedom = terms_of(constants), tables[0][BEARING.name].size - len(CONSTANTS)
    names = [TERMS[j, k, index].name for j, k, index in np.ndindex(terms.shape)]
    values = dict(zip(names, terms.ravel().tolist(), strict=True))
    linear = np.column_stack([terms_of(unit).ravel() for unit in np.eye(constants.size)])
    root = linear @ _covariance_root(tables, constants, degrees_of_freedom)
    best, findings = solve.once(lambda: _best_criterion(points, {**settings, **values}))
    doubts = [finding for fit in fits for finding in fit.findings if finding.verdict != "good"]
    return Solution(
        values,
        root @ root.T,
        dict.fromkeys(names, degrees_of_freedom),
        findings=(*doubts, *findings),
        exact=best,
    )


def _search(points: Points, values: Values) -> BestCriterion:
    """Compares law and theory at each test's confining pressure and its middle strength."""
    theory = slip_lines.slip_line_pressures(points[CONFINING.name], points[STRENGTH.name], values)
    table = _by_criterion({**points, "theory": theory}, values)[len(values[STRAINS.name]) // 2]
    walls = slip_lines.walls_of({**values, **table})
    return best_criterion(bearing_law.expansion_of(values), walls, table["theory"])


def _best_criterion(points: Points, values: Values) -> tuple[dict[str, float], list[Finding]]:
    names = tuple(item.name for item in _BEST)
    if absent := [item for item in slip_lines.WALL if item.name not in values]:
        return {}, [say.CRITERION_NEEDS(settings=absent, results=names)]
    try:
        best = _search(points, values)
    except InputError as error:
        return {}, [say.NO_CRITERION(cause=error.cause, remedy=error.remedy, results=names)]
    outside = slip_lines.outside_tested_range(slip_lines.walls_of({**values, **points}))
    findings = [*concerning(outside, *names), say.CRITERION_UNCERTAIN(results=names)]
    if best.misfit > _POOR_AGREEMENT:
        findings.append(say.THEORY_DISAGREES(misfit=best.misfit, results=names))
    return dict(zip(names, best[:3], strict=True)), findings


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    if TERMS[0, 0, 0].name not in values:
        return [main]
    law, panels = bearing_law.expansion_of(values), [main]
    strains = np.linspace(*law.strain.limits, 25)

    def label(settlement: float) -> str:
        return f"S = {with_unit(settlement, 'm', values)}"

    style: Style = "line" if np.ptp(strains) else "points"
    for index, constant in enumerate(CONSTANTS):
        traces = tuple(
            Trace(100 * strains, law.at(level, strains)[index], style, label(level), series)
            for series, level in enumerate(law.settlement.levels)
        )
        title = f"{constant.title} at each criterion"
        panels.append(Panel(title, _STRAIN_AXIS, Axis(constant.name, constant.unit), traces))
    if "misfit" in values:
        best = _search(points, values)
        drawn = np.array([*law.settlement.levels, best.settlement])
        rows = np.unique(np.abs(best.settlements - drawn[:, None]).argmin(axis=1))
        curves = (
            Trace(100 * best.strains, best.differences[row], style, label(best.settlements[row]), n)
            for n, row in enumerate(rows)
        )
        least = Trace([100 * best.strain], [best.differences.min()], "mark", "best")
        difference = Axis("RMS difference", "kPa")
        panels.append(
            Panel("The law against the slip lines", _STRAIN_AXIS, difference, (*curves, least))
        )
    return panels


MODEL = Model(
    name="bearing-expansion",
    title="Bearing tests on sand walls",
    summary="The bearing polynomial at any failure settlement and strain, from several tested ones",
    source=bearing_law.SOURCE,
    valid_for="the tested rig only, between the least and the greatest of each criterion",
    roles=(CONFINING, STRENGTH, *CRITERIA, BEARING),
    settings=(replace(SETTLEMENTS, default=None), replace(STRAINS, default=None), *slip_lines.WALL),
    constants=tuple(TERMS.values()),
    derived=_BEST,
    headline=tuple(item.name for item in (*_MEANS, *_BEST)),
    law=lambda settings: _LAW,
    calibrate=_calibrate,
    theories=bearing_polynomial.theories,
    draw=_draw,
    predictor=Predictor(bearing_law.predict, values=CONSTANTS),
)

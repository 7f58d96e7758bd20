"""The bearing pressure of a sand wall in soft clay, as a polynomial."""

import numpy as np

from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings import sand_wall as say
from groundfit.models.base.declaration import Estimates, Model, Predictor, Theories
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.solution import Law, Points, Solution, Solve, Start
from groundfit.models.base.starting_values import linear_starts, require_points
from groundfit.models.base.wording import about
from groundfit.models.sand_wall import bearing_law, slip_lines
from groundfit.models.sand_wall.bearing_law import CONSTANTS
from groundfit.models.sand_wall.slip_lines import BEARING, CONFINING, FRICTION, STRENGTH
from groundfit.settings import Quantity, Values, with_unit
from groundfit.theory import Array
from groundfit.theory.bearing import bearing_pressure
from groundfit.theory.sand_wall import best_friction_angle

_INPUTS = (CONFINING, STRENGTH)
_MOST_STRENGTHS = 6
"""With more clay strengths than this, a figure with one line for each would be unreadable."""
_SIGNIFICANCE_LEVEL = 0.05
_ROUNDING_SCATTER = 1e-9
_ANY_ANGLE = 45.0
"""Only fills the place of the friction angle, which the search then chooses."""
REMEDY = say.TOO_FEW_TESTS.remedy


def _evaluate(points: Points, constants: Values) -> Array:
    coefficients = (constants[constant.name] for constant in CONSTANTS)
    return bearing_pressure(points[CONFINING.name], points[STRENGTH.name], *coefficients)


LAW = Law(
    "P_s = a_1 P_c + a_2 P_c^2 + a_3 C_u + a_4",
    BEARING.name,
    tuple(role.name for role in _INPUTS),
    _evaluate,
)


def fit_polynomial(points: Points, settings: Values, solve: Solve) -> Solution:
    terms = bearing_law.design(points)
    free = {name: term for name, term in terms.items() if name not in solve.controls.fixed}
    require_points(points[STRENGTH.name] > 0, len(free) + 1, "row", REMEDY)
    starts = linear_starts(free, points[BEARING.name]) if free else {}
    if starts is None:
        raise InputError(
            "these rows do not determine all four constants of the law.",
            f"{REMEDY} Or fix a constant, as with fix.a4 = 0 kPa.",
        )
    return solve(LAW, points, {name: starts.get(name, Start(0, 1)) for name in terms})


def _significance(solution: Solution) -> dict[str, float]:
    """The p-value of each constant, by Student's two-sided test against zero."""
    from scipy.special import stdtr

    errors = np.sqrt(np.diag(solution.covariance))
    # Without scatter, the test would only compare one rounding error with another.
    if (solution.statistics.scatter or 0.0) < _ROUNDING_SCATTER:
        return {}
    return {
        f"{name}_p_value": float(2 * stdtr(degrees_of_freedom, -abs(solution.values[name]) / error))
        for (name, degrees_of_freedom), error in zip(
            solution.degrees_of_freedom.items(), errors, strict=True
        )
    }


def _slip_line_angle(points: Points, settings: Values) -> tuple[Values, list[Finding]]:
    """The friction angle at which the slip-line theory fits best, unless one is set."""
    if absent := [item for item in slip_lines.BODY if item.name not in settings]:
        if not any(item.name in settings for item in (*slip_lines.BODY, FRICTION)):
            return {}, []
        return {}, [say.SLIP_LINES_NEED(settings=absent)]
    chosen = {}
    try:
        if FRICTION.name not in settings:
            walls = slip_lines.walls_of({**settings, **points, FRICTION.name: _ANY_ANGLE})
            chosen[FRICTION.name] = best_friction_angle(walls, points[BEARING.name]).friction_angle
        wall = {**settings, **chosen}
        slip_lines.slip_line_pressures(points[CONFINING.name], points[STRENGTH.name], wall)
    except InputError as error:
        return {}, [say.NO_SLIP_LINES(cause=error.cause, remedy=error.remedy)]
    findings = slip_lines.outside_tested_range(slip_lines.walls_of({**wall, **points}))
    return chosen, findings + [say.FRICTION_ANGLE_FITTED(angle=each) for each in chosen.values()]


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    solution = fit_polynomial(points, settings, solve)
    p_values = _significance(solution)
    chosen, findings = solve.once(lambda: _slip_line_angle(points, settings))
    if weak := [c for c in CONSTANTS if p_values.get(f"{c.name}_p_value", 0) > _SIGNIFICANCE_LEVEL]:
        findings = [*findings, about(say.NOT_SIGNIFICANT, *weak)]
    return solution + Solution({}, exact=p_values, chosen=chosen, findings=tuple(findings))


def _review(points: Points, results: Estimates, settings: Values) -> list[Finding]:
    return [
        about(say.EFFECT_NOT_SHOWN, constant, role=role)
        for constant, role in zip(CONSTANTS[::2], _INPUTS, strict=True)
        if (low := results[constant.name].low) is not None and low <= 0
    ]


def theories(points: Points, values: Values) -> Theories:
    if not all(item.name in values for item in slip_lines.WALL):
        return Theories()
    try:
        inputs = points[CONFINING.name], points[STRENGTH.name]
        return Theories({"slip lines": slip_lines.slip_line_pressures(*inputs, values)})
    except InputError:
        return Theories()  # the fit's findings give the reason


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    """The law against the confining pressure, with one line for each strength of clay."""
    confining, strength, bearing = (points[role.name][points["used"]] for role in MODEL.roles)
    levels = np.unique(strength)
    if levels.size > _MOST_STRENGTHS:
        return [main]
    grid, traces = np.linspace(confining.min(), confining.max(), 30), []
    for series, level in enumerate(levels):
        law = _evaluate({CONFINING.name: grid, STRENGTH.name: level}, values)
        label = f"Cu = {with_unit(level, 'kPa', values)}"
        rows = strength == level
        traces += [
            Trace(grid, law, "thin", series=series),
            Trace(confining[rows], bearing[rows], "points", label, series),
        ]
    return [main, Panel("Tests and the law", Axis.of(CONFINING), Axis.of(BEARING), tuple(traces))]


MODEL = Model(
    name="bearing-polynomial",
    title="Bearing tests on sand walls",
    known_as="sand drain, clay",
    asks=("width",),
    summary="Bearing pressure of a sand wall from confining pressure and clay strength",
    source=bearing_law.SOURCE,
    valid_for="the tested rig only, up to the peak at Pc = -a1 / (2 a2). a2 is not "
    "dimensionless, so the law cannot be scaled up to a real wall",
    readings="rows",
    roles=(*_INPUTS, BEARING),
    settings=slip_lines.WALL,
    constants=CONSTANTS,
    derived=tuple(
        Quantity(
            f"{item.name}_p_value",
            f"p-value of {item.name}, by Student's two-sided test against zero",
            sign="not negative",
            label=f"p-value of the {item.label.lower()}",
        )
        for item in CONSTANTS
    ),
    headline=("a1", "a2", "a3", "a4"),
    law=lambda settings: LAW,
    calibrate=_calibrate,
    review=_review,
    theories=theories,
    draw=_draw,
    predictor=Predictor(
        bearing_law.predict,
        values=(bearing_law.PARAMETER_SET, *bearing_law.CRITERIA),
        takes_from=("bearing-expansion",),
    ),
)

"""A load test on a plate or a pile: its settlements, and its failure load by each criterion."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from groundfit.errors import listing
from groundfit.findings import Finding
from groundfit.findings import load_tests as say
from groundfit.findings.kinds import Kind, Term
from groundfit.models.base.constructions import sifted
from groundfit.models.base.declaration import Model, Predictor
from groundfit.models.base.failure import trusted
from groundfit.models.base.figures import Panel
from groundfit.models.base.load_or_pressure import load_or_pressure
from groundfit.models.base.roles import SETTLEMENT
from groundfit.models.base.solution import Points, Solution, Solve, extrapolated, rows_of
from groundfit.models.base.starting_values import MORE_STEPS, require_points
from groundfit.models.plate.failure_load import criteria, curves, quantities
from groundfit.models.plate.failure_load.criteria import CURVES, LINES, FirstLoading, failure_loads
from groundfit.models.plate.failure_load.figures import constructions, on_the_curve, side_by_side
from groundfit.models.plate.failure_load.measured import ASKED_BY, asked_for, read_curve
from groundfit.models.plate.failure_load.quantities import CRITERIA
from groundfit.models.plate.hyperbola import fit_form
from groundfit.models.plate.load_curve import FAILURE, LoadCurve, ends_of, recorded_ends
from groundfit.settings import Quantity, Values

_CREDIBLE = (0.95, 5.0)
"""A limit that a curve tends to is given only between these multiples of the greatest load."""
_FAR = 2.0
"""A limit beyond this multiple of the greatest load is mostly extrapolation."""
_OF_THE_SHAPE = (*CURVES, "de_beer", "tangents")
"""The criteria that need a curve that softens."""
_ASKED_BY = {
    "line_from": tuple(LINES),
    "tangent_points": ("tangents",),
    "creep_from": ("creep_knee",),
    "creep_to": ("creep_knee",),
}
"""A setting of a construction asks for its result."""


def _outcomes(
    action: Quantity, points: Points, test: FirstLoading, solve: Solve
) -> dict[str, Solution | Kind]:
    """Each fitted criterion, or the reason why it does not apply."""
    found = {"creep_knee": criteria.fit_creep(test, solve)}
    if not criteria.softens(test, fit_form(action, "softening", points, solve)):
        found |= dict.fromkeys(_OF_THE_SHAPE, say.DOES_NOT_SOFTEN)
    else:
        found |= {name: criteria.fit_line(line, test, solve) for name, line in LINES.items()}
        found["van_der_veen"] = criteria.fit_van_der_veen(test, solve)
        found["de_beer"] = criteria.fit_de_beer(test.with_plunge(), solve)
        found["tangents"] = criteria.fit_tangents(test.with_plunge(), solve)
    for name in CURVES:
        if isinstance(solution := found[name], Solution):
            ratio = failure_loads(solution.values)[name] / (test.load.max() - test.origin)
            if ratio < _CREDIBLE[0]:
                found[name] = say.LIMIT_WAS_CARRIED
            elif ratio > _CREDIBLE[1]:
                found[name] = say.LIMIT_TOO_FAR
    return {name: found[name] for name in CRITERIA if name in found}


def _calibrate(action: Quantity, points: Points, settings: Values, solve: Solve) -> Solution:
    test, sound, limits = (
        FirstLoading.of(action.name, points, settings),
        trusted(points),
        solve.controls.limits,
    )
    require_points(test.loaded()[0], 3, "load step", MORE_STEPS)
    read, ends = read_curve(action, sound, settings, limits), ends_of(sound)
    solutions, lacking = sifted(_outcomes(action, rows_of(points, points["used"]), test, solve))
    solution = sum(solutions.values(), Solution({}))
    known = solution.values | failure_loads(solution.values | ends)
    greatest = sound[action.name].max()
    ratios = {name: known[name] / test.load.max() for name in solutions}
    beyond = {name: ratio for name, ratio in ratios.items() if ratio > 1 + 1e-9}

    asked, has_failed = _asked(settings, limits), FAILURE in ends
    findings = [*read.findings, *_reasons(action, lacking, asked)]
    if not has_failed and say.DOES_NOT_SOFTEN in lacking:
        findings.append(say.STRAIGHT_CURVE(action=action.name, results=_OF_THE_SHAPE))
    if not (
        has_failed or solutions or "tenth_of_width" in read.main or asked_for(settings, limits)
    ):
        findings.append(say.NO_CRITERION(action=action.name, results=CRITERIA))
    below_failure = {n: r for n, r in beyond.items() if not has_failed or known[n] <= greatest}
    findings += [*_extrapolation(action, below_failure), *_misfits(solutions, has_failed)]
    if solve.controls.error_on:
        findings.append(say.ERROR_AXIS_IGNORED())
    # A proof test that passed is not about failure, so its fitted criteria are no main results.
    shown = [n for n in CRITERIA if n in asked or (has_failed and n in solutions)]
    main = tuple(dict.fromkeys([*read.main, *shown]))
    return replace(
        solution.without_statistics(),
        estimates=read.estimates,
        basis=extrapolated(*beyond),
        recorded=ends,
        findings=tuple(findings),
        main=main,
        method=_method(
            [name for name in main if name in solutions.keys() | read.estimates], settings
        ),
    )


def _asked(settings: Values, limits: Collection[str]) -> set[str]:
    """The fitted criteria that a limit or a setting asks for."""
    by_setting = (name for setting in settings for name in _ASKED_BY.get(setting, ()))
    asked = {*limits, *by_setting, settings.get("criterion", "")}
    return asked & CRITERIA.keys() - ASKED_BY.keys()


def _method(shown: Collection[str], settings: Values) -> str:
    parts = ["Values read off the curve"]
    if "davisson" in shown:
        is_davisson = settings["davisson_offset"] == "davisson"
        parts.append(
            f"offset limit {'after Davisson' if is_davisson else 'at D/30, after NBR 6122'}"
        )
    for subject, names in (("failure", CURVES), ("yield", quantities.YIELD_POINTS)):
        if titles := [CRITERIA[name][0] for name in names if name in shown]:
            parts.append(f"criteria of {subject}: {listing(titles)}")
    return "; ".join(parts)


def _terms(names: Iterable[str]) -> list[Term]:
    return [Term(name, CRITERIA[name][0]) for name in names]


def _reasons(
    action: Quantity, lacking: Mapping[Kind, list[str]], asked: Collection[str]
) -> Iterator[Finding]:
    for reason, names in lacking.items():
        if wanted := [name for name in names if name in asked]:
            yield reason(
                result=_terms(wanted), action=action.name, most=_CREDIBLE[1], results=wanted
            )


def _extrapolation(action: Quantity, ratios: Mapping[str, float]) -> Iterator[Finding]:
    if ratios:
        usual = float(np.median(list(ratios.values())))
        kind = say.EXTRAPOLATED if usual <= _FAR else say.CRITERIA_FAR_BEYOND
        yield kind(action=action.name, criteria=_terms(ratios), ratio=usual, results=ratios)


def _misfits(solutions: Mapping[str, Solution], has_failed: bool) -> Iterator[Finding]:
    """A curve cannot follow every criterion, and a failure that was seen needs none of them."""
    tested = [name for name, solution in solutions.items() if solution.degrees_of_freedom]
    if poor := [name for name in tested if solutions[name].findings]:
        fits_none = len(poor) == len(tested) and not has_failed
        kind = say.NO_CRITERION_FITS if fits_none else say.SOME_CRITERIA_MISFIT
        yield kind(criteria=_terms(poor), results=poor)


def _draw(action: Quantity, main: Panel, points: Points, values: Values) -> list[Panel]:
    curve = LoadCurve.of(action, trusted(points))
    titles = {"peak": "Measured failure", "davisson": "Offset limit"}
    titles |= {name: title for name, (title, _) in CRITERIA.items()}
    found = {title: values[name] for name, title in titles.items() if name in values}
    return [
        on_the_curve(action, main, curve, values),
        *([side_by_side(action, curve.greatest, found)] if found else []),
        *constructions(action, FirstLoading.of(action.name, points, values), values),
    ]


def _declare(action: Quantity) -> Model:
    results = quantities.results(action)
    return Model(
        name="failure-load",
        title="Static load test",
        known_as="pile, anchor, footing, failure load",
        asks=("working_load", "pile_diameter", "plate_diameter"),
        summary="A load test's settlements, and its failure load by each criterion",
        source="Values read off the curve; offset limit after Davisson, or D/30 after NBR 6122; "
        "criteria of Chin-Kondner, Decourt, Brinch Hansen, De Beer and van der Veen; creep knee "
        "after Matsuo",
        valid_for="a static load test on a plate or a pile. The fitted criteria need a curve that "
        "softens. They define failure differently, and each interval holds only the scatter about "
        "that criterion's own lines",
        readings="load steps",
        roles=(action, SETTLEMENT),
        settings=quantities.settings(action),
        constants=quantities.constants(action.unit),
        derived=tuple(results.values()),
        recorded=recorded_ends(action),
        headline=tuple(results),
        calibrate=partial(_calibrate, action),
        sees_all_points=True,
        derive=failure_loads,
        theories=partial(curves.theories, action=action),
        draw=partial(_draw, action),
        predictor=Predictor(partial(curves.predict, action)),
    )


MODEL = load_or_pressure(_declare)

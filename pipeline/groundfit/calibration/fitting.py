"""Fits a model to a curve and judges the result."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from groundfit.calibration.acceptance import judged, stated_results
from groundfit.calibration.capacities import above_carried, within_failure
from groundfit.calibration.confirmation import confirmed
from groundfit.calibration.estimation import budgeted, results_of
from groundfit.calibration.rivals import outranked, ranked
from groundfit.calibration.shifts import shifts_of, with_links
from groundfit.calibration.solver import Solver
from groundfit.calibration.verdicts import counted, without_unusable
from groundfit.curve import Curve
from groundfit.errors import InputError
from groundfit.findings import Finding, fits, shared, soundness_of, verdict_of
from groundfit.models.base.controls import Controls, without_controls
from groundfit.models.base.declaration import Estimates, Model
from groundfit.models.base.failure import seen_failure
from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.base.solution import Shift, Solution
from groundfit.models.base.wording import the
from groundfit.results import (
    BY_DEFAULT,
    FROM_READINGS,
    Covariance,
    Fit,
    Range,
    RankedLaw,
    UsedSetting,
)
from groundfit.settings import Quantity, Values

_POORLY_DETERMINED = 2.0
"""The ratio of the ends of an interval above which a constant is poorly determined."""


def fit_curve(curve: Curve) -> Fit:
    model, points, controls = curve.model, curve.used, Controls.of(curve.settings)
    curve, findings = _without_recorded(curve)
    solution, shifts = _calibrated(curve)
    settings = {**without_controls(curve.settings), **solution.chosen, **solution.recorded}
    values = {**settings, **solution.values, **solution.exact}
    linked = with_links(solution, curve)
    of_the_fit, absences = results_of(model, linked, settings, controls.fixed)
    results = budgeted(model, of_the_fit, linked, settings, shifts)
    failure = seen_failure(curve.points)
    carried, raised = above_carried(model, results, curve.points, settings)
    carried, capped = within_failure(model, carried, failure, settings)
    # The law needs its constants as fitted, but limits are checked on the capped values.
    results = carried | {
        c.name: results[c.name] for c in model.constants if c.name in solution.values
    }

    findings += [*solution.findings, *raised, *capped]
    findings += [
        replace(absent.reason, results=(name,))
        for name, absent in absences.items()
        if absent.reason and (name in controls.limits or not absent.only_if_asked)
    ]
    findings += _unused_controls(model, solution, controls)
    law = model.law(values) if model.law else None
    laws: list[RankedLaw] = []
    if any(result.basis for result in results.values()) or solution.values:
        findings += _undetermined(model, solution, results)
        findings += model.review(points, results, values)
    if solution.values and law:
        laws = ranked(model.name, law, solution, points, settings, controls)
        findings += outranked(laws, law, solution, points, controls)
    findings += stated_results(model, results, curve.facts, settings)
    findings, confirmations = confirmed(findings, curve.settings)

    sought = solution.values.keys() | solution.estimates.keys() | absences.keys()
    is_empty = not (solution.values or solution.exact)
    fitted = [c.name for c in model.constants if c.name in sought or is_empty]
    main = list(dict.fromkeys(solution.main or model.headline or fitted or results))
    reasons = counted(findings, [*main, *controls.limits], solution.values.keys() & fitted)
    results = without_unusable(results, findings, reasons)
    verdict = verdict_of(reasons)
    checks, outcomes = judged(model, carried, controls.limits, verdict, settings, failure)
    findings = list(dict.fromkeys(findings + outcomes))
    return Fit(
        test=curve.test,
        model=model.name,
        parameters={name: results[name] for name in fitted},
        derived={name: result for name, result in results.items() if name not in fitted},
        readings=soundness_of(findings),
        verdict=verdict,
        main=main,
        findings=findings,
        warnings=list(dict.fromkeys(finding.text for finding in findings)),
        reasons=list(dict.fromkeys(finding.text for finding in reasons)),
        acceptance=checks,
        confirmations=confirmations,
        failure=failure,
        extrapolated=[name for name, result in results.items() if result.basis == "extrapolated"],
        equation=law.equation if law else "",
        method=solution.method or (law and law.source) or model.source,
        settings=_used_settings(model, curve, {**solution.chosen, **solution.recorded}),
        points=len(points["used"]),
        scatter=solution.statistics.scatter,
        covariance=_covariance(linked, fitted, shifts),
        valid_range={
            role.name: Range(
                low=points[role.name].min(), high=points[role.name].max(), unit=role.unit
            )
            for role in model.roles
        },
        laws=laws,
        columns=curve.columns,
        facts=curve.facts,
        sources=curve.sources,
        members=curve.members,
    )


def _calibrated(curve: Curve) -> tuple[Solution, list[Shift]]:
    """The model's solution, and how it changes under the errors that all readings share."""
    model, settings = curve.model, without_controls(curve.settings)
    assert model.calibrate
    points = curve.points if model.sees_all_points else curve.used
    solver = Solver(settings, Controls.of(curve.settings), model.variables)
    try:
        solution = model.calibrate(points, settings, solver)
    except InputError as error:
        # A faulty reading is the likely cause, as when a mistyped load hides the steps after it.
        faults = (finding.text for finding in curve.findings if finding.level == "faulty")
        error.remedy = next(faults, error.remedy)
        raise
    return solution, shifts_of(curve, points, solution, solver)


def _without_recorded(curve: Curve) -> tuple[Curve, list[Finding]]:
    """What a fit records is its output, so a value that a user gave for it is not used."""
    given = {
        item.name: item
        for item in curve.model.recorded
        if curve.origins.get(item.name, FROM_READINGS) != FROM_READINGS and not curve.members
    }
    ignored = [fits.FOUND_BY_THE_FIT(setting=item) for item in given.values()]
    settings = {name: value for name, value in curve.settings.items() if name not in given}
    return replace(curve, settings=settings), [*curve.findings, *ignored]


def _unused_controls(model: Model, solution: Solution, controls: Controls) -> Iterator[Finding]:
    def is_within(name: str, bound: float, sign: int) -> bool:
        return sign * (solution.values.get(name, np.nan) - bound) <= 1e-6 * abs(bound)

    unused = [
        *(("fix", name) for name in controls.fixed if name not in solution.fixed),
        *(("min", name) for name, low in controls.minimum.items() if not is_within(name, low, -1)),
        *(("max", name) for name, high in controls.maximum.items() if not is_within(name, high, 1)),
    ]
    for verb, name in unused:
        yield fits.CONTROL_UNUSED(
            control="fixed value" if verb == "fix" else "bound",
            constant=the(model.results[name]),
            setting=f"{verb}.{name}",
        )


def _undetermined(model: Model, solution: Solution, results: Estimates) -> Iterator[Finding]:
    """Judges each positive constant that was fitted, or that is a main result in another form."""
    judged = {*solution.values, *(solution.main or model.headline)} - solution.fixed
    for constant in model.constants:
        name, result = constant.name, results[constant.name]
        if constant.sign != "positive" or name not in judged or result.value is None:
            continue
        is_wide = (result.high or np.inf) > _POORLY_DETERMINED * (result.low or 0.0)
        if result.value <= 0:
            yield shared.NOT_POSITIVE(result=constant, results=[name])
        # A model without a law has several constructions, and each result shows its own interval.
        elif result.stderr is not None and is_wide and (model.law or not result.low):
            span = "spans more than a factor of two" if result.low else "reaches zero"
            yield shared.POORLY_DETERMINED(result=constant, span=span, results=[name])


def _used_settings(model: Model, curve: Curve, found: Values) -> dict[str, UsedSetting]:
    """Format 1 stores the settings, the controls and what the fit recorded in one table."""
    declared = model.variables | fit_settings(model)
    origins = curve.origins | {
        name: FROM_READINGS
        for name, value in found.items()
        if name not in curve.origins or value != curve.settings.get(name)
    }
    return {
        name: UsedSetting(
            value=value,
            unit=setting.unit if isinstance(setting := declared.get(name), Quantity) else None,
            origin=origins.get(name, BY_DEFAULT),
        )
        for name, value in {**curve.settings, **found}.items()
    }


def _covariance(solution: Solution, fitted: list[str], shifts: list[Shift]) -> Covariance:
    rows = [index for index, name in enumerate(solution.degrees_of_freedom) if name in fitted]
    names = [name for name in solution.degrees_of_freedom if name in fitted]
    return Covariance(
        names=names,
        matrix=solution.covariance[np.ix_(rows, rows)].tolist(),
        degrees_of_freedom=[solution.degrees_of_freedom[name] for name in names],
        profiled=[name for name in names if name in solution.intervals],
        shifts=shifts,
    )

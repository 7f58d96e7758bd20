"""Fits a model to a curve and judges the result."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from groundfit.calibration.acceptance import judged, stated_results
from groundfit.calibration.capacities import within_failure
from groundfit.calibration.confirmation import confirmed
from groundfit.calibration.intervals import estimates
from groundfit.calibration.rivals import outranked, ranked
from groundfit.calibration.solver import Solver
from groundfit.calibration.verdicts import counted, without_unusable
from groundfit.curve import Curve
from groundfit.errors import InputError
from groundfit.findings import Finding, soundness_of, verdict_of
from groundfit.models.base.controls import Controls, without_controls
from groundfit.models.base.declaration import Absent, Estimates, Model
from groundfit.models.base.failure import seen_failure
from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.base.solution import Estimate, Solution, has_value_or_bound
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
    assert model.calibrate
    curve, findings = _without_recorded(curve)
    settings = without_controls(curve.settings)
    seen = curve.points if model.sees_all_points else points
    try:
        solution = model.calibrate(seen, settings, Solver(settings, controls))
    except InputError as error:
        # A faulty reading is the likely cause, as when a mistyped load hides the steps after it.
        faults = (finding.text for finding in curve.findings if finding.level == "faulty")
        error.remedy = next(faults, error.remedy)
        raise
    settings = {**settings, **solution.chosen, **solution.recorded}
    values = {**settings, **solution.values, **solution.exact}
    results, absences = _results(model, _with_links(solution, curve), settings)
    failure = seen_failure(curve.points)
    carried, bounded = within_failure(model, results, failure, settings)
    # The law needs its constants as fitted, but limits are checked on the capped values.
    results = carried | {
        c.name: results[c.name] for c in model.constants if c.name in solution.values
    }

    findings += [*solution.findings, *bounded]
    findings += [
        replace(absent.reason, results=(name,))
        if isinstance(absent.reason, Finding)
        else Finding("no-value", absent.reason, results=(name,))
        for name, absent in absences.items()
        if absent.reason and (name in controls.limits or not absent.only_if_asked)
    ]
    findings += _unused_controls(solution, controls)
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
    checks, outcomes = judged(model, carried, controls.limits, verdict_of(reasons), settings)
    findings = list(dict.fromkeys(findings + outcomes))
    return Fit(
        test=curve.test,
        model=model.name,
        parameters={name: results[name] for name in fitted},
        derived={name: result for name, result in results.items() if name not in fitted},
        readings=soundness_of(findings),
        verdict=verdict_of(reasons),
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
        covariance=_covariance(solution, fitted),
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


def _without_recorded(curve: Curve) -> tuple[Curve, list[Finding]]:
    """What a fit records is its output, so a value that a user gave for it is not used."""
    given = [
        item.name
        for item in curve.model.recorded
        if curve.origins.get(item.name, FROM_READINGS) != FROM_READINGS and not curve.members
    ]
    ignored = [
        Finding(
            "setting-ignored",
            f"The setting {name} is ignored: a fit finds it from the readings. It is only for "
            "predict.",
        )
        for name in given
    ]
    settings = {name: value for name, value in curve.settings.items() if name not in given}
    return replace(curve, settings=settings), [*curve.findings, *ignored]


def _with_links(solution: Solution, curve: Curve) -> Solution:
    """A linked setting is as uncertain as the result that it came from."""
    for name, link in curve.links.items():
        if link.stderr is not None:
            variance = np.array([[link.stderr**2]])
            solution += Solution({name: link.value}, variance, {name: link.degrees_of_freedom})
    return solution


def _results(
    model: Model, solution: Solution, settings: Values
) -> tuple[dict[str, Estimate], dict[str, Absent]]:
    """Every declared result, and the reasons why some have no value."""
    declared = {name: result.unit for name, result in model.results.items()}
    solution += Solution(dict(solution.exact), fixed=frozenset(solution.exact))

    def everything(constants: Mapping[str, float]) -> dict[str, object]:
        return {**model.derive({**settings, **constants}), **constants}

    found, absent = {}, {}
    if solution.values.keys() - settings.keys() or solution.recorded:
        absent = {k: v for k, v in everything(solution.values).items() if isinstance(v, Absent)}
        found = estimates(solution, everything, declared)
    results = {}
    for name, output in model.results.items():
        result = solution.estimates.get(name) or found.get(name) or Estimate(None, output.unit)
        if output.sign == "positive" and result.low is not None and result.low <= 0:
            result = replace(result, low=None)
        if has_value_or_bound(result):
            result = replace(result, basis=result.basis or solution.basis.get(name, output.basis))
        results[name] = result
    return results, absent


def _unused_controls(solution: Solution, controls: Controls) -> Iterator[Finding]:
    def is_within(name: str, bound: float, sign: int) -> bool:
        return sign * (solution.values.get(name, np.nan) - bound) <= 1e-6 * abs(bound)

    unused = [
        *(("fix", name) for name in controls.fixed if name not in solution.fixed),
        *(("min", name) for name, low in controls.minimum.items() if not is_within(name, low, -1)),
        *(("max", name) for name, high in controls.maximum.items() if not is_within(name, high, 1)),
    ]
    for verb, name in unused:
        text = f"The setting {verb}.{name} had no effect: this fit does not adjust {name}."
        yield Finding("control-unused", text, "caution")


def _undetermined(model: Model, solution: Solution, results: Estimates) -> Iterator[Finding]:
    for constant in model.constants:
        name, result = constant.name, results[constant.name]
        if constant.sign != "positive" or name not in solution.values or result.value is None:
            continue
        is_wide = (result.high or np.inf) > _POORLY_DETERMINED * (result.low or 0.0)
        if result.value <= 0:
            text = f"{name} is not positive, as it must be. Check the readings."
            yield Finding("not-positive", text, "unusable", results=(name,))
        # A model without a law has several constructions, and each result shows its own interval.
        elif result.stderr is not None and is_wide and (model.law or not result.low):
            span = "spans more than a factor of two" if result.low else "reaches zero"
            text = (
                f"{name} is poorly determined: its interval {span}. "
                "Take more readings, over a wider range."
            )
            yield Finding("poorly-determined", text, "caution", results=(name,))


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


def _covariance(solution: Solution, fitted: list[str]) -> Covariance:
    rows = [index for index, name in enumerate(solution.degrees_of_freedom) if name in fitted]
    names = [name for name in solution.degrees_of_freedom if name in fitted]
    return Covariance(
        names=names,
        matrix=solution.covariance[np.ix_(rows, rows)].tolist(),
        degrees_of_freedom=[solution.degrees_of_freedom[name] for name in names],
        profiled=[name for name in names if name in solution.intervals],
    )

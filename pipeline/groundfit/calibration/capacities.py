"""Keeps capacities within what a test showed: not above a failure, nor below a load it carried."""

from dataclasses import replace

from groundfit.findings import Finding, fits
from groundfit.models.base.declaration import Model
from groundfit.models.base.failure import Failure, greatest_carried
from groundfit.models.base.solution import Estimate, Points
from groundfit.models.base.wording import the
from groundfit.settings import Values, with_unit

_ROUNDING = 1 + 1e-9
_LITTLE = 0.05
"""A law that levels off within this share below the greatest load only rounds off the curve."""


def failure_text(failure: Failure, settings: Values) -> str:
    shown = with_unit(failure.value, failure.unit, settings)
    return f"the test failed at {shown} (line {failure.line})"


def is_above(value: float | None, failure: Failure) -> bool:
    return value is not None and value > failure.value * _ROUNDING


def capped(estimate: Estimate, failure: Failure) -> Estimate:
    """The estimate, with its value and its interval at or below the failure load."""
    if is_above(estimate.value, failure):
        return Estimate(failure.value, estimate.unit, basis="measured")
    if estimate.basis == "measured" and estimate.value is not None:
        return estimate  # its interval is that of the instruments, as is the failure load's own
    if estimate.stderr is not None and (estimate.high is None or estimate.high > failure.value):
        return replace(estimate, high=max(failure.value, estimate.value or 0.0))
    if is_above(estimate.low, failure):
        return replace(estimate, low=failure.value)
    return estimate


def within_failure(
    model: Model, results: dict[str, Estimate], failure: Failure | None, settings: Values
) -> tuple[dict[str, Estimate], list[Finding]]:
    """The results with each capacity capped at the failure, and a finding for those that moved."""
    if failure is None:
        return results, []
    capacities = {name for name, output in model.results.items() if output.is_capacity}
    names = [
        name
        for name, result in results.items()
        if (name in capacities or name == failure.role) and result.unit == failure.unit
    ]
    constants = {constant.name for constant in model.constants}
    above = tuple(n for n in names if n not in constants and is_above(results[n].value, failure))
    findings = []
    if above:
        load = with_unit(failure.value, failure.unit, settings)
        findings.append(fits.CAPPED_AT_FAILURE(load=load, lines=[failure.line], results=above))
    return results | {name: capped(results[name], failure) for name in names}, findings


def above_carried(
    model: Model, results: dict[str, Estimate], points: Points, settings: Values
) -> tuple[dict[str, Estimate], list[Finding]]:
    """The results with no fitted ultimate load below a load that was carried, and the findings."""
    values = {name: each.value for name, each in results.items() if each.value is not None}
    names = [n for n in values if model.results[n].is_ultimate and results[n].basis != "fixed"]
    if not names or (carried := greatest_carried(points, values)) is None:
        return results, []
    results, findings, least = dict(results), [], carried.value
    for name in names:
        result = results[name]
        if result.unit != carried.unit or values[name] * _ROUNDING >= least:
            continue
        is_near = values[name] >= (1 - _LITTLE) * least
        high = result.high if (result.high or 0.0) > least else None
        results[name] = (
            Estimate(least, result.unit, low=least, high=high, basis="measured")
            if is_near
            else Estimate(None, result.unit, low=least, basis="measured")
        )
        findings.append(
            (fits.RAISED_TO_CARRIED if is_near else fits.BELOW_CARRIED)(
                result=the(model.results[name]),
                fitted=with_unit(values[name], result.unit, settings),
                carried=with_unit(least, result.unit, settings),
                lines=[carried.line],
                results=[name],
            )
        )
    return results, findings

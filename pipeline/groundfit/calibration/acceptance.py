"""Compares the results with the engineer's limits, and with any result that the sheet states."""

import math
from collections.abc import Iterator, Mapping
from typing import Literal

from groundfit.errors import InputError
from groundfit.findings import Finding, Verdict
from groundfit.findings import limits as kinds
from groundfit.findings.kinds import Kind
from groundfit.models.base.controls import LIMIT_WORDS, Limits
from groundfit.models.base.declaration import Estimates, Model, Output
from groundfit.models.base.failure import Failure
from groundfit.models.base.solution import Estimate, has_interval, has_value_or_bound
from groundfit.results import Check
from groundfit.settings import Values, with_unit

_AGREES, _DISAGREES = 0.02, 0.10
"""Relative differences from a sheet's own result: up to one agrees, over the other is a caution."""
_ROUND_OFF = 1e-9
_OUTCOMES: dict[str, Literal["pass", "marginal", "fail"]] = {
    kinds.LIMIT_FAILED.code: "fail",
    kinds.NOT_ASSESSED.code: "fail",  # so that no program takes it for a pass
    kinds.LIMIT_MARGINAL.code: "marginal",
    kinds.LIMIT_WAIVED.code: "pass",
}


def is_bound(result: Estimate) -> bool:
    """Whether the test gives only "at least" or "at most" of it."""
    is_least = result.low == result.value and result.high is None
    return has_value_or_bound(result) and (result.value is None or is_least)


def _decision(result: Estimate, limit: Mapping[str, float]) -> Kind | None:
    """What there is to say of a result against its limit. A plain pass has nothing."""
    least, most = limit.get("min", -math.inf), limit.get("max", math.inf)
    least, most = least - _ROUND_OFF * abs(least), most + _ROUND_OFF * abs(most)
    low = -math.inf if result.low is None else result.low
    high = math.inf if result.high is None else result.high
    is_inside = least <= low and high <= most
    if is_bound(result):
        if high < least or most < low:
            return kinds.BOUND_FAILS
        return None if is_inside else kinds.BOUND_UNDECIDED
    if result.value is None:
        return kinds.NOT_ASSESSED
    if not least <= result.value <= most:
        return kinds.LIMIT_FAILED
    return kinds.LIMIT_MARGINAL if has_interval(result) and not is_inside else None


def _is_ruled_out(
    output: Output, limit: Mapping[str, float], failure: Failure, model: Model, settings: Values
) -> bool:
    """Whether the test failed below the capacity that is asked, or below the result's own load."""
    demands = [settings.get(name) for name in output.read_at if model.unit(name) == failure.unit]
    if output.is_capacity and output.unit == failure.unit:
        return limit.get("min", 0.0) > failure.value * (1 + _ROUND_OFF)
    return any(load is not None and load >= failure.value for load in demands)


def limit_words(ends: Mapping[str, float | None], unit: str, settings: Values) -> str:
    return " and ".join(
        f"{words} {with_unit(end, unit, settings)}"
        for side, words in LIMIT_WORDS.items()
        if (end := ends.get(side)) is not None
    )


def judged(
    model: Model,
    results: Estimates,
    limits: Limits,
    verdict: Verdict,
    settings: Values,
    failure: Failure | None = None,
) -> tuple[list[Check], list[Finding]]:
    """Each result against its limit, and a finding for each that is not a plain pass."""
    checks, findings = [], []
    values = {name: result.value for name, result in results.items() if result.value is not None}
    for name, result in results.items():
        if name not in limits:
            continue
        output, limit = model.results[name], limits[name]
        fields = {"limit": limit_words(limit, result.unit, settings)}
        if is_bound(result):
            ends = {"min": result.low, "max": result.high}
            fields["value"] = limit_words(ends, result.unit, settings)
        elif result.value is not None:
            fields["value"] = with_unit(result.value, result.unit, settings)
        kind = kinds.FIT_UNUSABLE if verdict == "unusable" else _decision(result, limit)
        if kind is kinds.LIMIT_FAILED and output.waiver:
            fields["why"] = output.waiver({**settings, **values}, limits)
            kind = kinds.LIMIT_WAIVED if fields["why"] else kind
        is_open = kind in (kinds.NOT_ASSESSED, kinds.BOUND_UNDECIDED)
        if is_open and failure and _is_ruled_out(output, limit, failure, model, settings):
            kind = kinds.TEST_FAILED_FIRST
            fields["failure"] = with_unit(failure.value, failure.unit, settings)
        checks.append(
            Check(
                result=name,
                min=limit.get("min"),
                max=limit.get("max"),
                unit=result.unit,
                outcome=_OUTCOMES[kind.code] if kind else "pass",
                assessed=kind is None or kind.code != kinds.NOT_ASSESSED.code,
            )
        )
        if kind:
            findings.append(kind(lines=(), results=(name,), result=output, **fields))
    return checks, findings


def stated_results(
    model: Model, results: Estimates, facts: Mapping[str, str], settings: Values
) -> Iterator[Finding]:
    """Where the sheet holds its own result, that result beside ours."""
    for name, output in model.results.items():
        if name not in facts or not (ours := results[name].value):
            continue
        value = with_unit(ours, output.unit, settings)
        try:
            difference = abs(output.parse(facts[name]) / ours - 1)
        except InputError:
            difference, kind = math.nan, kinds.SHEET_NOT_COMPARED
        else:
            differs = kinds.SHEET_DIFFERS_MUCH if difference > _DISAGREES else kinds.SHEET_DIFFERS
            kind = kinds.SHEET_AGREES if difference <= _AGREES else differs
        yield kind(
            results=(name,), result=output, stated=facts[name], value=value, difference=difference
        )

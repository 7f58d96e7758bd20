"""Turns a model's solution into its declared results, each with its interval, budget and basis."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from groundfit.calibration.budget import with_budgets
from groundfit.calibration.intervals import Function, estimates, moved_by
from groundfit.models.base.declaration import Absent, Estimates, Model
from groundfit.models.base.solution import Basis, Estimate, Shift, Solution, has_value_or_bound
from groundfit.settings import Values


def results_of(
    model: Model, solution: Solution, settings: Values, fixed: Mapping[str, float]
) -> tuple[dict[str, Estimate], dict[str, Absent]]:
    """Every declared result, and the reasons why some have no value."""
    declared = {name: result.unit for name, result in model.results.items()}
    solution += Solution(dict(solution.exact), fixed=frozenset(solution.exact))

    def everything(constants: Mapping[str, float]) -> dict[str, object]:
        return {**model.derive({**settings, **constants}), **constants}

    found, absent = {}, {}
    if _derives(solution, settings):
        absent = {k: v for k, v in everything(solution.values).items() if isinstance(v, Absent)}
        found = estimates(solution, everything, declared)
    bases = {**solution.basis, **_fixed(solution, everything, fixed)}
    results = {}
    for name, output in model.results.items():
        result = solution.estimates.get(name) or found.get(name) or Estimate(None, output.unit)
        if has_value_or_bound(result):
            result = replace(result, basis=result.basis or bases.get(name, output.basis))
        results[name] = result
    return _possible(model, results), absent


def budgeted(
    model: Model, results: Estimates, solution: Solution, settings: Values, shifts: Sequence[Shift]
) -> dict[str, Estimate]:
    """The results with the errors that all readings share."""
    given = {name: each.value for name, each in solution.estimates.items() if each.value}
    inputs = {**settings, **solution.values, **solution.exact}
    derives = _derives(solution, settings)

    def everything(values: Values) -> dict[str, object]:
        derived = model.derive({name: values[name] for name in inputs}) if derives else {}
        return {**derived, **{name: values[name] for name in (*solution.values, *given)}}

    in_covariance = solution.degrees_of_freedom
    return _possible(
        model, with_budgets(results, everything, given | inputs, shifts, in_covariance)
    )


def _derives(solution: Solution, settings: Values) -> bool:
    return bool({*solution.values, *solution.exact} - settings.keys() or solution.recorded)


def _possible(model: Model, results: Estimates) -> dict[str, Estimate]:
    """An interval that reaches zero gives no lower bound of a positive result."""
    return {
        name: replace(result, low=None)
        if model.results[name].sign == "positive" and result.low is not None and result.low <= 0
        else result
        for name, result in results.items()
    }


def _fixed(solution: Solution, function: Function, fixed: Mapping[str, float]) -> dict[str, Basis]:
    """The constants that were held, and the results that follow from them alone."""
    if not (held := solution.fixed & fixed.keys()):
        return {}
    given = moved_by(function, solution.values, held)
    fitted = moved_by(function, solution.values, solution.values.keys() - held)
    return dict.fromkeys(given - fitted, "fixed")

"""Predictions and bands from a stored fit, with its uncertainty."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.calibration.budget import stretched, with_budgets
from groundfit.calibration.capacities import capped, failure_text, is_above, within_failure
from groundfit.calibration.intervals import estimates
from groundfit.calibration.verdicts import cautions_beside
from groundfit.errors import InputError, UsageError, quote
from groundfit.models.base.controls import Controls, without_controls
from groundfit.models.base.declaration import Derived, Model
from groundfit.models.base.load_or_pressure import load_as_pressure
from groundfit.models.base.solution import (
    Basis,
    Estimate,
    Interval,
    Law,
    Points,
    Shift,
    Solution,
    t_quantile,
)
from groundfit.results import Fit, model_values
from groundfit.settings import Values, defaults, find, split_quantity
from groundfit.theory import Array


def solution_of(fit: Fit) -> Solution:
    stored = fit.covariance
    return Solution(
        {name: result.value for name, result in fit.parameters.items() if result.value is not None},
        np.array(stored.matrix).reshape(len(stored.names), len(stored.names)),
        dict(zip(stored.names, stored.degrees_of_freedom, strict=True)),
        {name: _profile_interval(fit, name) for name in stored.profiled},
        fixed=frozenset(name for name in fit.parameters if f"fix.{name}" in fit.settings),
    )


def _profile_interval(fit: Fit, name: str) -> Interval:
    """A constant's interval without the errors that the budget added to it."""
    added = sum(size**2 for part, size in fit[name].budget.items() if part != "scatter")
    own = stretched(fit[name], -added)
    return own.low, own.high


def _predicted(
    model: Model, known: Values, solution: Solution, shifts: Sequence[Shift], units: Values
) -> dict[str, Estimate]:
    """What a model predicts. Its inputs are exact, and the fit has its instruments' errors."""

    def function(values: Values) -> Derived:
        return model.prediction.function({**known, **values})[0]

    found = estimates(solution, function, units)
    values = {**known, **solution.values}
    return with_budgets(found, function, values, shifts, solution.degrees_of_freedom)


def _shifts(fit: Fit | None, overridden: Collection[str]) -> list[Shift]:
    """The fit's shifts, without the values that the prediction replaces."""
    return [
        Shift(
            shift.part,
            {name: change for name, change in shift.changes.items() if name not in overridden},
            tuple(name for name in shift.included if name not in overridden),
        )
        for shift in (fit.covariance.shifts if fit else ())
    ]


def _settings_of(fit: Fit) -> Values:
    return without_controls({name: setting.value for name, setting in fit.settings.items()})


def half_widths(fit: Fit, law: Law, points: Points) -> tuple[Array, Array] | None:
    """Half the 95 % band of the law at these inputs, and half that of one new reading."""
    solution, values, controls = solution_of(fit), model_values(fit), Controls.of(fit.values)
    if not solution.degrees_of_freedom or fit.scatter is None:
        return None
    centre = law.function(points, values)
    steps = 1e-4 * np.sqrt(np.diag(solution.covariance)) + 1e-300
    gradient = np.array(
        [
            (law.function(points, values | {name: values[name] + step}) - centre) / step
            for name, step in zip(solution.degrees_of_freedom, steps, strict=True)
        ]
    )
    variance = np.maximum(np.einsum("ip,ij,jp->p", gradient, solution.covariance, gradient), 0)
    scatter = np.full(centre.size, fit.scatter)
    if (axis := controls.error_on or law.response) != law.response:
        scatter *= np.abs(np.gradient(centre, points[axis])) * (
            points[axis] if controls.weights == "relative" else 1
        )
    elif law.relative or controls.weights == "relative":
        scatter *= np.abs(centre)
    moving = (
        n
        for n, row in zip(solution.degrees_of_freedom.values(), gradient, strict=True)
        if row.any()
    )
    reach = t_quantile(min(moving, default=1))
    return reach * np.sqrt(variance), reach * np.sqrt(variance + scatter**2)


def predicted_along(model: Model, fit: Fit, along: Sequence[float]) -> Array:
    """The first role at these values of the last, in three rows: value, low and high."""
    wanted, given = model.roles[0], model.roles[-1].name
    solution = solution_of(fit)
    settings, shifts = _settings_of(fit), _shifts(fit, ())

    def predicted(level: float) -> Estimate:
        known, unit = {**settings, given: level}, {wanted.name: wanted.unit}
        found = _predicted(model, known, solution, shifts, unit)[wanted.name]
        return capped(found, fit.failure) if fit.failure else found

    return np.array(
        [(found.value, found.low, found.high) for found in map(predicted, along)], float
    ).T


def evaluate(
    model: Model, given: Mapping[str, object], fit: Fit | None
) -> tuple[Model, dict[str, Estimate], list[str], Values]:
    """The model in the units at hand, its results, its warnings, and the values it was given."""
    model = model.in_units(
        {name: limits.unit for name, limits in fit.valid_range.items()} if fit else _units(given)
    )
    given = load_as_pressure(model, given, fit.values) if fit else given
    parsed = {
        name: find(name, model.variables.values(), UsageError).parse(text)
        for name, text in given.items()
    }
    known = defaults(model.variables)
    solution, warnings = Solution({}), []
    if fit:
        if fit.verdict == "unusable":
            raise InputError(
                f"the fit of {quote(fit.test)} is unusable. {' '.join(fit.reasons)}",
                "Choose another test with --test.",
            )
        # A wall takes the ground's constants from a footing test, but not that test's loading.
        is_borrowed = fit.model in model.prediction.takes_from
        own = {item.name for item in model.prediction.values if is_borrowed}
        known |= {name: value for name, value in _settings_of(fit).items() if name not in own}
        solution = _without(solution_of(fit), parsed)
        warnings = [f"The fit's verdict is caution: {reason}" for reason in fit.reasons]
    for name in parsed:
        known.pop(model.variables[name].conflicts_with, None)
    known |= parsed

    failure = fit.failure if fit and fit.failure and fit.failure.bounds(parsed) else None
    if failure and is_above(parsed.get(failure.role), failure):
        raise InputError(
            f"this {failure.role} is more than the ground carried: {failure_text(failure, known)}.",
            f"Set a smaller {failure.role}.",
        )

    values, remarks = model.prediction.function(known | solution.values)
    declared = {name: model.unit(name) for name in values}
    found = _predicted(model, known, solution, _shifts(fit, parsed), declared)
    if lost := [name for name in values if name not in found]:
        raise InputError(f"these values give no finite {lost[0]}.", "Check them and their units.")
    if failure:
        found, bounded = within_failure(model, found, failure, known)
        remarks = [*remarks, *(finding.text for finding in bounded)]
    numbers = {name: each.value for name, each in found.items() if each.value is not None}
    beyond = list(_beyond_range(fit, parsed | numbers)) if fit else []
    for name, estimate in found.items():
        basis: Basis | None = None
        if fit and name in fit.results and fit[name].value == estimate.value:
            basis = fit[name].basis
        elif name in model.results and model.results[name].basis == "correlated":
            basis = None if name in parsed else "correlated"
        elif fit:
            basis = "extrapolated" if beyond else "fitted"
        found[name] = replace(estimate, basis=estimate.basis or basis)
    warnings += beyond
    if fit:
        warnings += [finding.text for name in found for finding in cautions_beside(fit, name)]
    return model, found, list(dict.fromkeys(warnings + remarks)), known | solution.values | numbers


def _units(given: Mapping[str, object]) -> dict[str, str]:
    found = {}
    for name, text in given.items():
        try:
            found[name] = split_quantity(text)[1]
        except InputError:
            continue  # not a number: parsing it as its own kind of setting will say so
    return found


def _without(solution: Solution, overridden: Values) -> Solution:
    kept = [name not in overridden for name in solution.degrees_of_freedom]
    return replace(
        solution,
        values={name: value for name, value in solution.values.items() if name not in overridden},
        covariance=solution.covariance[np.ix_(kept, kept)] if kept else solution.covariance,
        degrees_of_freedom={
            name: count
            for name, count in solution.degrees_of_freedom.items()
            if name not in overridden
        },
    )


def _beyond_range(fit: Fit, values: Values) -> Iterator[str]:
    for name, tested in fit.valid_range.items():
        slack = 1e-9 * abs(tested.high)
        if name in values and not tested.low - slack <= values[name] <= tested.high + slack:
            low, high, value = (
                units.show(v, tested.unit) for v in (tested.low, tested.high, values[name])
            )
            yield (
                f"{name} = {value} is outside the tested range, {low} to {high}: this is an "
                "extrapolation."
            )

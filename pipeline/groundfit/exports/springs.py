"""Fits as springs of force against displacement, each with what was assumed to get it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from groundfit.errors import InputError, listing
from groundfit.exports.wording import design_warnings, doubts, left_out
from groundfit.models import find_model
from groundfit.models.base.roles import TRIBUTARY_AREA
from groundfit.models.base.solution import Estimate
from groundfit.models.base.springs import SpringLaw, Springs, Tested
from groundfit.report.text import group_text
from groundfit.results import CampaignValue, Fit, ParameterSet, main_results, model_values
from groundfit.settings import Values


class Spring(NamedTuple):
    """Without a law, the fit is left out, and the notes say why."""

    fit: Fit
    law: SpringLaw | None
    notes: list[str]


def springs_of(parameters: ParameterSet) -> list[Spring]:
    """A spring, or the reason for none, from each fit whose model declares one.

    The design values come last, so that the tests' springs keep their tags.
    """
    areas = {
        fit.test: area.value
        for fit in parameters.fits
        if (area := fit.settings.get(TRIBUTARY_AREA.name))
    }
    springs = []
    for fit in parameters.fits + parameters.joint_fits:
        declared = find_model(fit.model, joint=True).springs
        if not declared:
            continue
        if fit.verdict == "unusable":
            springs.append(Spring(fit, None, [left_out(fit)]))
            continue
        try:
            values = {**_area_of_members(fit, areas), **model_values(fit)}
            greatest = {role: tested.high for role, tested in fit.valid_range.items()}
            law, notes = declared.build(Tested(values, fit.results, greatest))
        except InputError as error:
            springs.append(Spring(fit, None, [f"Left out: {error.cause}"]))
        else:
            springs.append(Spring(fit, law, notes + doubts(fit)))
    return [*springs, *_design_springs(parameters)]


def _area_of_members(fit: Fit, areas: Values) -> Values:
    """A joint fit's spring carries the tributary area that its tests were given."""
    given = {areas.get(test) for test in fit.members}
    if len(given) > 1:
        raise InputError("its tests do not have the same tributary_area.")
    area = next(iter(given), None)
    return {TRIBUTARY_AREA.name: area} if area else {}


class _DesignValues(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        raise InputError(f"there is no design value of {name}.")


def _design_springs(parameters: ParameterSet) -> Iterator[Spring]:
    """One spring for each model and group, built from its design values as a test's is."""
    pools = defaultdict(list)
    for value in parameters.campaign_values:
        pools[value.model, group_text(value.group)].append(value)
    tests = {fit.test for fit in parameters.fits}
    for (model, group), values in pools.items():
        members = {test for value in values for test in value.members}
        fits = [fit for fit in parameters.fits if fit.model == model and fit.test in members]
        if fits and (declared := find_model(model).springs):
            name = f"design value, {group}" if group else "design value"
            yield _design_spring(
                f"{name} (pooled)" if name in tests else name, declared, values, fits
            )


def _design_spring(
    name: str, declared: Springs, values: Sequence[CampaignValue], fits: Sequence[Fit]
) -> Spring:
    """It takes the settings that all its tests share, and reaches as far as the shortest test."""
    members = [fit.test for fit in fits]
    # Other results restate the main ones, and their design values would count the caution twice.
    main = {name for fit in fits for name in main_results(fit)}
    values = [value for value in values if value.result in main]
    shared = {
        setting: value
        for setting, value in model_values(fits[0]).items()
        if all(setting in fit.settings and fit.settings[setting].value == value for fit in fits)
    }
    results = {value.result: Estimate(value.design_mean, value.mean.unit) for value in values}
    pooled = Fit(
        test=name,
        model=fits[0].model,
        parameters=results,
        derived={},
        verdict="caution" if any(value.warnings for value in values) else "good",
        warnings=[],
        members=members,
    )
    tested = Tested(
        _DesignValues(shared | pooled.values),
        defaultdict(lambda: Estimate(None, ""), results),
        {role: min(fit.valid_range[role].high for fit in fits) for role in fits[0].valid_range},
    )
    try:
        law, notes = declared.build(tested)
    except InputError as error:
        return Spring(pooled, None, [f"Left out: {error.cause}"])
    failures = [
        f"{fit.test} FAILED at {fit.failure.value:.4g} {fit.failure.unit}."
        for fit in fits
        if fit.failure
    ]
    warnings = dict.fromkeys(
        text
        for value in values
        if value.mean.basis != "correlated"
        for text in design_warnings(value)
    )
    origin = f"From the design values of {listing(members)}."
    return Spring(pooled, law, [*notes, origin, *failures, *warnings])

"""What several tests say together: joint fits, pooled values and design values."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from groundfit.curve import Curve
from groundfit.errors import InputError, listing
from groundfit.findings import Finding
from groundfit.models import find_model
from groundfit.models.base.declaration import Gathered, Joint, Member
from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.base.joint_fits import shared
from groundfit.models.base.roles import (
    LOAD_STEP_RIG,
    PLATE_DIAMETER,
    PLATE_LENGTH,
    PLATE_WIDTH,
    SPECIMEN_DIAMETER,
    SPECIMEN_HEIGHT,
)
from groundfit.models.base.solution import Basis, Estimate, t_quantile
from groundfit.results import (
    FROM_READINGS,
    CampaignValue,
    Fit,
    doubtful_tests,
    model_of,
    model_values,
    sources_of,
)
from groundfit.settings import defaults
from groundfit.theory import Array

_PLATE_SIZE = {PLATE_DIAMETER.name, PLATE_WIDTH.name, PLATE_LENGTH.name}
_SIZES = _PLATE_SIZE | {SPECIMEN_HEIGHT.name, SPECIMEN_DIAMETER.name}
_RECORDING = {setting.name for setting in LOAD_STEP_RIG} - _PLATE_SIZE
"""How a test was recorded, in which repeats may differ."""
_GREATEST_LOG = 700.0
"""The exponential of more would overflow."""
_FEWEST_FOR_OUTLIERS = 4
_WEAKEST_FIRST: tuple[Basis, ...] = ("correlated", "extrapolated", "fitted", "measured")


def joint_curves(
    fitted: Sequence[Fit], curve_of: Callable[[Fit], Curve]
) -> Iterator[tuple[str, Curve | InputError]]:
    """The name and the curve of each joint fit that these tests allow, or why it is refused."""

    def member_of(fit: Fit) -> Member:
        return Member(fit.test, fit.model, model_values(fit), cache(lambda: curve_of(fit).used))

    usable = sorted((fit for fit in fitted if fit.verdict != "unusable"), key=lambda fit: fit.test)
    members = [member_of(fit) for fit in usable]
    fits = {(fit.test, fit.model): fit for fit in usable}
    for name in sorted({fit.model for fit in usable}):
        unusable = [fit.test for fit in fitted if fit.model == name and fit.verdict == "unusable"]
        for joint in find_model(name).joints:
            for gathered in joint.gather(members):
                own = [fits[member.test, member.model] for member in gathered.members]
                yield gathered.name, gathered.refusal or _curve(joint, gathered, own, unusable)


def _curve(joint: Joint, gathered: Gathered, fits: list[Fit], unusable: list[str]) -> Curve:
    model, declared = joint.model, fit_settings(joint.model)
    controls = [*(name for name in declared if "." in name), *joint.inherits, "display_units"]
    with_controls = [
        member._replace(values=fit.values)
        for member, fit in zip(gathered.members, fits, strict=True)
    ]
    settings = shared(with_controls, controls) | dict(gathered.settings)
    findings = list(gathered.findings)
    if unusable:
        text = f"Left out as unusable: {listing(sorted(unusable))}."
        findings.append(Finding("tests-left-out", text))
    if doubted := doubtful_tests(fits):
        text = f"The readings of {listing(doubted)} are doubtful. Check those tests first."
        findings.append(Finding("doubtful-tests", text, "doubtful"))
    return Curve(
        gathered.name,
        model.name,
        gathered.name,
        {**gathered.points, "used": np.ones(len(gathered.points[model.roles[0].name]), bool)},
        {role.name: role.unit for role in (*model.roles, *model.optional_roles)}
        | dict(gathered.units),
        defaults(declared) | settings,
        origins=dict.fromkeys(settings, "the tests"),
        sources=sources_of(fits),
        findings=findings,
        members=[fit.test for fit in fits],
    )


def pooled(fits: Sequence[Fit]) -> list[CampaignValue]:
    """Each headline result that two or more usable repeats give."""
    groups: dict[tuple[str, str], list[Fit]] = defaultdict(list)
    for fit in sorted(fits, key=lambda fit: fit.test):
        for name in model_of(fit).headline:
            groups[fit.model, name].append(fit)
    values = (_pool(model, name, group) for (model, name), group in sorted(groups.items()))
    return [value for value in values if value]


def _conditions(fit: Fit, result: str) -> frozenset[tuple[str, object]]:
    """What tests must have in common to be repeats of each other."""
    model = model_of(fit)
    free = _RECORDING | (_SIZES if model.results[result].size_free else set())
    given = [
        (setting.name, _rounded(used.value))
        for setting in model.settings
        if setting.name not in free
        and (used := fit.settings.get(setting.name))
        and (setting.required or used.origin != FROM_READINGS)
    ]
    return frozenset([*given, ("unit", fit[result].unit)])


def _pool_entry(fit: Fit, name: str) -> Estimate | None:
    """What a test adds to a pool. One that failed counts at its failure load, whatever its fit."""
    if fit.verdict != "unusable" and fit[name].value is not None:
        return fit[name]
    is_capacity = fit.failure and model_of(fit).results[name].is_capacity
    if fit.failure and is_capacity and fit.readings != "faulty":
        return Estimate(fit.failure.value, fit.failure.unit, basis="measured")
    return None


def _pool(model: str, name: str, fits: list[Fit]) -> CampaignValue | None:
    entries = {fit.test: result for fit in fits if (result := _pool_entry(fit, name))}
    kept = [fit for fit in fits if fit.test in entries]
    has_own_value = any(fit[name].value is not None for fit in kept)
    if len(kept) < 2 or not has_own_value or len({_conditions(fit, name) for fit in kept}) > 1:
        return None
    declared = model_of(kept[0]).results[name]
    is_bounded = any(fit[name].value is None and fit[name].low is not None for fit in fits)
    has_failed = any(f.failure and f.readings != "faulty" and f.test not in entries for f in fits)
    if has_failed or (declared.cautious_side == "high" and is_bounded):
        return None  # leaving out a test that may be the worst would improve the pool
    values = np.array([result.value for result in entries.values()], float)
    errors = np.array([result.stderr or 0.0 for result in entries.values()])
    bases = {result.basis for result in entries.values()}
    is_log = declared.sign == "positive" and bool(np.all(values > 0))
    if is_log:
        values, errors = np.log(values), errors / values

    def from_scale(value: float) -> float:
        return math.exp(min(max(value, -_GREATEST_LOG), _GREATEST_LOG)) if is_log else value

    count, mean, deviation = values.size, float(values.mean()), float(values.std(ddof=1))
    within = float(np.sqrt(np.mean(errors**2)))
    stderr = deviation / math.sqrt(count)
    has_lower_bound = any(r.high is None and r.low == r.value for r in entries.values())
    both_sides = t_quantile(count - 1) * stderr
    is_high = declared.cautious_side == "high"
    one_side = t_quantile(count - 1, 0.95) * (1 if is_high else -1)
    return CampaignValue(
        model=model,
        result=name,
        mean=Estimate(
            from_scale(mean),
            kept[0][name].unit,
            stderr * (from_scale(mean) if is_log else 1),
            from_scale(mean - both_sides),
            None if has_lower_bound else from_scale(mean + both_sides),
            next((basis for basis in _WEAKEST_FIRST if basis in bases), None),
        ),
        tests=count,
        logarithmic=is_log,
        scatter_between=math.sqrt(max(deviation**2 - within**2, 0.0)),
        scatter_within=within,
        cautious_side="high" if is_high else "low",
        design_mean=from_scale(mean + one_side * stderr),
        design_fractile=from_scale(mean + one_side * deviation * math.sqrt(1 + 1 / count)),
        apart=[kept[index].test for index in _outliers(values, within)],
        left_out=[fit.test for fit in fits if fit.test not in entries],
    )


def _rounded(value: object) -> object:
    return float(f"{value:.3g}") if isinstance(value, float) else str(value)


def _outliers(values: Array, within: float) -> list[int]:
    """The outliers by Grubbs's test, at the 5 % level."""
    count = values.size
    if count < _FEWEST_FOR_OUTLIERS:
        return []
    offsets = (values - values.mean()) * count / (count - 1)
    squares = np.sum((values - values.mean()) ** 2) - offsets**2 * (count - 1) / count
    others = np.maximum(np.sqrt(np.maximum(squares, 0) / (count - 2)), within)
    limit = t_quantile(count - 2, 1 - 0.025 / count) * others * math.sqrt(count / (count - 1))
    return np.flatnonzero(np.abs(offsets) > limit + 1e-9 * np.abs(values).max()).tolist()

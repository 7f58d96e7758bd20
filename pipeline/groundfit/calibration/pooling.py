"""What a campaign's repeats say together: their mean, and the design value."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType

import numpy as np

from groundfit.calibration.budget import shared_parts
from groundfit.calibration.groups import Facts, grouped, shown
from groundfit.errors import listing, quote
from groundfit.findings import Finding
from groundfit.findings.history import BETWEEN_TESTS
from groundfit.models.base.declaration import Output
from groundfit.models.base.instruments import GAUGE_ACCURACY, LOAD_ACCURACY
from groundfit.models.base.roles import (
    LOAD_STEP_RIG,
    PLATE_DIAMETER,
    PLATE_LENGTH,
    PLATE_WIDTH,
    SPECIMEN_DIAMETER,
    SPECIMEN_HEIGHT,
)
from groundfit.models.base.solution import Basis, Estimate, Part, t_quantile
from groundfit.results import (
    FROM_READINGS,
    CampaignValue,
    Fit,
    NotPooled,
    doubtful_tests,
    main_results,
    model_of,
)
from groundfit.settings import Setting, with_unit
from groundfit.theory import Array

_PLATE_SIZE = {PLATE_DIAMETER.name, PLATE_WIDTH.name, PLATE_LENGTH.name}
_SIZES = _PLATE_SIZE | {SPECIMEN_HEIGHT.name, SPECIMEN_DIAMETER.name}
_RECORDING = {each.name for each in (*LOAD_STEP_RIG, LOAD_ACCURACY, GAUGE_ACCURACY)} - _PLATE_SIZE
"""How a test was recorded, in which repeats may differ."""
_GREATEST_LOG = 700.0
"""The exponential of more would overflow."""
_ONE_SIDED = 1.645 / 1.96
"""A one-sided 95 % limit over the two-sided one, for an instrument's error."""
_FEWEST_FOR_OUTLIERS = 4
_FAR = 2.0
"""A design value that is this many times more or less than every test says nothing of them."""
_WEAKEST_FIRST: tuple[Basis, ...] = ("correlated", "extrapolated", "fitted", "measured")

Doubles = Mapping[str, Sequence[str]]
"""Each warning that several tests may be one, with those tests."""
Obstacle = tuple[str | None, list[str], str]
"""What prevents a pool: the setting if it is one, the tests, and the reason."""


def pooled(
    fits: Sequence[Fit], group_by: Sequence[str] = (), doubles: Doubles = MappingProxyType({})
) -> Iterator[CampaignValue | NotPooled]:
    """Each headline result of each group, pooled over its usable tests, or why it is not."""
    by_model = defaultdict(list)
    for fit in sorted(fits, key=lambda fit: fit.test):
        by_model[fit.model].append(fit)
    for model, own in sorted(by_model.items()):
        if len(own) < 2:
            continue
        groups = grouped(own, group_by)
        asked = {name for fit in own for name in main_results(fit)}
        asked |= {check.result for fit in own for check in fit.acceptance}
        for name in sorted({name for fit in own for name in model_of(fit).headline}):
            for group, members in groups:
                members = [fit for fit in members if name in model_of(fit).headline]
                entries = {fit.test: entry for fit in members if (entry := _entry(fit, name))}
                if not any(fit[name].value is not None for fit in members if fit.test in entries):
                    continue
                obstacles = list(_obstacles(name, members, entries))
                if not obstacles:
                    unstated = [
                        key
                        for key in group_by
                        if key not in group and any(key in g for g, _ in groups)
                    ]
                    pool = _pool(name, group, members, entries, unstated)
                    twice = [text for text, own in doubles.items() if entries.keys() & own]
                    yield pool.model_copy(update={"warnings": [*twice, *pool.warnings]})
                for setting, tests, reason in obstacles if name in asked else ():
                    yield NotPooled(
                        model=model,
                        result=name,
                        group=group,
                        setting=setting,
                        tests=tests,
                        reason=reason,
                    )


def _entry(fit: Fit, name: str) -> Estimate | None:
    """What a test adds to a pool. One that failed counts at its failure load, whatever its fit."""
    if fit.verdict != "unusable" and fit[name].value is not None:
        return None if fit[name].basis == "fixed" else fit[name]
    is_capacity = fit.failure and model_of(fit).results[name].is_capacity
    if fit.failure and is_capacity and fit.readings != "faulty":
        return Estimate(fit.failure.value, fit.failure.unit, basis="measured")
    return None


def _obstacles(name: str, fits: list[Fit], entries: Mapping[str, Estimate]) -> Iterator[Obstacle]:
    kept = [fit for fit in fits if fit.test in entries]
    if len(kept) < 2:
        yield (
            None,
            [kept[0].test],
            f"Only {quote(kept[0].test)} gives a value, and a pool needs two.",
        )
        return
    differences = list(_differences(name, kept))
    yield from differences
    if not differences and (odd := _odd_ones({fit.test: fit[name].unit for fit in kept})):
        yield None, odd, f"The result is in another unit in {listing(odd)}."
    # Leaving out a test that may be the worst would improve the pool.
    others = [fit for fit in fits if fit.test not in entries]
    if failed := [fit.test for fit in others if fit.failure and fit.readings != "faulty"]:
        yield None, failed, f"The ground failed in {listing(failed)}, which gave no value."
    bounded = [fit.test for fit in fits if fit[name].value is None and fit[name].low is not None]
    if bounded and model_of(kept[0]).results[name].cautious_side == "high":
        yield None, bounded, f"Only a lower bound is known for {listing(bounded)}."


def _differences(name: str, fits: list[Fit]) -> Iterator[Obstacle]:
    """The settings in which the tests are no repeats of each other, for this result."""
    models = dict.fromkeys(map(model_of, fits))
    free = _RECORDING | (_SIZES if model_of(fits[0]).results[name].size_free else set())
    for setting in {
        s.name: s for model in models for s in model.settings if s.name not in free
    }.values():
        if not _odd_ones({fit.test: _condition(fit, setting) for fit in fits}):
            continue
        touched = [fit for fit in fits if setting.can_change(name, fit.values)]
        if touched and (odd := _odd_ones({f.test: _condition(f, setting) for f in touched})):
            other, usual = (
                next(f for f in touched if (f.test in odd) == side) for side in (True, False)
            )
            theirs, ours = (shown(fit, setting.name) or "not given" for fit in (other, usual))
            more = f" It also differs in {listing(map(quote, odd[1:]), 4)}." if odd[1:] else ""
            values = f"{theirs} in {quote(other.test)}, and {ours} in {quote(usual.test)}"
            yield setting.name, odd, f"The tests differ in {setting.words}: it is {values}.{more}"


def _condition(fit: Fit, setting: Setting) -> object:
    used = fit.settings.get(setting.name)
    is_free = (
        used and used.origin == FROM_READINGS and not (setting.required or setting.defines_result)
    )
    return None if used is None or is_free else _rounded(used.value)


def _odd_ones(values: Mapping[str, object]) -> list[str]:
    """The tests whose value is not the most common one."""
    ((usual, _),) = Counter(values.values()).most_common(1)
    return [test for test, value in values.items() if value != usual]


def _pool(
    name: str, group: Facts, fits: list[Fit], entries: Mapping[str, Estimate], unstated: list[str]
) -> CampaignValue:
    kept = [fit for fit in fits if fit.test in entries]
    declared = model_of(kept[0]).results[name]
    values = np.array([result.value for result in entries.values()], float)
    errors = np.array([result.stderr or 0.0 for result in entries.values()])
    bases = {result.basis for result in entries.values()}
    tested = values.tolist()
    is_log = declared.sign == "positive" and bool(np.all(values > 0))
    if is_log:
        values, errors = np.log(values), errors / values

    least = min(-math.inf if declared.sign == "any" else 0.0, *tested)
    most = max(declared.at_most, *tested)

    def from_scale(value: float) -> float:
        """The value in the result's unit, and within what is possible."""
        value = math.exp(min(max(value, -_GREATEST_LOG), _GREATEST_LOG)) if is_log else value
        return min(max(value, least), most)

    count, mean, deviation = values.size, float(values.mean()), float(values.std(ddof=1))
    within = float(np.sqrt(np.mean(errors**2)))
    stderr, scale = deviation / math.sqrt(count), from_scale(mean) if is_log else 1.0
    # The tests share their instruments, whose errors do not average out.
    shared = shared_parts(entries.values(), relative=is_log)
    parts: dict[Part, float] = {"scatter": t_quantile(count - 1) * stderr, **shared}
    both_sides = math.hypot(*parts.values())
    is_high = declared.cautious_side == "high"

    def cautious(error: float) -> float:
        own = t_quantile(count - 1, 0.95) * error
        margin = math.hypot(own, _ONE_SIDED * math.hypot(*shared.values()))
        return from_scale(mean + margin if is_high else mean - margin)

    has_lower_bound = any(r.high is None and r.low == r.value for r in entries.values())
    apart = [kept[index].test for index in _outliers(values, within)]
    left_out = [fit.test for fit in fits if fit.test not in entries]
    design = cautious(stderr)
    doubts = _against_the_tests(declared, design, tested, kept)
    return CampaignValue(
        model=kept[0].model,
        result=name,
        mean=Estimate(
            from_scale(mean),
            kept[0][name].unit,
            stderr * scale,
            from_scale(mean - both_sides),
            None if has_lower_bound else from_scale(mean + both_sides),
            next((basis for basis in _WEAKEST_FIRST if basis in bases), None),
            {part: size * scale for part, size in parts.items() if size},
        ),
        tests=count,
        logarithmic=is_log,
        scatter_between=math.sqrt(max(deviation**2 - within**2, 0.0)),
        scatter_within=within,
        cautious_side="high" if is_high else "low",
        design_mean=design,
        design_fractile=cautious(deviation * math.sqrt(1 + 1 / count)),
        apart=apart,
        left_out=left_out,
        group=group,
        members=list(entries),
        warnings=[*doubts, *_warnings(name, kept, left_out, apart, unstated)],
    )


def _against_the_tests(
    declared: Output, design: float, tested: list[float], fits: list[Fit]
) -> Iterator[str]:
    """The bound of a mean is a matter of statistics, and may contradict what the tests showed."""
    unit = fits[0][declared.name].unit

    def amount(value: float) -> str:
        return with_unit(value, unit, fits[0].values)

    low, high = min(tested), max(tested)
    if low > 0 and not low / _FAR <= design <= high * _FAR:
        yield (
            "The tests are too few, or differ too much, for a useful design value: it lies far "
            f"outside their values, of {amount(low)} to {amount(high)}."
        )
    if not declared.is_capacity:
        return
    failures = {f.test: f.failure.value for f in fits if f.failure and f.failure.unit == unit}
    if below := [test for test, load in failures.items() if load * (1 + 1e-9) < design]:
        yield f"The design value is more than the ground carried in {listing(below)}."
    ranges = [fit.valid_range[model_of(fit).roles[0].name] for fit in fits]
    carried = min(each.high if each.unit == unit else 0.0 for each in ranges)
    if declared.is_ultimate and design < carried:
        yield f"The design value is less than {amount(carried)}, which all these tests reached."


def _warnings(
    name: str, kept: list[Fit], left_out: list[str], apart: list[str], unstated: list[str]
) -> Iterator[str]:
    if left_out:
        yield f"Left out: {listing(left_out)}, for lack of a usable value."
    if apart:
        yield f"Kept, but standing apart: {listing(apart)}, by Grubbs's test."
    if doubted := doubtful_tests(kept):
        yield f"The readings of {listing(doubted)} are doubtful."
    if unstated:
        yield f"These tests state no {listing(key.replace('_', ' ') for key in unstated)}."
    # A doubt that someone has confirmed has lost its remedy.
    findings = (finding for fit in kept for finding in fit.findings if finding.remedy)
    yield from dict.fromkeys(each.statement for each in findings if each.code in BETWEEN_TESTS)
    cautions: dict[str, dict[str, Finding]] = defaultdict(dict)
    for fit in kept:
        for finding in fit.cautions(name):
            if finding.readings == "sound":
                cautions[finding.code].setdefault(fit.test, finding)
    for by_test in cautions.values():
        (test, first), *others = by_test.items()
        more = f" The same caution holds for {listing(t for t, _ in others)}." if others else ""
        yield f"{test}: {first.statement}{more}"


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

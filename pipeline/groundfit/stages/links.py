"""Takes a setting or a sensor's calibration from another campaign's results."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from groundfit.calibration.budget import half_width
from groundfit.calibration.groups import facts_for, group_key, grouped
from groundfit.errors import InputError, listing, quote, suggestion
from groundfit.models import CALIBRATION
from groundfit.models.base.solution import Estimate, has_interval, t_quantile
from groundfit.project.config import FilePlan, is_link
from groundfit.project.own_tables import fact_name
from groundfit.project.survey import config_label
from groundfit.readers.options import ReadOptions
from groundfit.readers.particulars import date_of, possible_dates
from groundfit.reduction.grouping import OwnTable
from groundfit.results import Fit, ParameterSet, doubtful_tests
from groundfit.settings import Linked

Lookup = Callable[[str], ParameterSet]
Link = Mapping[str, Any]
_MANY = 10_000
"""The degrees of freedom of an error that was stated, and not estimated."""


def with_links_resolved(plan: FilePlan, lookup: Lookup, file: str = "") -> FilePlan:
    """`file` is the name, inside its campaign, of the file that the plan is for."""

    def settings(layer: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: {"linked": _linked(name, value, lookup)._asdict()} if is_link(value) else value
            for name, value in layer.items()
        }

    def table(own: OwnTable) -> OwnTable:
        try:
            return {**own, "settings": settings(own["settings"])}
        except InputError as error:
            return own if "withdrawn" in own else {"problem": [error.cause, error.remedy]}

    sensors = {
        header: _calibrated(sensor, lookup) | _dating(plan, file)
        if "calibration" in sensor
        else sensor
        for header, sensor in plan.sensors.items()
    }
    return replace(
        plan,
        general=settings(plan.general),
        specific=settings(plan.specific),
        sensors=sensors,
        tests={
            name: table(own) if own.get("has_links") else own for name, own in plan.tests.items()
        },
    )


def _candidates(name: str, link: Link, parameters: ParameterSet) -> list[Fit]:
    """The usable fits, single or joint, that give a result."""
    fits, campaign = parameters.fits + parameters.joint_fits, quote(link["campaign"])
    if (test := link.get("test")) is None:
        fits = [fit for fit in fits if not fit.superseded_by]
    elif not (fits := [fit for fit in fits if fit.test == str(test)]):
        raise _no_test(str(test), campaign, parameters)
    known = list(dict.fromkeys(result for fit in fits for result in fit.results))
    if known and name not in known:
        given = [n for n in known if any(_has_value(fit, n) for fit in fits)]
        raise InputError(
            f"the campaign {campaign} has no result {name}.",
            f"Its results are: {listing(given or known, 60)}.",
        )
    if not (usable := [fit for fit in fits if fit.verdict != "unusable" and _has_value(fit, name)]):
        raise InputError(
            f"the campaign {campaign} gives no usable {name}.",
            "Its report says why. Correct that campaign first.",
        )
    return usable


def _has_value(fit: Fit, name: str) -> bool:
    return name in fit.results and fit[name].value is not None


def _no_test(test: str, campaign: str, parameters: ParameterSet) -> InputError:
    if any(each.test == test for each in parameters.withdrawn):
        return InputError(
            f"the test {quote(test)} of the campaign {campaign} is withdrawn.", "Link to another."
        )
    known = [fit.test for fit in parameters.fits + parameters.joint_fits]
    return InputError(
        f"the campaign {campaign} has no test {quote(test)}.",
        suggestion(test, known) if known else "Correct that campaign first.",
    )


def _choose_one(
    name: str, link: Link, fits: Sequence[Fit], why: str = "", other_way: str = ""
) -> InputError:
    return InputError(
        f"the campaign {quote(link['campaign'])} gives several values of {name}, from "
        f"{listing(quote(fit.test) for fit in fits)}. {why}".strip(),
        f'Choose one: {{ campaign = {quote(link["campaign"])}, test = "NAME" }}. {other_way}',
    )


def _why_no_pool(
    name: str, link: Link, fits: Sequence[Fit], parameters: ParameterSet
) -> tuple[str, str]:
    """What keeps these tests from giving one pooled value, and the way round it."""
    tests = {fit.test for fit in fits}
    pools = [each for each in parameters.campaign_values if each.result == name]
    obstacles = [each for each in parameters.not_pooled if each.result == name]
    known = [*(each.group for each in pools), *(each.group for each in obstacles)]
    keys = sorted({key for group in known for key in group})
    groups = [facts for facts, _ in grouped(fits, keys)]
    if len(groups) < 2:
        return next((each.reason for each in obstacles if tests & {*each.tests}), ""), ""
    names = listing(", ".join(group.values()) or "none stated" for group in groups)
    return (
        f"Its tests are pooled by {listing(keys)}, and have several: {names}.",
        f"For one pool, write group = {{ {_spelt(next(filter(None, groups)))} }} in place of the "
        f"test. To pool them all, set group_by = [] in {config_label(str(link['campaign']))}.",
    )


def _linked(setting: str, link: Link, lookup: Lookup) -> Linked:
    """The only test's value, or else the pool's, or else that of the only joint fit."""
    name, parameters = setting.rpartition(".")[2], lookup(str(link["campaign"]))
    fits = _in_group(_candidates(name, link, parameters), link)
    singles, joints = ([fit for fit in fits if bool(fit.members) == side] for side in (False, True))
    origin, warnings = f"campaign {quote(link['campaign'])}", []
    if parameters.refused and "test" not in link:
        warnings.append(f"{origin}, where some input was refused.")
    tests = {fit.test for fit in singles}
    pools = [value for value in parameters.campaign_values if value.result == name]
    pool = next((value for value in pools if len(tests) > 1 and tests <= {*value.members}), None)
    if pool:
        warnings += _pool_warnings(name, singles)
        origin += "".join(f", {text}" for text in pool.group.values())
        return _link_to(
            pool.mean, pool.tests - 1, f"{origin}, pooled over {pool.tests} tests", warnings
        )
    if len(singles) != 1 and not (len(joints) == 1 and tests <= {*joints[0].members}):
        raise _choose_one(name, link, fits, *_why_no_pool(name, link, singles, parameters))
    (fit,) = singles if len(singles) == 1 else joints
    warnings += [f"a fit that calls for caution: {each.statement}" for each in fit.cautions(name)]
    if fit.superseded_by:
        warnings.append(f"a test that was repeated as {quote(fit.superseded_by)}.")
    degrees_of_freedom = min(fit.covariance.degrees_of_freedom, default=0) or _MANY
    return _link_to(fit[name], degrees_of_freedom, f"{origin}, test {quote(fit.test)}", warnings)


def _in_group(fits: list[Fit], link: Link) -> list[Fit]:
    wanted = {fact_name(key): str(text) for key, text in link.get("group", {}).items()}
    own = [fit for fit in fits if group_key(facts_for(fit, wanted)) == group_key(wanted)]
    if not own:
        raise InputError(
            f"the campaign {quote(link['campaign'])} has no usable test with {_spelt(wanted)}.",
            "Correct the group.",
        )
    return own


def _spelt(group: Mapping[str, str]) -> str:
    return ", ".join(f"{key} = {quote(text)}" for key, text in group.items())


def _pool_warnings(name: str, fits: Sequence[Fit]) -> Iterator[str]:
    if doubted := doubtful_tests(fits):
        yield f"tests with doubtful readings: {listing(doubted)}."
    if weak := [fit.test for fit in fits if fit.test not in doubted and fit.cautions(name)]:
        yield f"fits that call for caution: {listing(weak)}."


def _link_to(result: Estimate, degrees_of_freedom: int, origin: str, warnings: list[str]) -> Linked:
    """The link's error gives the result's whole interval, with its instruments' share."""
    error = half_width(result) / t_quantile(degrees_of_freedom) if has_interval(result) else None
    return Linked(
        result.value or 0.0, error, degrees_of_freedom, origin, tuple(warnings), result.unit
    )


def _calibrated(sensor: Mapping[str, Any], lookup: Lookup) -> dict[str, Any]:
    """The entry with every run that it may mean, by date. The reader chooses for each test."""
    link = sensor["calibration"]
    fits = _candidates(CALIBRATION.constants[1].name, link, lookup(link["campaign"]))
    fits = _in_group(fits, link)
    runs = sorted(
        (_run(link["campaign"], fit) for fit in fits), key=lambda run: run["used"]["date"] or ""
    )
    dates = {run["used"]["date"] for run in runs} - {None}
    are_of_one_sensor = len({fit[CALIBRATION.constants[1].name].unit for fit in fits}) == 1
    if len(runs) > 1 and (len(dates) < len(runs) or not are_of_one_sensor):
        why, way = "", "give each a date of its own, with the year first"
        if unclear := [text for text in map(_date_text, fits) if len(possible_dates(text)) > 1]:
            why = f"Their dates do not tell them apart, as {quote(unclear[0])} can mean two days."
            way = f'set date_order, such as "dmy", in {config_label(link["campaign"])}'
        way = f"Or, if they are runs of one sensor, {way}."
        raise _choose_one("the calibration", link, fits, why, way)
    return {**sensor, "polynomial": runs[-1]["polynomial"], "runs": runs}


def _date_text(fit: Fit) -> str:
    return fit.facts.get("calibration_date", fit.facts.get("date", ""))


def _run(campaign: str, fit: Fit) -> dict[str, Any]:
    """One run, as `readers.columns.sensor_entries` takes it."""
    texts = {
        "date": _date_text(fit),
        "valid_until": fit.facts.get("valid_until", ""),
    }
    dates = {
        key: day.isoformat() if (day := date_of(text)) else None for key, text in texts.items()
    }
    # The date of a lone run matters only if its validity is limited.
    unclear = [
        quote(texts[key]) for key in texts if texts["valid_until"] and texts[key] and not dates[key]
    ]
    names, constants = list(fit.parameters), fit.parameters.values()
    tested = fit.valid_range[CALIBRATION.roles[0].name]
    doubts = [finding.statement for finding in fit.findings if finding.text in fit.reasons]
    return {
        "used": {
            "campaign": campaign,
            "test": fit.test,
            **dates,
            "degrees_of_freedom": min(fit.covariance.degrees_of_freedom, default=0),
        },
        "polynomial": [f"{c.value:.17e} {'' if c.unit == '1' else c.unit}" for c in constants],
        "coefficients": [constant.value for constant in constants],
        "unit": fit[names[0]].unit,
        "covariance": fit.covariance.matrix,
        "powers": [names.index(name) for name in fit.covariance.names],
        "range": [tested.low, tested.high],
        "doubts": doubts,
        "unclear_date": " and ".join(unclear),
    }


def _dating(plan: FilePlan, file: str) -> dict[str, Any]:
    """The dates that own tables give. The key "" stands for every test of this file."""
    dates = {
        name.removesuffix(f" ({file})"): own["facts"]["date"]
        for name, own in plan.tests.items()
        if "date" in own.get("facts", {})
    }
    if named := dates.get(str(plan.specific.get("test"))):
        dates = {"": named}
    return {"dates": dates, "date_order": ReadOptions(plan.reading_settings)["date_order"]}

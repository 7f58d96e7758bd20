"""The pages that sum up: one for each campaign, and the index of the project."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, TypedDict

from groundfit import units
from groundfit.calibration.comparison import Score, combined
from groundfit.findings import VERDICTS
from groundfit.models.base.figures import Panel
from groundfit.report.campaign_figures import Listed, ListedFit, is_scored, main_of, panels_across
from groundfit.report.client_summary import natural_order, summary
from groundfit.report.outcomes import state_of
from groundfit.report.remarks import remarks_of, with_remedy
from groundfit.report.rendering import render
from groundfit.report.standing import CampaignStanding
from groundfit.report.svg import svg
from groundfit.report.text import by_sentence, group_text, shown, system_of
from groundfit.results import About, CampaignValue, Fit, Overview, ParameterSet, is_aside, model_of

_MOST_RESULTS = 6
"""Of a model with more results than this, the table of tests shows only the main ones."""
_WORST_FIRST = ("faulty", "unusable", "doubtful", "fail", "not assessed", "marginal", "caution")
_IMPLIED: dict[str | None, str] = {"faulty": "unusable", "doubtful": "caution"}
"""The verdict that follows from the state of the readings, and so need not be shown beside it."""


class Attention(TypedDict):
    """A fit that the index lists. `states` and `reasons` have the most serious first."""

    campaign: str
    test: str
    model: str
    page: str
    states: list[str]
    reasons: list[str]


class IndexEntry(TypedDict):
    """What the index needs to know of a campaign."""

    campaign: str
    title: str
    made_up: bool
    tests: int
    models: list[str]
    verdicts: dict[str, int]
    refused: int
    attention: list[Attention]
    pages: list[tuple[str, str]]


def listed_fits(
    parameters: ParameterSet, overviews: Sequence[Overview], pages: Sequence[str]
) -> list[ListedFit]:
    """The fits in the order of the tables, each with its comparison and its page."""
    found = {
        (each["test"], each["model"], each["is_joint"]): (each, page)
        for each, page in zip(overviews, pages, strict=True)
    }
    in_order = sorted(parameters.fits, key=lambda fit: natural_order(fit.test))
    return [
        ListedFit(fit, *found[key])
        for fit in in_order + parameters.joint_fits
        if (key := (fit.test, fit.model, bool(fit.members))) in found
    ]


def _states(fit: Fit) -> list[str]:
    """What needs attention in a fit, the most serious first."""
    states = {fit.readings, fit.verdict, *map(state_of, fit.acceptance)}
    return [state for state in _WORST_FIRST if state in states - {_IMPLIED.get(fit.readings)}]


def _reasons(fit: Fit) -> list[str]:
    remarks = remarks_of(fit, ())
    lowering = [each for each in fit.findings if each.text in fit.reasons]
    doubts = [each for each in remarks.readings if each.verdict != "good"]
    grave = [each for each in lowering if each.level == "unusable"]
    found = map(with_remedy, (*doubts, *grave, *remarks.limits, *lowering))
    return list(dict.fromkeys(found)) or fit.reasons


def index_entry(parameters: ParameterSet, listed: Listed) -> IndexEntry:
    """A superseded test keeps its page, but needs no attention and is not counted.

    Nor does a joint fit that nobody asked for raise an alarm.
    """
    current = [
        each
        for each in listed
        if not (each.fit.superseded_by or (is_aside(each.fit) and each.fit.verdict == "unusable"))
    ]
    attention: list[Attention] = [
        {
            "campaign": parameters.campaign,
            "test": fit.test,
            "model": fit.model,
            "page": page,
            "states": states,
            "reasons": _reasons(fit),
        }
        for fit, _, page in current
        if (states := _states(fit)) and not is_aside(fit)
    ]
    return {
        "campaign": parameters.campaign,
        "title": parameters.title,
        "made_up": parameters.made_up,
        "tests": len({fit.test for fit in parameters.fits}),
        "models": list(dict.fromkeys(fit.model for fit in parameters.fits)),
        "verdicts": {
            verdict: sum(fit.verdict == verdict for fit, _, _ in current) for verdict in VERDICTS
        },
        "refused": len(parameters.refused),
        "attention": attention,
        "pages": list({page: (fit.test, page) for fit, _, page in listed}.values()),
    }


def index_page(
    campaigns: Sequence[IndexEntry], refused: Sequence[str], remarks: Sequence[str]
) -> str:
    attention = [entry for campaign in campaigns for entry in campaign["attention"]]
    attention.sort(key=lambda entry: _WORST_FIRST.index(entry["states"][0]))
    counts = Counter(state for entry in attention for state in entry["states"])
    return render(
        "index.html",
        campaigns=campaigns,
        refused=refused,
        remarks=remarks,
        attention=attention,
        counts=counts,
    )


def campaign_page(
    parameters: ParameterSet,
    about: About,
    listed: Listed,
    exports: Sequence[str],
    standing: CampaignStanding,
) -> str:
    return render(
        "campaign.html",
        parameters=parameters,
        about=about,
        standing=standing,
        summary=summary(parameters, about, standing),
        pages={fit.test: page.rpartition("/")[2] for fit, _, page in listed},
        sections=[_section(own, parameters) for own in _by_model(listed)],
        exports=exports,
    )


def campaign_panels(parameters: ParameterSet, listed: Listed) -> list[tuple[str, Panel, str]]:
    """The figures of a campaign's page, each with its model's name and its system of units."""
    return [
        (own[0].fit.model, panel, system_of(own[0].fit))
        for own in _by_model(listed)
        for panel in panels_across(own, _pooled(own, parameters))
    ]


def _by_model(listed: Listed) -> list[Listed]:
    """The fits that share a table: those of one model, in the same units."""
    tables = defaultdict(list)
    for each in listed:
        tested = tuple(limits.unit for limits in each.fit.valid_range.values())
        tables[each.fit.model, bool(each.fit.members), tested].append(each)
    return list(tables.values())


def _pooled(listed: Listed, parameters: ParameterSet) -> list[CampaignValue]:
    first, tests = listed[0].fit, {fit.test for fit, _, _ in listed}
    return [
        value
        for value in parameters.campaign_values
        if value.model == first.model and not first.members and tests.issuperset(value.members)
    ]


def _section(listed: Listed, parameters: ParameterSet) -> dict[str, Any]:
    fits = [fit for fit, _, _ in listed]
    system, model = system_of(fits[0]), model_of(fits[0])
    sizes = {
        name: max(abs(fit[name].value or fit[name].low or fit[name].high or 0) for fit in fits)
        for name in model.results
    }
    limited = [check.result for fit in fits for check in fit.acceptance]
    others = model.results if len(model.results) <= _MOST_RESULTS else ()
    names = [name for name in dict.fromkeys([*main_of(listed), *limited, *others]) if sizes[name]]
    pooled = _pooled(listed, parameters)
    groups = defaultdict(list)
    for value in pooled:
        groups[group_text(value.group)].append(value)
    return {
        "model": model,
        "joint": bool(fits[0].members),
        "system": system,
        "headers": [
            (model.results[name], units.shown(model.unit(name), system, sizes[name]))
            for name in names
        ],
        "rows": [
            (
                fit,
                page.rpartition("/")[2],
                [_cell(fit, name, system, sizes[name]) for name in names],
            )
            for fit, _, page in listed
        ],
        "has_limits": bool(limited),
        "groups": [
            (group, own, by_sentence((text, v.result) for v in own for text in v.warnings))
            for group, own in groups.items()
        ],
        "not_pooled": by_sentence(
            ((group_text(each.group), each.reason), each.result)
            for each in parameters.not_pooled
            if each.model == model.name and not fits[0].members
        ),
        "figures": [svg(panel, system) for panel in panels_across(listed, pooled)],
        "scores": _scores(listed),
    }


def _cell(fit: Fit, name: str, system: str, size: float) -> dict[str, Any]:
    """A result in the table of tests, with the cautions that the verdict's column does not show."""
    cautions = [each for each in fit.cautions(name) if each.text not in fit.reasons]
    return {
        "value": fit[name].value,
        "text": shown(fit[name], system, size),
        "basis": fit[name].basis,
        "cautions": " ".join(map(with_remedy, cautions)),
    }


def _scores(listed: Listed) -> list[tuple[str, str, str, Score]]:
    """Each theory's score over the usable tests, with what it computes and its unit."""
    scores = defaultdict(list)
    for fit, item, _ in listed:
        for theory, score in item["scores"].items() if is_scored(fit, item) else ():
            scores[item["response"], item["unit"], theory].append(Score(**score))
    return [(*key, combined(own)) for key, own in scores.items()]

"""The pages that sum up: one for each campaign, and the index of the project."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple, TypedDict

import numpy as np

from groundfit import units
from groundfit.calibration.comparison import Score, combined
from groundfit.findings import VERDICTS
from groundfit.models.base.declaration import Model, Output
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.solution import Estimate, has_interval
from groundfit.report.panels import agreement_panel, spans_decades
from groundfit.report.remarks import remarks_of
from groundfit.report.rendering import render
from groundfit.report.svg import svg
from groundfit.report.text import shown, system_of
from groundfit.results import (
    About,
    CampaignValue,
    Fit,
    Overview,
    ParameterSet,
    doubtful_tests,
    model_of,
)

_MOST_NAMED = 10
"""Beyond this many tests, a figure's legend would be larger than the figure."""
_MOST_ROWS = 30
_MOST_RESULTS = 6
"""Of a model with more results than this, the table of tests shows only the headline."""
_WORST_FIRST = ("faulty", "unusable", "doubtful", "fail", "marginal", "caution")
_IMPLIED: dict[str | None, str] = {"faulty": "unusable", "doubtful": "caution"}
"""The verdict that follows from the state of the readings, and so need not be shown beside it."""


class ListedFit(NamedTuple):
    fit: Fit
    overview: Overview
    page: str


Listed = Sequence[ListedFit]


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


def _natural_order(fit: Fit) -> str:
    """Sorts "PLT 2" before "PLT 10"."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), fit.test)


def listed_fits(
    parameters: ParameterSet, overviews: Sequence[Overview], pages: Sequence[str]
) -> list[ListedFit]:
    """The fits in the order of the tables, each with its comparison and its page."""
    found = {
        (each["test"], each["model"], each["is_joint"]): (each, page)
        for each, page in zip(overviews, pages, strict=True)
    }
    return [
        ListedFit(fit, *found[key])
        for fit in sorted(parameters.fits, key=_natural_order) + parameters.joint_fits
        if (key := (fit.test, fit.model, bool(fit.members))) in found
    ]


def index_entry(parameters: ParameterSet, listed: Listed) -> IndexEntry:
    attention: list[Attention] = []
    for fit, _, page in listed:
        limits = {check.outcome for check in fit.acceptance} - {"pass"}
        states: list[str] = [
            state
            for state in _WORST_FIRST
            if state in {fit.readings, fit.verdict, *limits} - {_IMPLIED.get(fit.readings)}
        ]
        remarks = remarks_of(fit, ())
        lowering = [each for each in remarks.general if each.verdict != "good"]
        grave = [each for each in lowering if each.level == "unusable"]
        doubts = [each for each in remarks.readings if each.verdict != "good"]
        leading = [*doubts, *grave, *remarks.limits, *lowering]
        reasons = list(dict.fromkeys([*(each.text for each in leading), *fit.reasons]))
        if states:
            attention.append(
                {
                    "campaign": parameters.campaign,
                    "test": fit.test,
                    "model": fit.model,
                    "page": page,
                    "states": states,
                    "reasons": reasons,
                }
            )
    return {
        "campaign": parameters.campaign,
        "title": parameters.title,
        "made_up": parameters.made_up,
        "tests": len({fit.test for fit in parameters.fits}),
        "models": list(dict.fromkeys(fit.model for fit in parameters.fits)),
        "verdicts": {
            verdict: sum(fit.verdict == verdict for fit, _, _ in listed) for verdict in VERDICTS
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
) -> str:
    groups = defaultdict(list)
    for each in listed:
        fit = each.fit
        groups[
            fit.model, bool(fit.members), tuple(limits.unit for limits in fit.valid_range.values())
        ].append(each)
    sections = [_section(own, parameters.campaign_values) for own in groups.values()]
    return render(
        "campaign.html", parameters=parameters, about=about, sections=sections, exports=exports
    )


def _section(listed: Listed, values: Sequence[CampaignValue]) -> dict[str, Any]:
    first = listed[0].fit
    system = system_of(first)
    model = model_of(first)
    sizes = {
        name: max(abs(fit[name].value or fit[name].low or 0) for fit, _, _ in listed)
        for name in model.results
    }
    names = [
        name
        for name in dict.fromkeys([*model.headline, *model.results])
        if sizes[name] and (name in model.headline or len(model.results) <= _MOST_RESULTS)
    ]
    pooled = {
        value.result: value for value in values if value.model == model.name and not first.members
    }
    agreement = _agreement(listed)
    panels = [_curves(model, listed)] if len(model.roles) == 2 else []
    panels += [
        _across_tests(model.results[name], listed, pooled.get(name))
        for name in names
        if name in model.headline and len(listed) > 1
    ]
    panels += [agreement_panel(*key, theories) for key, theories in agreement.items()]
    return {
        "model": model,
        "joint": bool(first.members),
        "system": system,
        "headers": [
            (model.results[name], units.shown(model.unit(name), system, sizes[name]))
            for name in names
        ],
        "rows": [
            (
                fit,
                page.rpartition("/")[2],
                [
                    (
                        fit[name].value,
                        shown(fit[name], system, sizes[name]),
                        name in fit.extrapolated,
                    )
                    for name in names
                ],
            )
            for fit, _, page in listed
        ],
        "has_limits": any(fit.acceptance for fit, _, _ in listed),
        "doubtful": doubtful_tests([fit for fit, _, _ in listed]),
        "pooled": list(pooled.values()),
        "figures": [svg(panel, system) for panel in panels],
        "scores": _scores(listed),
    }


def _is_scored(fit: Fit, overview: Overview) -> bool:
    return fit.verdict != "unusable" and not overview["is_secant"]


def _scores(listed: Listed) -> list[tuple[str, str, str, Score]]:
    """Each theory's score over the usable tests, with what it computes and its unit."""
    scores = defaultdict(list)
    for fit, item, _ in listed:
        for theory, score in item["scores"].items() if _is_scored(fit, item) else ():
            scores[item["response"], item["unit"], theory].append(Score(**score))
    return [(*key, combined(own)) for key, own in scores.items()]


def _curves(model: Model, listed: Listed) -> Panel:
    curves = [(fit.test, item["across"], item["upright"]) for fit, item, _ in listed]
    across = np.concatenate([[*x, np.nan] for _, x, _ in curves])
    if len(curves) <= _MOST_NAMED:
        style: Any = "points" if model.reduction.is_table else "joined"
        traces = [Trace(x, y, style, name, series) for series, (name, x, y) in enumerate(curves)]
    else:
        traces = [Trace(across, np.concatenate([[*y, np.nan] for _, _, y in curves]), "thin")]
    is_log = model.roles[0].name in ("time", "cycle") and spans_decades(across)
    return Panel(
        "Measured curves of all tests",
        Axis.of(model.roles[0], is_log),
        Axis.of(model.roles[-1]),
        tuple(traces),
    )


def _shows_interval(result: Estimate) -> bool:
    return result.value is not None and result.basis != "correlated" and has_interval(result)


def _across_tests(output: Output, listed: Listed, pooled: CampaignValue | None) -> Panel:
    name = output.name
    fits = [fit for fit, _, _ in listed if fit.verdict != "unusable"]
    values, lows, highs = (
        np.array([getattr(fit[name], end) for fit in fits], float)
        for end in ("value", "low", "high")
    )
    is_drawn = np.array([_shows_interval(fit[name]) for fit in fits], bool)
    known = values[np.isfinite(values)]
    reach = 1.5 * max(float(np.ptp(known)), 0.3 * float(np.abs(known).max())) if known.size else 1.0
    floor, ceiling = (known.min() - reach, known.max() + reach) if known.size else (0.0, 1.0)
    floor = max(floor, 0.0) if np.all(known > 0) else floor
    # An open or very long interval runs off the edge.
    lows = np.where(is_drawn, np.fmax(lows, floor), np.nan)
    highs = np.where(is_drawn, np.fmin(highs, ceiling), np.nan)
    rows, gaps = np.arange(len(fits), dtype=float), np.full(len(fits), np.nan)
    traces = [
        Trace(
            np.ravel([lows, highs, gaps], "F"),
            np.ravel([rows, rows, gaps], "F"),
            "line" if len(fits) <= _MOST_ROWS else "thin",
            "95 % interval" if is_drawn.any() else "",
        ),
        Trace(values, rows, "points"),
    ]
    if pooled:
        ends = [-0.5, len(fits) - 0.5]
        traces.append(Trace([pooled.mean.value or 0.0] * 2, ends, "guide", "mean"))
        traces.append(
            Trace(
                [min(max(pooled.design_mean, floor), ceiling)] * 2,
                ends,
                "dashed",
                "cautious mean",
                1,
            )
        )
    labels = tuple(fit.test for fit in fits) if len(fits) <= _MOST_ROWS else ()
    tests = Axis("" if labels else "Test, in the table's order", downward=True, names=labels)
    return Panel("Across the tests", Axis(output.title, output.unit), tests, tuple(traces))


def _agreement(listed: Listed) -> dict[tuple[str, str], dict[str, tuple[Any, Any]]]:
    """Measured and computed values over all usable tests, for each response and theory."""
    pairs: dict[tuple[str, str], dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for fit, item, _ in listed:
        for theory, computed in item["computed"].items():
            if _is_scored(fit, item) and np.isfinite(computed).any():
                pairs[item["response"], item["unit"]][theory].append([item["measured"], computed])
    joined = {
        key: {name: np.hstack(parts) for name, parts in theories.items()}
        for key, theories in pairs.items()
    }
    return {
        key: {name: (both[0], both[1]) for name, both in theories.items()}
        for key, theories in joined.items()
    }

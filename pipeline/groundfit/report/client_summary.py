"""The summary for a client: each test with its date, place, layer, main result and outcome."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, Literal, NamedTuple

from groundfit.calibration.acceptance import is_bound
from groundfit.calibration.groups import group_key
from groundfit.errors import counted
from groundfit.findings.settlement import STILL_TO_COME
from groundfit.models.base.figures import Axis, Panel, Style, Trace
from groundfit.models.base.solution import Estimate, has_value_or_bound
from groundfit.readers.particulars import Particulars, particulars
from groundfit.report.answers import (
    Answer,
    answer,
    last_time,
    moment_of,
    unanswered,
    why_unanswered,
)
from groundfit.report.certificate import embedded_logo
from groundfit.report.outcomes import State, outcome_of, why_not_assessed
from groundfit.report.remarks import between_tests, confirmed_doubts, history_of
from groundfit.report.rendering import render
from groundfit.report.standing import CampaignStanding
from groundfit.report.svg import svg
from groundfit.report.text import shown as shown_as
from groundfit.report.text import system_of
from groundfit.results import (
    About,
    Fit,
    HeldBack,
    ParameterSet,
    facts_of,
    main_results,
    worst_readings,
)

_SURVEY_RESULTS = 3
"""A survey's first main results: the settlement so far, its rate, and what is to come."""
_LONGEST_AXIS = 32
"""In characters. A longer label gives way to its symbol."""
_COUNTED = {
    "pass": "passed",
    "marginal": "passed near a limit",
    "fail": "failed",
    "not assessed": "not assessed",
}
_COUNTING = ("current", "held back")


class SummaryRow(NamedTuple):
    """One test. `facts` has what `particulars` could not read, such as an ambiguous date."""

    test: str
    status: Literal["current", "superseded", "withdrawn", "held back", "joint fit"]
    facts: dict[str, str]
    particulars: Particulars
    remarks: list[str]
    answers: Sequence[Answer] = ()
    """Each result with a limit, or else the first main result. A survey has its three first."""
    outcome: State | Literal[""] = ""
    is_survey: bool = False
    last_read: dt.date | None = None

    @property
    def date(self) -> str:
        day = self.last_read or self.particulars.date
        return day.isoformat() if day else self.facts.get("date", "")


def natural_order(test: str) -> str:
    """Sorts "PLT 2" before "PLT 10"."""
    return re.sub(r"\d+", lambda number: number[0].zfill(12), test)


def summary_rows(parameters: ParameterSet) -> list[SummaryRow]:
    """Every test in the order of its name, also those that are withdrawn or held back."""
    by_test, held = defaultdict(list), defaultdict(list)
    for fit in parameters.fits:
        by_test[fit.test].append(fit)
    for test in parameters.held_back:
        held[test.test].append(test)
    rows = [summary_row(fits, held.pop(test, ())) for test, fits in by_test.items()]
    rows += map(_held_row, held.values())
    for each in parameters.withdrawn:
        remark = f"Withdrawn: {each.reason}"
        rows.append(
            SummaryRow(each.test, "withdrawn", each.facts, particulars(each.facts), [remark])
        )
    rows.sort(key=lambda row: natural_order(row.test))
    return rows + [summary_row([fit]) for fit in parameters.joint_fits if fit.acceptance]


def _held_row(held: Sequence[HeldBack]) -> SummaryRow:
    test, facts, repeat = held[0].test, held[0].facts, held[0].superseded_by
    remarks = [f"Superseded by {repeat}."] if repeat else []
    remarks += dict.fromkeys(f"Held back. {each.reason}" for each in held)
    status: Literal["superseded", "held back"] = "superseded" if repeat else "held back"
    return SummaryRow(test, status, facts, particulars(facts), remarks)


def summary_row(fits: Sequence[Fit], held: Sequence[HeldBack] = ()) -> SummaryRow:
    """The row of one test, from its fits and its models that were refused."""
    lead = next((fit for fit in fits if fit.verdict != "unusable"), fits[0])
    main, latest = main_results(lead), last_time(lead)
    shown = [(fit, check.result) for fit in fits for check in fit.acceptance]
    if latest is not None:
        shown = [(lead, name) for name in main[:_SURVEY_RESULTS]] + shown
    elif not shown:
        given = [name for name in main if has_value_or_bound(lead[name])]
        shown = [(lead, name) for name in (given or main)[:1]]
    shown = list({(fit.model, name): (fit, name) for fit, name in shown}.values())
    answers = [answer(fit, name) for fit, name in shown]
    answers += [each for each in _still_to_come(lead) if (lead, each.name) not in shown]
    remarks = [*history_of(lead), *between_tests(lead), *why_unanswered(held)]
    facts, last_read = facts_of(fits), None if latest is None else moment_of(lead, latest)
    return SummaryRow(
        lead.test,
        "joint fit" if lead.members else "superseded" if lead.superseded_by else "current",
        facts,
        particulars(facts),
        list(dict.fromkeys([*remarks, *_remarks(fits, shown)])),
        [*answers, *unanswered(held)],
        outcome_of(fits, held),
        latest is not None,
        last_read.date() if last_read else None,
    )


def _still_to_come(fit: Fit) -> Iterator[Answer]:
    """While a survey has not levelled off, the certificate gives only a bound of what is left."""
    for name in (each.results[-1] for each in fit.findings if each.code == STILL_TO_COME.code):
        bound = Estimate(None, fit[name].unit, low=fit[name].low or 0.0)
        text = shown_as(bound, system_of(fit), most_figures=2)
        yield answer(fit, name)._replace(estimate=bound, text=text)


def _remarks(fits: Sequence[Fit], shown: Sequence[tuple[Fit, str]]) -> Iterator[str]:
    """What a reader of these numbers must know. The certificate has the rest."""
    if (readings := worst_readings(fits)) != "sound":
        yield f"The readings are {readings}."
    for fit, name in shown:
        findings = fit.cautions(name)
        if any(check.result == name and not check.assessed for check in fit.acceptance):
            why = why_not_assessed(fit, name)
            findings = [*(why[1:] or why), *findings]  # the outcome's column says the first
        yield from (finding.statement for finding in (*findings, *confirmed_doubts(fit)))


def tally(rows: Sequence[SummaryRow], refused: int) -> str:
    """The outcomes of the tests that count, and then how many do not count."""
    current = [row for row in rows if row.status in _COUNTING]
    outcomes = Counter[str](
        row.outcome if row.status == "current" else row.status for row in current
    )
    parts = [f"{outcomes[state]} {words}" for state, words in _COUNTED.items() if outcomes[state]]
    if parts and outcomes[""]:
        parts.append(f"{outcomes['']} without a limit")
    if outcomes["held back"]:
        parts.append(f"{outcomes['held back']} held back")
    sentences = [counted(len(current), "test") + (f": {', '.join(parts)}." if parts else ".")]
    if apart := Counter(row.status for row in rows if row.status not in _COUNTING):
        listed = ", ".join(f"{count} {status}" for status, count in sorted(apart.items()))
        sentences.append(f"Not counted: {listed}.")
    if refused:
        sentences.append("Some readings could not be evaluated, so tests or results are missing.")
    return " ".join(sentences)


def tests_and_surveys(rows: Sequence[SummaryRow]) -> tuple[list[SummaryRow], list[SummaryRow]]:
    """The two tables. A test without a fit to tell its kind goes with the others."""
    if {row.is_survey for row in rows if row.answers} == {True}:
        return [], list(rows)
    return [row for row in rows if not row.is_survey], [row for row in rows if row.is_survey]


def survey_columns(rows: Sequence[SummaryRow]) -> dict[str, Answer]:
    """The results that the surveys show, by name, each with its first answer."""
    columns: dict[str, Answer] = {}
    for row in rows:
        for each in row.answers:
            columns.setdefault(each.name, each)
    return columns


def summary(parameters: ParameterSet, about: About, standing: CampaignStanding) -> dict[str, Any]:
    """The values of the macro in `summary_parts.html`."""
    rows = summary_rows(parameters)
    system = system_of(parameters.fits[0]) if parameters.fits else "si"
    (tests, surveys), panels = tests_and_surveys(rows), chainage_panels(rows)
    return {
        "tally": tally(rows, len(parameters.refused)),
        "tests": tests,
        "symbols": dict.fromkeys(
            (each.symbol, each.title) for row in tests for each in row.answers if each.symbol
        ),
        "surveys": surveys,
        "survey_columns": survey_columns(surveys),
        "has": {
            "chainage": any("chainage" in row.facts for row in rows),
            "limits": any(row.outcome for row in rows),
            "numbers": bool(standing.issues),
        },
        "standings": standing.tests,
        "specification": about["specification"],
        "figures": [svg(panel, system) for panel in panels],
        "unplaced": [
            row.test for row in rows if panels and row.answers and row.particulars.chainage is None
        ],
    }


def summary_page(
    parameters: ParameterSet,
    about: About,
    standing: CampaignStanding,
    frozen: bool = False,
    logo: bytes = b"",
) -> str:
    """The summary alone, to print or to send. A `frozen` page links to no other file."""
    return render(
        "summary.html",
        parameters=parameters,
        about=about,
        standing=standing,
        summary=summary(parameters, about, standing),
        frozen=frozen,
        logo=embedded_logo(about["logo"], logo),
    )


def chainage_panels(rows: Sequence[SummaryRow]) -> list[Panel]:
    """Each result that two or more tests have, along the chainage and with its limits."""
    placed = defaultdict(list)
    for row in rows:
        for each in row.answers if row.particulars.chainage is not None else ():
            if has_value_or_bound(each.estimate) and not each.is_void:
                placed[each.label, each.estimate.unit].append((row, each))
    return [_along_chainage(*key, own) for key, own in placed.items() if len(own) > 1]


def _along_chainage(label: str, unit: str, placed: Sequence[tuple[SummaryRow, Answer]]) -> Panel:
    # Each layer is named as its first test spells it, as in the design values.
    keys = {row.test: group_key({"layer": row.particulars.layer}) for row, _ in placed}
    spelt = {keys[row.test]: row.particulars.layer for row, _ in reversed(placed)}
    layers = list(dict.fromkeys(spelt[key] for key in keys.values()))
    marks: dict[tuple[Style, str, int], list[tuple[float, float]]] = defaultdict(list)
    limits: dict[float, list[float]] = defaultdict(list)
    for row, each in placed:
        estimate, layer, chainage = each.estimate, spelt[keys[row.test]], row.particulars.chainage
        number = next(n for n in (estimate.value, estimate.low, estimate.high) if n is not None)
        assert chainage is not None
        key: tuple[Style, str, int] = ("points", layer or "tests", layers.index(layer))
        if row.status == "superseded":
            key = ("crosses", "superseded", 0)
        elif is_bound(estimate):
            key = ("hollow", f"{key[1]}, a bound only", key[2])
        marks[key].append((chainage, number))
        for limit in (each.check.min, each.check.max) if each.check else ():
            if limit is not None:
                limits[limit].append(chainage)
    chainages = [x for spots in marks.values() for x, _ in spots]
    margin = (max(chainages) - min(chainages)) / 50
    traces = [
        Trace([min(own) - margin, max(own) + margin], [limit] * 2, "guide", "" if n else "limit")
        for n, (limit, own) in enumerate(limits.items())
    ]
    traces += [
        Trace([x for x, _ in spots], [y for _, y in spots], *key) for key, spots in marks.items()
    ]
    upright = Axis(
        label if len(label) <= _LONGEST_AXIS else placed[0][1].short_label.replace("_", ""), unit
    )
    return Panel("Along the chainage", Axis("Chainage (m)"), upright, tuple(traces))

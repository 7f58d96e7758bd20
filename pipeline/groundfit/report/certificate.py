"""A test's certificate: one A4 page with the answer, the curve, the load steps and lines to sign.

It holds what ISO/IEC 17025, clause 7.8, asks of a test report, and is written from the results and
the findings. What the config and the file do not say is a blank to fill in.
"""

import base64
import json
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath

from markupsafe import Markup

from groundfit.calibration.acceptance import is_bound
from groundfit.findings.limits import LIMIT_WAIVED
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.base.roles import TIME
from groundfit.report.analysis import Analysis
from groundfit.report.answers import (
    Answer,
    answer_names,
    answers_of,
    last_time,
    moment_of,
    unanswered,
    why_unanswered,
)
from groundfit.report.details import details_of, fact_text
from groundfit.report.outcomes import outcome_of
from groundfit.report.remarks import for_a_client, history_of
from groundfit.report.rendering import render
from groundfit.report.standing import CampaignStanding, Standing
from groundfit.report.steps import cycles_table, steps_table
from groundfit.results import About, Fit, HeldBack, Withdrawn, facts_of, sources_of, worst_readings

_ON_EVERY_SHEET = {"location": "Location", "date": "Date of test", "depth": "Depth"}
_HEADING = ("laboratory", "address", "logo", "customer", "title", "job", "issued", "made_up")
_LOGO_TYPES = {".svg": "image/svg+xml", ".png": "image/png"}


def certificate(
    campaign: str,
    about: About,
    analyses: Sequence[Analysis],
    anchor: str,
    figure: Markup,
    held: Sequence[HeldBack] = (),
) -> str:
    """One test's part for `certificates_page`. `figure` is the curve of its leading analysis.

    `held` has the test's models that were refused.
    The part does not depend on what was issued, so an issue draws no test again.
    """
    lead, fits = analyses[leading(analyses)], [analysis.fit for analysis in analyses]
    answers = [*unanswered(held), *_answers(fits)]
    findings = [finding for fit in fits for finding in for_a_client(fit, answer_names(fit))]
    facts = {"date": _period(lead)} | facts_of(fits)
    remarks = [*why_unanswered(held), *(finding.statement for finding in findings)]
    body = render(
        "certificate.html",
        answers=answers,
        outcome=outcome_of(fits, held),
        rule=list(_decision_rule(answers, {finding.code for finding in findings})),
        specification=about["specification"],
        readings=worst_readings(fits),
        figure=figure,
        steps=steps_table(lead.curve, lead.fit, any(each.lines for each in findings)),
        cycles=cycles_table(lead.curve, lead.fit),
        details=details_of(fits, about["equipment"], _ON_EVERY_SHEET),
        methods={each.fit.method: _equation(each) for each in analyses},
        members=[_in_words(test, lead.curve.model) for test in lead.fit.members],
        remarks=list(dict.fromkeys(remarks)),
    )
    part = {
        "test": lead.fit.test,
        "anchor": anchor,
        "about": {key: value for key, value in about.items() if key in _HEADING},
        "title": lead.curve.model.title or "Test",
        "item": _in_words(lead.fit.test, lead.curve.model),
        "reference": about["job"] or campaign,
        "history": history_of(lead.fit),
        "sheet": {
            label: fact_text(name, facts.get(name, "")) for name, label in _ON_EVERY_SHEET.items()
        },
        "sources": [source.model_dump() for source in sources_of(fits)],
        "body": body,
    }
    return json.dumps(part)


def certificates_page(
    campaign: str,
    parts: Sequence[str],
    standing: CampaignStanding,
    withdrawn: Sequence[Withdrawn] = (),
    frozen: bool = False,
    logo: bytes = b"",
) -> str:
    """A `frozen` page links to no other file. Given the `logo`, it holds that too."""
    sheets = [json.loads(part) for part in parts]
    name = sheets[0]["about"]["logo"] if sheets else ""
    return render(
        "certificates.html",
        campaign=campaign,
        sheets=[(sheet, standing.tests.get(sheet["test"], Standing())) for sheet in sheets],
        withdrawn=withdrawn,
        notices=standing.notices,
        frozen=frozen,
        logo=embedded_logo(name, logo),
    )


def embedded_logo(name: str, content: bytes) -> str:
    """The image as an address that holds it, or nothing without its content."""
    kind = _LOGO_TYPES.get(PurePosixPath(name).suffix.lower(), "image/jpeg")
    return f"data:{kind};base64,{base64.b64encode(content).decode()}" if content else ""


def leading(analyses: Sequence[Analysis]) -> int:
    """Which analysis gives the certificate its curve: the first that is usable."""
    return next((n for n, each in enumerate(analyses) if each.fit.verdict != "unusable"), 0)


def _answers(fits: Sequence[Fit]) -> list[Answer]:
    """Those with a limit first. What two models give alike stands once."""
    answers = {
        (answer.label, answer.in_words, answer.limit, answer.outcome): answer
        for fit in fits
        for answer in answers_of(fit)
    }
    return sorted(answers.values(), key=lambda answer: not answer.outcome)


def _decision_rule(answers: Sequence[Answer], codes: set[str]) -> Iterator[str]:
    """Only the parts of the rule that decided one of these limits."""
    decided = [answer for answer in answers if answer.check and answer.check.assessed]
    by_value = [answer for answer in decided if not is_bound(answer.estimate)]
    if by_value:
        yield "A result passes if its value, before rounding, meets the limit."
    if any(answer.text.spread or answer.outcome == "marginal" for answer in by_value):
        yield "It is near the limit if its 95 % interval crosses it."
    if len(by_value) < len(decided):
        yield "A result that the test only bounds passes if every value within that bound does."
    if LIMIT_WAIVED.code in codes:
        yield "The exception in the remarks was applied."
    if any(answer.outcome == "not assessed" for answer in answers):
        yield "A limit is not assessed where the test cannot decide it. The remarks say why."


def _equation(analysis: Analysis) -> str:
    """A secant is no law, and a survey's forecast weighs several. Their methods describe them."""
    has_no_law = analysis.comparison.is_secant or last_time(analysis.fit) is not None
    return "" if has_no_law else analysis.fit.equation


def _period(analysis: Analysis) -> str:
    """The first and the last day of a test whose readings are dated."""
    times = analysis.curve.points.get(TIME.name)
    if times is None or not moment_of(analysis.fit, 0.0):
        return ""
    days = (f"{moment_of(analysis.fit, time):%Y-%m-%d}" for time in (times.min(), times.max()))
    return " to ".join(dict.fromkeys(days))


def _in_words(test: str, model: Model) -> str:
    """A test's name. One that a column split off, as "a, plate_diameter = 300 mm", has that
    setting in words.
    """
    for name, setting in (model.variables | fit_settings(model)).items():
        test = test.replace(f", {name} = ", f", {setting.words} ")
    return test

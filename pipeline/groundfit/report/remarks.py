"""Sorts a fit's findings by where a reader needs them."""

from collections.abc import Collection
from dataclasses import dataclass, field

from groundfit.findings import VERDICTS, Finding, limits
from groundfit.findings.history import BETWEEN_TESTS
from groundfit.findings.shared import SET_ASIDE
from groundfit.report.outcomes import State, why_not_assessed
from groundfit.results import Fit

LIMIT_STATES: dict[str, State] = {
    limits.LIMIT_FAILED.code: "fail",
    limits.NOT_ASSESSED.code: "not assessed",
    limits.LIMIT_MARGINAL.code: "marginal",
    limits.LIMIT_WAIVED.code: "pass",
}
"""The codes of the findings on limits, each with the state that it reports."""


@dataclass
class Remarks:
    """Findings on the readings and the limits come first. The others stand beside their result."""

    readings: list[Finding] = field(default_factory=list)
    limits: list[Finding] = field(default_factory=list)
    """A limit that is not assessed is followed by the cause."""
    beside: dict[str, list[Finding]] = field(default_factory=dict)
    general: list[Finding] = field(default_factory=list)
    set_aside: list[Finding] = field(default_factory=list)


def remarks_of(fit: Fit, shown: Collection[str]) -> Remarks:
    """`shown` names the results in the table. A finding stands beside the last that it concerns."""
    remarks = Remarks()
    causes = [
        finding
        for check in fit.acceptance
        if not check.assessed
        for finding in why_not_assessed(fit, check.result)
        if finding.readings == "sound"
    ]
    worst_first = sorted(fit.findings, key=lambda each: -VERDICTS.index(each.verdict))
    for finding in (each for each in worst_first if each not in causes):
        concerned = [name for name in shown if name in finding.results]
        tells_of_failure = fit.failure and fit.failure.line in finding.lines and not finding.results
        if finding.readings != "sound" or tells_of_failure:
            remarks.readings.append(finding)
        elif finding.code in LIMIT_STATES:
            remarks.limits.append(finding)
        elif finding.code == SET_ASIDE.code:
            remarks.set_aside.append(finding)
        elif concerned and not finding.level == fit.verdict == "unusable":
            remarks.beside.setdefault(concerned[-1], []).append(finding)
        else:
            remarks.general.append(finding)
    remarks.limits += dict.fromkeys(causes)
    return remarks


def for_a_client(fit: Fit, shown: Collection[str]) -> list[Finding]:
    """All that was found of the readings and of the results `shown`, the most serious first."""
    remarks = remarks_of(fit, shown)
    confirmed = confirmed_doubts(fit)
    beside = [finding for findings in remarks.beside.values() for finding in findings]
    if fit.verdict == "unusable":
        # No number is shown, so a note on how it was found would describe what is not there.
        beside = [each for each in beside if each.level != "note" or each.lines]
    general = [
        finding
        for finding in remarks.general
        if not finding.results
        or finding in confirmed
        or (finding.level != "note" and finding.text in fit.reasons)
    ]
    others = sorted([*general, *beside], key=lambda each: each.level == "note")
    # A row that is set aside changes the readings. A spare column, sheet or fact does not.
    first_row = min((source.first_row for source in fit.sources), default=1)
    rows = [each for each in remarks.set_aside if max(each.lines, default=0) >= first_row]
    findings = [*remarks.readings, *remarks.limits, *others, *rows]
    return [finding for finding in findings if not _is_of_the_program(finding)]


def _is_of_the_program(finding: Finding) -> bool:
    """That an entry of the config had no effect, or changed its line, says nothing of the test."""
    is_idle = finding.code.endswith("-unused") or finding.code == "mark-moved"
    return is_idle and finding.level == "note"


def confirmed_doubts(fit: Fit) -> list[Finding]:
    """The doubts that someone has checked. Each states the reason."""
    confirmed = {(each.code, tuple(each.lines)) for each in fit.confirmations}
    return [finding for finding in fit.findings if (finding.code, finding.lines) in confirmed]


def history_of(fit: Fit) -> list[str]:
    """Which test this one repeats, and which takes its place."""
    links = {"Superseded by": fit.superseded_by, "Repeat of": fit.retest_of}
    return [f"{words} {test}." for words, test in links.items() if test]


def between_tests(fit: Fit) -> list[str]:
    """The doubts on how this test stands to others, as a repeat or as a test that is repeated."""
    return [finding.statement for finding in fit.findings if finding.code in BETWEEN_TESTS]


def with_remedy(finding: Finding) -> str:
    """A finding for the laboratory: what was found, and what to do."""
    return f"{finding.statement} {finding.remedy}".strip()

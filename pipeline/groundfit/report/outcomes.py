"""A limit is passed, failed or not assessed. Every page and export takes that word from here."""

from collections.abc import Iterable
from typing import Literal

from groundfit.findings import Finding
from groundfit.findings.limits import NOT_ASSESSED
from groundfit.findings.shared import NO_VALUE
from groundfit.results import Check, Fit, HeldBack

State = Literal["fail", "not assessed", "marginal", "pass"]
WORDS: dict[State, str] = {
    "fail": "Fail",
    "not assessed": "Not assessed",
    "marginal": "Pass, near the limit",
    "pass": "Pass",
}
"""The worst comes first."""


def state_of(check: Check) -> State:
    return check.outcome if check.assessed else "not assessed"


def outcome_of(fits: Iterable[Fit], held: Iterable[HeldBack] = ()) -> State | Literal[""]:
    """The worst state of a test's limits, with those of its refused models. Empty without any."""
    states = {state_of(check) for fit in fits for check in fit.acceptance}
    if any(each.limits for each in held):
        states.add("not assessed")
    return next((state for state in WORDS if state in states), "")


def why_not_assessed(fit: Fit, result: str) -> list[Finding]:
    """The finding that says so, and then those with the cause and with what is needed."""
    own = [finding for finding in fit.findings if result in finding.results]
    causes = [finding for finding in fit.cautions(result) if finding.verdict == "unusable"]
    if not causes and fit[result].value is None:
        causes = [each for each in own if each.code == NO_VALUE.code] or own
    return list(dict.fromkeys([*(each for each in own if each.code == NOT_ASSESSED.code), *causes]))

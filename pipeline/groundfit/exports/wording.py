"""What every export says in the same words."""

from collections.abc import Collection, Iterator

from groundfit.errors import listing
from groundfit.findings import Finding
from groundfit.report.outcomes import state_of, why_not_assessed
from groundfit.report.remarks import between_tests, confirmed_doubts, history_of
from groundfit.results import CampaignValue, Fit

MADE_UP = "MADE-UP DATA: no real ground was tested. Not for design."
_LIMITS = {"fail": "fails its limit", "marginal": "passes, but its interval crosses its limit"}


def left_out(fit: Fit, for_client: bool = False) -> str:
    unassessed = ["Its limits are not assessed."] if fit.acceptance else []
    reasons = _reasons(fit, for_client)
    return " ".join(
        ["Left out, because the fit is unusable.", *reasons, *unassessed, *history_of(fit)]
    )


def doubts(fit: Fit, names: Collection[str] | None = None, for_client: bool = False) -> list[str]:
    """What every export puts beside the results `names`, or beside all of a fit's results.

    A client gets what was found, and not what to do about it.
    """
    beside = [
        finding
        for finding in fit.findings
        if finding.level != "note" and finding.text not in fit.reasons
        if any(names is None or name in names for name in finding.results)
    ]
    return [
        *history_of(fit),
        *between_tests(fit),
        *(f"Caution: {reason}" for reason in _reasons(fit, for_client)),
        *(f"Caution on {listing(each.results)}: {_said(each, for_client)}" for each in beside),
        *_limits(fit, for_client),
        *(f"{name} is extrapolated." for name in fit.extrapolated),
        *(finding.statement for finding in confirmed_doubts(fit)),
        *(finding.statement for finding in fit.findings if finding.code == "overruled"),
    ]


def _said(finding: Finding, for_client: bool) -> str:
    return finding.statement if for_client else finding.text


def _reasons(fit: Fit, for_client: bool) -> list[str]:
    said = {finding.text: _said(finding, for_client) for finding in fit.findings}
    return [said.get(reason, reason) for reason in fit.reasons]


def _limits(fit: Fit, for_client: bool) -> Iterator[str]:
    for check in fit.acceptance:
        if words := _LIMITS.get(state_of(check)):
            yield f"{check.result} {words}."
        elif not check.assessed:
            yield from (_said(each, for_client) for each in why_not_assessed(fit, check.result))


def design_warnings(value: CampaignValue) -> list[str]:
    """What every export puts beside a design value."""
    estimate = [estimated(value.result)] if value.mean.basis == "correlated" else []
    return ["Holds only if the tests are repeats on one soil.", *value.warnings, *estimate]


def estimated(*names: str) -> str:
    """The mark of results that come through an empirical rule."""
    return f"Only an estimate: {', '.join(names)}. No interval includes the empirical rule's error."


def finding_codes(fit: Fit, result: str = "") -> str:
    """The codes of a fit's findings. With `result`, without those that concern only others."""
    own = (f for f in fit.findings if not (result and f.results) or result in f.results)
    return " ".join(dict.fromkeys(finding.code for finding in own))


def utf16_escape(character: str) -> str:
    r"""A character for a file that must be ASCII: 載 is \u8f09."""
    return "\\u" + character.encode("utf-16-be").hex(" ", 2).replace(" ", "\\u")

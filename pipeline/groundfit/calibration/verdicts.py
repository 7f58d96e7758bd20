"""Which findings the verdict of a fit counts, and which only stay beside a result."""

from collections.abc import Collection, Iterable

from groundfit.findings import Finding
from groundfit.models.base.declaration import Estimates
from groundfit.models.base.solution import Estimate
from groundfit.results import Fit


def counted(
    findings: Iterable[Finding], judged: Collection[str], constants: Collection[str]
) -> list[Finding]:
    """The findings that lower the verdict on the results `judged`.

    A doubt about the readings always counts, and so does a finding that names no result. An
    unusable constant counts too, because the law and its predictions cannot do without it.
    """

    def counts(finding: Finding) -> bool:
        if finding.readings != "sound" or not finding.results:
            return True
        needed = (*judged, *constants) if finding.level == "unusable" else judged
        return any(name in needed for name in finding.results)

    return [finding for finding in findings if finding.level != "note" and counts(finding)]


def without_unusable(
    results: Estimates, findings: Iterable[Finding], reasons: Collection[Finding]
) -> dict[str, Estimate]:
    """The results, with no value for one that is unusable although the verdict does not say so."""
    unusable = {
        name
        for finding in findings
        if finding.level == "unusable" and finding not in reasons
        for name in finding.results
    }
    return {
        name: Estimate(None, result.unit) if name in unusable else result
        for name, result in results.items()
    }


def cautions_beside(fit: Fit, name: str) -> list[Finding]:
    """What limits the use of this result, apart from the `reasons` of the fit's verdict."""
    return [finding for finding in fit.cautions(name) if finding.text not in fit.reasons]

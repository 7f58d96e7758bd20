"""A test's page: the readings and the limits first, then each model's results and figures."""

from collections.abc import Sequence
from typing import Any

from markupsafe import Markup

from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.base.solution import PARTS, Estimate, has_value_or_bound
from groundfit.report.analysis import Analysis
from groundfit.report.answers import answer
from groundfit.report.details import calibration
from groundfit.report.remarks import LIMIT_STATES, history_of, remarks_of, with_remedy
from groundfit.report.rendering import render
from groundfit.report.tables import readings_tables
from groundfit.report.text import setting_summary, system_of
from groundfit.results import (
    BY_DEFAULT,
    FROM_READINGS,
    About,
    facts_of,
    main_results,
    sources_of,
    worst_readings,
)

_SHEET_FACTS = ("date", "location", "layer", "chainage", "depth", "equipment")


def test_page(
    campaign: str,
    about: About,
    analyses: Sequence[Analysis],
    figures: Sequence[Sequence[Markup]],
    stems: Sequence[str],
    certificate: str = "",
) -> str:
    """`certificate` is the test's anchor among the certificates."""
    fits = [analysis.fit for analysis in analyses]
    facts = facts_of(fits)
    given = {name: about[name] for name in ("laboratory", "job", "equipment") if about[name]}
    sheet = given | {name: facts.pop(name) for name in _SHEET_FACTS if name in facts}
    sections: list[dict[str, Any]] = [
        _section(analysis) | {"stem": stem.rpartition("/")[2], "figures": own}
        for analysis, own, stem in zip(analyses, figures, stems, strict=True)
    ]
    for index, section in enumerate(sections):
        # Models that share their readings show them once.
        if any(section["readings"] == later["readings"] for later in sections[index + 1 :]):
            section["readings"] = None

    def gathered(kind: str) -> dict[str, str]:
        """The findings that lead the page, each once and with its level."""
        return {
            with_remedy(finding): LIMIT_STATES.get(finding.code, finding.level)
            for section in sections
            for finding in getattr(section["remarks"], kind)
        }

    return render(
        "test.html",
        campaign=campaign,
        about=about,
        test=fits[0].test,
        certificate=certificate,
        sheet=sheet,
        history=history_of(fits[0]),
        calibrations=list(dict.fromkeys(calibration(c) for f in fits for c in f.calibrations)),
        facts=facts,
        soundness=worst_readings(fits),
        doubts=gathered("readings"),
        limits=gathered("limits"),
        set_aside=gathered("set_aside"),
        columns={header: text for fit in fits for header, text in fit.columns.items()},
        sections=sections,
        sources=sources_of(fits),
    )


def _section(analysis: Analysis) -> dict[str, Any]:
    curve, fit, comparison = analysis
    system, model = system_of(fit), curve.model
    checks = {check.result: check for check in fit.acceptance}
    leading = [*checks, *main_results(fit)]
    explained = {name for finding in fit.findings for name in finding.results}
    given = [
        name
        for name in dict.fromkeys([*leading, *fit.results])
        if has_value_or_bound(fit[name]) or name in checks or name in explained
    ]
    # A law's own constants matter to a researcher, so they stand in the part that folds away.
    constants = {constant.name for constant in model.constants} if model.headline else set()
    main = [name for name in given if name in leading or name not in constants]
    declared = model.variables | fit_settings(model)
    settings: dict[str, list[tuple[str, str, str]]] = {}
    for name, used in fit.settings.items():
        title = declared[name].title if name in declared else name
        settings.setdefault(used.origin, []).append((name, title, setting_summary(used, system)))
    return {
        "fit": fit,
        "model": model,
        "system": system,
        "main": [answer(fit, name) for name in main],
        "leading_part": {name: _leading_part(fit[name]) for name in given},
        "given": given,
        "remarks": remarks_of(fit, main),
        "scores": {} if comparison.is_secant else comparison.scores(),
        "group_scores": comparison.group_scores(),
        "unit": comparison.unit,
        "settings": settings,
        "found": (FROM_READINGS, BY_DEFAULT),
        "readings": readings_tables(curve, system),
    }


def _leading_part(result: Estimate) -> str:
    """What widens an interval most, with its share of the variance: the thing to improve."""
    if not result.budget or result.basis == "correlated":
        return ""
    part = max(result.budget, key=result.budget.__getitem__)
    share = result.budget[part] ** 2 / sum(width**2 for width in result.budget.values())
    return f"{PARTS[part]}, {100 * share:.0f} %"

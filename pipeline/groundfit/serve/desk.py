"""What the page shows of a whole campaign, and of the project's campaigns."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from groundfit.api.issuing import standing
from groundfit.archive.basis import is_assessed
from groundfit.errors import InputError, counted, listing, quote, refusal
from groundfit.project.folder import Project, safe_name
from groundfit.project.outputs import is_current
from groundfit.project.survey import is_example
from groundfit.report.standing import CampaignStanding, Standing
from groundfit.report.text import design_value, group_text, shown, system_of
from groundfit.results import HeldBack, ParameterSet, model_of
from groundfit.serve import rows
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import DryRun, Runs
from groundfit.serve.fields import FACTS, HEADING, Field, campaign_fields
from groundfit.serve.limits import bounds, limit_offers
from groundfit.serve.remedies import Problem, of_refusal

_EXPORTS = {
    "parameters.xlsx": "Excel workbook",
    "parameters.csv": "CSV table",
    "plate_tests.ags": "AGS4",
    "parameters.json": "Parameter set (JSON)",
    "campaign_values.csv": "Design values (CSV)",
    "springs.csv": "Springs (CSV)",
    "springs.tcl": "Springs (OpenSees, Tcl)",
    "springs.py": "Springs (OpenSees, Python)",
}


class Overview(NamedTuple):
    """One campaign on the first page."""

    name: str
    title: str = ""
    tests: int = 0
    last_date: str = ""
    attention: Sequence[rows.Row] = ()
    problems: Sequence[str] = ()
    issued: CampaignStanding = CampaignStanding()


def overviews(runs: Runs) -> list[Overview]:
    """Those that need attention come first, and the shipped examples last."""
    names = {*runs.project.configs, *(file.campaign for file in runs.project.files)} - {""}
    found = [_overview(runs, name) for name in sorted(names, key=str.casefold)]
    return sorted(found, key=lambda o: (is_example(o.name), not (o.attention or o.problems)))


def _overview(runs: Runs, name: str) -> Overview:
    if name not in runs.project.configs:
        files = counted(len(runs.saved_files(name)), "file")
        return Overview(name, problems=[f"{files} wait here. Open it, check the kind, and save."])
    try:
        run = runs.of(name)
    except Exception as error:
        return Overview(name, problems=[str(refusal(error, ""))])
    listed = rows.saved_rows(run, [])
    return Overview(
        name,
        run.parameters.title,
        len(listed),
        max((row.day for row in listed), default=""),
        [row for row in (*listed, *map(rows.row_of, run.joints)) if row.needs_attention],
        [*(str(of_refusal(error)) for error in run.campaign_errors), *_idle(run.idle_tables)],
        _standing(runs.project, name),
    )


def _idle(tables: Sequence[str]) -> Iterator[str]:
    if tables:
        yield f"Values are kept for {listing(map(quote, tables))}, but no test has such a name."


def _standing(project: Project, campaign: str) -> CampaignStanding:
    with suppress(InputError):  # a campaign that has not been run has no certificates
        if project.issues_of(campaign):
            return standing(project.root, campaign)
    return CampaignStanding()


def exports_of(project: Project, campaign: str) -> dict[str, str]:
    folder = project.root / "processed" / "exports" / campaign
    return {name: text for name, text in _EXPORTS.items() if is_current(folder / name)}


def anchor(test: str, is_joint: bool = False) -> str:
    """The name of a test's page, and of its place among the certificates."""
    return safe_name(test, "joint") if is_joint else safe_name(test)


def of_campaign(draft: Draft) -> dict[str, Any]:
    """The values of the templates."""
    run, offers, dropped = draft.run, limit_offers(draft), rows.dropped_rows(draft)
    issued = _standing(draft.project, draft.campaign)
    problems: list[Problem] = [of_refusal(error) for error in run.campaign_errors]
    return {
        "heading": [
            Field(name, title, value=getattr(draft.config, name), do="heading")
            for name, title in HEADING.items()
        ],
        "for_all": campaign_fields(draft),
        "limit_offers": offers,
        "bounds": bounds(draft, offers),
        "groupings": {name: title for name, title in FACTS.items() if name != "chainage"},
        "campaign_problems": problems,
        "dropped": dropped,
        "field_titles": rows.field_titles(dropped),
        "saved": rows.saved_rows(run, draft.dropped_tests),
        "joints": list(map(rows.row_of, run.joints)),
        "design_values": list(_design_values(run.parameters)),
        "not_pooled": dict.fromkeys(each.reason for each in run.parameters.not_pooled),
        "changes": rows.changes(draft),
        "standing": issued,
        "next_issue": list(_next_issue(issued, run)),
        "exports": exports_of(draft.project, draft.campaign),
    }


def _next_issue(issued: CampaignStanding, run: DryRun) -> Iterator[str]:
    """What an issue of all tests would hold back, amend and withdraw."""
    saved = [test for test in run.tests if not test.withdrawn]
    states = {test.name: issued.tests.get(test.name, Standing()).state for test in saved}
    due = (test for test in saved if states[test.name] != "issued")
    held = [t.name for t in due if not (t.fits and is_assessed(t.fits, _held(run, t.name)))]
    amended = [name for name, state in states.items() if state == "draft" and name not in held]
    for words, tests in (
        ("Held back, because not assessed", held),
        ("Amended, which needs a reason", amended),
        ("Listed as withdrawn, which needs a reason", issued.withdrawn),
    ):
        if tests:
            yield f"{words}: {listing(tests, 50)}."


def _held(run: DryRun, test: str) -> list[HeldBack]:
    return [each for each in run.parameters.held_back if each.test == test]


def _design_values(parameters: ParameterSet) -> Iterator[tuple[object, ...]]:
    fits = {fit.model: fit for fit in parameters.fits}
    for value in parameters.campaign_values:
        fit = fits[value.model]
        title, system = model_of(fit).results[value.result].title, system_of(fit)
        texts = shown(value.mean, system), design_value(value.design_mean, value.mean, system)
        yield (
            title,
            group_text(value.group),
            value.tests,
            *(t.in_words for t in texts),
            value.warnings,
        )

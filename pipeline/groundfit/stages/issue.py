"""Freezes a campaign's certificates and exports in the archive."""

import hashlib
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, cast

from groundfit.archive.issuing import Request, cautions, part_issued, planned
from groundfit.archive.register import Issue, Register, as_issued
from groundfit.errors import InputError, listing, quote
from groundfit.project.config import checked, load_config
from groundfit.project.folder import Project
from groundfit.project.outputs import Workspace
from groundfit.project.saving import save_all
from groundfit.project.survey import config_label
from groundfit.reduction.grouping import lineage
from groundfit.report.certificate import certificates_page
from groundfit.report.client_summary import summary_page
from groundfit.report.rendering import render
from groundfit.report.standing import CampaignStanding, PastIssue
from groundfit.results import About, ParameterSet
from groundfit.stages.export import export_files, export_plate
from groundfit.stages.report import Contents, contents_path, read_logo, read_part
from groundfit.stages.storage import load


class Outcome(NamedTuple):
    """`folder` is None if there was nothing new to issue."""

    issue: Issue
    folder: Path | None
    warnings: list[str]


def last_run(project: Project, campaign: str) -> tuple[Workspace, Contents, ParameterSet]:
    workspace = Workspace(project.root, project.root / "processed")
    try:
        content = (workspace.processed / contents_path(campaign)).read_bytes()
        contents = Contents.model_validate_json(content)
        return workspace, contents, load(workspace, contents.parameters, ParameterSet)
    except (FileNotFoundError, ValueError):
        raise InputError(
            f"the campaign {quote(campaign)} has no certificates.",
            "Run groundfit, and correct what it refuses.",
        ) from None


def freeze(project: Project, campaign: str, request: Request) -> Outcome:
    """The caller holds the project's lock, and has seen that its results are up to date."""
    workspace, contents, parameters = last_run(project, campaign)
    register, bases = Register(project.root, project.issues_of(campaign)), contents.bases
    prefix = "/".join(dict.fromkeys(filter(None, (contents.about["job"], campaign))))
    issue = planned(register, bases, parameters, request, prefix)
    warnings = list(cautions(register, bases, parameters, request, issue))
    warnings += _idle_tables(project, campaign, parameters)
    if not (issue.numbers or issue.retracted):
        raise InputError(f"{quote(campaign)} has no test to issue.", "\n".join(warnings))
    if register.has_issued(issue) and not issue.reason:
        return Outcome(issue, None, warnings)

    folder = project.archive_of(campaign) / f"issue-{issue.number:03}"
    files = _files(workspace, contents, part_issued(parameters, issue), register, issue)
    files["config.toml"] = project.config_path(campaign).read_bytes()
    issue.files = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    files["issue.json"] = f"{issue.model_dump_json(indent=1)}\n".encode()
    save_all(project.root, {folder: files})
    return Outcome(issue, folder, warnings)


def _idle_tables(project: Project, campaign: str, parameters: ParameterSet) -> Iterator[str]:
    config = checked(load_config(project.config_path(campaign), config_label(campaign)))
    lists = parameters.fits, parameters.withdrawn, parameters.held_back
    tests = (each.test for own in lists for each in own)
    known = {name for test in tests for name in lineage(test)}
    unread = tuple(f"{each.test}{gap}" for each in parameters.held_back for gap in (", ", " - "))
    if idle := [n for n in config.own_tables if n not in known and not n.startswith(unread)]:
        yield (
            f"Values are kept for {listing(map(quote, idle), 50)}, but no test has such a name. "
            "They apply to no certificate, so check whether a test was renamed."
        )


def _files(
    workspace: Workspace,
    contents: Contents,
    parameters: ParameterSet,
    register: Register,
    issue: Issue,
) -> dict[str, bytes]:
    """The pages and the exports. None of them needs a file outside the issue's folder."""
    known = {test: register.in_force[test] for test in issue.unchanged}
    known |= {each.test: each for each in issue.certificates}
    sheets = {test: sheet for test, sheet in contents.sheets.items() if test in known}
    standing = CampaignStanding(
        (PastIssue(issue.number, issue.date, issue.by, issue.reason, ""),),
        tests={test: as_issued(known[test]) for test in sheets},
        notices=issue.notices,
    )
    stated = {key: text for key, text in contents.about["ags4"].items() if text}
    transfer = {"status": "Final", **stated, "issue": str(issue.number), "date": issue.date}
    about = cast(About, contents.about | {"issued": issue.date, "ags4": transfer})
    logo = read_logo(workspace, issue.campaign, about)
    plates = [plate for each in sheets.values() for plate in export_plate(workspace, each.curves)]
    exports = export_files(parameters, about, plates)
    parts = [read_part(workspace, sheet.part) for sheet in sheets.values()]
    files = exports | {
        "certificates.html": certificates_page(
            issue.campaign, parts, standing, parameters.withdrawn, frozen=True, logo=logo
        ),
        "summary.html": summary_page(parameters, about, standing, frozen=True, logo=logo),
        "index.html": render(
            "issue.html",
            issue=issue,
            about=about,
            certificates=[(known[test], sheet.anchor) for test, sheet in sheets.items()],
            held_back=[each for each in parameters.held_back if each.test not in sheets],
            exports=list(exports),
        ),
    }
    return {name: file.encode() if isinstance(file, str) else file for name, file in files.items()}

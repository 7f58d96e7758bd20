"""The results to pages for people."""

from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Any

from pydantic import BaseModel

from groundfit.archive.basis import Basis, basis_of
from groundfit.archive.register import Register
from groundfit.calibration.comparison import Comparison
from groundfit.curve import Curve
from groundfit.errors import InputError
from groundfit.project.outputs import Stored, Workspace, has_hash
from groundfit.report import summaries
from groundfit.report.analysis import Analysis
from groundfit.report.certificate import certificate, certificates_page, leading
from groundfit.report.client_summary import summary_page
from groundfit.report.pages import test_page
from groundfit.report.panels import panels_of
from groundfit.report.svg import svg
from groundfit.report.text import system_of
from groundfit.results import About, Fit, HeldBack, Overview, ParameterSet
from groundfit.stages.messages import Fitted
from groundfit.stages.storage import load


class Sheet(BaseModel):
    """One test's certificate, before it has a number. A joint fit has no `curves` to export."""

    anchor: str
    part: Stored
    basis: Basis
    curves: list[Stored]


class Contents(BaseModel):
    """What an issue takes from the last run. `sheets` has the certificates in order, by test."""

    about: dict[str, Any]
    parameters: Stored
    sheets: dict[str, Sheet]

    @property
    def bases(self) -> dict[str, Basis]:
        return {test: sheet.basis for test, sheet in self.sheets.items()}


def contents_path(campaign: str) -> str:
    return f"report/campaigns/{campaign}/.parts/contents.json"


def read_logo(workspace: Workspace, campaign: str, about: About) -> bytes:
    path = workspace.processed / "report" / "campaigns" / campaign / about["logo"]
    return path.read_bytes() if about["logo"] else b""


def report_test(
    workspace: Workspace, campaign: str, about: About, page: str, items: list[tuple[Fitted, Stored]]
) -> list[tuple[str, dict[str, Any]]]:
    """One test's page, and its part of the certificates. An item is a fit with its comparison."""
    analyses = [
        Analysis(
            load(workspace, item["curve"], Curve),
            load(workspace, item["fit"], Fit),
            load(workspace, comparison, Comparison),
        )
        for item, comparison in items
    ]
    stems, figures = [item["stem"] for item, _ in items], []
    for stem, analysis in zip(stems, analyses, strict=True):
        panels = panels_of(analysis)
        figures.append([svg(panel, system_of(analysis.fit)) for panel in panels])
        if about["figure_files"]:
            from groundfit.report.figures import fit_files  # matplotlib is slow to import

            for ending, content in fit_files(panels, analysis.fit, about):
                workspace.write(f"report/campaigns/{stem}{ending}", content)
    anchor = PurePosixPath(page).stem
    workspace.write(f"report/{page}", test_page(campaign, about, analyses, figures, stems, anchor))
    held = [HeldBack(**each) for each in items[0][0]["held_back"]]
    part = certificate(campaign, about, analyses, anchor, figures[leading(analyses)][0], held)
    sheet = Sheet(
        anchor=anchor,
        part=workspace.write(f"report/campaigns/{campaign}/.parts/{anchor}.part", part),
        basis=basis_of(analyses, about, held),
        curves=[item["curve"] for item, _ in items if not item["is_joint"]],
    )
    return [(page, sheet.model_dump(mode="json"))]


def report_campaign(
    workspace: Workspace,
    campaign: str,
    about: About,
    parameters: Stored,
    overviews: list[Overview],
    pages: list[str],
    exports: list[str],
    certificates: dict[str, dict[str, Any]],
    issues: list[Stored],
) -> list[summaries.IndexEntry]:
    """`certificates` holds each page's sheet, so that one new test does not draw all again.

    `issues` holds the path in the project and the hash of each issue's record.
    """
    stored = load(workspace, parameters, ParameterSet)
    listed = summaries.listed_fits(stored, overviews, pages)
    sheets = {
        each.fit.test: Sheet.model_validate(certificates[each.page])
        for each in listed
        if each.page in certificates
    }
    contents = Contents(about=dict(about), parameters=parameters, sheets=sheets)
    workspace.write(contents_path(campaign), contents.model_dump_json())
    standing = _register(workspace, issues).standing(contents.bases, stored)
    parts = [read_part(workspace, sheet.part) for sheet in sheets.values()]
    files: dict[str, bytes | str] = {
        "certificates.html": certificates_page(campaign, parts, standing, stored.withdrawn),
        "summary.html": summary_page(stored, about, standing),
        "index.html": summaries.campaign_page(stored, about, listed, exports, standing),
    }
    if about["figure_files"]:
        from groundfit.report.figures import campaign_files

        files.update(campaign_files(summaries.campaign_panels(stored, listed), about))
    for name, content in files.items():
        workspace.write(f"report/campaigns/{campaign}/{name}", content)
    return [summaries.index_entry(stored, listed)]


def _register(workspace: Workspace, issues: Iterable[Stored]) -> Register:
    """The campaign's issues. If one cannot be read, no certificate shows a number."""
    try:
        return Register(workspace.root, [workspace.root / path for path, _ in issues])
    except InputError as error:
        workspace.refusals.append(str(error))
        return Register(workspace.root, [])


def read_part(workspace: Workspace, stored: Stored) -> str:
    path = workspace.path(stored)
    if not has_hash(path, stored[1]):
        raise InputError(
            "the certificates are out of date, because this file could not be replaced.",
            "Make it writable, and run again.",
            file=f"processed/{stored[0]}",
        )
    return path.read_text(encoding="utf-8")


def report_logo(workspace: Workspace, campaign: str, logo: Stored, name: str) -> list[Stored]:
    """Copy the logo, whose path and hash are `logo`, to beside the certificates."""
    content = (workspace.root / logo[0]).read_bytes()
    return [workspace.write(f"report/campaigns/{campaign}/{name}", content)]


def report_project(
    workspace: Workspace,
    campaigns: list[summaries.IndexEntry],
    refused: list[str],
    remarks: list[str],
) -> list[Stored]:
    return [workspace.write("report/index.html", summaries.index_page(campaigns, refused, remarks))]

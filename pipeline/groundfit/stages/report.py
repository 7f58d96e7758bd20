"""Everything, to pages for people."""

from typing import Any

from groundfit.project.ledger import Stored, Workspace
from groundfit.report import pages, summaries
from groundfit.report.panels import panels_of
from groundfit.results import ParameterSet
from groundfit.stages.storage import load_fitted


def report_test(
    workspace: Workspace,
    campaign: str,
    about: dict[str, Any],
    page: str,
    items: list[dict[str, Any]],
) -> list[Stored]:
    fitted = [load_fitted(workspace, item) for item in items]
    for item, (curve, fit) in zip(items, fitted, strict=True):
        for suffix in about["figure_files"]:
            from groundfit.report.figures import figure_file  # matplotlib is slow to import

            content = figure_file(panels_of(curve, fit), fit, suffix, about["made_up"])
            workspace.write(f"report/campaigns/{item['stem']}.{suffix}", content)
    html = pages.test_page(campaign, about, fitted, [item["stem"] for item in items])
    return [workspace.write(f"report/{page}", html)]


def report_campaign(
    workspace: Workspace,
    campaign: str,
    about: dict[str, Any],
    parameters: Stored,
    items: list[dict[str, Any]],
    exports: list[str],
) -> list[dict[str, Any]]:
    stored = ParameterSet.model_validate_json(workspace.path(parameters).read_bytes())
    page = f"campaigns/{campaign}/index.html"
    workspace.write(f"report/{page}", summaries.campaign_page(stored, about, items, exports))
    return [summaries.digest(stored, items) | {"page": page}]


def report_project(
    workspace: Workspace, campaigns: list[dict[str, Any]], refused: list[str], remarks: list[str]
) -> list[Stored]:
    return [workspace.write("report/index.html", summaries.index_page(campaigns, refused, remarks))]

"""A campaign's parameter set to the files that other programs load."""

from typing import Any

from groundfit.project.ledger import Stored, Workspace


def export_campaign(
    workspace: Workspace,
    campaign: str,
    about: dict[str, Any],
    parameters: Stored,
    items: list[dict[str, Any]],
) -> list[Stored]:
    content = workspace.path(parameters).read_bytes()
    return [workspace.write(f"exports/{campaign}/parameters.json", content)]

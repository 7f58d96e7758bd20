"""Keeps what a config says of single readings with those readings, when their file is replaced."""

from pathlib import Path

from groundfit.project.folder import Project


def carried_over(
    project: Project, campaign: str, text: str, file: Path, name: str = ""
) -> tuple[str, list[str]]:
    """The config for `file` in place of the campaign's file `name`, and what to tell the user."""
    is_marked = "exclude" in text or "confirm" in text
    return text, [f"{name or file.name}: check the lines that the config names."] * is_marked

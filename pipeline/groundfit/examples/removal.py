"""Removes the examples from a project, but none that was changed, issued or is still needed."""

from collections import defaultdict
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from groundfit.examples import example_files
from groundfit.project.config import Config, load_config
from groundfit.project.folder import Project


class Removal(NamedTuple):
    removed: list[str]
    kept: dict[str, str]
    """Each example that stays, with the reason."""


def remove_examples(directory: Path) -> Removal:
    """Delete each example campaign whose config and raw files are all as they were shipped."""
    project = Project(directory)
    shipped: dict[str, dict[str, bytes]] = defaultdict(dict)
    for name, content in example_files().items():
        path = PurePosixPath(name)
        shipped[path.stem if path.parts[0] == "configs" else path.parts[1]][name] = content
    present = sorted(shipped.keys() & {*project.configs, *(f.campaign for f in project.files)})
    kept = {
        name: "it was changed"
        for name in present
        if not _is_as_shipped(project, name, shipped[name])
    }
    kept |= {
        name: f"archive/{name} holds what was issued or replaced in it"
        for name in present
        if project.archive_of(name).exists()
    }
    staying = [name for name in project.configs if name in kept or name not in shipped]
    for campaign in staying:  # the list grows, as a linked example may link to another
        for name in _links(project.configs[campaign], present):
            if name not in kept:
                kept[name] = f"the campaign {campaign} links to it"
                staying.append(name)
    removed = [name for name in present if name not in kept]
    for name in removed:
        for file in shipped[name]:
            (directory / file).unlink()
        for folder in sorted((directory / "raw_data" / name).glob("**"), reverse=True):
            with suppress(OSError):  # a hidden file of the user's keeps its folder
                folder.rmdir()
    return Removal(removed, kept)


def _is_as_shipped(project: Project, campaign: str, shipped: dict[str, bytes]) -> bool:
    found = {file.label for file in project.files if file.campaign == campaign}
    if campaign in project.configs:
        found.add(f"configs/{project.configs[campaign].name}")
    return found == shipped.keys() and all(
        _same_lines((project.root / name).read_bytes(), content)
        for name, content in shipped.items()
    )


def _same_lines(first: bytes, second: bytes) -> bool:
    """A checkout on Windows may change the line ends."""
    return first.splitlines() == second.splitlines()


def _links(path: Path, examples: list[str]) -> list[str]:
    config = load_config(path, path.name)
    if isinstance(config, Config):
        return [name for name in examples if name in config.links]
    # The links of a faulty config are not known, so every example that it names is kept.
    text = path.read_bytes().replace(b"\0", b"")
    return [name for name in examples if name.encode("utf-8") in text]

"""A new project's files. All examples but Matsuo's are made up, from seeded formulas with noise.

`python -m groundfit.examples DIR` writes them again.
"""

from importlib import import_module
from pathlib import Path

from groundfit.errors import InputError

_MODULES = ("basic", "plates", "laboratory", "footing", "theories", "matsuo")
_SKELETON = {
    "Makefile": b"all:\n\tgroundfit run\n\ncheck:\n\tgroundfit check\n\n"
    b"serve:\n\tgroundfit serve\n\nclean:\n\tgroundfit clean\n\n.PHONY: all check serve clean\n",
    ".gitignore": b"/processed/\n/.saving/\n",
    ".gitattributes": b"raw_data/** -text\narchive/** -text\n",
}


def example_files() -> dict[str, bytes]:
    """Each file's content, by its path in a project."""
    modules = (import_module(f"{__name__}.{name}") for name in _MODULES)
    return {path: content for module in modules for path, content in module.files()}


def write_files(directory: Path, files: dict[str, bytes]) -> None:
    for name, content in files.items():
        (directory / name).parent.mkdir(parents=True, exist_ok=True)
        (directory / name).write_bytes(content)


def make_project(directory: Path, with_examples: bool) -> None:
    files = example_files() if with_examples else {}
    for name, content in files.items():
        if (path := directory / name).exists() and path.read_bytes() != content:
            raise InputError(
                "this file exists, and is not overwritten.", "Choose a new folder.", file=str(path)
            )
    for folder in ("raw_data", "configs"):
        (directory / folder).mkdir(parents=True, exist_ok=True)
    files |= _SKELETON
    write_files(directory, {name: files[name] for name in files if not (directory / name).exists()})

"""The laboratory's logo, which lies beside the configs and heads each certificate."""

from pathlib import Path

from groundfit.errors import InputError, quote
from groundfit.project.folder import file_hash

_SUFFIXES = (".png", ".jpg", ".jpeg", ".svg")
_LARGEST = 5_000_000


def can_be_logo(path: Path) -> bool:
    return (
        path.suffix.casefold() in _SUFFIXES and path.is_file() and path.stat().st_size <= _LARGEST
    )


def logos(root: Path) -> dict[str, str]:
    """Each picture in `configs/` that may be a logo, by its path in the project, with its hash."""
    pictures = filter(can_be_logo, sorted((root / "configs").rglob("*")))
    return {path.relative_to(root).as_posix(): file_hash(path) for path in pictures}


def find_logo(root: Path, name: str) -> list[str]:
    """The path and the hash of the picture that a config names."""
    wanted = name.replace("\\", "/").casefold()
    for path, content_hash in logos(root).items():
        if path.casefold() in (wanted, f"configs/{wanted}"):
            return [path, content_hash]
    raise InputError(
        f"the logo {quote(name)} is not a picture in configs/, so the certificates have none.",
        "Put it there, as a PNG, JPEG or SVG file of at most 5 MB.",
    )

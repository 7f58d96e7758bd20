"""Marks the results as unfinished while a run changes them, so a run that ends early is seen.

Each folder gets an empty file whose name says so, and each page that people start from gets a
banner at its end. Neither needs a new block on the disk, as a rule, so a full disk is marked too.
"""

import hashlib
import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from groundfit.project.folder import file_hash

MARKER = "UNFINISHED - these results may be OUT OF DATE.txt"
_PAGES = ("index.html", "certificates.html", "summary.html")
_BANNER = (
    b'\n<p role="alert" style="position:fixed;inset:0 0 auto;z-index:99;margin:0;padding:.7em;'
    b"background:#a00;color:#fff;font:bold 16px sans-serif;text-align:center;"
    b'print-color-adjust:exact">Unfinished: these results may be out of date. Do not use them. '
    b"Run groundfit to its end, and reload this page.</p>\n"
)


def output_hash(path: Path) -> str:
    """The hash of an output as it was written, before any banner."""
    if path.name not in _PAGES:
        return file_hash(path)
    return hashlib.sha256(path.read_bytes().removesuffix(_BANNER)).hexdigest()


def is_unfinished(processed: Path) -> bool:
    return (processed / MARKER).exists()


def mark(processed: Path, folders: Collection[str]) -> None:
    """Mark `processed/`, and what people open in these folders, as far as the disk allows."""
    for folder in [processed, *_opened(processed, folders)]:
        with suppress(OSError):
            (folder / MARKER).touch()
        for page in _PAGES:
            with suppress(OSError):
                _set_banner(folder / page, is_wanted=True)


def unmark(processed: Path, folders: Collection[str], spared: Collection[str] = ()) -> None:
    """Take the marks off these folders, except those of the `spared` campaigns."""
    for folder in _opened(processed, folders):
        if folder.parent == processed or folder.name not in spared:
            for page in _PAGES:
                with suppress(FileNotFoundError):
                    _set_banner(folder / page, is_wanted=False)
            if (folder / MARKER).exists():
                (folder / MARKER).unlink()
                with suppress(OSError):  # raised at the first folder that is not empty
                    for emptied in (folder / MARKER).relative_to(processed).parents[:-1]:
                        (processed / emptied).rmdir()
    if not any(map(is_unfinished, _opened(processed, ("exports", "report")))):
        (processed / MARKER).unlink(missing_ok=True)


def _opened(processed: Path, folders: Collection[str]) -> Iterator[Path]:
    """The folders that people open: those of the campaigns, and then the one above them."""
    for name, pattern in (("exports", "*/parameters.json"), ("report", "campaigns/*/index.html")):
        if name in folders and (top := processed / name).is_dir():
            marked = top.glob(f"{pattern.rpartition('/')[0]}/{MARKER}")
            yield from sorted({path.parent for path in (*top.glob(pattern), *marked)})
            yield top


def _set_banner(page: Path, is_wanted: bool) -> None:
    before = page.stat()
    with page.open("rb") as file:
        file.seek(max(before.st_size - len(_BANNER), 0))
        if (file.read() == _BANNER) == is_wanted:
            return
    with page.open("r+b", buffering=0) as file:
        file.seek(0, os.SEEK_END)
        if not is_wanted:
            file.truncate(before.st_size - len(_BANNER))
        elif file.write(_BANNER) != len(_BANNER):
            file.truncate(before.st_size)
    # A page that the run leaves as it was keeps its date.
    with suppress(PermissionError):
        os.utime(page, ns=(before.st_atime_ns, before.st_mtime_ns))

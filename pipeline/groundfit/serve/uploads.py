"""Dropped files, which wait in a temporary folder until they are saved."""

import re
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from filelock import FileLock

from groundfit.api.projects import is_safe_name
from groundfit.errors import InputError, quote
from groundfit.project.config import Config, load_config
from groundfit.project.folder import Project
from groundfit.project.logo import can_be_logo
from groundfit.readers.options import ReadOptions

_PREFIX, _LOCK, _READY = "groundfit-page-", "lock", "ready"
_PIECE = 1 << 20
_LONGEST_NAME = 240
"""In bytes. File systems allow 255."""


@contextmanager
def waiting_folder() -> Iterator[Path]:
    """A temporary folder for this server. Those of servers that were killed are removed first."""
    for lock in Path(tempfile.gettempdir()).glob(f"{_PREFIX}*/{_LOCK}"):
        with suppress(OSError):  # which a lock that is held raises too
            with FileLock(lock, timeout=0):
                is_abandoned = (lock.parent / _READY).exists()
            if is_abandoned:
                shutil.rmtree(lock.parent)
    with (
        tempfile.TemporaryDirectory(prefix=_PREFIX, ignore_cleanup_errors=True) as folder,
        FileLock(Path(folder, _LOCK)),
    ):
        Path(folder, _READY).touch()
        yield Path(folder)


def greatest_size(project: Project) -> int:
    """The largest file that a new campaign, or any of the project's, would take."""
    loaded = (load_config(path, path.name) for path in project.configs.values())
    scopes = (scope for config in loaded if isinstance(config, Config) for scope in config.scopes)
    limits = (ReadOptions(scope.settings)["max_file_size"] for scope in scopes)
    return int(max([ReadOptions()["max_file_size"], *limits]))


@dataclass(frozen=True)
class Uploads:
    """Each file has a folder of its own, whose random name is the file's ticket."""

    folder: Path
    limit: int

    def receive(self, name: str, content: IO[bytes], size: int, options: ReadOptions) -> str:
        """Copy a file to disk piece by piece, and give its ticket."""
        if not is_safe_name(name) or len(name.encode(errors="replace")) > _LONGEST_NAME:
            raise InputError(
                f"{quote(name)} cannot be a raw file's name on every system.",
                "Rename the file. If it is a hidden file or Excel's lock file, leave it out.",
            )
        try:
            options.enforce("max_file_size", size, "this file")
        except InputError as error:
            raise error.at(name) from None
        ticket = secrets.token_hex(16)
        (self.folder / ticket).mkdir()
        try:
            with (self.folder / ticket / name).open("xb") as file:
                shutil.copyfileobj(content, file, _PIECE)
        except OSError:
            self.discard(ticket)
            raise
        return ticket

    def path(self, ticket: str) -> Path:
        if re.fullmatch("[0-9a-f]{32}", ticket):
            for path in (self.folder / ticket).glob("*"):
                return path
        raise InputError("a dropped file is no longer there.", "Drop it again.")

    def picture(self, ticket: str) -> Path:
        path = self.path(ticket)
        if not can_be_logo(path):
            raise InputError(
                f"{quote(path.name)} cannot be a logo.",
                "Choose a PNG, JPEG or SVG picture of at most 5 MB.",
            )
        return path

    def discard(self, ticket: str) -> None:
        with suppress(InputError):
            shutil.rmtree(self.path(ticket).parent, ignore_errors=True)

"""What a project folder holds. Quick to import, for a run that has nothing to do."""

import errno
import hashlib
import os
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from groundfit.errors import InputError, UsageError, quote
from groundfit.readers.options import ReadOptions, is_clutter


def file_hash(path: Path) -> str:
    # hashlib.file_digest clears a large buffer for each file, which takes longer than a small one.
    hashed = hashlib.sha256()
    with path.open("rb", buffering=0) as file:
        while piece := file.read(1 << 16):
            hashed.update(piece)
    return hashed.hexdigest()


def hash_or_blank(path: Path) -> str:
    """Empty if the file cannot be opened, which its reader will then explain."""
    try:
        return file_hash(path) if path.is_file() else ""
    except OSError:
        return ""


def stamp(path: Path) -> tuple[int, ...]:
    """What changes with any edit of a file, even with one that is taken back."""
    try:
        status = path.stat()
    except OSError:
        return ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


def disk_remedy(error: OSError) -> str:
    """What to do about a file that cannot be written."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return "Free some disk space, and try again."
    if error.errno in (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY):
        return "Close any program that holds it, check that you may write there, and try again."
    return "Check that the disk or the network share is connected, and try again."


def safe_name(text: str, *identity: str) -> str:
    """A file name that resembles `text` on every system, and is unique to it and `identity`."""
    unique = hashlib.sha256("\0".join((text, *identity)).encode(errors="replace")).hexdigest()[:8]
    return f"{re.sub('[^A-Za-z0-9]+', '-', text).strip('-')[:40] or 'test'}-{unique}"


def readable(name: str) -> str:
    """A file's name as text, even where the disk holds it in another encoding."""
    return os.fsencode(name).decode("utf-8", errors="backslashreplace")


def caseless(name: str) -> str:
    """A name as Windows and macOS compare it: in any letter case, and with accents composed."""
    return unicodedata.normalize("NFC", name).casefold()


@dataclass(frozen=True)
class RawFile:
    path: Path
    campaign: str
    """The name of its config, or of its folder if it has no config."""
    folder: str
    name: str
    """The path inside the campaign's folder."""

    @property
    def label(self) -> str:
        return "/".join(filter(None, ("raw_data", self.folder, self.name)))

    @cached_property
    def size(self) -> int:
        try:
            return self.path.stat().st_size
        except OSError:
            return 0

    @property
    def is_huge(self) -> bool:
        return bool(self.size > ReadOptions()["max_file_size"])

    @cached_property
    def sha256(self) -> str:
        return hash_or_blank(self.path)


@dataclass(frozen=True)
class Project:
    root: Path

    def __post_init__(self) -> None:
        if not (self.root / "raw_data").is_dir() and not (self.root / "configs").is_dir():
            raise UsageError(
                f"{quote(self.root)} is not a project: it has no raw_data folder.",
                "Name a project's folder, or make one with: groundfit init DIR",
            )

    @cached_property
    def configs(self) -> dict[str, Path]:
        try:
            found = sorted((self.root / "configs").iterdir())
        except FileNotFoundError:
            found = []
        except OSError as error:
            raise self._refusal(error) from None
        return {
            readable(path.stem): path
            for path in found
            if path.suffix.casefold() == ".toml" and not is_clutter(path.name) and path.is_file()
        }

    def config_path(self, campaign: str) -> Path:
        """Where a campaign's config is, or would be."""
        return self.configs.get(campaign, self.root / "configs" / f"{campaign}.toml")

    def folder_of(self, campaign: str) -> Path:
        """Where a campaign's raw files are, or would be."""
        respelled = (folder for folder, name in self._campaigns.items() if name == campaign)
        return self.root / "raw_data" / next(respelled, campaign)

    def archive_of(self, campaign: str) -> Path:
        """Where a campaign's issues and replaced files are, or would be, in any letter case."""
        own = self.root / "archive" / campaign
        alike = (p for p in sorted(own.parent.glob("*")) if caseless(p.name) == caseless(campaign))
        return own if own.is_dir() else next(alike, own)

    def issues_of(self, campaign: str) -> list[Path]:
        """The record of each of a campaign's issues, in order. Its folder holds what was issued."""
        archive = self.archive_of(campaign)
        try:
            found = [path for path in archive.iterdir() if re.fullmatch(r"issue-\d+", path.name)]
        except FileNotFoundError:
            return []
        except OSError as error:
            raise self._refusal(error) from None
        return [path / "issue.json" for path in sorted(found, key=lambda p: int(p.name[6:]))]

    @property
    def files(self) -> list[RawFile]:
        return self._listing[0]

    @property
    def unreadable(self) -> dict[str, InputError]:
        """The campaigns with a folder that cannot be listed. Their results stay as they are."""
        return self._listing[1]

    @cached_property
    def _listing(self) -> tuple[list[RawFile], dict[str, InputError]]:
        errors: list[OSError] = []
        files = sorted(self._walk(errors.append), key=lambda file: file.label)
        top, unreadable = self.root / "raw_data", {}
        # A link to a share that is not connected is no folder to os.walk, and raises nothing there.
        errors += [
            FileNotFoundError(errno.ENOENT, "it is a link that leads nowhere", str(path))
            for path in map(self.folder_of, self.configs)
            if os.path.islink(path) and not os.path.exists(path)  # noqa: PTH110, PTH114
        ]
        for error in errors:
            if parts := Path(error.filename).relative_to(top).parts:
                first = readable(parts[0])
                unreadable[self._campaigns.get(first, first)] = self._refusal(error)
            elif os.path.lexists(top):
                raise self._refusal(error)
        return [file for file in files if file.campaign not in unreadable], unreadable

    def _refusal(self, error: OSError) -> InputError:
        return InputError(
            f"this folder cannot be read: {error.strerror or error}. The results that rest on it "
            "are left as they were, and may be out of date.",
            "Check that you may read it, and that its disk or network share is connected.",
            file=readable(Path(error.filename).relative_to(self.root).as_posix()),
        )

    def file_named(self, campaign: str, name: str) -> RawFile | None:
        """The campaign's file with this path inside its folder, in any letter case."""
        own = [file for file in self.files if file.campaign == campaign]
        alike = [file for file in own if caseless(file.name) == caseless(name)]
        return min(alike, key=lambda file: file.name != name, default=None)

    @cached_property
    def _campaigns(self) -> dict[str, str]:
        """The config of each folder whose name differs from the config's only in letter case."""
        folders = {readable(path.name) for path in self.root.glob("raw_data/*") if path.is_dir()}
        unpaired = {caseless(name): name for name in self.configs if name not in folders}
        return {
            folder: unpaired.pop(caseless(folder))
            for folder in sorted(folders - self.configs.keys())
            if caseless(folder) in unpaired
        }

    def _walk(self, on_error: Callable[[OSError], None]) -> Iterator[RawFile]:
        top, seen = self.root / "raw_data", set()
        for folder, folders, names in os.walk(top, onerror=on_error, followlinks=True):
            real = os.path.realpath(folder)
            folders[:] = [] if real in seen else sorted(f for f in folders if not is_clutter(f))
            first, *inner = map(readable, Path(folder).relative_to(top).parts or ("",))
            campaign = self._campaigns.get(first, first)
            for name in [] if real in seen else names:
                if not is_clutter(name):
                    within = "/".join([*inner, readable(name)])
                    yield RawFile(Path(folder, name), campaign, first, within)
            seen.add(real)

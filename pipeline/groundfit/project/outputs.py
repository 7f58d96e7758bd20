"""Writes the files under processed/, and deletes none but those that it wrote.

The list of written files is kept apart from the ledger, so that losing one does not lose the other.
"""

import errno
import hashlib
import io
import json
import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO

from groundfit.errors import InputError, listing
from groundfit.project.folder import caseless, readable
from groundfit.project.unfinished import MARKER, is_unfinished, output_hash
from groundfit.readers.options import is_clutter

Stored = list[str]
"""An output's path under processed/, and its hash. A task that names one depends on its bytes."""
Written = set[tuple[str, str]]
"""Paths under processed/, each with a hash that groundfit wrote there."""

LEDGER, _LIST = "ledger.json", ".written"
_JOURNALS = ".written-*"
_PARTIAL = re.compile(r"\.\d+-\d+\.partial")
_FOR_PEOPLE = ("exports/", "report/")
"""No stage reads these back, so a run can go on although one of them cannot be replaced."""
_MARKER = " is OUT OF DATE.txt"
_MARKER_TEXT = (
    "This file was open in another program, or read-only, so groundfit could not replace it.\n"
    "Do not use it. Close it, and run groundfit again.\n"
)


def _is_in_use(error: OSError) -> bool:
    return isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)


def is_current(path: Path) -> bool:
    """Whether an output is there, and is not marked as out of date."""
    is_marked = is_unfinished(path.parent) or path.with_name(path.name + _MARKER).exists()
    return path.is_file() and not is_marked


def has_hash(path: Path, expected: str) -> bool:
    try:
        return output_hash(path) == expected
    except OSError:
        return False


class _HashingFile(io.BufferedWriter):
    """A new file that is hashed as it is written from start to end, so it is not read again."""

    def __init__(self, path: Path) -> None:
        super().__init__(path.open("wb", buffering=0))
        self.hashed = hashlib.sha256()

    def write(self, content: Any) -> int:
        self.hashed.update(content)
        return super().write(content)


@dataclass
class Workspace:
    """Where one task reads and writes. An output appears whole or not at all."""

    root: Path
    processed: Path
    outputs: dict[str, str] = field(default_factory=dict)
    refusals: list[str] = field(default_factory=list)
    is_blocked: bool = False
    """Whether another program held or changed a file, so that the task must run again."""

    def path(self, stored: Stored) -> Path:
        return self.processed / stored[0]

    @contextmanager
    def _partial(self, target: Path) -> Iterator[Path]:
        """A place beside the output to write it first. `_replace` takes it away."""
        folder = target.parent
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
        partial = folder / f".{os.getpid()}-{len(self.outputs)}.partial"
        try:
            yield partial
        except BaseException:
            partial.unlink(missing_ok=True)
            raise

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """A place for a file that no later task needs."""
        path = self.processed / f".{os.getpid()}-scratch.partial"
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    @contextmanager
    def writing(self, name: str) -> Iterator[BinaryIO]:
        """For an output that is too large to hold in memory."""
        target = self.processed / name
        with self._partial(target) as partial:
            with _HashingFile(partial) as file:
                yield file
            self.outputs[name] = file.hashed.hexdigest()
            if has_hash(target, self.outputs[name]):
                partial.unlink()
            else:
                self._replace(partial, target, name)

    def _replace(self, partial: Path, target: Path, name: str) -> None:
        if name not in (LEDGER, _LIST):
            # Noted first, so that the outputs of a run that is killed are known to the next.
            journal = self.processed / _JOURNALS.replace("*", str(os.getpid()))
            with journal.open("ab") as file:
                file.write(_line(name, self.outputs[name]))
        try:
            partial.replace(target)
        except OSError as error:
            if not (_is_in_use(error) and name.startswith(_FOR_PEOPLE) and target.is_file()):
                raise OSError(error.errno, error.strerror, str(target)) from None
            partial.unlink()
            self.mark_out_of_date(name)

    def mark_out_of_date(self, name: str) -> None:
        """Put a marker beside a file that another program holds, and name the file to close."""
        self.is_blocked = True
        if not name.endswith(_MARKER):
            self.write(name + _MARKER, _MARKER_TEXT)
        problem = InputError(
            "this file is out of date. It is open in another program, or read-only.",
            "Close it, and run again. The other results were written.",
            file=f"processed/{name}",
        )
        self.refusals.append(str(problem))

    def write(self, name: str, content: bytes | str) -> Stored:
        content = content.encode("utf-8") if isinstance(content, str) else content
        target, content_hash = self.processed / name, hashlib.sha256(content).hexdigest()
        if has_hash(target, content_hash):
            self.outputs[name] = content_hash
            return self.stored(name)
        with self._partial(target) as partial:
            partial.write_bytes(content)
            self.outputs[name] = content_hash
            self._replace(partial, target, name)
        return self.stored(name)

    def stored(self, name: str) -> Stored:
        return [name, self.outputs[name]]


def _line(name: str, content_hash: str) -> bytes:
    return f"{json.dumps([name, content_hash])}\n".encode("ascii")


def _listed(paths: Collection[Path]) -> Written:
    """What these lists hold. A damaged or unfinished line is passed over."""
    written: Written = set()
    for path in paths:
        with suppress(OSError):
            for line in path.read_bytes().splitlines():
                with suppress(ValueError, TypeError):
                    name, content_hash = json.loads(line)
                    written.add((str(name), str(content_hash)))
    return written


class Sweep:
    """Deletes the results of raw files that are gone, and names the files that are not ours.

    A file is deleted only if it has both a path and a content that groundfit wrote. `current` holds
    the outputs of this run, and `known` what the last ledger says was written before.
    """

    def __init__(self, processed: Path, current: Mapping[str, str], known: Written) -> None:
        self._processed, self._current = processed, current
        self._written = known | _listed([processed / _LIST, *processed.glob(_JOURNALS)])
        self._workspace = Workspace(processed, processed)
        self._foreign: list[str] = []

    @property
    def refusals(self) -> list[str]:
        return self._workspace.refusals

    @property
    def remarks(self) -> list[str]:
        if not self._foreign:
            return []
        names = listing(f"processed/{readable(name)}" for name in sorted(self._foreign))
        return [f"Not among groundfit's current results, and left as they are: {names}."]

    def run(self, folders: Collection[str], spared: Collection[str] = ()) -> None:
        """Sweep these folders or files, but leave the results of the `spared` campaigns."""

        def is_swept(name: str) -> bool:
            top, _, rest = name.replace("report/campaigns/", "report/", 1).partition("/")
            return top in folders and rest.partition("/")[0] not in spared

        others = [name for folder in folders for name in self._files(folder)]
        others = [name for name in others if name not in self._current and is_swept(name)]
        if others:
            self._remove(others)
        for partial in self._processed.glob(".*.partial"):
            partial.unlink(missing_ok=True)
        self._save_list(is_swept)

    def _files(self, folder: str) -> Iterator[str]:
        if (self._processed / folder).is_file():
            yield folder
        for parent, _, names in os.walk(self._processed / folder):
            inside = Path(parent).relative_to(self._processed).as_posix()
            yield from (f"{inside}/{name}" for name in names)

    def _remove(self, names: list[str]) -> None:
        spellings = {caseless(name): name for name in self._current}
        ours = {(caseless(name), content_hash) for name, content_hash in self._written}
        our_names = {name for name, _ in ours}
        respelled: dict[Path, Path] = {}
        # Markers come last, when it is known whether their files are still held.
        for name in sorted(names, key=lambda name: name.endswith(_MARKER)):
            path, key = self._processed / name, caseless(name)
            with suppress(FileNotFoundError):
                if name in self._workspace.outputs:
                    continue
                if key in spellings and _same_file(path, self._processed / spellings[key]):
                    respelled[path.parent] = (self._processed / spellings[key]).parent
                elif _PARTIAL.fullmatch(path.name):
                    self._delete(path)
                elif key in our_names:
                    self._remove_if_unchanged(name, ours)
                elif not is_clutter(path.name) and path.name != MARKER:
                    self._foreign.append(name)
        # Where letter case is ignored, a renamed campaign's folders still have their old names.
        for old, new in respelled.items():
            with suppress(OSError):
                old.rename(new)

    def _remove_if_unchanged(self, name: str, ours: Written) -> None:
        path = self._processed / name
        try:
            if (caseless(name), output_hash(path)) in ours:
                self._delete(path)
            else:
                self._foreign.append(name)
        except OSError as error:
            if not _is_in_use(error):
                raise
            self._workspace.mark_out_of_date(name)

    def _delete(self, path: Path) -> None:
        path.unlink()
        with suppress(OSError):  # raised at the first folder that is not empty
            for folder in path.relative_to(self._processed).parents[:-1]:
                (self._processed / folder).rmdir()

    def _save_list(self, is_swept: Callable[[str], bool]) -> None:
        current = {**self._current, **self._workspace.outputs}
        earlier = {
            (name, content_hash)
            for name, content_hash in self._written
            if not is_swept(name) or name + _MARKER in current
        }
        content = b"".join(_line(*each) for each in sorted({*current.items(), *earlier}))
        if content:
            Workspace(self._processed, self._processed).write(_LIST, content)
        else:
            (self._processed / _LIST).unlink(missing_ok=True)
        for journal in self._processed.glob(_JOURNALS):
            journal.unlink(missing_ok=True)


def _same_file(first: Path, second: Path) -> bool:
    return second.exists() and first.samefile(second)

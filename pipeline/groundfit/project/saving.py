"""Writes several files of a project, all or nothing.

Everything is first written to a hidden folder, so a full disk changes nothing. A list of moves in
that folder then commits the save, and only renames remain. If the program is killed among those,
the next command that takes the project's lock finishes them.
"""

import errno
import json
import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import TypeAlias

from groundfit.errors import InputError
from groundfit.project.folder import disk_remedy, file_hash

Content: TypeAlias = "bytes | Path | Mapping[str, Content]"
"""A file's bytes, a file to copy, or a new folder with what it holds."""
_STAGING, _MOVES = ".saving", "moves.json"


def save_all(root: Path, contents: Mapping[Path, Content]) -> None:
    """Put each content at its path. The caller holds the project's lock.

    The moves are made in this order, so each content must be harmless without the later ones.
    """
    staging, moves, target = root / _STAGING, [], root
    try:
        staging.mkdir()
        for number, (target, content) in enumerate(contents.items()):
            _write(staging / str(number), content)
            if exists := target.is_file():
                shutil.copy2(target, staging / f"{number}.before")
            moves.append([target.relative_to(root).as_posix(), file_hash(target) if exists else ""])
        _write(staging / "list", json.dumps({"schema": 1, "moves": moves}).encode())
        (staging / "list").replace(staging / _MOVES)
        for number, target in enumerate(contents):
            _move(staging / str(number), target)
    except BaseException as error:
        _undo(staging, list(contents))
        if not isinstance(error, OSError):
            raise
        raise InputError(
            f"this cannot be written: {error.strerror or error}. Nothing was saved.",
            disk_remedy(error),
            file=target.relative_to(root).as_posix(),
        ) from None
    _discard(staging)


def finish_saving(root: Path) -> None:
    """Finish a save that was killed after its commit, or discard one that was killed before."""
    staging = root / _STAGING
    if (staging / _MOVES).is_file():
        moves = json.loads((staging / _MOVES).read_bytes())["moves"]
        for number, (name, before) in enumerate(moves):
            new, target = staging / str(number), root / name
            # A file that someone has changed since the kill is newer than the rest of the save.
            is_as_left = file_hash(target) == before if target.is_file() else not target.exists()
            if new.exists():
                if not is_as_left:
                    break
                _move(new, target)
    _discard(staging)


def _write(path: Path, content: Content) -> None:
    if isinstance(content, Mapping):
        path.mkdir()
        for name, inner in content.items():
            _write(path / name, inner)
        return
    with path.open("wb") as file:
        if isinstance(content, Path):
            with content.open("rb") as source:
                shutil.copyfileobj(source, file)
        else:
            file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _move(new: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    try:
        new.replace(target)
    except OSError as error:
        if error.errno != errno.EXDEV:
            raise
        # A folder of the project may be a link to another disk, which no rename reaches.
        beside = target.with_name(_STAGING)
        _discard(beside)
        try:
            (shutil.copytree if new.is_dir() else shutil.copy2)(new, beside)
            beside.replace(target)
        finally:
            _discard(beside)
        _discard(new)


def _undo(staging: Path, targets: list[Path]) -> None:
    """Take back the moves that were made, the last first."""
    if (staging / _MOVES).exists():
        (staging / _MOVES).unlink()
        for number, target in reversed(list(enumerate(targets))):
            new, before = staging / str(number), staging / f"{number}.before"
            if not new.exists():
                _move(*((before, target) if before.exists() else (target, new)))
    _discard(staging)


def _discard(path: Path) -> None:
    if path.is_dir():
        (path / _MOVES).unlink(missing_ok=True)
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)

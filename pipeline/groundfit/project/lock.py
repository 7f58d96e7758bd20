"""Keeps two commands out of one project, also on a network share that has no file locks."""

import errno
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLease, SoftFileLock, Timeout

from groundfit.errors import InputError
from groundfit.project.folder import Project, disk_remedy
from groundfit.project.saving import finish_saving

_NO_LOCKS = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}
_LEASE_SECONDS = 20.0
"""A run renews its lease while it lives. One that is not renewed for this long is taken over."""


@contextmanager
def locked(root: Path, on_waiting: Callable[[], None] = lambda: None) -> Iterator[Project]:
    """The project, for this command alone, and with no save left half done."""
    processed = Project(root).root / "processed"
    try:
        with alone(processed, on_waiting):
            finish_saving(root)
            yield Project(root)
    except OSError as error:
        raise InputError(
            f"the results cannot be written: {error.strerror or error}.",
            disk_remedy(error),
            file=str(error.filename or processed),
        ) from None


@contextmanager
def alone(processed: Path, on_waiting: Callable[[], None]) -> Iterator[None]:
    """Wait for any other run. A run that was killed does not keep the lock."""
    processed.mkdir(exist_ok=True)
    lock = _system_lock(processed, on_waiting) or _acquired(
        SoftFileLease(processed / ".lease", lease_duration=_LEASE_SECONDS), on_waiting
    )
    try:
        yield
    finally:
        lock.release()


def _system_lock(processed: Path, on_waiting: Callable[[], None]) -> BaseFileLock | None:
    """The lock that the system releases when a run dies. None where the disk has no such locks."""
    if FileLock is SoftFileLock:
        return None
    try:
        return _acquired(FileLock(processed / ".lock", fallback_to_soft=False), on_waiting)
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
    return None


def _acquired(lock: BaseFileLock, on_waiting: Callable[[], None]) -> BaseFileLock:
    try:
        lock.acquire(timeout=0)
    except Timeout:
        on_waiting()
        lock.acquire()
    return lock

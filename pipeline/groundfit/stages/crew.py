"""One queue of jobs, shared between this process and its helper processes.

The helpers take batches from the front, and this process takes single jobs from the back. So both
finish a stage together, and on two cores a test mostly stays in the process that remembers it.
"""

import gc
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module
from itertools import islice
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from groundfit.stages import own_process

if TYPE_CHECKING:
    from concurrent.futures import Future

_LARGEST_BATCH = 12
_Result = TypeVar("_Result")


class Crew(Generic[_Result]):
    """A job is a function without arguments that can be pickled. Results come in any order."""

    def __init__(self) -> None:
        self._waiting: deque[Callable[[], _Result]] = deque()
        self._returned: SimpleQueue[Future[list[_Result]]] = SimpleQueue()
        self._lock = threading.RLock()  # loky's thread sends batches too
        self._pool: Any = None
        self._helpers = self._batches_out = 0

    def hire(self, processes: int | None, modules: Sequence[str] = ()) -> None:
        """Start helpers, which import `modules` at once. `processes` counts this one too."""
        if self._pool or processes == 1:
            return
        from multiprocessing import Pipe

        from loky import ProcessPoolExecutor, cpu_count

        self._helpers = (processes or cpu_count()) - 1
        if self._helpers:
            self._lifeline = Pipe(duplex=False)
            self._pool = ProcessPoolExecutor(
                self._helpers,
                initializer=_begin,
                initargs=(self._lifeline[0], modules),
                env=own_process.ONE_THREAD,
            )
            self._pool.submit(_do_all, [])  # loky starts its processes at the first job

    def add(self, jobs: Sequence[Callable[[], _Result]]) -> None:
        with self._lock:
            self._waiting += jobs
            self._send()

    def work(self) -> list[_Result]:
        """The results of a helper's batch if one is back, or else of one job that is done here."""
        take = self._waiting.pop if self._helpers else self._waiting.popleft
        with self._lock:
            job = take() if self._waiting and self._returned.empty() else None
        return [job()] if job else self._returned.get().result()

    def _send(self) -> None:
        """Batches shrink as the queue does. While it is long, each helper has one in reserve."""
        while self._waiting:
            share = len(self._waiting) // (3 * (self._helpers + 1))
            if self._batches_out >= self._helpers * (2 if share else 1):
                return
            batch = list(islice(self._waiting, min(max(share, 1), _LARGEST_BATCH)))
            future = self._pool.submit(_do_all, batch)
            for _ in batch:
                self._waiting.popleft()
            self._batches_out += 1
            future.add_done_callback(self._receive)

    def _receive(self, future: "Future[list[_Result]]") -> None:
        # A pool that has broken refuses the next batch. The run learns of that from `future`.
        with self._lock, suppress(RuntimeError):
            self._batches_out -= 1
            self._returned.put(future)
            self._send()

    def dismiss(self) -> None:
        with self._lock:
            self._waiting.clear()
        if self._pool:
            self._lifeline[1].close()
            self._pool.shutdown()


def _begin(lifeline: Any, modules: Sequence[str]) -> None:
    """Prepare a helper, and end it when the run ends, even if that was killed."""

    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    own_process.prepare()
    gc.set_threshold(200_000)  # the libraries' objects make each search for cycles slow
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()
    for module in modules:
        import_module(module)


def _do_all(jobs: Sequence[Callable[[], _Result]]) -> list[_Result]:
    results = [job() for job in jobs]
    # loky searches all objects for cycles once a second. Those that are frozen cost it nothing.
    gc.collect()
    gc.freeze()
    return results

"""Runs the tasks that the ledger does not remember, on several cores where that pays."""

import gc
import os
import signal
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from groundfit.errors import InputError, refusal
from groundfit.project.ledger import Ledger, key_of
from groundfit.project.outputs import Workspace

Progress = Callable[[str, int, int], None]
"""Told what is being done, how much of it is done, and how much there is."""
_WORTH_WORKERS = 40
"""Starting the workers costs about as much as this many tests."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Task(NamedTuple):
    """A function of `groundfit.stages.<stage>`, and what a message would call its input."""

    function: str
    subject: str
    arguments: dict[str, Any]

    def run(self, stage: str, store: object) -> list[Any]:
        # By name, so that a stage with nothing to do is never imported.
        function = getattr(import_module(f"groundfit.stages.{stage}"), self.function)
        results: list[Any] = function(store, **self.arguments)
        return results


def perform(root: Path, processed: Path, stage: str, task: Task) -> dict[str, Any]:
    workspace, result, failed = Workspace(root, processed), [], False
    try:
        result = task.run(stage, workspace)
    except Exception as error:
        # A failing disk ends the run. Anything else refuses only this task's input.
        is_of_disk = isinstance(error, OSError) and error.errno is not None
        raw_data = str(root / "raw_data")
        if is_of_disk and not str(getattr(error, "filename", "")).startswith(raw_data):
            raise
        workspace.refusals.append(str(refusal(error, task.subject)))
        failed = not isinstance(error, InputError)
    outcome = {"outputs": workspace.outputs, "refusals": workspace.refusals, "result": result}
    return outcome | {"stage": stage, "failed": failed or workspace.is_blocked}


def _perform_all(
    root: Path, processed: Path, stage: str, tasks: list[Task]
) -> list[dict[str, Any]]:
    return [perform(root, processed, stage, task) for task in tasks]


def _import_stage(stage: str) -> None:
    import_module(f"groundfit.stages.{stage}")


def _follow_parent(lifeline: Any) -> None:
    """End this worker when the run ends, even if it was killed."""

    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    gc.set_threshold(200_000)  # the libraries' objects make each search for cycles slow
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()


class Workers:
    def __init__(self, root: Path, ledger: Ledger, jobs: int | None, progress: Progress) -> None:
        self.root, self.ledger, self.jobs, self.progress = root, ledger, jobs, progress
        self.computed: Counter[str] = Counter()
        self.refusals: list[str] = []
        self._pool: Any = None
        self._count = 0

    def run(self, stage: str, tasks: Sequence[Task]) -> list[list[Any]]:
        """Each task's results, in order. A refused task has none."""
        keys = [key_of(stage, task.function, task.arguments) for task in tasks]
        stale = {}
        for key, task in zip(keys, tasks, strict=True):
            if outcome := self.ledger.recall(key):
                self.ledger.live[key] = outcome
            else:
                stale[key] = task
        outcomes = self._outcomes(stage, list(stale.values()))
        for done, (key, outcome) in enumerate(zip(stale, outcomes, strict=True), start=1):
            self.ledger.live[key] = outcome
            self.computed[stage] += 1
            self.progress(stage, done, len(stale))
        self.refusals += [text for key in keys for text in self.ledger.live[key]["refusals"]]
        return [self.ledger.live[key]["result"] for key in keys]

    def each(self, stage: str, tasks: Sequence[Task]) -> list[Any]:
        return [item for results in self.run(stage, tasks) for item in results]

    def refuse(self, error: InputError) -> None:
        self.refusals.append(str(error))

    def _outcomes(self, stage: str, tasks: list[Task]) -> Iterator[dict[str, Any]]:
        where = self.root, self.ledger.processed, stage
        if self._pool is None and len(tasks) >= (2 if self.jobs else _WORTH_WORKERS):
            self._start()
        if not self._pool:
            yield from (perform(*where, task) for task in tasks)
            return
        size = min(1 + len(tasks) // 16, 12)
        batches = [tasks[start : start + size] for start in range(0, len(tasks), size)]
        for future in [self._pool.submit(_perform_all, *where, batch) for batch in batches]:
            yield from future.result()

    def warm_up(self, files: int) -> None:
        """Start the workers of a first run, so that they import while this process does."""
        if files >= _WORTH_WORKERS and self.ledger.is_empty:
            self._start()
        for _ in range(self._count if self._pool else 0):
            self._pool.submit(_import_stage, "ingest")

    def _start(self) -> None:
        from multiprocessing import Pipe

        from loky import ProcessPoolExecutor, cpu_count

        self._count = count = self.jobs or cpu_count()
        if count > 1:
            self._lifeline = Pipe(duplex=False)
            self._pool = ProcessPoolExecutor(
                count, initializer=_follow_parent, initargs=self._lifeline[:1], env=_ONE_THREAD
            )

    def close(self) -> None:
        if self._pool:
            self._lifeline[1].close()
            self._pool.shutdown()

"""Runs the tasks that the ledger does not remember, on several cores where that pays."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from groundfit.errors import InputError, refusal
from groundfit.project.ledger import Ledger, key_of
from groundfit.project.outputs import Workspace
from groundfit.stages.crew import Crew

Progress = Callable[[str, int, int], None]
"""Told what is being done, how much of it is done, and how much there is."""
_WORTH_HELPERS = 40
"""Starting the helpers costs about as much as this many tests."""
_Done = tuple[str, dict[str, Any]]
"""A task's key, and its outcome as the ledger keeps it."""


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


def _perform(root: Path, processed: Path, key: str, stage: str, task: Task) -> _Done:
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
    return key, outcome | {"stage": stage, "failed": failed or workspace.is_blocked}


class Started(NamedTuple):
    """Tasks that are under way. `stale` has the keys of those that the ledger did not remember."""

    stage: str
    keys: list[str]
    stale: list[str]


class Workers:
    """This process is one of the workers: it does its share whenever it waits for results."""

    def __init__(self, root: Path, ledger: Ledger, jobs: int | None, progress: Progress) -> None:
        self.root, self.ledger, self.jobs, self.progress = root, ledger, jobs, progress
        self.computed: Counter[str] = Counter()
        self.refusals: list[str] = []
        self._crew: Crew[_Done] = Crew()

    def warm_up(self, files: int) -> None:
        """Start the helpers of a first run, so that they import while this process does."""
        if files >= _WORTH_HELPERS and self.ledger.is_empty:
            self._crew.hire(self.jobs, ["groundfit.stages.ingest", "groundfit.stages.reduce"])

    def start(self, stage: str, tasks: Sequence[Task]) -> Started:
        """Queue the tasks, so that others can be started before these are finished."""
        keys = [key_of(stage, task.function, task.arguments) for task in tasks]
        stale = {}
        for key, task in zip(keys, tasks, strict=True):
            if outcome := self.ledger.recall(key):
                self.ledger.live[key] = outcome
            else:
                stale[key] = partial(_perform, self.root, self.ledger.processed, key, stage, task)
        if len(stale) >= (2 if self.jobs else _WORTH_HELPERS):
            self._crew.hire(self.jobs)
        self._crew.add(list(stale.values()))
        self.computed += Counter({stage: len(stale)})
        return Started(stage, keys, list(stale))

    def finish(self, started: Started) -> list[Any]:
        """The results of all the tasks, in one list."""
        return [item for results in self._results(started) for item in results]

    def each(self, stage: str, tasks: Sequence[Task]) -> list[Any]:
        return self.finish(self.start(stage, tasks))

    def run(self, stage: str, tasks: Sequence[Task]) -> list[list[Any]]:
        """Each task's results, in order. A refused task has none."""
        return self._results(self.start(stage, tasks))

    def _results(self, started: Started) -> list[list[Any]]:
        live, count = self.ledger.live, len(started.stale)
        missing = {key for key in started.stale if key not in live}
        while missing:
            for key, outcome in self._crew.work():
                live[key] = outcome
                if key in missing:
                    missing.remove(key)
                    self.progress(started.stage, count - len(missing), count)
        # Refusals are listed only now, so that their order does not depend on the timing.
        self.refusals += [text for key in started.keys for text in live[key]["refusals"]]
        return [live[key]["result"] for key in started.keys]

    def refuse(self, error: InputError) -> None:
        self.refusals.append(str(error))

    def close(self) -> None:
        self._crew.dismiss()

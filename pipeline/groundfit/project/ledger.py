"""Remembers what was computed from what. Content decides what is stale, and never a date."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from groundfit.project.outputs import LEDGER, Sweep, Workspace, Written
from groundfit.project.unfinished import output_hash

STAGES = {
    "ingest": "records",
    "reduce": "curves",
    "fit": "fits",
    "compare": "comparisons",
    "export": "exports",
    "report": "report",
}
"""Each stage, in order, and the folder that it writes."""
_BESIDE_FOLDERS = {"compare": ["results.parquet"]}
_SCHEMA = 1
_NUMERICAL_LIBRARIES = ("lmfit", "matplotlib", "numpy", "pyarrow", "scipy")


@cache
def code_digest() -> str:
    """The hash of groundfit's own files, and of the versions of the libraries that compute."""
    package, hashed = Path(__file__).parents[1], hashlib.sha256()
    for path in sorted(package.rglob("*"), key=Path.as_posix):
        if path.is_file() and "__pycache__" not in path.parts:
            hashed.update(path.read_bytes().replace(b"\r\n", b"\n"))
    for name in _NUMERICAL_LIBRARIES:
        spec = find_spec(name)
        site = Path(spec.origin or "").parents[1] if spec else package
        hashed.update(str(sorted(path.name for path in site.glob(f"{name}-*-info"))).encode())
    return hashed.hexdigest()


def key_of(*parts: object) -> str:
    text = json.dumps([code_digest(), *parts], default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def _sealed(content: str) -> str:
    """The ledger as JSON, with a hash that no longer matches after damage or a new version."""
    seal = key_of(hashlib.sha256(content.encode()).hexdigest())
    return f'{{"schema": {_SCHEMA}, "seal": "{seal}", "content": {content}}}'


class Ledger:
    """Each task's outcome by its key: its stage, outputs, result and refusals."""

    def __init__(self, processed: Path) -> None:
        self.processed = processed
        self.live: dict[str, dict[str, Any]] = {}
        self._written: Written = set()
        self._old = self._load()

    def _load(self) -> dict[str, Any]:
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            stored = (self.processed / LEDGER).read_text(encoding="utf-8")
            content = stored.partition('"content": ')[2][:-1]
            loaded = dict(json.loads(content))
            # Another version's outcomes are not used, but they show which files it wrote.
            self._written = set(_outputs(loaded["tasks"]))
            if stored == _sealed(content):
                return loaded
        return {"inputs": "", "summary": None, "tasks": {}}

    def _is_intact(self, outcome: dict[str, Any]) -> bool:
        for name, expected in outcome["outputs"].items():
            try:
                if output_hash(self.processed / name) != expected:
                    return False
            except PermissionError:
                continue  # a program that has it open may forbid even reading
            except OSError:
                return False
        return True

    @property
    def is_empty(self) -> bool:
        return not self._old["tasks"]

    def recall(self, key: str) -> dict[str, Any] | None:
        outcome: dict[str, Any] | None = self._old["tasks"].get(key)
        return outcome if outcome and not outcome["failed"] and self._is_intact(outcome) else None

    def is_whole(self, inputs: str) -> bool:
        """Whether the last run had these inputs, and all that it wrote is as it left it."""
        tasks = self._old["tasks"].values()
        return bool(inputs) and inputs == self._old["inputs"] and all(map(self._is_intact, tasks))

    def last_summary(self, inputs: str) -> Any:
        """The last run's summary, if there is nothing to compute or to try again."""
        tasks = self._old["tasks"]
        if any(task["failed"] for task in tasks.values()) or not self.is_whole(inputs):
            return None
        self.live = tasks
        return self._old["summary"]

    def save(self, done: Collection[str], inputs: str = "", summary: Any = None) -> None:
        """Keep this run's outcomes, and the older ones of the stages that it did not finish."""
        kept = {key: task for key, task in self._old["tasks"].items() if task["stage"] not in done}
        content = {
            "inputs": inputs,
            "summary": summary,
            "tasks": dict(sorted((kept | self.live).items())),
        }
        Workspace(self.processed, self.processed).write(LEDGER, _sealed(json.dumps(content)))

    def forget(self, stage: str) -> None:
        """Drop what this run has computed in a stage."""
        self.live = {key: task for key, task in self.live.items() if task["stage"] != stage}

    def sweep(self, stages: Collection[str], spared: Collection[str] = ()) -> Sweep:
        """Delete what groundfit wrote before in these stages, and no task of this run produced."""
        sweep = Sweep(self.processed, dict(_outputs(self.live)), self._written)
        places = ([STAGES[stage], *_BESIDE_FOLDERS.get(stage, ())] for stage in stages)
        sweep.run([name for names in places for name in names], spared)
        return sweep


def _outputs(tasks: dict[str, Any]) -> list[tuple[str, str]]:
    return [output for task in tasks.values() for output in task["outputs"].items()]

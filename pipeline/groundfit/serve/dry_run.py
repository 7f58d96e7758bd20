"""A campaign's own run, up to its parameter set, in memory and without writing anything.

The preview and the saved results are thus one computation from one config. A task that the
project's last run or a recent click has done is not done again.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from groundfit.api.renaming import Named
from groundfit.curve import Curve
from groundfit.errors import InputError, quote, refusal
from groundfit.project.config import Config, checked, parse_config
from groundfit.project.editing import stored_config
from groundfit.project.folder import Project, RawFile
from groundfit.project.ledger import Ledger, key_of
from groundfit.project.outputs import Stored, Workspace, has_hash
from groundfit.project.survey import config_label, is_data
from groundfit.readers.files import Contents, read_tables
from groundfit.readers.options import ReadOptions
from groundfit.readers.records import Refused, to_records
from groundfit.record import Record, Source
from groundfit.reduction.grouping import is_within, lineage
from groundfit.results import Fit, ParameterSet
from groundfit.serve.memo import Memo
from groundfit.stages.campaign import process_campaign
from groundfit.stages.in_memory import Memory
from groundfit.stages.messages import Unread, ingested
from groundfit.stages.storage import load
from groundfit.stages.workers import Task


class Parsed(NamedTuple):
    """One reading of a file, which gives both its sheets and its records."""

    contents: Contents
    tests: list[Record | Refused]
    error: InputError | None = None
    """Why the file gives no table at all."""


class Done(NamedTuple):
    """A task that has run. Each output is an object, or the hash of its file in `processed/`."""

    results: list[Any]
    outputs: dict[str, Any]
    errors: list[InputError]


@dataclass
class Test:
    """One test of a run, with its fits and its refusals. A file that gives none stands for one."""

    name: str
    files: list[str]
    fits: list[Fit] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    records: list[Stored] = field(default_factory=list)
    curves: list[Stored] = field(default_factory=list)
    tables: list[str] = field(default_factory=list)
    """The names of the config's tables that hold for it. A whole's comes before its part's."""
    withdrawn: str = ""

    def is_like(self, other: "Test") -> bool:
        """Whether two runs gave a test the same results, findings and facts."""
        states = [(t.withdrawn, len(t.fits), [e.cause for e in t.errors]) for t in (self, other)]
        # A fit that has been stored holds lists where a new one may hold tuples.
        return states[0] == states[1] and all(
            first == second or first.model_dump(mode="json") == second.model_dump(mode="json")
            for first, second in zip(self.fits, other.fits, strict=True)
        )


@dataclass
class _Store(Memory):
    """One task's view of the outputs. Its key stands for the hash of what it keeps."""

    key: str = ""
    kept: dict[str, Any] = field(default_factory=dict)

    def keep(self, name: str, output: object) -> Stored:
        self.outputs[name] = self.kept[name] = output
        return [name, self.key]


class _Outputs(dict[str, Any]):
    """The outputs of a run by name. Those in `processed/` are loaded when they are needed."""

    def __init__(self, workspace: Workspace, memo: Memo) -> None:
        self.hashes: dict[str, str] = {}
        self._workspace, self._memo = workspace, memo

    def __missing__(self, name: str) -> Any:
        stored = [name, self.hashes[name]]
        return self._memo.get(tuple(stored), lambda: self._load(stored))

    def _load(self, stored: Stored) -> Any:
        if not has_hash(self._workspace.path(stored), stored[1]):
            raise InputError("another run is writing the results.", "Wait for it, and try again.")
        path = PurePosixPath(stored[0])
        table = Record if path.parts[0] == "records" else Curve
        text = ParameterSet if path.name == "campaign.json" else Fit
        return load(self._workspace, stored, table if path.suffix == ".parquet" else text)


class Runs:
    """The dry runs of a project, as it is stored or with one campaign changed."""

    def __init__(self, project: Project, memo: Memo, ledger: Ledger | None = None) -> None:
        self.project, self.memo = project, memo
        self.ledger = ledger or Ledger(project.root / "processed")
        self._runs: dict[str, DryRun | None] = {}

    def having(self, campaign: str, text: str, files: Sequence[RawFile]) -> "Runs":
        changed = Runs(self.project, self.memo, self.ledger)
        changed._run(campaign, text, files)
        return changed

    def of(self, campaign: str) -> "DryRun":
        if campaign not in self._runs:
            text = stored_config(self.project, campaign)[0]
            self._run(campaign, text, self.data_files(campaign, text, self.saved_files(campaign)))
        if (run := self._runs[campaign]) is None:
            raise InputError(f"the links of {quote(campaign)} are circular.", "Remove one link.")
        return run

    def _run(self, campaign: str, text: str, files: Sequence[RawFile]) -> None:
        self._runs[campaign] = None  # while it runs, so that a circle of links is seen
        try:
            run = DryRun(self, campaign, text, files)
        finally:
            del self._runs[campaign]
        self._runs[campaign] = run

    def config(self, campaign: str, text: str) -> Config:
        label = config_label(campaign)
        return checked(self.memo.get((label, text), lambda: parse_config(text, label)))

    @cached_property
    def configs(self) -> dict[str, Config]:
        """The stored configs that are sound."""
        sound = {}
        for name in self.project.configs:
            with suppress(InputError, OSError):
                sound[name] = self.config(name, stored_config(self.project, name)[0])
        return sound

    def saved_files(self, campaign: str) -> list[RawFile]:
        return [file for file in self.project.files if file.campaign == campaign]

    def data_files(self, campaign: str, text: str, files: Sequence[RawFile]) -> list[RawFile]:
        config = self.config(campaign, text)
        return [file for file in files if is_data(file.path, file.name, config)]

    def parse(self, path: Path, source: Source, options: Any, needed: Sequence[str]) -> Parsed:
        def read() -> Parsed:
            contents = Contents()
            try:
                tables = read_tables(path, source.file, ReadOptions(**options), contents)
                return Parsed(contents, list(to_records(tables, source, needed)))
            except Exception as error:
                return Parsed(contents, [], refusal(error, source.file))

        return self.memo.get((source, json.dumps([options, needed], default=str)), read)


class DryRun:
    """One campaign's tests under a config's `text`. To the stages, it is their `Runner`."""

    def __init__(self, runs: Runs, campaign: str, text: str, files: Sequence[RawFile]) -> None:
        self._runs, self._names = runs, {file.label: file.name for file in files}
        workspace = Workspace(runs.project.root, runs.ledger.processed)
        self.outputs = _Outputs(workspace, runs.memo)
        self.refusals: list[str] = []
        self.errors: list[InputError] = []
        """The refusals of the config's links."""
        self.is_stale = False
        """Whether the project's last run lacks any of these results."""
        self._done: dict[str, list[tuple[Task, Done]]] = defaultdict(list)
        self._inputs: list[object] = [text, [(file.label, file.sha256) for file in files]]
        config, root = runs.config(campaign, text), runs.project.root
        self._tables = config.tests
        self._fitted = process_campaign(self, root, campaign, config, files, self._linked)

    @property
    def inputs(self) -> str:
        """One hash of all that the results rest on."""
        return key_of(self._inputs)

    @cached_property
    def parameters(self) -> ParameterSet:
        stored = self._fitted and self._fitted["parameters"]
        return self.outputs[stored[0]] if stored else ParameterSet(fits=[])

    def _linked(self, campaign: str) -> ParameterSet:
        if campaign not in self._runs.project.configs:
            raise InputError(f"the linked campaign {quote(campaign)} does not exist.")
        linked = self._runs.of(campaign)
        self._inputs.append(linked.inputs)
        return linked.parameters

    def refuse(self, error: InputError) -> None:
        self.errors.append(error)
        self.refusals.append(str(error))

    def each(self, stage: str, tasks: Sequence[Task]) -> list[Any]:
        return [item for results in self.run(stage, tasks) for item in results]

    def run(self, stage: str, tasks: Sequence[Task]) -> list[list[Any]]:
        outcomes = [self._outcome(stage, task) for task in tasks]
        for task, done in zip(tasks, outcomes, strict=True):
            self._done[task.function].append((task, done))
            self.refusals += map(str, done.errors)
        return [done.results for done in outcomes]

    def _outcome(self, stage: str, task: Task) -> Done:
        key = key_of(stage, task.function, task.arguments)
        recalled = self._runs.ledger.recall(key)
        # The ledger keeps only the text of a refusal, and the page needs its line and column.
        done = Done([], {}, [])
        if not recalled or recalled["refusals"]:
            done = self._runs.memo.get(key, lambda: self._perform(stage, task, key))
        if recalled:
            self.outputs.hashes |= recalled["outputs"]
            return done._replace(results=recalled["result"])
        self.is_stale = True
        self.outputs.update(done.outputs)
        return done

    def _perform(self, stage: str, task: Task, key: str) -> Done:
        store = _Store(self.outputs, key=key)
        results = self._ingest(store, task) if stage == "ingest" else store.each(stage, [task])
        return Done(results, store.kept, store.errors)

    def _ingest(self, store: _Store, task: Task) -> list[Any]:
        """The stage's own task would read the file once more, and would keep no sheets."""
        given = task.arguments
        path, source = self._runs.project.root / given["path"], Source(*given["source"])
        parsed = self._runs.parse(path, source, given["options"], given["needed"])
        store.errors += filter(None, [parsed.error])
        results: list[Any] = []
        for number, test in enumerate(parsed.tests):
            if isinstance(test, Refused):
                store.errors += test.errors
                results.append(Unread(test=test.test, refusals=list(map(str, test.errors))))
            else:
                results.append(ingested(test, store.keep(f"{source.file}/{number}", test)))
        return results

    @cached_property
    def tests(self) -> list[Test]:
        """In the order of their files. The joint fits are not among them."""
        tests = self._reduced()
        for task, done in self._done["fit_test"]:
            tests[task.arguments["item"]["test"]].errors += done.errors
        for fit in self.parameters.fits:
            tests[fit.test].fits.append(fit)
        listed = [*tests.values(), *self._unread()]
        with_tests = {name for test in listed for name in test.files}
        names = (name for name in self._names.values() if name not in with_tests)
        listed += [Test(PurePosixPath(name).stem, [name], errors=self.errors) for name in names]
        reasons = {each.test: each.reason for each in self.parameters.withdrawn}
        for test in (test for test in listed if test.name in reasons):
            test.withdrawn, test.errors = reasons[test.name], []
        return sorted(listed, key=lambda test: test.files[0])

    def _unread(self) -> Iterator[Test]:
        for task, done in self._done["ingest_file"]:
            files = [self._names[task.subject]]
            for item in (item for item in done.results if "record" not in item):
                own = [error for error in done.errors if str(error) in item["refusals"]]
                yield Test(item["test"], files, errors=own)
            if not done.results:
                yield Test(PurePosixPath(files[0]).stem, files, errors=done.errors)

    @cached_property
    def _read(self) -> dict[str, Named]:
        """Each record's file and name, by the name of its output."""
        return {
            item["record"][0]: Named("", self._names[task.subject], item["test"])
            for task, done in self._done["ingest_file"]
            for item in done.results
            if "record" in item
        }

    def names(self, described: Collection[str]) -> list[Named]:
        """Each record with its test. Only those of the files `described` are loaded."""
        found = []
        for task, _ in self._done["reduce_test"]:
            for key, _ in task.arguments["records"]:
                own = self._read[key]._replace(test=task.arguments["test"])
                found.append(own.described(self.outputs[key]) if own.file in described else own)
        return found

    @property
    def idle_tables(self) -> list[str]:
        """The names under which the config keeps values, but which no test has."""
        used = {name for t in self.tests for name in (lineage(t.name)[-1], *t.tables)}
        # A file that is refused may hold tests whose names begin with its own.
        unknown = tuple(f"{t.name}{gap}" for t in self.tests if t.errors for gap in (", ", " - "))
        return [n for n in self._tables if lineage(n)[-1] not in used and not n.startswith(unknown)]

    def _reduced(self) -> dict[str, Test]:
        tests: dict[str, Test] = {}
        for task, done in self._done["reduce_test"]:
            whole, records, tables = (task.arguments[key] for key in ("test", "records", "tables"))
            files = list(dict.fromkeys(self._read[stored[0]].file for stored in records))
            curves = [curve for each in done.results for curve in each["curves"]]
            parts = [*curves, *(test for each in done.results for test in each["withdrawn"])]
            for name in [part["test"] for part in parts] + [whole] * bool(done.errors):
                own = sorted(table for table in tables if is_within(name, table))
                tests.setdefault(name, Test(name, files, records=records, tables=own))
            for curve in curves:
                tests[curve["test"]].curves.append(curve["curve"])
            if done.errors:
                tests[whole].errors += done.errors
        return tests

    @property
    def joints(self) -> list[Test]:
        fitted = self._fitted["fits"] if self._fitted else []
        curves = [item["curve"] for item in fitted if item["is_joint"]]
        pairs = zip(self.parameters.joint_fits, curves, strict=True)
        return [Test(fit.test, [], [fit], curves=[curve]) for fit, curve in pairs]

    @property
    def campaign_errors(self) -> list[InputError]:
        joint = (error for _, done in self._done["fit_campaign"] for error in done.errors)
        return list({str(error): error for error in (*self.errors, *joint)}.values())

    def curves(self, test: Test) -> Mapping[str, Curve]:
        """By the name of their model."""
        loaded: list[Curve] = [self.outputs[stored[0]] for stored in test.curves]
        return {curve.model_name: curve for curve in loaded}

    def records(self, test: Test) -> list[Record]:
        return [self.outputs[stored[0]] for stored in test.records]

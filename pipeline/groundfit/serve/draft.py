"""A campaign while it is being edited: its config's text, and the files that are to join it."""

import glob
import tomllib
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from groundfit.api.projects import NameTaken
from groundfit.api.renaming import Named, renames, with_tables_moved
from groundfit.api.replacing import carried_over
from groundfit.errors import InputError, quote
from groundfit.models import MODELS
from groundfit.models.base.declaration import Model
from groundfit.project.config import Config, matches
from groundfit.project.editing import Changes, Key, edited, stored_config
from groundfit.project.folder import Project, RawFile, caseless
from groundfit.readers.options import ReadOptions
from groundfit.readers.tables import sheet_source
from groundfit.record import Source
from groundfit.reduction.grouping import needed_roles
from groundfit.serve.dry_run import DryRun, Parsed, Runs, Test


@dataclass(frozen=True)
class Draft:
    stored: Runs
    campaign: str
    uploads: Sequence[Path]
    text: str
    reasons: Mapping[str, str] = field(default_factory=dict)
    """For each saved file that an upload replaces, the reason."""
    notes: Sequence[str] = ()
    """What to tell of the last action."""

    @property
    def project(self) -> Project:
        return self.stored.project

    @cached_property
    def config(self) -> Config:
        return self.stored.config(self.campaign, self.text)

    @cached_property
    def data(self) -> dict[str, Any]:
        """The config as it is written."""
        return tomllib.loads(self.text)

    @cached_property
    def stored_text(self) -> str:
        return stored_config(self.project, self.campaign)[0]

    @cached_property
    def stored_data(self) -> dict[str, Any]:
        return tomllib.loads(self.stored_text)

    @property
    def is_edited(self) -> bool:
        return self.text != self.stored_text and self.data != self.stored_data

    @cached_property
    def saved(self) -> dict[str, RawFile]:
        """By their names without letter case."""
        return {caseless(file.name): file for file in self.stored.saved_files(self.campaign)}

    @cached_property
    def dropped(self) -> list[RawFile]:
        """Each upload as the raw file that it would become."""
        folder = self.project.folder_of(self.campaign).name
        replaced = {caseless(name.rpartition("/")[2]): name for name in self.reasons}

        def as_raw(path: Path) -> RawFile:
            name = replaced.get(caseless(path.name), path.name)
            name = earlier.name if (earlier := self.saved.get(caseless(name))) else name
            file = RawFile(path, self.campaign, folder, name)
            return self.stored.memo.get(file, lambda: file)  # which keeps its hash

        return list(map(as_raw, self.uploads))

    @cached_property
    def blocked(self) -> dict[RawFile, InputError]:
        """The dropped files that cannot join the campaign, whatever they hold."""
        names, blocked = [caseless(file.name) for file in self.dropped], {}
        for file in self.dropped:
            earlier = self.saved.get(caseless(file.name))
            try:
                self.options(file).enforce("max_file_size", file.size, "this file")
                if names.count(caseless(file.name)) > 1:
                    raise InputError(f"two files are called {quote(file.name)}.", "Remove one.")
                if earlier and earlier.sha256 != file.sha256 and file.name not in self.reasons:
                    raise NameTaken(
                        f"{earlier.label} exists, and is a different file.",
                        'If this one corrects or extends it, choose "Replace file". '
                        "If it is another test, rename it.",
                    )
            except InputError as error:
                blocked[file] = error.at(file.name)
        return blocked

    @cached_property
    def files(self) -> dict[str, RawFile]:
        """The campaign's data files as they would be after Save, by name."""
        joining = {caseless(file.name): file for file in self.dropped if file not in self.blocked}
        ordered = sorted((self.saved | joining).values(), key=lambda file: file.label)
        return {f.name: f for f in self.stored.data_files(self.campaign, self.text, ordered)}

    def is_ignored(self, file: RawFile) -> bool:
        return glob.escape(file.name) in self.config.ignore

    def is_dropped(self, name: str) -> bool:
        return self.files.get(name) in self.dropped

    @cached_property
    def runs(self) -> Runs:
        return self.stored.having(self.campaign, self.text, list(self.files.values()))

    @property
    def run(self) -> DryRun:
        return self.runs.of(self.campaign)

    @property
    def dropped_tests(self) -> list[Test]:
        return [test for test in self.run.tests if any(map(self.is_dropped, test.files))]

    def models(self, name: str) -> list[Model]:
        return [MODELS[model] for model in self.config.plan(name).models]

    @property
    def all_models(self) -> list[Model]:
        lists = (self.config.fit, *(entry.fit or () for entry in self.config.files))
        return [MODELS[name] for name in dict.fromkeys(name for each in lists for name in each)]

    def options(self, file: RawFile) -> ReadOptions:
        plan = self.config.plan(file.name)
        return ReadOptions(plan.reading_settings, plan.columns, plan.sensors)

    def parsed(self, file: RawFile, like: RawFile | None = None) -> Parsed:
        """A file as it is read, or as it would be read on the form of the file `like`."""
        like = like or file
        options, needed = vars(self.options(like)), sorted(needed_roles(self.models(like.name)))
        return self.stored.parse(file.path, Source(file.label, file.sha256), options, needed)

    def sheets_of(self, test: Test) -> list[str]:
        """The sheets on which a test has readings or a refusal."""
        places = [*(r.place for r in self.run.records(test)), *(e.file for e in test.errors)]
        return [
            grid.sheet
            for file in map(self.files.__getitem__, test.files)
            for grid in self.parsed(file).contents.grids
            if any(place.startswith(sheet_source(file.label, grid.sheet)) for place in places)
        ]

    def scopes(self, name: str) -> list[Key]:
        """The top of the config, and then each [[files]] entry that covers this file."""
        entries = enumerate(self.config.files)
        return [(), *(("files", n) for n, entry in entries if matches(name, entry.match))]

    def at(self, key: Key) -> Any:
        """The value under a path, or None. `accept.k30` may be one key or two."""
        found = (_at(self.data, each) for each in _spellings(key))
        return next((value for value in found if value is not None), None)

    def changed(self, changes: Changes) -> "Draft":
        """Set keys, or remove those whose value is None. A faulty config is refused."""
        others = {each: None for key in changes for each in _spellings(key)[1:]}
        draft = replace(self, text=edited(self.text, others | dict(changes)))
        self.stored.config(self.campaign, draft.text)
        return self if draft.text == self.text else draft

    def with_entry(self, **keys: object) -> "Draft":
        return self.changed({("files", len(self.config.files)): keys})

    def with_marks_pinned(self, file: RawFile) -> "Draft":
        """Keep each exclusion and confirmation with its reading in the file that is replaced."""
        text, notes = carried_over(self.project, self.campaign, self.text, file.path, file.name)
        # They are pinned under the names that the tests have now, which Save may change.
        draft, taken = replace(self, text=text, notes=notes), {own.test for own in self.names()}
        return draft.following([own for own in self.saved_names if own.test not in taken])

    def names(self, *files: str) -> list[Named]:
        """The tests, with enough to know them again if a dropped file or one of `files` changes."""
        return self.run.names({*files, *(file.name for file in self.dropped)})

    @cached_property
    def saved_names(self) -> list[Named]:
        if self.stored_text:
            with suppress(InputError):  # a faulty config has no tests
                return self.stored.of(self.campaign).names({file.name for file in self.dropped})
        return []

    def following(self, before: Sequence[Named]) -> "Draft":
        """The draft with the tables of the tests `before` under the names that those have now."""
        if not before:
            return self
        renamed = renames(before, self.names(*(each.file for each in before if each.place)))
        has_saved = renamed and self.saved_names
        fits = self.stored.of(self.campaign).parameters.fits if has_saved else []
        # A repeat that the stored config declares may have been taken back in this draft.
        stated = (f for f in fits if not _at(self.stored_data, ("tests", f.test, "retest_of")))
        text = with_tables_moved(self.text, renamed, stated)
        return self if text == self.text else replace(self, text=text)

    @cached_property
    def held_back(self) -> list[RawFile]:
        """The dropped files that Save leaves out, as they cannot be added or give no result."""
        tests = (test for test in self.run.tests if test.fits or test.withdrawn)
        good = {name for test in tests for name in test.files}
        return [
            file
            for file in self.dropped
            if file in self.blocked or (file.name in self.files and file.name not in good)
        ]

    @cached_property
    def kept(self) -> "Draft":
        """What Save writes: all but the files that are held back, and the choices for those."""
        if not (held := self.held_back):
            return self
        left = replace(self, uploads=[file.path for file in self.dropped if file not in held])
        return left.following(self.names()).tidied()

    @property
    def has_news(self) -> bool:
        """Whether Save would write anything. A campaign without any file is not begun."""
        kept = self.kept
        return bool(kept.dropped or (kept.is_edited and (kept.stored_text or kept.saved)))

    def tidied(self) -> "Draft":
        """Forget the choices for files that were dropped, and then taken away unsaved."""
        names = {file.name for file in (*self.dropped, *self.saved.values())}
        stored = [_listed(entry["match"]) for entry in self.stored_data.get("files", ())]
        kept = {*map(glob.escape, names), *(pattern for each in stored for pattern in each)}
        changes: dict[Key, object] = {}
        for index, entry in reversed(list(enumerate(self.config.files))):
            left = [pattern for pattern in entry.match if pattern in kept]
            if not left or (index >= len(stored) and _is_idle(self.data["files"][index])):
                changes["files", index] = None
            elif left != entry.match:
                changes["files", index, "match"] = left
        ignored = _listed(self.stored_data.get("ignore", []))
        if (
            left := [p for p in self.config.ignore if p in kept or p in ignored]
        ) != self.config.ignore:
            changes["ignore",] = left or None
        reasons = {f.name: self.reasons[f.name] for f in self.dropped if f.name in self.reasons}
        draft = replace(self.changed(changes), reasons=reasons)
        added = draft.config.tests.keys() - self.stored_data.get("tests", {}).keys()
        idle = [name for name in draft.run.idle_tables if name in added] if added else []
        return draft.changed({("tests", name): None for name in idle})


def _is_idle(entry: Mapping[str, Any]) -> bool:
    return entry.keys() == {"match"}


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _spellings(key: Key) -> list[Key]:
    is_nested = len(key) > 2 and key[-2] in ("accept", "fix", "min", "max", "facts", "units")
    is_flattened = is_nested and key[-3] in ("settings", "layout")
    return [key, (*key[:-2], f"{key[-2]}.{key[-1]}")] if is_flattened else [key]


def _at(data: Any, key: Key) -> Any:
    for part in key:
        if isinstance(data, list) and isinstance(part, int):
            data = data[part] if part < len(data) else None
        else:
            data = data.get(part) if isinstance(data, dict) else None
    return data

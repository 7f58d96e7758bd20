"""Keeps what a config says of single readings with those readings, when their file is replaced.

Exclusions and confirmations are pinned to the numbers in their rows, and the reduction then follows
them. A gauge's reset has only a line, so that line is corrected here.
"""

import unicodedata
from collections.abc import Iterator, Sequence, Set
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

import numpy as np

from groundfit.api.renaming import last_results
from groundfit.api.sources import Loose
from groundfit.curve import Curve
from groundfit.errors import InputError, quote
from groundfit.findings.history import MARK_LAPSED, MARK_MOVED
from groundfit.models import MODELS
from groundfit.models.base.controls import MARKS
from groundfit.project.config import Config, Files, checked, load_config, matches, parse_config
from groundfit.project.editing import Key, edited
from groundfit.project.folder import Project, RawFile, readable
from groundfit.project.survey import config_label, is_data
from groundfit.readers.records import to_records
from groundfit.readers.tables import Table
from groundfit.record import Record
from groundfit.reduction.grouping import Entry, needed_roles
from groundfit.reduction.marks import identity, subject_of
from groundfit.stages.campaign import reduce_all
from groundfit.stages.in_memory import Memory
from groundfit.stages.links import with_links_resolved
from groundfit.stages.storage import load

_MOST_COMPARED, _SMALL = 40, 500_000


def carried_over(
    project: Project, campaign: str, text: str, file: Path, name: str = ""
) -> tuple[str, list[str]]:
    """The config for `file` in place of the campaign's file `name`, and what to tell the user."""
    earlier = project.file_named(campaign, name or readable(file.name))
    if earlier is None or not text:
        return text, []
    config = checked(parse_config(text, config_label(campaign)))
    if not is_data(earlier.path, earlier.name, config):
        return text, []
    moves, notes = _followed_resets(project, config, earlier, file)
    pins: dict[Key, object] = {}
    if _has_marks(config, earlier.name):
        before = _curves(project, config, earlier, earlier.path)
        pins = _pins(config, before)
        pinned = checked(parse_config(edited(text, pins | moves), config_label(campaign)))
        notes += _outcomes(before, _curves(project, pinned, earlier, file))
    return edited(text, pins | moves), [f"{earlier.name}: {note}" for note in dict.fromkeys(notes)]


def _has_marks(config: Config, name: str) -> bool:
    plan = config.plan(name)
    layers = [
        plan.general,
        plan.specific,
        *(own.get("settings", {}) for own in plan.tests.values()),
    ]
    return any(layer.get(setting) for layer in layers for setting in MARKS)


def _marks(curves: Sequence[Curve]) -> dict[tuple[str, str], list[dict[str, Any]]]:
    """The entries of each test and setting. Models that share a test give the same ones."""
    return {(c.test, setting): own for c in curves for setting, own in c.marks.items()}


def _pins(config: Config, curves: Sequence[Curve]) -> dict[Key, object]:
    spelt = {unicodedata.normalize("NFC", test): test for test in config.tests}
    return {
        ("tests", spelt.get(unicodedata.normalize("NFC", test), test), "settings", setting): entries
        for (test, setting), entries in _marks(curves).items()
    }


def _outcomes(before: Sequence[Curve], after: Sequence[Curve]) -> Iterator[str]:
    """What the new file does to the entries. One that could not be pinned is named too."""
    known = {finding for curve in before for finding in curve.findings}
    for finding in (finding for curve in after for finding in curve.findings):
        if finding.code in (MARK_LAPSED.code, MARK_MOVED.code) and finding not in known:
            yield finding.statement
    pinned = {key: set(map(identity, entries)) for key, entries in _marks(before).items()}
    for (test, setting), entries in _marks(after).items():
        for entry in entries:
            if identity(entry) not in pinned.get((test, setting), ()):
                subject = subject_of(entry)
                yield (
                    f"The {MARKS[setting]} of {subject} ({entry['reason']}) could not be tied to a "
                    f"reading of the earlier file. Check that it is still meant for {quote(test)}."
                )
    if not before and not after:
        yield "Neither file gives a test, so check each excluded or confirmed line yourself."


def _curves(project: Project, config: Config, saved: RawFile, content: Path) -> list[Curve]:
    """The curves of a campaign's file, were it to hold `content`. Their names are the project's."""
    memory = Memory()
    own = _entries(project, config, memory, saved, content)
    # Other files may hold the rest of a test, or another test of the same name.
    stem = PurePosixPath(saved.name).stem
    is_alone = all(
        entry.test.startswith(stem)
        and "test" not in entry.specific
        and not any(MODELS[model].reduction.spans_files for model in entry.models)
        for entry in own
    )
    entries: list[Entry] = []
    for file in (file for file in project.files if file.campaign == saved.campaign):
        is_related = not is_alone or PurePosixPath(file.name).stem == stem
        if file == saved:
            entries += own
        elif is_related and is_data(file.path, file.name, config):
            entries += _entries(project, config, memory, file, file.path)
    items = reduce_all(memory, saved.campaign, entries, config_label(saved.campaign)).curves
    curves = (load(memory, item["curve"], Curve) for item in items)
    return [curve for curve in curves if any(each.file == saved.label for each in curve.sources)]


def counted_twice(project: Project, campaign: str, config: Config, new: Set[str]) -> list[str]:
    """The warnings on tests of the files `new` that the campaign seems to have already.

    Only small files with the nearest names are read. A run compares all tests.
    """

    def nearness(file: RawFile) -> float:
        return max(SequenceMatcher(None, file.name, name).ratio() for name in sample)

    sample, memory, entries = sorted(new)[:_MOST_COMPARED], Memory(), []
    files = [
        file
        for file in project.files
        if file.campaign == campaign
        and file.size < _SMALL
        and is_data(file.path, file.name, config)
    ]
    for file in sorted(files, key=nearness, reverse=True)[:_MOST_COMPARED]:
        with suppress(Exception):  # a run reports what cannot be read
            own = _entries(project, config, memory, file, file.path)
            entries += [entry._replace(tests=config.plan(file.name).tests) for entry in own]
    register = reduce_all(memory, campaign, entries, config_label(campaign))
    labels = {file.label for file in files if file.name in new}
    tests = [test for each in register.reductions for test in each["identities"]]
    added = {test["test"] for test in tests if test["file"] in labels}
    return [each.finding.text for each in register.counted_twice if added.intersection(each.tests)]


def _entries(
    project: Project, config: Config, memory: Memory, saved: RawFile, content: Path
) -> list[Entry]:
    plan = with_links_resolved(
        config.plan(saved.name), lambda name: last_results(project, name), saved.name
    )
    # A withdrawn test may be taken back later, with its exclusions.
    tables: Any = {
        test: {key: value for key, value in own.items() if key != "withdrawn"}
        for test, own in plan.tests.items()
    }
    needed = needed_roles([MODELS[model] for model in plan.models])
    with suppress(InputError):
        return [
            Entry(
                record.test,
                record.part_of,
                saved.name,
                plan.models,
                plan.general,
                plan.specific,
                memory.keep(f"records/{len(memory.outputs)}", record),
                tables,
            )
            for record in to_records(*Loose(content, saved.label, plan).read(), needed)
            if isinstance(record, Record)
        ]
    return []


class _Reset(NamedTuple):
    header: str
    line: int
    key: Key
    """The key of its line in the config."""
    patterns: Sequence[str]
    """The files that it is given for."""


def _followed_resets(
    project: Project, config: Config, earlier: RawFile, file: Path
) -> tuple[dict[Key, object], list[str]]:
    """The new line of each reset whose reading moved, and a note on each that is not as it was."""
    resets = _resets(config, earlier.name)
    if resets and isinstance(
        saved := load_config(project.config_path(earlier.campaign), ""), Config
    ):
        # A line that is not saved yet was moved already, or was given for the new file.
        lines = {reset[:2] for reset in _resets(saved, earlier.name)}
        resets = [reset for reset in resets if reset[:2] in lines]
    old, new = (_tables(config, earlier, path) if resets else [] for path in (earlier.path, file))
    names = [other.name for other in project.files if other.campaign == earlier.campaign]
    moves: dict[Key, object] = {}
    notes = []
    for reset in resets:
        if reset.line in (found := _lines_of_reading(old, new, reset.line)):
            continue
        subject = f"The reset of {quote(reset.header)} on line {reset.line}"
        if len(found) == 1 and sum(matches(name, reset.patterns) for name in names) == 1:
            moves[reset.key] = found[0]
            notes.append(f"{subject} followed its reading to line {found[0]}.")
        else:
            notes.append(f"{subject} is now at another reading. Check its line.")
    return moves, notes


def _resets(config: Config, name: str) -> list[_Reset]:
    """Those that apply to a file. For each gauge, the last table that gives resets counts."""
    found = {}
    for index, scope in enumerate(config.scopes, start=-1):
        key, patterns = (("files", index), scope.match) if isinstance(scope, Files) else ((), ["*"])
        for header, sensor in scope.sensors.items():
            if sensor.resets is not None and matches(name, patterns):
                found[header] = [
                    _Reset(
                        header, own.line, (*key, "sensors", header, "resets", n, "line"), patterns
                    )
                    for n, own in enumerate(sensor.resets)
                ]
    return [reset for resets in found.values() for reset in resets]


def _tables(config: Config, saved: RawFile, content: Path) -> list[Table]:
    with suppress(InputError):
        return Loose(content, saved.label, replace(config.plan(saved.name), sensors={})).read()[0]
    return []


def _lines_of_reading(old: Sequence[Table], new: Sequence[Table], line: int) -> list[int]:
    """The lines of the new tables that hold the numbers which the old ones have on `line`."""
    found: list[int] = []
    for before, after in zip(old, new, strict=False):
        if line in before.lines and len(before.channels) == len(after.channels):
            row = int(np.argmax(before.lines == line))
            pairs = zip(before.channels, after.channels, strict=True)
            alike = [np.isclose(b.values, a.values[row], 0, 0, equal_nan=True) for a, b in pairs]
            found += after.lines[np.all(alike, axis=0)].tolist()
    return found

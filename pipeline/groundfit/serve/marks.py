"""Exclusions and confirmations. Each is written into its test's table, pinned to its reading."""

from collections.abc import Callable, Iterator
from typing import Any

from groundfit.errors import InputError
from groundfit.models.base.controls import MARKS
from groundfit.models.base.fit_settings import fit_settings
from groundfit.project.editing import Key
from groundfit.reduction.marks import NO_READING, identity, is_named, lapse_of
from groundfit.serve.clicks import Click, Handlers
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import Test
from groundfit.serve.fields import scopes_of

Entry = dict[str, Any]


def written(draft: Draft, test: Test, setting: str) -> Iterator[tuple[Key, list[Entry]]]:
    """Each list of such entries that covers the test, with its place in the config."""
    declared = fit_settings(draft.models(test.files[0])[0])[setting]
    for scope in scopes_of(draft, test):
        if given := draft.at(key := (*scope, "settings", setting)):
            yield key, declared.parse(given)


def marks_of(draft: Draft, test: Test) -> list[tuple[str, Entry, bool]]:
    """The test's exclusions and confirmations as they are written, and whether each has lapsed."""
    found: dict[object, tuple[str, Entry, bool]] = {}
    curves = draft.run.curves(test).values()
    said = {finding.statement for curve in curves for finding in curve.findings}
    for setting in MARKS:
        try:
            entries = [entry for _, each in written(draft, test, setting) for entry in each]
        except InputError:
            continue  # the test's refusal says what is wrong with them
        marks = (mark for curve in curves for mark in curve.marks.get(setting, ()))
        foreign = {identity(mark) for mark in marks if mark.get("reading") == NO_READING}
        own = (
            entry
            for entry in entries
            if is_named(test.name, entry.get("test", test.name)) and identity(entry) not in foreign
        )
        found |= {
            (setting, identity(entry)): (setting, entry, lapse_of(setting, entry).statement in said)
            for entry in own
        }
    return list(found.values())


def _add(click: Click, setting: str, entries: list[Entry]) -> Draft:
    key = ("tests", click.test.name, "settings", setting)
    earlier = dict(written(click.draft, click.test, setting)).get(key, [])
    earlier = [each for each in earlier if identity(each) not in map(identity, entries)]
    after = click.on(click.draft.changed({key: [*earlier, *entries]}))
    curves = after.draft.run.curves(after.test).values()
    pinned = {identity(each): each for curve in curves for each in curve.marks.get(setting, ())}
    entries = [pinned.get(identity(entry), entry) for entry in entries]
    return click.draft.changed({key: [*earlier, *entries]})


def _remove(click: Click, setting: str, is_meant: Callable[[Entry], bool]) -> Draft:
    name, changes = click.test.name, {}
    for key, entries in written(click.draft, click.test, setting):
        kept = [e for e in entries if not (is_meant(e) and is_named(name, e.get("test", name)))]
        if kept != entries:
            changes[key] = kept or None
    return click.draft.changed(changes)


def _in_force(click: Click, setting: str) -> list[Entry]:
    curves = click.draft.run.curves(click.test).values()
    return [entry for curve in curves for entry in curve.settings.get(setting, ())]


def _exclude(click: Click) -> Draft:
    """One reading, or with `exclude-step` every reading of a load step."""
    action, reason = click.action, click.reason
    lines = [action.line]
    if action.do == "exclude-step":
        records = click.draft.run.records(click.test)
        read = (n for r in records if r.source.file == click.file.label for n in r.lines.tolist())
        lines = [line for line in read if action.first_line <= line <= action.line]
    known = {entry["line"] for entry in _in_force(click, "exclude")}
    entries = [{"line": line, "reason": reason} for line in lines if line not in known]
    return _add(click, "exclude", entries) if entries else click.draft


def _include(click: Click) -> Draft:
    lines = range(click.action.first_line or click.action.line, click.action.line + 1)
    in_force = _in_force(click, "exclude")
    others = {identity(entry) for entry in in_force if entry["line"] not in lines}
    reasons = {entry["reason"] for entry in in_force if entry["line"] in lines}

    def is_meant(entry: Entry) -> bool:
        # An entry that has followed its reading still names the old line.
        has_moved = "reading" in entry and entry["reason"] in reasons
        return identity(entry) not in others and (entry["line"] in lines or has_moved)

    return _remove(click, "exclude", is_meant)


def _confirm(click: Click) -> Draft:
    subject = {"line": click.action.line} if click.action.line else {"code": click.action.name}
    return _add(click, "confirm", [{**subject, "reason": click.reason}])


def _take_back(click: Click) -> Draft:
    action = click.action
    if action.key not in MARKS:
        raise InputError("the page asked for something unknown.", "Load the page again.")
    meant = (action.line or None, action.name or None, action.reason)
    return _remove(click, action.key, lambda entry: identity(entry) == meant)


ACTIONS: Handlers = {
    "exclude": _exclude,
    "exclude-step": _exclude,
    "include": _include,
    "confirm": _confirm,
    "take-back": _take_back,
}

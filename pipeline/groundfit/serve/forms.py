"""Which files are on one form, and where in the config that form's choices stand.

The first form's layout and columns stand at the top of the config. All else that belongs to a form
stands in a [[files]] entry with a list of names. An entry with one name, and no list, holds what
belongs to that file alone.
"""

import glob
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, Literal

from groundfit.errors import MissingSetting
from groundfit.models import FITTED
from groundfit.models.base.roles import LOAD_CELLS, SETTLEMENT_COLUMNS
from groundfit.models.suggestions import TITLED, models_for
from groundfit.project.config import matches
from groundfit.project.editing import Key
from groundfit.project.folder import RawFile, caseless
from groundfit.readers import vocabulary
from groundfit.readers.options import READING_SETTINGS
from groundfit.readers.tables import Table
from groundfit.serve.draft import Draft

Reach = Literal["file", "dropped", "form"]
"""A choice holds for one file, for the dropped files on its form, or for the saved ones too."""
FORM_SETTINGS = {s.name for s in (*READING_SETTINGS, LOAD_CELLS, SETTLEMENT_COLUMNS)}
"""They say how a sheet is read, and so which tests it holds."""
_OF_THE_SHEET = ("layout", "columns")
_TITLE_ROWS = 4
_MOST_EXAMPLES = 4
"""How many files of a form are read to recognise it."""


def put(draft: Draft, file: RawFile, reach: Reach, keys: Key, value: object) -> Draft:
    """Set a key for a file and for those within reach. A value of None removes it."""
    scopes = draft.scopes(file.name)
    is_of_sheet = keys[0] in _OF_THE_SHEET
    scopes = scopes[scopes.index(_start(draft, file)) :] if is_of_sheet else scopes
    holders = [scope for scope in scopes if draft.at((*scope, *keys)) is not None]
    if value is None:
        return draft.changed({(*scope, *keys): None for scope in holders[-1:]})
    names = {file.name} if reach == "file" else _on_form(draft, file, reach)
    # Any other key at the top would also reach the forms that come later.
    fitting = [
        scope
        for scope in (scopes if is_of_sheet else scopes[1:])
        if _is_own(draft, scope) == (reach == "file") and _covered(draft, scope, keys) == names
    ]
    # A later entry that sets the key would override the choice, unless it is this file's alone.
    later = [scope for scope in holders if fitting and scope > fitting[-1]]
    if fitting and not (later and not _is_own(draft, later[-1])):
        return draft.changed({(*(later or fitting)[-1], *keys): value})
    patterns = sorted(map(glob.escape, names))
    draft = draft.with_entry(match=patterns[0] if reach == "file" else patterns)
    return draft.changed({("files", len(draft.config.files) - 1, *keys): value})


def with_own_form(draft: Draft, file: RawFile) -> Draft:
    """Read a file afresh, without the layout and the columns of any other form."""
    return draft.with_entry(match=[glob.escape(file.name)], own_form=True)


def _start(draft: Draft, file: RawFile) -> Key:
    """The scope from which a file takes its layout and its columns."""
    return max(s for s in draft.scopes(file.name) if not s or draft.at((*s, "own_form")))


def _is_own(draft: Draft, scope: Key) -> bool:
    match = draft.at((*scope, "match"))
    return isinstance(match, str) and not _is_pattern(match) and not draft.at((*scope, "own_form"))


def _is_pattern(match: str) -> bool:
    return any(sign in match.replace(f"[{sign}]", "") for sign in "*?")


def _covered(draft: Draft, scope: Key, keys: Key) -> set[str]:
    patterns = draft.config.files[int(scope[1])].match if scope else ["*"]
    files = (file for name, file in draft.files.items() if matches(name, patterns))
    return {f.name for f in files if keys[0] not in _OF_THE_SHEET or _start(draft, f) <= scope}


def _on_form(draft: Draft, file: RawFile, reach: Reach) -> set[str]:
    """The files that share the pointing of this one. Before any, those with its headers."""

    def pointing(other: RawFile) -> list[Key]:
        shared = (scope for scope in draft.scopes(other.name) if not _is_own(draft, scope))
        return [
            s for s in shared if any(draft.at((*s, key)) for key in (*_OF_THE_SHEET, "own_form"))
        ]

    own = pointing(file)
    return {file.name} | {
        name
        for name, other in draft.files.items()
        if (reach == "form" or draft.is_dropped(name))
        and pointing(other) == own
        and (own or _likeness(draft, other, file) == "same")
    }


def with_forms(draft: Draft, new: Sequence[RawFile]) -> Draft:
    """The draft in which each new file is on a known form, or starts one of its own."""
    waiting = [f for f in new if draft.is_dropped(f.name) and caseless(f.name) not in draft.saved]
    while waiting:
        file = waiting.pop(0)
        if known := [each for each in draft.files.values() if each not in (file, *waiting)]:
            draft = _on_known_form(draft, file, known) or _on_new_form(draft, file)
    return draft if draft.saved else _with_own_kinds(draft, new)


def _with_own_kinds(draft: Draft, new: Sequence[RawFile]) -> Draft:
    """A pile has a plate's columns, so a new campaign's kind would read it without complaint."""
    kinds = suggested_kinds(draft) if new else {}
    for file in new if len(set(kinds.values())) > 1 else ():
        kind, present = kinds.get(file.name), draft.config.plan(file.name).models
        is_suggested = len(present) == 1 and present[0] in kinds.values()
        if kind and is_suggested and kind != present[0] and {kind, *present} & {*TITLED}:
            draft = put(draft, file, "file", ("fit",), [kind])
    return draft


def with_followers(draft: Draft, pointed: RawFile) -> Draft:
    """Some files show that they are on one form only once one of them has been pointed at."""
    entries = _entries(draft, pointed)
    for file in draft.dropped if entries else ():
        is_open = draft.is_dropped(file.name) and not _entries(draft, file)
        if is_open and not _is_readable(draft, file) and _likeness(draft, file, pointed) == "same":
            draft = _joined(draft, file, entries)
    return draft


def _on_known_form(draft: Draft, file: RawFile, known: Sequence[RawFile]) -> Draft | None:
    """A file takes the choices of files like it, and of these the fewest that make it readable."""
    forms: dict[tuple[Key, ...], list[RawFile]] = {}
    for other in reversed(known):
        forms.setdefault(_entries(draft, other), []).append(other)
    found: dict[str, list[Draft]] = {"same": [], "similar": []}
    for entries in sorted(forms, key=len):
        for example in forms[entries][:_MOST_EXAMPLES]:
            if likeness := _likeness(draft, file, example):
                found[likeness].append(_joined(draft, file, entries))
                break
    if len(found["same"]) == 1:
        return found["same"][0]
    readable = (each for each in (*found["same"], *found["similar"]) if _is_readable(each, file))
    return next(readable, found["same"][-1] if found["same"] else None)


def _on_new_form(draft: Draft, file: RawFile) -> Draft:
    if len(draft.scopes(file.name)) > 1:
        return draft
    # A layout may give a result on a form that it was not made for, such as from a wrong cell.
    if draft.config.layout or (draft.config.columns and not _is_readable(draft, file)):
        draft = with_own_form(draft, file)
    if not _is_readable(draft, file) and (kind := suggested_kind(draft, file)):
        tried = put(draft, file, "dropped", ("fit",), [kind])
        return tried if _is_readable(tried, file) else draft
    return draft


def _entries(draft: Draft, file: RawFile) -> tuple[Key, ...]:
    """The [[files]] entries that describe a file's form."""
    shared = (scope for scope in draft.scopes(file.name)[1:] if not _is_own(draft, scope))
    return tuple(scope for scope in shared if _of_the_form(draft.at(scope)))


def _of_the_form(entry: Mapping[str, Any]) -> dict[str, Any]:
    """What the next file on the same form may take from an entry."""
    layout = dict(entry.get("layout", {}))
    if str(layout.get("cells", "")).partition(":")[2][-1:].isdigit():
        del layout["cells"]
    sensors = {
        header: {key: value for key, value in sensor.items() if key not in ("zero", "resets")}
        for header, sensor in entry.get("sensors", {}).items()
    }
    settings = {k: v for k, v in entry.get("settings", {}).items() if k in FORM_SETTINGS}
    shared = {"match": None, "layout": layout, "sensors": sensors, "settings": settings}
    return {key: value for key, value in {**entry, **shared}.items() if value}


def _joined(draft: Draft, file: RawFile, entries: Sequence[Key]) -> Draft:
    """An entry that also describes its own tests is not joined. Its form's part is copied."""
    name = glob.escape(file.name)
    for scope in entries:
        entry, patterns = draft.at(scope), draft.config.files[int(scope[1])].match
        if matches(file.name, patterns):
            continue
        if (shared := _of_the_form(entry)) | {"match": entry["match"]} == entry:
            draft = draft.changed({(*scope, "match"): [*patterns, name]})
        else:
            draft = draft.with_entry(match=[name], **shared)
    return draft


def _likeness(draft: Draft, file: RawFile, example: RawFile) -> str:
    """Read alike, a file has the "same" headers as another, or "similar": all that are used."""
    layout = draft.options(example).layout
    is_fixed = bool(layout.facts or layout.cells)
    wanted = dict(_headers(draft, example, example, is_fixed))
    found = dict(_headers(draft, file, example, is_fixed))
    if wanted and wanted.keys() == found.keys():
        return "same"
    used = {header for header, role in wanted.items() if role}
    return "similar" if used and used <= found.keys() else ""


def _headers(
    draft: Draft, file: RawFile, like: RawFile, is_fixed: bool
) -> Iterator[tuple[object, str]]:
    """Each header and unit, with its role. Where a layout names cells, its lines count too."""
    contents = draft.parsed(file, like).contents
    for raw, typed in zip(contents.raw, contents.typed, strict=False):
        roles = {c.position: c.role for c in typed.channels} if isinstance(typed, Table) else {}
        lines = tuple(raw.extent.header) if is_fixed else ()
        for position, header in enumerate(raw.headers):
            if header.name or not raw.extent.header:
                name = vocabulary.fold(header.text or header.name) or position
                yield (name, header.unit, lines), roles.get(position, "")


def _is_readable(draft: Draft, file: RawFile) -> bool:
    """Whether a file alone gives results, or lacks only a value that its test will be asked for."""
    tests = draft.stored.having(draft.campaign, draft.text, [file]).of(draft.campaign).tests
    errors = (error for test in tests for error in test.errors)
    return any(test.fits for test in tests) or any(isinstance(e, MissingSetting) for e in errors)


def suggested_kind(draft: Draft, file: RawFile) -> str:
    tables = [each for each in draft.parsed(file).contents.typed if isinstance(each, Table)]
    roles = {channel.role for table in tables for channel in table.channels}
    facts = {fact.key for table in tables for fact in table.facts}
    grids = draft.parsed(file).contents.grids
    rows = (row for grid in grids for row in islice(grid.rows, _TITLE_ROWS))
    titles = [cell for row in rows for cell in row.cells]
    return next(iter(models_for(roles, facts, titles)), "")


def suggested_kinds(draft: Draft) -> dict[str, str]:
    """By file, for those that suggest any."""
    return {name: kind for name, f in draft.files.items() if (kind := suggested_kind(draft, f))}


def with_suggested_kind(draft: Draft) -> Draft:
    """A new campaign starts with the kind of test that its files' columns suggest."""
    return draft.changed({("fit",): [next(iter(suggested_kinds(draft).values()), FITTED[0])]})

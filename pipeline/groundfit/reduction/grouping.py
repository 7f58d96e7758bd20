"""Decides which records make one test, and gives each test a name of its own. Quick to import."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple, TypedDict

from groundfit.models import find_model
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import fit_settings


class OwnTable(TypedDict, total=False):
    """What a config says of one test."""

    settings: dict[str, Any]
    facts: dict[str, str]
    overrule: dict[str, dict[str, Any]]
    """Each value stands among the settings or the facts too."""
    withdrawn: str
    has_links: bool
    problem: list[str]
    """The cause and the remedy, if the table is wrong."""


Tables = Mapping[str, OwnTable]


class Entry(NamedTuple):
    """A record, or what stands for it, with the models and settings of its file."""

    test: str
    part_of: str
    file: str
    models: Sequence[str]
    general: Mapping[str, Any]
    specific: Mapping[str, Any]
    record: Any
    tests: Tables = MappingProxyType({})
    """The config's `[tests]` tables, by name."""


class Group(NamedTuple):
    """One test, or what is split into several, with every model that takes these records."""

    test: str
    models: list[str]
    file: str
    records: list[Any]
    general: dict[str, Any]
    specific: dict[str, Any]
    tables: Tables


def lineage(test: str) -> list[str]:
    """The names of what a test may have been split out of, and then its own."""
    parts = unicodedata.normalize("NFC", test).split(", ")
    return [", ".join(parts[:count]) for count in range(1, len(parts) + 1)]


def is_within(test: str, whole: str) -> bool:
    return lineage(whole)[-1] in lineage(test)


def needed_roles(models: Sequence[Model]) -> set[str]:
    """The roles in whose columns a bad cell or unit refuses a test."""
    own = {role.name for model in models for role in (*model.roles, *model.optional_roles)}
    return own | {role for model in models for role in model.reduction.source_roles}


def group_tests(entries: Sequence[Entry]) -> list[Group]:
    """A footing test may span several files. Other tests of one name get their file's name."""
    files_of = defaultdict(set)
    for entry in entries:
        files_of[entry.specific.get("test", entry.test)].add(entry.file)
    groups = defaultdict(list)
    for entry in entries:
        name = str(entry.specific.get("test", entry.test))
        for model in entry.models:
            if find_model(model).reduction.spans_files and (
                "test" in entry.specific or entry.part_of
            ):
                groups[str(entry.specific.get("test", entry.part_of)), model].append(entry)
                continue
            own = f"{name} ({entry.file})" if len(files_of[name]) > 1 else name
            groups[f"{own}, {entry.test}" if (own, model) in groups else own, model].append(entry)
    found: dict[tuple[object, ...], Group] = {}
    for test, model, members in _agreeing(groups):
        if (key := (test, *map(id, members))) not in found:
            found[key] = _group(test, members)
        found[key].models.append(model)
    return list(found.values())


def _group(test: str, members: list[Entry]) -> Group:
    # The records of a test that spans files may turn out to be tests under their own names.
    spans = any(entry.part_of or "test" in entry.specific for entry in members)
    roots = {lineage(name)[-1] for name in (test, *(e.test for e in members if spans))}
    starts = tuple(f"{root}, " for root in roots)
    return Group(
        test,
        [],
        members[0].file,
        [entry.record for entry in members],
        {name: value for entry in members for name, value in entry.general.items()},
        {name: value for entry in members for name, value in entry.specific.items()},
        {n: t for n, t in members[0].tests.items() if n in roots or n.startswith(starts)},
    )


def _agreeing(
    groups: Mapping[tuple[str, str], list[Entry]],
) -> Iterator[tuple[str, str, list[Entry]]]:
    """Files to which a config gives different values of one setting are not one test."""
    for (test, model), members in groups.items():
        names = fit_settings(find_model(model)) if len(members) > 1 else ()
        given = ({str(e.specific[name]) for e in members if name in e.specific} for name in names)
        if all(len(values) < 2 for values in given):
            yield test, model, members
            continue
        for file in dict.fromkeys(entry.file for entry in members):
            yield f"{test} ({file})", model, [entry for entry in members if entry.file == file]

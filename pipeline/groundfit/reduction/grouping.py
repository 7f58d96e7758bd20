"""Decides which records make one test, and gives each test a name of its own. Quick to import."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from groundfit.models import find_model
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import fit_settings


class Entry(NamedTuple):
    """A record, or what stands for it, with the models and settings of its file."""

    test: str
    part_of: str
    file: str
    models: Sequence[str]
    general: Mapping[str, Any]
    specific: Mapping[str, Any]
    record: Any
    tests: Mapping[str, Any] = {}
    """The config's `[tests]` tables, by name."""


class Group(NamedTuple):
    test: str
    model: str
    file: str
    records: list[Any]
    general: dict[str, Any]
    specific: dict[str, Any]


def needed_roles(models: Sequence[Model]) -> set[str]:
    """The roles in whose columns a bad cell or unit refuses a test."""
    own = {role.name for model in models for role in (*model.roles, *model.optional_roles)}
    return own | {role for model in models for role in model.reduction.source_roles}


def group_tests(entries: Sequence[Entry]) -> Iterator[Group]:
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
    for test, model, members in _agreeing(groups):
        general = {name: value for entry in members for name, value in entry.general.items()}
        specific = {name: value for entry in members for name, value in entry.specific.items()}
        yield Group(
            test, model, members[0].file, [entry.record for entry in members], general, specific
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

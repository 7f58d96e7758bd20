"""Changes keys in the text of a config, and keeps its comments and its order.

A header that tomlkit writes can capture the dotted keys after it. So each new text is read back,
and is used only if it holds exactly the intended data.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from functools import partial
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, InlineTable, Item

from groundfit.errors import InputError, listing
from groundfit.project.config import read_config_text
from groundfit.project.folder import Project, file_hash
from groundfit.project.survey import config_label
from groundfit.project.toml_text import parse_toml

Key = tuple[str | int, ...]
"""A path through a config's tables. A number is a place in a list, or the place after its end."""
Changes = Mapping[Key, object]
_WITH_HEADER = {"tests": 3, "sensors": 2}
"""How many levels of these tables get a [header]. Of any other, only the first does."""


def stored_config(project: Project, campaign: str) -> tuple[str, str]:
    """The config's text on disk, and the hash of its bytes. Both are empty if there is none."""
    path = project.config_path(campaign)
    if not path.exists():
        return "", ""
    # Hashed first: if the file changes in between, saving is refused.
    content_hash = file_hash(path)
    try:
        return read_config_text(path), content_hash
    except InputError as error:
        raise error.at(config_label(campaign)) from None


def new_config(campaign: str, models: Sequence[str]) -> str:
    keys = {"schema": 1, "title": campaign, "fit": list(models)}
    return f"# Begun by groundfit. You may edit it.\n{tomlkit.dumps(keys)}"


def edited(text: str, changes: Changes) -> str:
    """The text with each key set to its value, in order. The value None removes a key."""
    before = parse_toml(text)
    intended = deepcopy(before)
    for key, value in changes.items():
        _change(intended, key, deepcopy(value), lambda _, __, plain: plain)
    if _content(intended) == _content(before):
        return text

    ways: list[Callable[[], str]] = [
        partial(_changed_in_place, text, changes, _with_headers),
        partial(_changed_in_place, text, changes, lambda _, __, plain: _inline(plain)),
        partial(_written_anew, text, intended, {str(key[0]) for key in changes}),
    ]
    for way in ways:
        with suppress(InputError, TOMLKitError, ValueError, LookupError, TypeError):
            if _content(parse_toml(new := way())) == _content(intended):
                return new
    raise _unchangeable(*changes)


def _unchangeable(*keys: Key) -> InputError:
    names = listing(".".join(map(str, key)) for key in keys)
    return InputError(
        f"{names} cannot be changed without changing other keys, so the config is as it was.",
        "Make this change in a text editor.",
    )


def _content(data: Any) -> str:
    """A config's data, in a form in which 1 differs from true, and empty tables do not count."""

    def filled(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {name: own for name, each in value.items() if (own := filled(each)) != {}}
        return [filled(each) for each in value] if isinstance(value, list | tuple) else value

    return json.dumps(filled(data), sort_keys=True, default=repr)


_Styled = Callable[[Any, Key, Any], Any]
"""Given a parent, a key and a plain value, gives what is to be stored."""


def _change(parent: Any, key: Key, value: object, styled: _Styled, depth: int = 0) -> None:
    """Set or remove one key, in plain data and in tomlkit's document alike."""
    name, is_last = key[depth], depth == len(key) - 1
    is_right_kind = isinstance(parent, list if isinstance(name, int) else dict)
    if not is_right_kind:
        if value is None:
            return
        raise _unchangeable(key)
    exists = name < len(parent) if isinstance(name, int) else name in parent
    if exists and not is_last:
        _change(parent[name], key, value, styled, depth + 1)
        if value is None and isinstance(name, str) and _is_blank(parent[name]):
            del parent[name]
    elif value is None:
        if exists:
            del parent[name]
    else:
        for inner in reversed(key[depth + 1 :]):
            value = [value] if isinstance(inner, int) else {inner: value}
        value = styled(parent, key[: depth + 1], value)
        if isinstance(name, int) and not exists:
            parent.append(value)
        else:
            parent[name] = value


def _is_blank(table: Any) -> bool:
    has_comment = isinstance(table, Item) and "#" in table.as_string()
    return isinstance(table, dict | list) and not table and not has_comment


def _changed_in_place(text: str, changes: Changes, styled: _Styled) -> str:
    document = tomlkit.parse(text if text.endswith("\n") else f"{text}\n")
    for key, value in changes.items():
        _change(document, key, value, styled)
    return tomlkit.dumps(document)


def _written_anew(text: str, intended: Mapping[str, Any], names: set[str]) -> str:
    """These top-level keys written again from their data. Comments inside them are lost."""
    document = tomlkit.parse(text if text.endswith("\n") else f"{text}\n")
    for name in sorted(names):
        document.pop(name, None)
        if name in intended:
            document[name] = _with_headers(document, (name,), intended[name])
    return tomlkit.dumps(document)


def _with_headers(parent: Any, key: Key, value: Any) -> Any:
    """A value as a person would write it: the outer tables under headers, the others inline."""
    if key == ("files",) and isinstance(value, list) and value:
        entries = tomlkit.aot()
        for index, entry in enumerate(value):
            entries.append(_with_headers(entries, (*key, index), entry))
        return entries
    is_outer = len(key) <= _WITH_HEADER.get(str(key[0]), 1) and not isinstance(parent, InlineTable)
    if not isinstance(value, Mapping) or not (is_outer or isinstance(parent, AoT)):
        return _inline(value)
    table = tomlkit.table()
    for name, each in value.items():
        table[name] = _with_headers(table, (*key, name), each)
    if isinstance(parent, AoT):
        table.trivia.indent = "\n"
    return table


def _inline(value: Any) -> Any:
    if isinstance(value, Mapping):
        table = tomlkit.inline_table()
        table.update({name: _inline(each) for name, each in value.items()})
        return table
    if isinstance(value, list | tuple):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return value

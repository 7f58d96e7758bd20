"""Declares a kind of finding, and words each finding of that kind for its three readers."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import Any, NamedTuple

from groundfit import findings
from groundfit.errors import listing
from groundfit.findings import Finding, Level

_FIELD = re.compile(r"\{(\w+)[^{}]*\}")


class Term(NamedTuple):
    """A program's name for something, and a client's words for it. A `Setting` has both too."""

    name: str
    words: str


@dataclass(frozen=True)
class Kind:
    """One code with its level and wording. `statement` and `remedy` are `str.format` templates.

    A field that is a setting, a result or a `Term`, or a list of them, stands under its name in a
    finding's `text` and `remedy`, and in words in its `statement`.
    """

    code: str
    level: Level
    statement: str
    """What was found, for a client. It names no setting, and holds no instruction."""
    remedy: str = ""
    """What to do, in the terms of the config and the command line."""
    on_page: str = ""
    """What to click on the local page, where `remedy` speaks of a config. It has no fields."""
    is_variant: bool = False
    """Whether it is another wording or level of a code that is declared elsewhere."""

    def __call__(
        self, *, lines: Iterable[Any] = (), results: Iterable[str] = (), **fields: Any
    ) -> Finding:
        """A finding of this kind. The field `{line}` is the last of `lines`, unless it is given."""
        lines = tuple(lines)
        fields = ({"line": lines[-1]} if lines else {}) | fields
        names, words = (
            {key: _spelt(value, form) for key, value in fields.items()} for form in Term._fields
        )
        statement, remedy = self.statement.format_map(words), self.remedy.format_map(names)
        if (first := _FIELD.match(self.statement)) and words[first[1]] != names[first[1]]:
            statement = statement[:1].upper() + statement[1:]
        text = f"{self.statement.format_map(names)} {remedy}".strip()
        return Finding(self.code, text, self.level, lines, tuple(results), statement, remedy)

    def variant(
        self, statement: str, remedy: str = "", on_page: str = "", level: Level | None = None
    ) -> "Kind":
        """The same code in other words."""
        return Kind(self.code, level or self.level, statement, remedy, on_page, True)

    def at_level(self, level: Level) -> "Kind":
        return replace(self, level=level, is_variant=True)


def _spelt(value: Any, form: str) -> Any:
    if hasattr(value, "words"):
        return getattr(value, form)
    if isinstance(value, list | tuple):
        return listing(_spelt(item, form) for item in value)
    return value


@cache
def catalogue() -> dict[str, list[Kind]]:
    """Every kind, by the first line of its module's docstring."""
    modules = (
        import_module(f"{findings.__name__}.{each.name}")
        for each in iter_modules(findings.__path__)
    )
    topics = {
        (module.__doc__ or "").partition("\n")[0]: [
            kind for kind in vars(module).values() if isinstance(kind, Kind)
        ]
        for module in modules
    }
    return {topic: kinds for topic, kinds in topics.items() if kinds}


def remedy_on_page(finding: Finding) -> str:
    """The remedy in the local page's terms."""
    for kinds in catalogue().values():
        for kind in kinds:
            if kind.code == finding.code and kind.on_page and _gave_remedy(kind, finding):
                return kind.on_page
    return finding.remedy


def _gave_remedy(kind: Kind, finding: Finding) -> bool:
    pattern = ".*".join(map(re.escape, _FIELD.split(kind.remedy)[::2]))
    return bool(re.fullmatch(pattern, finding.remedy, re.DOTALL))

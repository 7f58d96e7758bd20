"""The values that the page asks for. Each field shows the one value in use, and whose it is."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from groundfit.errors import InputError, MissingSetting
from groundfit.models.base.controls import MARKS
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.suggestions import SIZES
from groundfit.project.config import TEST_NAME, is_link
from groundfit.project.editing import Key
from groundfit.readers.options import READING_SETTINGS
from groundfit.record import Fact
from groundfit.report.text import setting_text, system_of
from groundfit.results import BY_DEFAULT, model_of
from groundfit.serve.draft import Draft
from groundfit.serve.dry_run import Test
from groundfit.serve.forms import FORM_SETTINGS
from groundfit.settings import Choice, Limit, Setting, flattened

HEADING = {
    "title": "Title",
    "laboratory": "Laboratory",
    "address": "Address",
    "customer": "Customer",
    "job": "Job",
    "equipment": "Equipment",
    "specification": "Specification of the limits",
}
FACTS = {"date": "Date of test", "location": "Location", "layer": "Layer", "chainage": "Chainage"}
_NEEDS_COLUMN = {
    "ram_area": ("oil_pressure", "pressure"),
    **dict.fromkeys(("stable_settlement", "stable_window", "creep_from", "creep_to"), ("time",)),
}
_NEEDS_SEVERAL = {"load_cells": "load", "settlement_columns": "settlement"}
"""The rig's settings that apply only to a table with such columns."""
_LINE = re.compile(r"line (\d+) of the file")


class Field(NamedTuple):
    name: str
    title: str
    meaning: str = ""
    value: str = ""
    hint: str = ""
    """What an empty field stands for, or else what to write."""
    choices: tuple[str, ...] = ()
    owner: str = ""
    """"test", "file", "overruled", "files", "form" or "campaign". Empty if nobody gave it."""
    origin: str = ""
    """The same in words."""
    is_missing: bool = False
    do: str = "setting"


def setting_key(scope: Key, name: str) -> Key:
    return (*scope, "settings", *name.split(".", 1))


def scopes_of(draft: Draft, test: Test) -> list[Key]:
    """The tables of the config that cover a test. A later one overrides an earlier."""
    shared = sorted({scope for name in test.files for scope in draft.scopes(name)})
    names = dict.fromkeys([*test.tables, test.name])
    return [*shared, *(("tests", name) for name in names)]


def as_typed(given: object) -> str:
    if is_link(given):
        return ""
    if isinstance(given, list):
        return "; ".join(map(str, given))
    return str(given).lower() if isinstance(given, bool) else str(given)


def empty_field(setting: Setting) -> Field:
    choices = setting.choices if isinstance(setting, Choice) else ()
    hint = "" if choices else setting.example.replace("NUMBER", "…").replace("...", "")
    meaning = setting.meaning.replace("_", " ")
    meaning = meaning[:1].upper() + meaning[1:] if meaning != setting.title.lower() else ""
    return Field(setting.name, setting.title, meaning, "", hint, tuple(map(as_typed, choices)))


def settings_of(models: Sequence[Model]) -> dict[str, Setting]:
    """Also those that a model has only for a file of loads, and not of pressures."""
    variants = (*(model.in_units({"load": "kN"}) for model in models), *models)
    settings = (setting for model in variants for setting in fit_settings(model).values())
    return {setting.name: setting for setting in (*READING_SETTINGS, *settings)}


def campaign_fields(draft: Draft) -> list[Field]:
    """The values that have been given for all tests, apart from the limits."""
    declared = settings_of(draft.all_models)
    return [
        empty_field(declared[name])._replace(value=as_typed(given), origin=_link_text(given))
        for name, given in flattened(draft.config.settings).items()
        if name in declared and not name.startswith("accept.") and name not in (*MARKS, "layout")
    ]


def _link_text(given: object) -> str:
    return f"From the results of {given['campaign']}" if is_link(given) else ""  # type: ignore[index]


class Fields:
    """The settings and facts of one test."""

    def __init__(self, draft: Draft, test: Test) -> None:
        self._draft, self._test, self._scopes = draft, test, scopes_of(draft, test)
        fitted = {fit.model: model_of(fit) for fit in test.fits}
        self.models = [fitted.get(each.name, each) for each in draft.models(test.files[0])]
        name = Setting(TEST_NAME.name, "files with one name here are joined", label="Part of test")
        self.declared = settings_of(self.models[::-1]) | {name.name: name}
        self.spans_files = any(model.reduction.spans_files for model in self.models)
        self.missing = [e.setting for e in test.errors if isinstance(e, MissingSetting)]
        self._used = {name: (s, fit) for fit in test.fits for name, s in fit.settings.items()}
        self._records = draft.run.records(test)
        self._roles = [c.role for record in self._records for c in record.columns.values()]

    @cached_property
    def stated(self) -> dict[str, Fact]:
        """The settings that the file states, above its table or in a column."""
        facts = [fact for record in self._records for fact in record.facts]
        stated = {}
        for fact in facts:
            with suppress(InputError):
                if fact.key in self.declared and fact.kind != "implied":
                    self.declared[fact.key].parse(fact.text)
                    stated[fact.key] = fact
        implied = {fact.key for fact in facts if fact.kind == "implied"}
        for name, (used, fit) in self._used.items():
            if (line := _LINE.fullmatch(used.origin)) and name not in (*stated, *implied):
                stated[name] = Fact(name, name, setting_text(used, system_of(fit)), int(line[1]))
        for each in (each for fit in self._test.fits for each in fit.overruled if each.line):
            stated.setdefault(each.setting, Fact(each.setting, "", each.stated, each.line))
        return stated

    @cached_property
    def stated_facts(self) -> dict[str, Fact]:
        return {f.key: f for record in self._records for f in record.facts if f.key in FACTS}

    @staticmethod
    def agrees(stated: Fact, setting: Setting, typed: str) -> bool:
        if stated.key != setting.name:
            return False
        first, second = setting.parse(stated.text), setting.parse(typed)
        return math.isclose(first, second) if isinstance(first, float) else bool(first == second)

    def scope_of(self, name: str) -> Key | None:
        """The table that gives a setting, unless a later one gives the setting's rival."""
        rival = self.declared[name].conflicts_with
        for scope in reversed(self._scopes):
            if self._draft.at(setting_key(scope, name)) is not None:
                return scope
            if rival and self._draft.at(setting_key(scope, rival)) is not None:
                break
        return None

    def _overruled(self, field: Field, stated: Fact | None) -> Field | None:
        for scope in self._scopes:
            if isinstance(entry := self._draft.at((*scope, "overrule", field.name)), dict):
                origin = f"The file's {stated.text} is overruled" if stated else "Overruled"
                origin = f"{origin}: {entry.get('reason')}"
                return field._replace(
                    value=str(entry.get("value")), owner="overruled", origin=origin
                )
        return None

    def field(self, name: str) -> Field:
        setting, stated, scope = self.declared[name], self.stated.get(name), self.scope_of(name)
        field = empty_field(setting)._replace(is_missing=name in self.missing)
        if overruled := self._overruled(field, stated):
            return overruled
        if not scope and (rival := self.stated.get(setting.conflicts_with)):
            return field._replace(owner="file", origin=f"The file says {rival.quoted}")
        if stated and (not scope or self._test.fits):
            value = as_typed(setting.parse(stated.text)) if field.choices else stated.text
            origin = f"From the file, line {stated.line}"
            return field._replace(value=value, owner="file", origin=origin)
        if scope is not None:
            given = self._draft.at(setting_key(scope, name))
            owner, origin = self._owner(scope, name)
            field = field._replace(value=as_typed(given), owner=owner)
            field = field._replace(origin=_link_text(given) or origin)
        if not field.value and name in self._used:
            used, fit = self._used[name]
            origin = "By default" if used.origin == BY_DEFAULT else f"From {used.origin}"
            hint = setting_text(used, system_of(fit))
            return field._replace(hint=hint, origin=field.origin or origin)
        return field

    def _owner(self, scope: Key, name: str) -> tuple[str, str]:
        if not scope:
            return "campaign", "From the campaign"
        if scope[0] == "tests":
            is_own = scope[1] == self._test.name
            return ("test", "This test") if is_own else ("files", f"From all of {scope[1]}")
        patterns = self._draft.config.files[int(scope[1])].match
        if name in FORM_SETTINGS:
            return "form", "This form"
        is_own = patterns == self._test.files or name == TEST_NAME.name
        return "files", "This file" if is_own else f"From the files {', '.join(patterns)}"

    @property
    def asked(self) -> list[str]:
        """The few settings that decide the answer, less those that another has made needless."""
        required = (s.name for model in self.models for s in model.settings if s.required)
        asks = (name for model in self.models for name in model.asks or SIZES)
        # In a table of results, what no column gives is one value for all its rows.
        fixed = (r.name for model in self.models for r in model.roles if r.name not in self._roles)
        names = dict.fromkeys([*required, *fixed, *asks, *self.missing])
        return [name for name in names if name in self.declared and not self._is_needless(name)]

    def _is_given(self, name: str) -> bool:
        return name in self.stated or (name in self.declared and self.scope_of(name) is not None)

    def _is_needless(self, name: str) -> bool:
        rivals = {self.declared[name].conflicts_with, *(SIZES if name in SIZES else ())}
        is_wanted = name in self.missing or self._is_given(name)
        return not is_wanted and any(map(self._is_given, rivals - {name}))

    def split(self, named: Collection[str]) -> tuple[list[Field], list[Field]]:
        """The open fields and the folded ones. `named` are those that a remedy speaks of."""
        given = (name for name in self.declared if name not in MARKS and self._is_given(name))
        # The campaign's limits have a place of their own.
        given = (n for n in given if self.scope_of(n) or not n.startswith("accept."))
        wanted = (name for name in named if not self._is_needless(name))
        shown = dict.fromkeys([*self.asked, *wanted, *given, *[TEST_NAME.name] * self.spans_files])
        first = [name for name in shown if name not in (*MARKS, "layout")]
        rest = [name for name in dict.fromkeys(self._applicable()) if name not in shown]
        return list(map(self.field, first)), list(map(self.field, rest))

    def _applicable(self) -> Iterator[str]:
        roles = self._roles
        for model in self.models:
            for name in (setting.name for setting in model.settings):
                lacks = name in _NEEDS_COLUMN and not set(_NEEDS_COLUMN[name]) & set(roles)
                is_single = name in _NEEDS_SEVERAL and roles.count(_NEEDS_SEVERAL[name]) < 2
                if not (lacks or is_single):
                    yield name
        yield from ("fit_from", "fit_to", "display_units")
        yield from (
            s.name for s in READING_SETTINGS if s.default is None and not isinstance(s, Limit)
        )

    def facts(self) -> Iterator[Field]:
        for name, title in FACTS.items():
            field = Field(name, title, hint="2026-03-31" * (name == "date"), do="test-fact")
            own = [self._draft.at((*scope, "facts", name)) for scope in self._scopes]
            stated = self.stated_facts.get(name)
            if overruled := self._overruled(field, stated):
                yield overruled
            elif typed := next(filter(None, reversed(own)), None):
                yield field._replace(value=str(typed), owner="test", origin="This test")
            elif stated:
                origin = f"From the file, line {stated.line}"
                yield field._replace(value=stated.text, owner="file", origin=origin)
            else:
                yield field

"""A test's own table in the config. Each is checked apart, so a wrong one refuses one test."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

from groundfit.errors import InputError, quote, suggestion
from groundfit.readers.options import READING_SETTINGS
from groundfit.readers.vocabulary import fact_key
from groundfit.record import TEST_FACTS
from groundfit.reduction.grouping import OwnTable
from groundfit.settings import flattened

Check = Callable[[str, object], None]
"""Refuses a setting's name or value."""
_KEYS = ("settings", "facts", "retest_of", "withdrawn", "overrule")
_OF_A_FILE = {setting.name for setting in READING_SETTINGS} | {"test"}
_DESCRIPTIONS = ("date", "location", *TEST_FACTS)
"""The facts that can be overruled as a setting can."""


def own_table(given: object, check: Check) -> OwnTable:
    try:
        return _checked(_table("it", given), check)
    except InputError as error:
        return {"problem": [error.cause, error.remedy]}


def is_link(value: object) -> bool:
    return isinstance(value, Mapping) and "campaign" in value


def fact_name(label: str) -> str:
    """The name under which results carry a fact: "Layer" and "Schicht" are both `layer`."""
    return key if (key := fact_key(label)).isascii() else label


def _checked(given: Mapping[str, Any], check: Check) -> OwnTable:
    for key in given.keys() - _KEYS:
        remedy = suggestion(key, _KEYS)
        if remedy.startswith("Use"):
            remedy = f"Write settings.{key} for a setting, or facts.{key} for a fact."
        raise InputError(f"{quote(key)} is not a key of a test's table.", remedy)
    settings = flattened(_table("settings", given.get("settings", {})))
    for name, value in settings.items():
        _check_setting(name, value, check)
    facts = {
        fact_name(label): _text(f"facts.{label}", text)
        for label, text in _table("facts", given.get("facts", {})).items()
    }
    if "retest_of" in given:
        facts["retest_of"] = _text("retest_of", given["retest_of"])
    overrule = {}
    for name, entry in _table("overrule", given.get("overrule", {})).items():
        overrule[name] = entry = _overruling(name, entry)
        if name in settings or name in facts:
            raise InputError(f"{name} is both given and overruled.", "Keep one of them.")
        if name in _DESCRIPTIONS:
            facts[name] = _text(f"overrule.{name}", entry["value"])
        else:
            _check_setting(name, entry["value"], check)
            settings[name] = entry["value"]
    table: OwnTable = {"settings": settings, "facts": facts, "overrule": overrule}
    if any(map(is_link, settings.values())):
        table["has_links"] = True
    if "withdrawn" in given:
        table["withdrawn"] = _reason("withdrawn", given["withdrawn"])
    return table


def _check_setting(name: str, value: object, check: Check) -> None:
    if name in _OF_A_FILE:
        raise InputError(
            f"{name} is a setting of a whole file, and not of one test.",
            "Give it in a [[files]] entry.",
        )
    check(name, value)


def _overruling(name: str, entry: object) -> dict[str, Any]:
    if not isinstance(entry, Mapping) or entry.keys() != {"value", "reason"}:
        raise InputError(
            f"overrule.{name} needs a value and a reason, and nothing else.",
            f'Write overrule.{name} = {{ value = "...", reason = "..." }}.',
        )
    return {"value": entry["value"], "reason": _reason(f"overrule.{name}.reason", entry["reason"])}


def _table(name: str, given: object) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{name} is not a table.", "Write it as { name = value, ... }.")
    return given


def _text(name: str, given: object) -> str:
    """A number or a date that was typed without quotes is text too."""
    if isinstance(given, bool) or not isinstance(given, str | int | float | dt.date | dt.time):
        raise InputError(f"{name} is not text.", f'Write {name} = "...".')
    return str(given).strip()


def _reason(name: str, given: object) -> str:
    if not isinstance(given, str) or not given.strip():
        raise InputError(f"{name} needs a reason.", f'Write {name} = "REASON".')
    return given.strip()

"""Decides each setting of a test, from the config, the lines above its table and its columns."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from groundfit import units
from groundfit.errors import InputError, quote
from groundfit.findings import Finding
from groundfit.findings import settings as said
from groundfit.findings.sensors import LINKED_VALUE
from groundfit.models.base.controls import MARKS
from groundfit.models.base.fit_settings import Confirmations
from groundfit.models.base.roles import plate_area
from groundfit.record import TEST_FACTS, Column, Fact, Record
from groundfit.reduction.grouping import OwnTable, Tables, lineage
from groundfit.settings import Choice, Linked, Quantity, Setting, Values, defaults, missing

_MOST_LEVELS = 100
_PLATE_SIZES = ("plate_diameter", "plate_width")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_LENGTH_UNIT = re.compile(r"\d ?(mm|cm|m|in)\b")
_PILE = Quantity("pile_diameter", "diameter of the pile", "m")
_AREA = Quantity("plate_area", "area of the plate", "m²")
OWN_TABLE = "the test's own table"


@dataclass(frozen=True)
class Given:
    """Settings as written. A file overrides `general`, and must agree with `specific`."""

    general: Mapping[str, Any] = field(default_factory=dict)
    specific: Mapping[str, Any] = field(default_factory=dict)
    origin: str = "the call"
    tables: Tables = field(default_factory=dict)
    """The own tables of the test, and of those that are split out of it."""

    def own(self, test: str) -> OwnTable:
        """A test's table, over those of what it was split out of."""
        own: OwnTable = {"settings": {}, "facts": {}, "overrule": {}}
        for name in lineage(test) if self.tables else ():
            table = self.tables.get(name, {})
            if "problem" in table:
                cause, remedy = table["problem"]
                raise InputError(f"its table [tests.{quote(name)}] is wrong: {cause}", remedy)
            settings = table.get("settings", {})
            own["settings"] |= {
                key: [*_entries(own["settings"].get(key)), *_entries(value)]
                if key in MARKS
                else value
                for key, value in settings.items()
            }
            own["facts"] |= table.get("facts", {})
            own["overrule"] = {
                key: entry for key, entry in own["overrule"].items() if key not in settings
            } | table.get("overrule", {})
            if "withdrawn" in table:
                own["withdrawn"] = table["withdrawn"]
        return own


def _entries(given: object) -> list[Any]:
    return Confirmations("", "").parse(given) if given else []


class Withdrawal(InputError):
    """Ends the reduction of a withdrawn test, wherever it has been split out. It is no refusal."""

    def __init__(self, record: Record, own: OwnTable) -> None:
        super().__init__("this test is withdrawn.")
        self.record, self.own = record, own


def table_of(record: Record, given: Given) -> OwnTable:
    """The own table of a test that is to be reduced."""
    own = given.own(record.test)
    if "withdrawn" in own:
        raise Withdrawal(record, own)
    return own


@dataclass
class Resolved:
    values: dict[str, Any] = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)
    links: dict[str, Linked] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    used: set[Fact] = field(default_factory=set)
    """The file's facts that gave a setting, or were overruled."""

    def put(self, setting: Setting, value: Any, origin: str) -> None:
        for name in (setting.conflicts_with, setting.name):
            for table in (self.values, self.origins, self.links):
                table.pop(name, None)
        if isinstance(value, Linked):
            self.links[setting.name], origin = _fitting(value, setting), value.origin
            self.findings += [LINKED_VALUE(setting=setting, source=text) for text in value.warnings]
            value = value.value
        self.values[setting.name], self.origins[setting.name] = value, origin


def _fitting(link: Linked, setting: Setting) -> Linked:
    """A constant of one name may be a load in one campaign, and a pressure in another."""
    unit = setting.unit if isinstance(setting, Quantity) else ""
    if link.unit not in ("", unit):
        raise InputError(
            f"{setting.name} needs a value in {unit or 'words'}, but {link.origin} gives one in "
            f"{link.unit}.",
            "Link to tests of the same kind, or give the plate's size in both campaigns.",
        )
    return link


def resolve(declared: Mapping[str, Setting], record: Record, given: Given) -> Resolved:
    """Each setting from the campaign, then the file, then its entry, then the test's own table."""
    resolved, own = Resolved(defaults(declared)), table_of(record, given)
    facts = [*record.facts, *column_facts(declared, record)]
    overruled = [declared[name] for name in own["overrule"] if name in declared]
    keys = {
        name for setting in overruled for name in (setting.name, setting.conflicts_with) if name
    }
    if keys & {*_PLATE_SIZES}:
        keys.add(_AREA.name)
    resolved.used = {fact for fact in facts if fact.key in keys}
    record = replace(record, facts=[fact for fact in record.facts if fact not in resolved.used])
    of_test = _as_settings(own["facts"], declared) | own["settings"]
    of_test = {name: value for name, value in of_test.items() if name not in MARKS}
    specific = {**given.specific, **of_test}

    _apply(resolved, declared, given.general, given.origin)
    stated = _stated(declared, facts, given.general, specific, resolved)
    for name, (value, fact) in stated.items():
        if name in given.general and not _same(value, resolved.values.get(name)):
            note = said.FILE_OVERRIDES(setting=declared[name], value=fact.text, lines=[fact.line])
            resolved.findings.append(note)
        resolved.put(declared[name], value, f"line {fact.line} of the file")
    _apply(resolved, declared, given.specific, given.origin)
    _apply(resolved, declared, of_test, OWN_TABLE)
    for name, (value, fact) in stated.items():
        if not _same(value, resolved.values.get(name)):
            other = name if name in resolved.values else declared[name].conflicts_with
            raise InputError(
                f"the file gives {name} = {fact.text}, but {resolved.origins.get(other)} gives "
                f"{other} = {_as_given(specific.get(other))}.",
                f"Correct one of them. If the file is wrong, write overrule.{other} = "
                f'{{ value = "...", reason = "..." }} under [tests.{quote(record.test)}].',
                line=fact.line,
            )
    _apply_implied(resolved, declared, record)
    resolved.findings += _other_sizes(record, resolved.values)
    resolved.findings += _pile_for_plate(record, resolved.values)
    return resolved


def _as_given(value: object) -> object:
    return f"{value.value:g} {value.unit}" if isinstance(value, Linked) else value


def _as_settings(facts: Mapping[str, str], declared: Mapping[str, Setting]) -> dict[str, Any]:
    """As in a file, a fact that names a setting gives it, unless it only describes the test."""
    settings = {}
    for name in facts.keys() & declared.keys():
        with suppress(InputError):
            declared[name].parse(facts[name])
            settings[name] = facts[name]
    return dict(sorted(settings.items()))


def _apply_implied(resolved: Resolved, declared: Mapping[str, Setting], record: Record) -> None:
    """A line with a vague label, such as "Plate: 600 mm dia.", gives what nothing else has set."""
    for fact in record.facts:
        setting = declared.get(fact.key) if fact.kind == "implied" else None
        if setting and not resolved.values.keys() & {setting.name, setting.conflicts_with}:
            with suppress(InputError):
                resolved.put(setting, setting.parse(fact.text), f"line {fact.line} of the file")
                resolved.used.add(fact)


def _other_sizes(record: Record, values: Mapping[str, Any]) -> Iterator[Finding]:
    """A size that the file gives under a vague label must not be overruled in silence."""
    size = values.get("plate_diameter") or values.get("plate_width")
    for fact in record.facts if size else ():
        if _contradicts(fact, values):
            shape = "diameter" if "plate_diameter" in values else "side"
            shown = units.show(size or 0, "m")
            yield said.PLATE_SIZE_DIFFERS(
                fact=fact.quoted, size=shown, shape=shape, lines=[fact.line]
            )


def _pile_for_plate(record: Record, values: Mapping[str, Any]) -> Iterator[Finding]:
    """A pile's file among plate tests would have its load divided by the plate's area."""
    size = values.get("plate_diameter") or values.get("plate_width")
    # A file that gives both sizes is a plate test on top of a pile or a stone column.
    if not size or any(fact.key in _PLATE_SIZES for fact in record.facts):
        return
    facts = [*record.facts, *column_facts({_PILE.name: _PILE}, record)]
    if not (pile := next((fact for fact in facts if fact.key == _PILE.name), None)):
        return
    with suppress(InputError):
        if _same(_PILE.parse(pile.text), size):
            return
    yield said.PILE_OR_PLATE(fact=pile.quoted, size=units.show(size, "m"), lines=[pile.line])


def _contradicts(fact: Fact, values: Mapping[str, Any]) -> bool:
    if fact.key == _AREA.name:
        with suppress(InputError):
            return not math.isclose(_AREA.parse(fact.text), plate_area(values) or 0, rel_tol=0.02)
    is_implied = fact.kind == "implied" and fact.key in _PLATE_SIZES
    stated = _LENGTH_UNIT.search(fact.text)
    if not stated or not (
        is_implied or (fact.kind in ("size", "diameter") and fact.key not in values)
    ):
        return False
    size = values.get(fact.key, 0) if is_implied else sum(values.get(n, 0) for n in _PLATE_SIZES)
    # The line may also give the plate's other side, or its thickness.
    numbers = [float(number.replace(",", ".")) for number in _NUMBER.findall(fact.text)]
    lengths = [number * units.factor(stated[1], "m") for number in numbers]
    return not any(math.isclose(length, size, rel_tol=0.01) for length in lengths)


def require(declared: Mapping[str, Setting], values: Mapping[str, Any]) -> None:
    for name, setting in declared.items():
        if setting.required and name not in values:
            raise missing(setting)


def _apply(
    resolved: Resolved, declared: Mapping[str, Setting], texts: Mapping[str, Any], origin: str
) -> None:
    for name, text in texts.items():
        if setting := declared.get(name):
            if setting.conflicts_with in texts:
                raise InputError(
                    f"{origin} sets both {name} and {setting.conflicts_with}.", "Keep one of them."
                )
            resolved.put(setting, text if isinstance(text, Linked) else setting.parse(text), origin)


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second, rel_tol=1e-3)
    return bool(first == second)


def _stated(
    declared: Mapping[str, Setting],
    facts: Sequence[Fact],
    general: Values,
    specific: Values,
    resolved: Resolved,
) -> dict[str, tuple[Any, Fact]]:
    stated: dict[str, tuple[Any, Fact]] = {}
    for fact in [fact for fact in facts if fact not in resolved.used]:
        if (setting := declared.get(fact.key)) is None or fact.kind == "implied":
            continue
        try:
            value = setting.parse(fact.text)
        except InputError as error:
            # "Soil: silty sand" describes. "Plate diameter: 750" is a setting that lacks its unit.
            confirmed = re.match(re.escape(fact.text) + r" *[^\d.,]", str(general.get(fact.key)))
            is_number = not isinstance(setting, Choice) and re.search(r"\d", fact.text)
            if is_number and not (fact.key in specific or fact.kind == "result" or confirmed):
                raise error.at(line=fact.line) from None
            if confirmed:
                resolved.used.add(fact)
            elif fact.key not in TEST_FACTS:
                why = error.cause.removeprefix(f"{setting.name}: ")
                note = said.LINE_NOT_A_SETTING(name=quote(fact.name), why=why, lines=[fact.line])
                resolved.findings.append(note)
            continue
        resolved.used.add(fact)
        other = stated.get(fact.key) or stated.get(setting.conflicts_with)
        if other and not (other[1].key == fact.key and _same(value, other[0])):
            raise InputError(
                f"{quote(fact.name)} is {fact.text} here, but {quote(other[1].name)} is "
                f"{other[1].text} on line {other[1].line}.",
                "Correct one of them.",
                line=fact.line,
            )
        stated[fact.key] = value, fact
    return stated


def _setting_columns(
    declared: Mapping[str, Setting], record: Record
) -> Iterator[tuple[Column, np.ndarray]]:
    """The columns that repeat a setting, and for each row, the row that gives its value."""
    for column in record.columns.values():
        if column.key in declared and not column.role:
            values = column.values
            written = values != "" if values.dtype == object else np.isfinite(values)
            if written.any():
                rows = np.where(written, np.arange(values.size), np.argmax(written))
                yield column, np.maximum.accumulate(rows)


def _text(column: Column, row: int) -> str:
    value = column.values[row]
    if column.start and not isinstance(value, str):
        moment = np.datetime64(column.start) + np.timedelta64(int(value), "s")
        return str(moment).removesuffix("T00:00:00")
    number = value if isinstance(value, str) else f"{value:.12g}"
    return number if column.unit in ("", "1") else f"{number} {column.unit}"


def column_facts(declared: Mapping[str, Setting], record: Record) -> Iterator[Fact]:
    for column, rows in _setting_columns(declared, record):
        yield Fact(column.key, column.header, _text(column, rows[0]), int(record.lines[rows[0]]))


def _shown(level: object, column: Column) -> str:
    if column.start:
        return _text(column, int(np.argmax(column.values == level)))
    return units.show(level, column.unit or "1") if isinstance(level, float) else str(level)


def split_by_settings(declared: Mapping[str, Setting], record: Record) -> list[Record]:
    """One record for each value of a setting that stands in a column, such as a plate's size."""
    for column, rows in _setting_columns(declared, record):
        values = column.values[rows]
        levels = list(dict.fromkeys(values.tolist()))
        if len(levels) > _MOST_LEVELS:
            raise InputError(
                f"{column.key} must be one value for a whole test, but it changes from row to row.",
                "Rename the column if it means something else.",
                column=column.header,
            )
        if len(levels) > 1:
            parts = [
                record.part(
                    f"{record.test}, {column.key} = {_shown(level, column)}", values == level
                )
                for level in levels
            ]
            return [piece for part in parts for piece in split_by_settings(declared, part)]
    return [record]

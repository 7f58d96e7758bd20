"""The kinds of value that a config, `--set` or a line above a table can give."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from groundfit import units
from groundfit.errors import InputError, MissingSetting, quote, suggestion
from groundfit.numerals import parse_number, plain

Values = Mapping[str, Any]
"""Parsed values by name, in kN, m, kPa and s. A value that was not given is absent."""

_GREATEST = 1e30
"""No quantity of a test comes near this or its reciprocal, and their powers would overflow."""
_NUMBER_THEN_UNIT = re.compile(r"([+-]? *[\d.,']+(?: \d{3}(?![\d/])[\d.,]*)*(?:[eE][+-]?\d+)?)(.*)")


def split_quantity(given: object) -> tuple[float, str]:
    """The number and the unit in a text such as "300 mm"."""
    match = _NUMBER_THEN_UNIT.fullmatch(plain(str(given)).lstrip("Øøφϕ⌀ "))
    numeral = parse_number(match[1]) if match else None
    if match is None or numeral is None:
        raise InputError(f"{quote(given)} is not a number.", 'Write it like "300 mm".')
    if numeral.ambiguous and "," in match[1]:
        raise InputError(
            f"{quote(given)} may mean {numeral.comma:g} or {numeral.point:g}.",
            "Write it with a decimal point and no thousands separator.",
        )
    return numeral.value(), match[2].strip()


@dataclass(frozen=True)
class Setting:
    """A named piece of text. It cannot be set together with the setting `conflicts_with`."""

    name: str
    meaning: str
    _: KW_ONLY
    default: Any = None
    required: bool = False
    conflicts_with: str = ""
    label: str = ""
    """What the trade calls it, such as "Modulus of subgrade reaction"."""
    symbol: str = ""
    """Its symbol, such as "K_30". What follows an underscore is a subscript."""
    defines_result: bool = False
    """Whether a result means nothing without it, so that a certificate states even its default."""
    touches: tuple[str, ...] | Callable[[Values], tuple[str, ...]] | None = None
    """The only results that it can change. Tests that differ in it are pooled for the others."""

    def can_change(self, result: str, values: Values) -> bool:
        touched = self.touches(values) if callable(self.touches) else self.touches
        return touched is None or result in touched

    @cached_property
    def title(self) -> str:
        """The label, or else the name in words."""
        words = self.name.replace("_", " ")
        return self.label or words[0].upper() + words[1:]

    @cached_property
    def words(self) -> str:
        """The title as it stands inside a sentence. A person's name keeps its capital."""
        first = self.title.partition(" ")[0]
        is_name = "'s" in first or not first[1:].islower()
        return self.title if is_name else self.title[0].lower() + self.title[1:]

    @property
    def takes(self) -> str:
        return "text"

    @property
    def example(self) -> str:
        return "..."

    def parse(self, given: object) -> Any:
        try:
            return self._convert(given)
        except InputError as error:
            raise InputError(f"{self.name}: {error.cause}", error.remedy) from None

    def _convert(self, given: object) -> Any:
        return str(given)


@dataclass(frozen=True)
class Quantity(Setting):
    """A number, stored in `unit`. Models declare their columns and results with it too."""

    unit: str = "1"
    sign: Literal["any", "positive", "not negative"] = "positive"
    _: KW_ONLY
    any_unit: bool = False
    """For a column that may be in any unit. The model's other units then follow from the file."""
    in_percent: bool = False
    """For a ratio that the trade states as a percentage, such as a strain."""

    @property
    def takes(self) -> str:
        return "number" if self.unit == "1" else self.unit

    @property
    def example(self) -> str:
        return "NUMBER" if self.unit == "1" else f"NUMBER {units.shown(self.unit)}"

    def _convert(self, given: object) -> Any:
        number, unit = split_quantity(given)
        if not unit and number == 0:
            unit = self.unit  # zero is zero in every unit
        if not unit and self.unit not in ("", "1"):
            raise InputError(
                f"{quote(given)} has no unit.",
                f'Add its unit, as in "{number:g} {units.shown(self.unit)}".',
            )
        value = number * units.factor(unit, self.unit)
        if number and not 1 / _GREATEST <= abs(value) <= _GREATEST:
            raise InputError(f"{quote(given)} is far too large or too small.", "Correct the value.")
        if self.sign != "any" and (value < 0 or (value == 0 and self.sign == "positive")):
            rule = "above zero" if self.sign == "positive" else "zero or more"
            raise InputError(f"{quote(given)} must be {rule}.", "Correct the value.")
        return value


@dataclass(frozen=True)
class Tangent(Quantity):
    """A slope, which may also be given as its angle."""

    def _convert(self, given: object) -> Any:
        number, unit = split_quantity(given)
        if units.measures(unit, "rad"):
            return math.tan(number * units.factor(unit, "rad"))
        return Quantity._convert(self, given)


@dataclass(frozen=True)
class Quantities(Quantity):
    """A list of numbers: a TOML array, or text with semicolons between them."""

    @property
    def takes(self) -> str:
        return "list of numbers" if self.unit == "1" else f"list of {self.unit}"

    def _convert(self, given: object) -> Any:
        items = given if isinstance(given, list | tuple) else str(given).split(";")
        return [Quantity._convert(self, item) for item in items]


@dataclass(frozen=True)
class Choice(Setting):
    choices: tuple[Any, ...] = ()

    @property
    def takes(self) -> str:
        return " or ".join(str(choice).lower() for choice in self.choices)

    @property
    def example(self) -> str:
        return str(self.choices[0]).lower()

    def _convert(self, given: object) -> Any:
        for choice in self.choices:
            if plain(str(given)).casefold() == str(choice).casefold():
                return choice
        raise InputError(f"{quote(given)} is not one of its choices.", f"Use {self.takes}.")


@dataclass(frozen=True)
class Limit(Setting):
    """A greatest count or size, such as 2000 or "2 GB"."""

    @property
    def takes(self) -> str:
        return "count, or size in kB, MB or GB"

    def _convert(self, given: object) -> Any:
        number, unit = split_quantity(given)
        scale = {"": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9}.get(unit.casefold())
        if scale is None or not 1 <= number * scale < 1e18:
            raise InputError(f"{quote(given)} is not a limit.", 'Write it like "4 GB" or 3000.')
        return int(number * scale)


def find(name: str, declared: Iterable[Setting], error: type[InputError] = InputError) -> Setting:
    by_name = {setting.name: setting for setting in declared}
    if name not in by_name:
        raise error(f"{quote(name)} is not a setting here.", suggestion(name, list(by_name)))
    return by_name[name]


def defaults(declared: Mapping[str, Setting]) -> dict[str, Any]:
    return {name: item.default for name, item in declared.items() if item.default is not None}


def missing(setting: Setting) -> InputError:
    error = MissingSetting(
        f"{setting.name} ({setting.meaning}) is needed, and is not set.",
        f'Add {setting.name} = "{setting.example}" under [settings] in the config, '
        f'or pass --set "{setting.name}={setting.example}".',
    )
    error.setting = setting.name
    return error


class Linked(NamedTuple):
    """A setting that is another campaign's result, in stored units and with its uncertainty."""

    value: float
    stderr: float | None
    degrees_of_freedom: int
    origin: str
    warnings: tuple[str, ...] = ()
    """Each completes the words "It comes from"."""
    unit: str = ""


def flattened(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Nested tables as dotted names, so that `fix.A` is spelt alike in a config and in --set."""
    flat: dict[str, Any] = {}
    for name, value in settings.items():
        if isinstance(value, Mapping) and name in ("fix", "min", "max", "accept"):
            flat |= {f"{name}.{inner}": given for inner, given in value.items()}
        else:
            flat[name] = value
    return flat


def unit_system(values: Values) -> str:
    """The units in which people are shown values: "si" or "kgf"."""
    return str(values.get("display_units", "si"))


def with_unit(value: float, unit: str, values: Values, figures: int = 4) -> str:
    """A value for a sentence, rounded to `figures`, in the units that the settings ask for."""
    return units.show(value, unit, unit_system(values), figures)

"""Columns that take a role only because no column has it plainly.

A level stands in for a settlement, and a jack's load for the load. Beside the real thing they are
set aside, so that a further column never makes a readable sheet ambiguous.
"""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.readers import vocabulary
from groundfit.readers.columns import roles
from groundfit.readers.layout.conditions import condition_in
from groundfit.readers.tables import Channel, State

_StandIn = Callable[[Channel, set[str]], Channel | None]
_CAUSES = {*roles.ACTIONS, "bearing_pressure", "time", "cycle", "acceleration", "energy"}
_OWN_SYMBOL = re.compile(r" (?:ε\w?(?: \d)?|(?:δ|delta )[hl])$")
"""The symbol that ends a folded "Strain ε" or "Deformation ΔL"."""
_ABOVE_DATUM = re.compile(r"(?:[A-Z.]{2,4} ?)?(m|ft)(?: .+|[A-Z.]{2,6}|snm|asl)?")
"""The unit of a level, such as "m AOD" or "mNN"."""


def purpose(channel: Channel) -> str:
    return "action" if channel.role in roles.ACTIONS else channel.role


def with_stand_ins(channels: list[Channel]) -> list[Channel]:
    """The channels, with the best stand-ins for each purpose that no other column serves."""
    channels = _with_names_of_plates(_without_gauges_elsewhere(channels))
    for stand_in in _IN_ORDER:
        if all(channel.role for channel in channels):
            break
        present = [c for c in channels if c.role and np.any(c.states != State.MISSING)]
        served = {channel.role for channel in present}
        taken = served | {purpose(c) for c in present if not _may_be_oil(c, stand_in)}
        offers = [None if c.role or c.is_text else stand_in(c, served) for c in channels]
        channels = [
            offer if offer and offer.role and not {offer.role, purpose(offer)} & taken else channel
            for channel, offer in zip(channels, offers, strict=True)
        ]
    return channels


def _with_names_of_plates(channels: list[Channel]) -> list[Channel]:
    """In a record of time, a column such as "Plate ID" tells the settlement plates apart."""
    served = {channel.role for channel in channels}
    if "time" not in served or "test" in served:
        return channels
    named = next((channel for channel in channels if _names_plates(channel)), None)
    return [replace(c, role="test", word="test") if c is named else c for c in channels]


def _names_plates(channel: Channel) -> bool:
    if channel.unit or channel.mapped or channel.role not in ("", "settlement"):
        return False
    name, numbers = channel.header.name, channel.values[channel.states == State.GOOD]
    words = vocabulary.fold(name).split()
    if not any(vocabulary.is_word("points", word) for word in words):
        return False
    if channel.role:  # "Settlement plate" may also head readings
        is_names = numbers.size == 0
    else:
        is_plain = all(
            vocabulary.is_word("points", word) or vocabulary.is_word("qualifiers", word)
            for word in words
        )
        is_names = is_plain and not np.any(numbers % 1)
    return is_names and 1 < len(channel.cells.unique()) <= len(channel.cells) / 3


def _may_be_oil(channel: Channel, stand_in: _StandIn) -> bool:
    """Any load is better than an oil pressure, and the jack's load shows up a bare "Pressure"."""
    is_bare = not channel.mapped and not vocabulary.mentions("ground", channel.header.name)
    is_unclear = channel.role == "pressure" and is_bare and stand_in is _of_the_jack
    return is_unclear or (channel.role == "oil_pressure" and not channel.mapped)


def _without_gauges_elsewhere(channels: list[Channel]) -> list[Channel]:
    """Gauges on a reaction pile, or beside the plate, give way to those on the tested body."""
    gauges = [channel for channel in channels if channel.role == "settlement"]
    others = [c for c in gauges if not c.mapped and _is_elsewhere(c)]
    if len(others) == len(gauges):
        return channels
    return [replace(channel, role="") if channel in others else channel for channel in channels]


def _is_elsewhere(channel: Channel) -> bool:
    return vocabulary.mentions("elsewhere", channel.header.group)


def _as_settlement(channel: Channel, served: set[str], word: str, numbered: bool) -> Channel | None:
    """In a table of results, which has no load or time, a length is a size or a depth."""
    is_length = units.measures(channel.unit, "m") and not vocabulary.vetoes(channel.header.group)
    if not is_length or not served & _CAUSES:
        return None
    return replace(channel, role="settlement", word=word, numbered=numbered)


def _labelled(channel: Channel, served: set[str]) -> Channel | None:
    """A header such as "Settlement, 2nd loading" or "Settlement of rod 3"."""
    is_symbol = len(channel.header.name) < 2
    if vocabulary.is_branch(channel.header.group if is_symbol else channel.header.name):
        return _as_settlement(channel, served, "settlement", numbered=False)
    meaning = vocabulary.meaning(channel.header.name)
    if not meaning or not meaning.labelled or vocabulary.vetoes(channel.header.group):
        return None
    return roles.by_name(channel, channel.header.name)


def _of_the_jack(channel: Channel, served: set[str]) -> Channel | None:
    header = channel.header
    if not vocabulary.mentions("jack", f"{header.group} {header.name}"):
        return None
    if vocabulary.vetoes(vocabulary.without("jack", header.group)):
        return None
    rest = vocabulary.without("jack", header.name)
    if units.measures(channel.unit, "kN") and re.fullmatch(r" *\w? *", rest):  # "Jack 2 (kN)"
        return replace(channel, role="load", word="load", numbered=bool(rest.strip()))
    found = roles.by_name(channel, rest)
    if found.role in ("pressure", "oil_pressure"):
        return None if "pressure" in served else replace(found, role="oil_pressure")
    return found if found.role == "load" else None


def _shortening(channel: Channel, served: set[str]) -> Channel | None:
    """In several languages one word means both a deformation and a strain. The unit decides."""
    name = _OWN_SYMBOL.sub("", vocabulary.fold(channel.header.name))
    meaning = vocabulary.meaning(
        vocabulary.without("permanent", name) if channel.unit == "%" else name
    )
    if not meaning or meaning.role not in ("shortening", "subsidence", "settlement", "strain"):
        return None
    if channel.unit == "%" and not meaning.numbered and "settlement" not in served:
        return replace(channel, role="strain", word="strain")
    is_new = meaning.role != "settlement" or not vocabulary.meaning(channel.header.name)
    return _as_settlement(channel, served, "settlement", meaning.numbered) if is_new else None


def _of_one_step(channel: Channel, served: set[str]) -> Channel | None:
    """Beside a column of loads, a "Load step settlement" would be an increment."""
    meaning = vocabulary.meaning(vocabulary.without("step", channel.header.name))
    if not meaning or meaning.role != "settlement" or served & {*roles.ACTIONS, "fill_height"}:
        return None
    name = channel.header.name
    is_of_step = vocabulary.mentions("step", name) and not (
        "step" in served or vocabulary.vetoes(name)
    )
    return _as_settlement(channel, served, "settlement", meaning.numbered) if is_of_step else None


def _at_a_condition(channel: Channel, served: set[str]) -> Channel | None:
    """A header such as "Dial at 40 kPa" or "Settlement at a depth of 5 cm"."""
    if not (condition := condition_in(channel.header.name)):
        return None
    if not condition.rest:
        return _as_settlement(channel, served, "settlement", numbered=False)
    found = roles.by_name(channel, condition.rest)
    if found.role != "settlement":
        return None
    return _as_settlement(channel, served, found.word, found.numbered)


def _surcharge(channel: Channel, served: set[str]) -> Channel | None:
    """A surcharge in metres is a height of fill."""
    meaning = vocabulary.meaning(channel.header.name)
    is_load = meaning and meaning.role in ("confining_pressure", "load")
    if is_load and "time" in served and units.measures(channel.unit, "m"):
        return replace(channel, role="fill_height", word="fill_height")
    return None


def _level(channel: Channel, served: set[str]) -> Channel | None:
    name, unit = channel.header.name, channel.unit
    if not unit and (bracketed := roles.BRACKETED.fullmatch(name)):
        name, unit = bracketed.groups()
    meaning = vocabulary.meaning(name)
    if not meaning or meaning.role != "level":
        return None
    if units.parse(unit) is None and (above := _ABOVE_DATUM.fullmatch(unit)):
        channel = replace(channel, unit=above[1])
    return _as_settlement(channel, served, "level", meaning.numbered)


def _point(channel: Channel, served: set[str]) -> Channel | None:
    """A header that is only the name of a settlement plate, such as "SP-3 (mm)"."""
    if not vocabulary.is_point(channel.header.name):
        return None
    is_level = vocabulary.mentions("level", channel.header.group)
    return _as_settlement(channel, served, "level" if is_level else "settlement", numbered=True)


def _symbol(channel: Channel, served: set[str]) -> Channel | None:
    name, unit = vocabulary.fold(channel.header.name), channel.unit
    symbol, numbered = re.sub(r" \d+$", "", name), name[-1:].isdigit()
    fitting = {role for role, symbols in vocabulary.OTHER_SYMBOLS.items() if symbol in symbols}
    # In metres, d and z are diameters and depths.
    if "settlement" in fitting and _is_small_length(unit):
        return _as_settlement(channel, served, "settlement", numbered)
    fits = {
        "load": units.measures(unit, "kN") and "settlement" in served,
        "strain": unit == "%",
        "cycle": not unit and not served & _CAUSES,
    }
    role = next((role for role in fitting if fits.get(role)), "")
    return replace(channel, role=role, word=role, numbered=numbered)


def _numbered_gauge(channel: Channel, served: set[str]) -> Channel | None:
    """A letter and a number, as in "C1 (mm)": a dial under a load, or else a settlement plate."""
    symbol, _, number = vocabulary.fold(channel.header.name).partition(" ")
    is_named = symbol in vocabulary.OTHER_SYMBOLS["dial"] and number.isdigit()
    if not is_named or not _is_small_length(channel.unit) or _is_elsewhere(channel):
        return None
    word = "dial" if served & set(roles.ACTIONS) else "settlement"
    return _as_settlement(channel, served, word, numbered=True)


def _is_small_length(unit: str) -> bool:
    return units.measures(unit, "m") and units.factor(unit, "m") < 1


_IN_ORDER: tuple[_StandIn, ...] = (
    _labelled,
    _of_the_jack,
    _shortening,
    _surcharge,
    _level,
    _of_one_step,
    _at_a_condition,
    _point,
    _symbol,
    _numbered_gauge,
)

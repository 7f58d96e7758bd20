"""Gives each column its role, from the vocabulary or from the user's `columns`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from groundfit import units
from groundfit.errors import InputError, listing, quote, suggestion
from groundfit.models import MODELS
from groundfit.readers import vocabulary
from groundfit.readers.layout.headers import split_header
from groundfit.readers.tables import Channel

ANY_UNIT = "*"
ROLE_UNITS = (
    {
        role.name: role.unit
        for model in MODELS.values()
        for role in (*model.roles, *model.optional_roles)
    }
    | {"load": "kN", "oil_pressure": "kPa", "time": "s", "step": "1", "test": "1"}
    | {"sway": "m", "cell_pressure": "kPa"}
    | {"reading": ANY_UNIT, "reference": ANY_UNIT}
)
_ROLE_OF_WORD = {"dial": "settlement", "date": "time", "clock": "time"}
_POSITION = re.compile(r"(?i)(?:#|col(?:umn)? ?)?(\d{1,4})")
BRACKETED = re.compile(r"(.{1,80}?)\s*[(\[]([^()\[\]]+)[)\]]")
"""A header whose brackets hold something that is not a known unit."""
# Loads are positive, so these give each other and only one of them is needed.
ACTIONS = ("pressure", "load", "oil_pressure")


def recognise(channel: Channel) -> Channel:
    """The channel with the role that its header plainly names. See also `stand_ins`."""
    if vocabulary.vetoes(channel.header.group):
        return channel
    meaning = vocabulary.meaning(channel.header.name)
    if meaning and meaning.labelled:
        return channel
    found = by_name(channel, channel.header.name)
    if found.role == "pressure" and vocabulary.mentions("jack", channel.header.group):
        return channel
    return found


def by_name(channel: Channel, name: str) -> Channel:
    """The channel with the role that this name gives to a column in its unit."""
    unit, meaning = channel.unit, vocabulary.meaning(name)
    # A unit that is not known must be refused by name, not passed over.
    odd = not meaning and not unit and BRACKETED.fullmatch(name)
    if odd and not vocabulary.vetoes(odd[2]) and (meaning := vocabulary.meaning(odd[1])):
        unit = odd[2]
    word = meaning.role if meaning else vocabulary.fold(name).replace(" ", "_")
    role = _ROLE_OF_WORD.get(word, word)
    if role not in ROLE_UNITS:
        word = role = _by_symbol(name, unit)
    numbered = meaning.numbered if meaning else name[-1:].isdigit()
    if role == "load" and units.measures(unit, "kPa"):
        role = "pressure"
    if word == "dial" and units.measures(unit, "kPa"):
        word = role = "oil_pressure"
    # With these units the word means something else, which `stand_ins` may find a use for.
    if role == "settlement" and unit == "%":
        return channel
    if role in ("strain", "confining_pressure", "load") and units.measures(unit, "m"):
        return channel
    if role in ("test", "step") and (numbered or not units.measures(unit, "1")):
        return channel
    return replace(channel, role=role, word=word, numbered=numbered, unit=unit) if role else channel


def _by_symbol(name: str, unit: str) -> str:
    whole = vocabulary.fold(name)
    # The 3 of σ3 belongs to the symbol, and that of s3 counts a gauge.
    spellings = whole, re.sub(r" ?\d+$", "", whole)
    fitting = (
        role for each in spellings for role, own in vocabulary.SYMBOLS.items() if each in own
    )
    if units.is_ambiguous(unit):  # tons, which are then refused by name
        unit = "kPa" if "/" in unit else "kN"
    return next((role for role in fitting if unit and units.measures(unit, ROLE_UNITS[role])), "")


def find_columns(channels: Sequence[Channel], wanted: str) -> tuple[list[Channel], str]:
    """The columns that a header or position stands for, and the unit that it was written with."""
    given = split_header(wanted)
    same = vocabulary.fold
    found = [c for c in channels if c.header.text == wanted] or [
        c
        for c in channels
        if c.header.name and same(c.header.name) in (same(given.name), same(wanted))
    ]
    # A logger's column is named after its signal, but a config may name its channel.
    found = found or [
        c for c in channels if c.header.text and same(c.header.text) == same(given.name) != ""
    ]
    if not found and (position := _POSITION.fullmatch(given.name)):
        found = [c for c in channels if c.position == int(position[1]) - 1]
    return found, given.unit


def no_such_column(channels: Sequence[Channel], wanted: str, purpose: str) -> InputError:
    return InputError(
        f"there is no column {quote(wanted)} for {purpose}.",
        f"The columns are: {listing(quote(channel.label) for channel in channels)}. "
        'A column can also be named by its position, as in "#2 (mm)".',
    )


def check_role(role: str, error: type[InputError] = InputError) -> None:
    if role not in ROLE_UNITS:
        raise error(f"{quote(role)} is not a role.", suggestion(role, list(ROLE_UNITS)))


def assign(channels: list[Channel], columns: Mapping[str, Sequence[str]]) -> list[Channel]:
    """Apply the user's roles. They displace the vocabulary's choice for the same purpose."""
    by_position = {channel.position: channel for channel in channels}
    for role, headers in columns.items():
        check_role(role)
        for channel in by_position.values():
            rivals = channel.role == role or (role in ACTIONS and channel.role in ACTIONS)
            if rivals and not channel.mapped:
                channel.role = ""
        for wanted in headers:
            found, unit = find_columns(channels, wanted)
            if not found:
                raise no_such_column(channels, wanted, role)
            for channel in found:
                by_position[channel.position] = replace(
                    with_given_unit(channel, unit),
                    role=role,
                    mapped=True,
                    numbered=len(headers) > 1,
                )
    return list(by_position.values())


def with_given_unit(channel: Channel, unit: str) -> Channel:
    """The channel with a unit that the user gave, which must not contradict the file's."""
    own = units.parse(channel.unit) if channel.unit else None
    is_format = ":" in unit or units.measures(channel.unit, "1")
    if unit and own and own != units.parse(unit) and not is_format:
        raise InputError(
            f"the file gives the unit {quote(channel.unit)}, and the column's entry {quote(unit)}.",
            "Correct one of them.",
            column=channel.label,
        )
    return replace(channel, unit=unit or channel.unit)

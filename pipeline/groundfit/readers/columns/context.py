"""What a column's header and the heading above it say, beyond its role.

The reduction knows no language, so it gets these as a column's `tags`:

    ground        the header names the ground or the plate, so its pressure is not the oil's
    elsewhere     the gauge is on a reaction pile or beside the plate
    permanent     the part of a movement that remains after unloading
    level         a surveyed height
    unloading     the column's branch is an unloading
    test          the column's body is a test or a pile, and not a point on one
    factor        the header calls it a factor or a ratio
    unknown unit  the header has a unit that groundfit does not know
    depth         the column's condition is a depth
    clock         times of day
    stroke        the travel of a press
    explained     a finding already says why the column is not used
"""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from groundfit import units
from groundfit.errors import quote
from groundfit.readers import vocabulary
from groundfit.readers.columns.date_parts import TIME_PART
from groundfit.readers.columns.roles import BRACKETED
from groundfit.readers.layout.conditions import condition_in
from groundfit.readers.tables import Channel, State
from groundfit.record import Column, Tag

_MENTIONED: tuple[Tag, ...] = ("ground", "elsewhere", "permanent", "level", "stroke")
_LIKE_A_UNIT = re.compile(r"[^\W\d]\S{1,5}|.{1,8}/.{1,8}")


def in_context(column: Column, channel: Channel) -> Column:
    fields = dict(_said(channel.header.name[:200], channel.header.group[:200], channel.unit))
    has_bad_cells = not channel.is_text and np.any(channel.states >= State.BAD)
    if channel.fault or has_bad_cells or channel.word == TIME_PART:
        fields["tags"] += ("explained",)
    if channel.word in ("level", "clock"):
        fields["tags"] += (channel.word,)
    if column.role == "settlement" and not fields["heading"]:
        fields["numbered"] = column.numbered or vocabulary.names_one_gauge(channel.header.group)
    if column.role:
        fields["set_aside"] = ""
    return replace(column, **fields)


@lru_cache(maxsize=4096)
def _said(name: str, group: str, unit: str) -> dict[str, Any]:
    whole = f"{group} {name}"
    tags = [tag for tag in _MENTIONED if vocabulary.mentions(tag, whole)]
    meaning = vocabulary.meaning(name)
    # "Carga" alone is a load, and not the loading that it names in "Asiento en carga".
    is_labelled = (meaning and meaning.labelled) or (
        units.measures(unit, "m") and vocabulary.is_branch(name)
    )
    own_branch = vocabulary.branch(name) if is_labelled else ""
    branch = f"{vocabulary.branch(group)} {own_branch}".strip()
    test = vocabulary.named_test(group) or vocabulary.named_test(name)
    body = test or vocabulary.named_point(group) or vocabulary.named_point(name)
    if not branch and vocabulary.is_word("rebound", group):
        branch = vocabulary.fold(group)
    if vocabulary.mentions("unloading", branch) or vocabulary.is_word("rebound", branch):
        tags.append("unloading")
    if vocabulary.mentions("factor", name) and not vocabulary.mentions("no_factor", name):
        tags.append("factor")
    if test:
        tags.append("test")
    if _has_unknown_unit(name, unit):
        tags.append("unknown unit")
    condition = condition_in(name) or condition_in(group)
    if condition and condition.is_depth:
        tags.append("depth")
    step = vocabulary.named_step(group) or vocabulary.named_step(name)
    is_plain = vocabulary.says_nothing_new(group) and not (body or branch)
    return {
        "heading": "" if is_plain or units.parse(group) else group,
        "branch": branch,
        "body": body,
        "condition": condition.amount if condition else step,
        "tags": tuple(tags),
        "set_aside": _reason(name, group, tags),
    }


def _has_unknown_unit(name: str, unit: str) -> bool:
    if unit:
        return units.parse(unit) is None
    bracketed = BRACKETED.fullmatch(name)
    return bool(
        bracketed
        and _LIKE_A_UNIT.fullmatch(bracketed[2])
        and not vocabulary.says_nothing_new(bracketed[2])
    )


def _reason(name: str, group: str, tags: list[Tag]) -> str:
    """Why the column would have no role, as far as its words tell."""
    if "elsewhere" in tags:
        return "only the head of the tested plate or pile counts"
    if vocabulary.vetoes(group):
        return f"the heading {quote(group)} names another quantity"
    if vocabulary.vetoes(name):
        return "the header names another quantity than the test's own load or settlement"
    return "another column is used instead" if vocabulary.meaning(name) else ""

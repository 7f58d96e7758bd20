"""Accounts for every column, heading and fact that a test's reduction did not use."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from groundfit.errors import listing, quote
from groundfit.findings import Finding
from groundfit.findings import columns as said
from groundfit.models.base.declaration import Model
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.models.base.roles import plate_area
from groundfit.record import Column, Fact, Record
from groundfit.reduction.grouping import needed_roles
from groundfit.reduction.signals.gauges import settlement_columns
from groundfit.reduction.signals.likeness import in_step
from groundfit.settings import Values

_MOST_NAMED = 40


def unexplained(record: Record, model: Model, settings: Values) -> list[Finding]:
    """A doubt for what could change the answer, and a note for what is merely set aside."""
    unused = dict(_unused_columns(record, model, settings))
    used = [column for column in record.columns.values() if column.role and column not in unused]
    load = next((c for role in ACTION_ROLES for c in used if c.role == role), None)
    facts = [fact for fact in record.facts if _is_unused(fact, model, settings)]
    factors = [fact for fact in facts if _could_scale(fact, used, load)]
    multipliers = [column for column in unused if _is_multiplier(column) and _is_open(used, load)]
    rivals = [column for column in unused if load and _could_be_load(column, load, record)]
    return [
        *(_rival_load(column, load) for column in rivals if load),
        *(said.FACTOR_NOT_APPLIED(fact=fact.quoted, lines=[fact.line]) for fact in factors),
        *(said.FACTOR_COLUMN_NOT_APPLIED(column=_named(column)) for column in multipliers),
        *_columns_set_aside({c: why for c, why in unused.items() if c not in rivals + multipliers}),
        *_headings_set_aside(used),
        *_facts_set_aside([fact for fact in facts if fact not in factors]),
    ]


def _unused_columns(record: Record, model: Model, settings: Values) -> Iterator[tuple[Column, str]]:
    """Each column of numbers that is not used, with the reason."""
    roles = needed_roles([model]) | {"test"}
    replaced: dict[Column, str] = {}
    if model.reduction.has_steps:
        roles |= {"time", "step", "cycle"}
    if model.reduction.averages_gauges:
        replaced = _replaced(record, settings)
    for column in record.columns.values():
        if column in replaced:
            yield column, replaced[column]
        elif column.role in roles or column.key in settings or column.values.dtype != float:
            continue
        elif column.role:
            yield column, f"this method takes no {column.role.replace('_', ' ')}"
        elif np.isfinite(column.values).any():
            yield column, column.set_aside or "the header names nothing that this model uses"


def _replaced(record: Record, settings: Values) -> dict[Column, str]:
    """The columns that have a role, but give way to a better one and do not even check it."""
    loads = [column for role in ACTION_ROLES for column in record.with_role(role)]
    replaced = {
        other: f"{quote(loads[0].header)} is used instead"
        for other in loads[1:]
        if not (other.role == "load" and plate_area(settings))
    }
    if len(record.with_role("settlement")) > 1:
        gauges, witnesses = settlement_columns(record)
        for column in record.with_role("settlement"):
            if column not in gauges + witnesses:
                replaced[column] = "the total of these increments is used instead"
    return replaced


def _could_be_load(column: Column, load: Column, record: Record) -> bool:
    """Whether a column that is not understood may be the real load, or a share of it."""
    if load.mapped or column.role:
        return False
    is_cell = load.role == "load" and load.numbered and column.unit == "kN" and not column.set_aside
    # Beside a load, a pressure could only check it. A pressure that a load confirms needs no more.
    is_pressure = load.role == "load" and bool(column.set_aside)
    is_checked = is_pressure or bool(record.with_role("pressure") and record.with_role("load"))
    is_unknown = "unknown unit" in column.tags and not is_checked
    is_counter = is_unknown and np.all(np.diff(column.values) == 1)
    return (is_cell or is_unknown) and not is_counter and in_step(column.values, load.values)


def _rival_load(column: Column, load: Column) -> Finding:
    part = "unit" if "unknown unit" in column.tags else "header"
    return said.COLUMN_IN_DOUBT(
        column=quote(column.header), load=quote(load.header), part=part, role=load.role
    )


def _is_unused(fact: Fact, model: Model, settings: Values) -> bool:
    has_number = any(character.isdigit() for character in fact.text)
    is_compared = fact.key in model.results
    is_used = fact.key in settings or fact.kind == "explained"
    return has_number and not (is_used or is_compared)


def _could_scale(fact: Fact, used: Sequence[Column], load: Column | None) -> bool:
    if fact.kind == "load factor":
        return load is not None and load.role == "load" and not load.mapped
    return fact.kind == "factor" and _is_open(used, load)


def _is_multiplier(column: Column) -> bool:
    """Whether a column repeats one plain number, other than 1, that it calls a factor."""
    if "factor" not in column.tags or column.unit not in ("", "1"):
        return False
    values = np.unique(column.values[np.isfinite(column.values)])
    return values.size == 1 and values[0] != 1


def _is_open(used: Sequence[Column], load: Column | None) -> bool:
    """The user who has named or calibrated the columns has already decided what they hold."""
    return not all(c.mapped or c.sensor for c in used if c is load or c.role == "settlement")


def _columns_set_aside(unused: dict[Column, str]) -> Iterator[Finding]:
    by_reason = defaultdict(list)
    for column, reason in unused.items():
        if "explained" not in column.tags:
            by_reason[reason].append(_named(column))
    for reason, names in by_reason.items():
        subject = "This column is" if len(names) == 1 else "These columns are"
        yield said.COLUMNS_ASIDE(subject=subject, why=reason, columns=listing(names, _MOST_NAMED))


def _named(column: Column) -> str:
    name = quote(column.header)
    return f"{name} under {quote(column.heading)}" if column.heading else name


def _headings_set_aside(used: Sequence[Column]) -> Iterator[Finding]:
    # Headings that differ over the gauges are either understood, or a doubt.
    differ = len({column.heading for column in used if column.role == "settlement"}) > 1
    headed = [c for c in used if c.heading and not (differ and c.role == "settlement")]
    if headings := dict.fromkeys(quote(column.heading) for column in headed):
        yield said.HEADINGS_ASIDE(headings=listing(headings, _MOST_NAMED))


def _facts_set_aside(facts: Sequence[Fact]) -> Iterator[Finding]:
    if facts:
        quoted = (f"{fact.quoted} (line {fact.line})" for fact in facts)
        lines = dict.fromkeys(fact.line for fact in facts)
        yield said.FACTS_ASIDE(facts=listing(quoted, _MOST_NAMED), lines=lines)

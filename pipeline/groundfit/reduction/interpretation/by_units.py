"""Columns whose words are unknown, taken by their units and their shape.

Word lists are never complete. A role is given only where one column, or one set of like gauges,
could have it, and always with a doubt. No unit is guessed.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.errors import quote
from groundfit.findings import columns as said
from groundfit.models.base.declaration import Model
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.models.base.roles import SPECIMEN_HEIGHT
from groundfit.record import TEST_FACTS, Column, Record
from groundfit.reduction.interpretation.side_by_side import take_own_courses
from groundfit.reduction.signals.likeness import in_step, running_total
from groundfit.theory import Array

_LIKE_GAUGES = 0.6
"""Gauges on one body move at least this share of the greatest movement among them."""
_MINOR = 0.35
"""A column that moves less than this share is a sway or an increment, and not a gauge."""
_FOLLOWS = 0.5
"""A settlement has at least this correlation with the order of its load, or of its time."""
_SAME = 0.9999
_MOSTLY = 0.7
_LARGE_UNIT = 0.1
"""Levels and fills are given in units larger than this [m], and gauges are not."""

Roles = dict[Column, Column]
"""Each column as it is, and with its role."""


def with_roles_by_units(record: Record, model: Model, has_specimen: bool) -> Record:
    """The record with the model's two roles, if it lacks one and the columns leave one reading."""
    wanted = {role.name: role.unit for role in model.roles}
    if len(wanted) != 2 or not wanted.keys() & {"settlement", "strain"}:
        return record
    (cause,) = wanted.keys() - {"settlement", "strain"}
    causes: tuple[str, ...] = ACTION_ROLES if cause in ACTION_ROLES else (cause,)
    if cause == "cycle":  # a log's cycles are counted by its load
        causes += ACTION_ROLES
    known = [column for role in causes for column in record.with_role(role)]
    has_movement = record.with_role("settlement") or record.with_role("strain")
    if known and has_movement:
        return record
    settings = {setting.name for setting in model.settings}
    spare = [
        column
        for column in record.columns.values()
        if not (column.role or column.set_aside or column.key in (*settings, *TEST_FACTS))
    ]
    roles = {} if known else _cause(record, spare, cause, wanted[cause])
    driver = next(iter([*known, *roles.values()]), None)
    if driver is None:
        return record
    if not has_movement:
        moving = _movement(record, spare, driver, has_specimen, model)
        if not moving and (more := [c for c in _last_resorts(record) if c not in spare]):
            moving = _movement(record, spare + more, driver, has_specimen, model)
        roles |= moving
    # A press has no other travel than the shortening of its specimen.
    unsure = [c for c in roles.values() if not (has_specimen and "stroke" in c.tags)]
    if not unsure:
        return record.changed(roles)
    taken = [f"{quote(c.header)} as the {c.role.replace('_', ' ')}" for c in unsure]
    doubt = said.ROLES_BY_UNITS(columns=taken, role=unsure[0].role, header=quote(unsure[0].header))
    return record.changed(roles, doubt)


def _last_resorts(record: Record) -> list[Column]:
    """A bare "Reading" may be a gauge, and so may a specimen's height that changes."""
    return [
        column
        for column in record.columns.values()
        if not column.mapped and (column.role == "reading" or column.key == SPECIMEN_HEIGHT.name)
    ]


def _read(column: Column) -> Array:
    return np.asarray(column.values[np.isfinite(column.values)])


def _in_unit(record: Record, spare: Sequence[Column], unit: str) -> list[Column]:
    """The columns in a unit of this kind whose readings change."""
    found = [column for column in spare if column.unit and units.measures(column.unit, unit)]
    for column in found:
        if column.values.dtype != float and "explained" in column.tags:
            place = f"column {quote(column.header)}"
            faults = [finding.text for finding in record.findings if place in finding.text]
            raise record.header_error(
                " ".join([f"the {place} may be needed, but it cannot be read.", *faults[:1]]),
                "Correct it. If it is not needed, name the right columns under [columns] in the "
                "config, or with --column.",
            )
    return [c for c in found if c.values.dtype == float and np.unique(_read(c)).size > 2]


def _only(columns: Sequence[Column]) -> list[Column]:
    """The one column, or the first of several that give one quantity in different units."""
    is_one = all(
        other.source_unit != columns[0].source_unit
        and np.isclose(other.peak, columns[0].peak, rtol=0.02)
        and in_step(other.values, columns[0].values, _SAME)
        for other in columns[1:]
    )
    return list(columns[:1]) if is_one else []


def _runs_on(column: Column) -> bool:
    steps = np.diff(_read(column))
    return bool(steps.size and max(np.mean(steps >= 0), np.mean(steps <= 0)) >= _MOSTLY)


def _cause(record: Record, spare: Sequence[Column], role: str, unit: str) -> Roles:
    if role == "cycle":
        bare = [c for c in spare if not c.unit and c.values.dtype == float and _runs_on(c)]
        found = _only([c for c in bare if _read(c).min() >= 0 and not np.any(_read(c) % 1)])
        return {column: replace(column, role=role, unit="1") for column in found}
    if role not in ACTION_ROLES:
        found = _only(list(filter(_runs_on, _in_unit(record, spare, unit))))
        return {column: replace(column, role=role) for column in found}
    loads, pressures = (_in_unit(record, spare, each) for each in ("kN", "kPa"))
    load, pressure = _only(loads), _only(pressures)
    if (loads and not load) or (
        load and pressure and not in_step(load[0].values, pressure[0].values)
    ):
        return {}
    return {c: replace(c, role="load") for c in load} | {
        c: replace(c, role="pressure") for c in pressure
    }


def _movement(
    record: Record, spare: Sequence[Column], driver: Column, has_specimen: bool, model: Model
) -> Roles:
    """The gauges, or else a specimen's strain."""
    lengths = _in_unit(record, spare, "m")
    lengths = [c for c in lengths if has_specimen and "stroke" in c.tags] or lengths
    lengths = [c for c in lengths if _is_small(c)] or lengths
    per_cent = _in_unit(record, [c for c in spare if c.source_unit == "%"], "1")
    strain = _only(list(filter(_runs_on, per_cent))) if has_specimen else []
    wants_strain = any(role.name == "strain" for role in model.roles)
    if strain and (wants_strain or not lengths):
        return {column: replace(column, role="strain") for column in strain}
    # Past a specimen's peak, the load falls while the shortening goes on.
    moving = [
        c for c in lengths if _runs_on(c) or in_step(c.values, np.abs(driver.values), _FOLLOWS)
    ]
    totals = [column for column in moving if not running_total(column, moving)]
    travels = np.array([np.ptp(_read(column)) for column in totals])
    shares = travels / travels.max(initial=0)
    if np.any((shares > _MINOR) & (shares < _LIKE_GAUGES)):
        # Load steps side by side need not move alike, and each is a test of its own.
        if not (model.one_step and len(totals) > 2 and take_own_courses(totals)):
            return {}
        shares[:] = 1
    gauges = [column for column, share in zip(totals, shares, strict=True) if share > _MINOR]
    found = [_as_gauge(gauge, driver, len(gauges) > 1) for gauge in gauges]
    are_dials = any(gauge.is_dial for gauge in found)
    return {old: replace(new, is_dial=are_dials) for old, new in zip(gauges, found, strict=True)}


def _is_small(column: Column) -> bool:
    unit = units.parse(column.source_unit)
    return unit is not None and unit.size < _LARGE_UNIT


def _as_gauge(column: Column, driver: Column, is_one_of_several: bool) -> Column:
    """A column that does not start from zero is a raw gauge, or in metres a surveyed level."""
    both = np.isfinite(column.values) & np.isfinite(driver.values)
    gauge = replace(column, role="settlement", numbered=is_one_of_several)
    if not both.any():
        return gauge
    cause, values = driver.values[both], column.values[both]
    is_timed = driver.role == "time"
    start = np.argmin(cause if is_timed else np.abs(cause))
    if is_timed and not _is_small(column) and values[start] > values[np.argmax(cause)] != 0:
        return replace(gauge, is_dial=True, tags=(*column.tags, "level"))
    return replace(gauge, is_dial=bool(not is_timed and cause[start] == 0 and values[start]))

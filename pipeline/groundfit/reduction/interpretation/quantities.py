"""Quantities as they are recorded, turned into those that a model takes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.errors import InputError, listing, quote
from groundfit.findings import Finding
from groundfit.findings import columns as said
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.models.base.roles import SPECIMEN_DIAMETER, SPECIMEN_HEIGHT
from groundfit.record import Column, Fact, Record
from groundfit.reduction.signals import columns, gauges
from groundfit.reduction.signals.gauge_checks import against_witnesses, apart, disagree, overlooked
from groundfit.settings import Quantity, Setting, Values, missing

_SPECIMEN_AREA = Quantity("specimen_area", "cross-section of the specimen", "m²")
_MOST_FRACTION = 0.05
"""A greater strain without a unit may as well be a percentage."""
_NO_LOAD = 0.02
"""A load below this share of the greatest counts as none."""


def with_specimen_size(record: Record, declared: Mapping[str, Setting]) -> Record:
    """On the sheet of a specimen, a bare "Height" or "Diameter" is the specimen's."""
    if SPECIMEN_HEIGHT.name not in declared:
        return record
    # A column of heights that change from row to row holds readings, and is no setting.
    varying = {
        column: replace(column, key="height")
        for column in record.columns.values()
        if column.key == SPECIMEN_HEIGHT.name
        and column.values.dtype == float
        and 3 * np.unique(column.values).size > max(column.values.size, 6)
    }
    has = record.with_role
    if SPECIMEN_DIAMETER.name in declared:
        is_needed = not (has("strain") and has("pressure"))
    else:
        is_needed = bool(has("strain")) and not has("settlement")
    meant = _of_specimen if is_needed else _if_readable
    return replace(record.changed(varying), facts=[meant(fact, declared) for fact in record.facts])


def _if_readable(fact: Fact, declared: Mapping[str, Setting]) -> Fact:
    """A size that is not needed must not refuse the test for lack of its unit."""
    if fact.key in (SPECIMEN_HEIGHT.name, SPECIMEN_DIAMETER.name):
        try:
            SPECIMEN_HEIGHT.parse(fact.text)
        except InputError:
            return fact._replace(kind="implied")
    return fact


def _of_specimen(fact: Fact, declared: Mapping[str, Setting]) -> Fact:
    if fact.kind == "height":
        return fact._replace(key=SPECIMEN_HEIGHT.name, kind="implied")
    if SPECIMEN_DIAMETER.name not in declared:
        return fact
    if fact.kind == "diameter":
        return fact._replace(key=SPECIMEN_DIAMETER.name, kind="implied")
    if fact.key == _SPECIMEN_AREA.name:
        try:
            diameter = np.sqrt(4 * _SPECIMEN_AREA.parse(fact.text) / np.pi)
        except InputError:
            return fact
        name = f"{fact.name} {fact.text}, as a diameter"
        return Fact(SPECIMEN_DIAMETER.name, name, f"{1e3 * diameter:.6g} mm", fact.line, "implied")
    return fact


def _size(setting: Quantity, settings: Values) -> float:
    if setting.name not in settings:
        raise missing(setting)
    return float(settings[setting.name])


def permanent_part(record: Record, settings: Values) -> Record:
    """Under a repeated load, the law is that of the permanent part, and not of the total."""
    for role in ("settlement", "strain"):
        found = [column for column in record.with_role(role) if not column.is_dial]
        others = [column for column in found if "permanent" not in column.tags]
        if 0 < len(others) < len(found):
            reason = "the permanent part is used instead"
            record = record.changed({other: other.without_role(reason) for other in others})
    return record


def settlement_from_strain(record: Record, settings: Values) -> Record:
    strains = record.with_role("strain")
    if record.with_role("settlement") or not strains:
        return record
    height = _size(SPECIMEN_HEIGHT, settings)
    names = listing(quote(strain.header) for strain in strains)
    is_unclear = any(not strain.source_unit and strain.peak > _MOST_FRACTION for strain in strains)
    kind = said.FROM_BARE_STRAIN if is_unclear else said.FROM_STRAIN
    new = {
        strain: replace(strain, values=strain.values * height, unit="m", role="settlement")
        for strain in strains
    }
    return record.changed(new, kind(columns=names, height=units.show(height, "m")))


def surcharge_as_pressure(record: Record, settings: Values) -> Record:
    """Over a settlement plate, a surcharge is the load, and confines nothing."""
    if any(record.with_role(role) for role in (*ACTION_ROLES, "fill_height")):
        return record
    surcharges = record.with_role("confining_pressure")
    return record.changed({c: replace(c, role="pressure", tags=("ground",)) for c in surcharges})


def settlement_from_levels(record: Record, settings: Values) -> Record:
    """A level that falls is a settlement that grows, counted from the first survey."""
    for level in record.with_role("settlement"):
        read = level.values[np.isfinite(level.values)]
        if not level.is_dial or "level" not in level.tags or not read.size:
            continue
        new = {level: replace(level, values=read[0] - level.values, is_dial=False)}
        for fill in record.with_role("fill_height"):
            # The top of the fill sinks with the plate, which is no removal of fill.
            if "level" in fill.tags and np.nanmedian(fill.values - level.values) > 0:
                rows = np.flatnonzero(np.isfinite(level.values))
                plate = np.interp(np.arange(level.values.size), rows, read)
                new[fill] = replace(fill, values=fill.values - plate, tags=())
        rises = np.median(np.diff(read)) > 0 if read.size > 1 else False
        kind = said.FROM_RISING_LEVELS if rises else said.FROM_LEVELS
        record = record.changed(new, kind(column=quote(level.header)))
    return record


def stress_and_strain(record: Record, settings: Values) -> Record:
    """A compression test as it was read: load and shortening."""
    if record.with_role("settlement") and not record.with_role("strain"):
        record = _with_strain(record, settings)
    if record.with_role("pressure") or not record.with_role("strain"):
        return record
    load, strain = columns.single(record, "load"), columns.single(record, "strain")
    if load is None or strain is None:
        return record
    area = np.pi * _size(SPECIMEN_DIAMETER, settings) ** 2 / 4
    force = load.values if np.nanmax(load.values, initial=0) == load.peak else -load.values
    # The specimen keeps its volume, so its area grows as it shortens.
    stress = force * (1 - np.abs(strain.values)) / area
    finding = said.FROM_LOAD(column=quote(load.header), area=units.show(area, "m²"))
    new = replace(load, values=stress, unit="kPa", role="pressure")
    return record.changed({load: new}, finding)


def _with_strain(record: Record, settings: Values) -> Record:
    height = _size(SPECIMEN_HEIGHT, settings)
    findings: list[Finding] = []
    record = columns.complete(record, gauges.settlement_columns(record)[0], findings)
    used = gauges.settlement_columns(record)[0]
    loads = [column for role in ACTION_ROLES for column in record.with_role(role)]
    has_zero = bool(loads and abs(loads[0].values[0]) <= _NO_LOAD * loads[0].peak)
    rows = np.arange(record.lines.size)[:: 1 + record.lines.size // gauges.MOST_CHECKED]
    dials = gauges.read(record, rows, has_zero, settings, findings)
    # Only the strain reaches the screening, so the dials are judged before they are dropped.
    for rule in (overlooked, apart, disagree, against_witnesses):
        findings += rule(dials)
    names = listing(quote(gauge.header) for gauge in used)
    findings.append(said.FROM_SHORTENING(columns=names, height=units.show(height, "m")))
    header = used[0].header if len(used) == 1 else f"mean of {names}"
    strain = Column(dials.mean / height, "1", header, used[0].source_unit, "strain", "strain")
    others = {name: column for name, column in record.columns.items() if column not in used}
    record = replace(record, columns=others | {"strain from shortening": strain})
    return record.changed({}, *findings)

"""Which column is the load on the ground: several load cells, and the jack's own pressure."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from groundfit import units
from groundfit.errors import listing, quote
from groundfit.findings import columns as said
from groundfit.models.base.reductions import ACTION_ROLES
from groundfit.models.base.roles import plate_area
from groundfit.record import Column, Record
from groundfit.reduction.signals.likeness import in_step
from groundfit.settings import Values
from groundfit.theory import Array

_ROUNDING = 0.025
"""Columns that differ by less than this share of their peak hold the same quantity."""
_SAME_AREA = 0.05
_LEAST_OIL = 1500.0
"""A jack's gauge passes this pressure [kPa] in any test, and the ground under a plate seldom."""
_MOST_GROUND = 3000.0
"""Above this [kPa], a pressure is the ground's only on rock."""
_SMALLEST_PLATE = 0.05
"""The area [m²] of a 250 mm plate. Plates in the field are larger, and their rams smaller."""
_GAUGE_UNITS = ("bar", "psi", "kgf/cm2")
"""The units in which the gauges of jacks are marked."""
_UNIT_SLIPS = (9.80665, 10.0, 98.0665, 100.0, 1000.0)


def _same(column: Column, values: Array) -> bool:
    misses = np.abs(column.values - values)
    return bool(np.isfinite(misses).any() and np.nanmax(misses) <= _ROUNDING * column.peak)


def one_load(record: Record, settings: Values) -> Record:
    """The record with one column for the load, where it has several load cells or two units."""
    for role in ("pressure", "load", "settlement"):
        record = _in_one_unit(record, role)
    cells = record.with_role("load")
    if len(cells) < 2:
        return record
    for total in reversed(cells):
        others = [cell for cell in cells if cell is not total]
        if len(others) > 1 and _same(total, _sum(others)):
            reason = f"the total in {quote(total.header)} is used instead"
            return record.changed({cell: cell.without_role(reason) for cell in others})
    names = listing(quote(cell.header) for cell in cells)
    if not (rule := settings.get("load_cells")):
        raise record.header_error(
            f"several columns could be the load: {names}.",
            'If these load cells share the load, set load_cells = "sum" to add them. If each '
            'carries all of it, set load_cells = "mean". Or choose one with load = "HEADER" under '
            "[columns] in the config, or with --column.",
        )
    values = _sum(cells) / (len(cells) if rule == "mean" else 1)
    whole = replace(cells[0], values=values, header=f"{rule} of {names}", numbered=False)
    columns = {name: c for name, c in record.columns.items() if c not in cells[1:]}
    finding = said.LOAD_CELLS(rule=rule, columns=names)
    return replace(record, columns=columns).changed({cells[0]: whole}, finding)


def _sum(cells: Sequence[Column]) -> Array:
    return np.asarray(np.sum([cell.values for cell in cells], axis=0))


def _in_one_unit(record: Record, role: str) -> Record:
    """Forms often repeat a column in a second unit, such as a load in kN and in tonnes."""
    found = [c for c in record.with_role(role) if not (c.numbered or c.is_dial)]
    if len(found) < 2:
        return record
    first, *others = found
    reason = f"{quote(first.header)} gives the same in another unit"
    return record.changed(
        {
            other: other.without_role(reason)
            for other in others
            if units.parse(other.source_unit) != units.parse(first.source_unit)
            and _same(first, other.values)
        }
    )


def _unclear_pressures(record: Record) -> list[Column]:
    return [c for c in record.with_role("pressure") if not c.mapped and "ground" not in c.tags]


def ground_pressure(record: Record, settings: Values) -> Record:
    """A column that is only headed "Pressure" may be the oil's, read on the gauge of the jack."""
    describes_jack = any(fact.key == "ram_area" for fact in record.facts)
    for column in _unclear_pressures(record):
        if evidence := _shows_oil(column, record, settings):
            finding = said.OIL_PRESSURE(column=quote(column.header), evidence=evidence)
            oil = replace(column, role="oil_pressure")
            record = record.changed({column: oil}, finding)
        elif describes_jack and column.peak < _LEAST_OIL / 2 and not _in_gauge_unit(column):
            # Forms list the jack among the equipment, whatever their columns hold.
            record = record.changed({column: replace(column, tags=(*column.tags, "ground"))})
    return record


def _in_gauge_unit(column: Column) -> bool:
    own = units.parse(column.source_unit)
    sizes = (units.factor(unit, "kPa") for unit in _GAUGE_UNITS)
    return own is not None and any(math.isclose(own.size, size) for size in sizes)


def with_doubts_on_oil(record: Record, settings: Values) -> Record:
    for column in _unclear_pressures(record):
        if sign := _suggests_oil(column, record, settings):
            doubt = said.OIL_OR_GROUND(column=quote(column.header), evidence=sign)
            record = record.changed({}, doubt)
    return record


def _loaded_area(pressure: Column, loads: Sequence[Column]) -> float | None:
    """The area on which this pressure would give the load in another column."""
    load = next((load for load in loads if in_step(pressure.values, load.values, 0.99)), None)
    return load.peak / pressure.peak if load else None


def _shows_oil(column: Column, record: Record, settings: Values) -> str:
    """The evidence that a pressure is the oil's, or nothing."""
    plate, ram = plate_area(settings), settings.get("ram_area")
    is_high = column.peak >= _LEAST_OIL
    if area := _loaded_area(column, record.with_role("load")):
        if plate and math.isclose(area, plate, rel_tol=_SAME_AREA):
            return ""
        evidence = f"it gives the load on an area of {units.show(area, 'm²')}"
        if ram and math.isclose(area, ram, rel_tol=2 * _SAME_AREA):
            return f"{evidence}, which is the ram's"
        # A wrong size of plate, or a wrong unit, must still be refused and not explained away.
        is_slip = plate and (
            area > plate / 2
            or any(math.isclose(plate / area, slip, rel_tol=0.01) for slip in _UNIT_SLIPS)
        )
        if is_high and not is_slip and (area < _SMALLEST_PLATE or column.peak > 2 * _MOST_GROUND):
            return f"{evidence}, and reaches {units.show(column.peak, 'kPa')}"
        return ""
    for other in record.with_role("pressure"):
        if is_high and 3 * other.peak < column.peak and in_step(column.values, other.values, 0.99):
            return f"it is {units.digits(column.peak / other.peak, 2)} times {quote(other.header)}"
    is_alone = sum(len(record.with_role(role)) for role in ACTION_ROLES) == 1
    if is_high and ram and is_alone:
        return f"the ram's area is given, and the column reaches {units.show(column.peak, 'kPa')}"
    return ""


def _suggests_oil(column: Column, record: Record, settings: Values) -> str:
    """A sign that a pressure may be the oil's, where nothing in the table confirms it."""
    plate, loads = plate_area(settings), record.with_role("load")
    if record.with_role("oil_pressure") or (plate and loads):
        return ""  # the load over the plate's area is checked against it later
    spare = [c for c in record.columns.values() if not c.role and c.values.dtype == float]
    area = _loaded_area(column, [*loads, *(other for other in spare if other.unit == "kN")])
    if area and plate and math.isclose(area, plate, rel_tol=_SAME_AREA):
        return ""
    in_gauge_unit = _in_gauge_unit(column)
    if area and ((plate and area < plate / 2) or (in_gauge_unit and area < _SMALLEST_PLATE)):
        return f"it gives the load beside it on an area of only {units.show(area, 'm²')}"
    if column.peak > _MOST_GROUND or (column.peak >= _LEAST_OIL and (in_gauge_unit or area)):
        return f"it reaches {units.show(column.peak, 'kPa')}"
    return ""

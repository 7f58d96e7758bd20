"""A triaxial test among compression tests: its strength comes from the deviator stress."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from groundfit import units
from groundfit.errors import InputError, quote
from groundfit.findings import columns as said
from groundfit.record import Column, Fact, Record
from groundfit.settings import Quantity
from groundfit.theory import Array

_CELL_PRESSURE = Quantity("cell_pressure", "pressure around the specimen", "kPa")
_NAMES = ("confining_pressure", _CELL_PRESSURE.name)
_AROUND = "it is the pressure around the specimen"
_DEVIATOR = "deviator_stress"
_HELD, _SAME = 0.05, 0.01
_NEAR = 0.8
"""A curve that is run back to no strain finds its start to within this ratio."""
_EARLY = 0.2
"""Only a reading before this share of the strain at the peak shows where the curve starts."""
_SHORTEST_CHORD = 0.02
"""The line that is run back spans at least this share of the strain at the peak."""
_HIGH_START, _FLAT_START = 0.25, 0.7
"""A start is far above zero past the first share of the peak, and the second of the first reading.
A hyperbola from the origin gets there only if its first reading is past half of its strength."""


class _Cell(NamedTuple):
    """A pressure that may have acted around the specimen."""

    name: str
    values: Array
    fact: Fact | None = None

    @property
    def first(self) -> float:
        return float(abs(self.values[np.argmax(np.isfinite(self.values))]))


class _Start(NamedTuple):
    """The first stress, the stress at no strain, and whether the readings begin near there."""

    first: float
    at_no_strain: float
    is_early: bool

    def is_from(self, cell: _Cell) -> bool:
        if np.isclose(self.first, cell.first, rtol=_SAME):  # the strain may have an offset
            return True
        return self.first >= (1 - _HELD) * cell.first and self.at_no_strain >= _NEAR * cell.first


def without_cell_pressure(record: Record) -> Record:
    """The stress is the deviator if a column gives that, and never the cell pressure."""
    stresses = _stresses(record)
    cells = [
        column
        for column in stresses
        if column.role in _NAMES
        or (column.role == "pressure" and not column.mapped and _is_held(column))
    ]
    new = {cell: cell.without_role(_AROUND) for cell in cells}
    axial = [column for column in record.with_role("pressure") if column not in cells]
    deviator = next((c for c in stresses if c.key == "stress" and not c.role), None)
    if deviator and not any(column.mapped for column in axial):
        new |= {
            column: column.without_role("the deviator stress is used instead") for column in axial
        }
        new[deviator] = replace(deviator, role="pressure", key=_DEVIATOR)
    return record.changed(new)


def with_deviator(record: Record) -> Record:
    """The major principal stress starts from the cell pressure, and the deviator from zero."""
    cell = next(_named_cells(record), None)
    for stress in record.with_role("pressure"):
        if stress.key == _DEVIATOR or not (start := _start(stress, record)):
            continue
        if around := cell or _unnamed_cell(record, start):
            if start.is_from(around):
                return _less(record, stress, around)
        elif start.is_early and start.at_no_strain > max(
            _HIGH_START * stress.peak, _FLAT_START * start.first
        ):
            shown = units.show(start.at_no_strain, "kPa")
            return record.changed(
                {}, said.MAY_BE_CONFINED(column=quote(stress.header), start=shown)
            )
    if cell is None:
        return record
    doubt = said.CONFINED(column=quote(cell.name), pressure=_shown(cell))
    return _explained(record, cell).changed({}, doubt)


def _less(record: Record, stress: Column, cell: _Cell) -> Record:
    around = _sign(stress) * np.where(np.isfinite(cell.values), np.abs(cell.values), cell.first)
    new = replace(stress, values=stress.values - around, header=f"{stress.header} less {cell.name}")
    doubt = said.CONFINED_AND_SUBTRACTED(
        column=quote(cell.name), pressure=_shown(cell), stress=quote(stress.header)
    )
    return _explained(record, cell).changed({stress: new}, doubt)


def _sign(stress: Column) -> int:
    """Compression may be written as negative."""
    return 1 if np.nanmax(stress.values, initial=0) == stress.peak else -1


def _shown(cell: _Cell) -> str:
    return units.show(float(np.nanmax(np.abs(cell.values))), "kPa")


def _explained(record: Record, cell: _Cell) -> Record:
    facts = [f._replace(kind="explained") if f is cell.fact else f for f in record.facts]
    used = {
        column: replace(column, tags=(*column.tags, "explained"))
        for column in _stresses(record)
        if column.values is cell.values and column.set_aside != _AROUND
    }
    return replace(record.changed(used), facts=facts)


def _stresses(record: Record) -> list[Column]:
    return [c for c in record.columns.values() if c.unit == "kPa" and c.values.dtype == float]


def _is_held(column: Column) -> bool:
    return bool(np.fmin.reduce(np.abs(column.values)) >= (1 - _HELD) * column.peak)


def _named_cells(record: Record) -> Iterator[_Cell]:
    for column in _stresses(record):
        if column.set_aside == _AROUND and column.peak:
            yield _Cell(column.header, column.values)
    for fact in record.facts:
        with suppress(InputError):
            if fact.key in _NAMES and (pressure := _CELL_PRESSURE.parse(fact.text)):
                yield _Cell(fact.name, np.array([pressure]), fact)


def _unnamed_cell(record: Record, start: _Start) -> _Cell | None:
    """Whatever its header, a held pressure that the stress starts from is the cell's."""
    held = (_Cell(c.header, c.values) for c in _stresses(record) if not c.role and _is_held(c))
    near = [
        c for c in held if c.first and start.is_from(c) and c.first >= _NEAR * start.at_no_strain
    ]
    return max(near, key=lambda cell: cell.first, default=None)


def _start(stress: Column, record: Record) -> _Start | None:
    """Run the line through the first readings back to no strain."""
    strains = record.with_role("strain")
    if not strains or stress.values.dtype != float or strains[0].values.dtype != float:
        return None
    both = np.array([np.abs(strains[0].values), _sign(stress) * stress.values])
    strain, values = both[:, np.isfinite(both).all(axis=0)]
    if not values.size:
        return None
    at_peak = strain[np.argmax(values)]
    later = np.flatnonzero(strain > max(1.5 * strain[0], strain[0] + _SHORTEST_CHORD * at_peak))
    if not later.size:
        return None
    slope = max((values[later[0]] - values[0]) / (strain[later[0]] - strain[0]), 0.0)
    is_early = bool(strain[0] < _EARLY * at_peak)
    return _Start(float(values[0]), float(values[0] - slope * strain[0]), is_early)

"""Picks a record's columns for a model, and the rows in which they are all read."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.errors import InputError, counted, listing, quote
from groundfit.findings import Finding
from groundfit.findings import reduction as say
from groundfit.models.base.roles import PLATE_DIAMETER, RAM_AREA, plate_area
from groundfit.record import Column, Record
from groundfit.settings import Values, missing
from groundfit.theory import Array

_MANY_SKIPPED = 1 / 3
_MANY_GAPS = 0.2
"""A gauge that lacks more than this share of its readings is left out, and the rows are kept."""
_SAME_PRESSURE = 0.05
_HIDE_A_COLUMN = ("hidden-column", "encoding-unknown", "formula-not-saved")
"""The findings that may explain why a column is missing."""


def no_column(record: Record, role: str, unit: str) -> InputError:
    example = role if unit == "1" else f"{role} ({units.shown(unit)})"
    found = listing(quote(column.header) for column in record.columns.values())
    hints = [finding.text for finding in record.findings if finding.code in _HIDE_A_COLUMN]
    remedy = (
        f'Head one {quote(example)}, or name it with {role} = "HEADER" under [columns] in the '
        f'config, or with --column "{role}=HEADER".'
    )
    spare = [column.unit for column in record.columns.values() if not column.role]
    if role == "settlement" and spare.count("m") > 1:
        remedy += (
            " Several columns that are named there are averaged. If they are different plates, "
            'also set settlement_columns = "separate".'
        )
    elif role in ("load", "pressure") and spare.count("kN") > 1:
        remedy += (
            ' To add up several load cells, name them all as load, and set load_cells = "sum".'
        )
    return record.header_error(
        " ".join([f"no column gives the {role}. The columns are: {found}.", *hints]),
        remedy,
    )


def single(record: Record, role: str) -> Column | None:
    columns = record.with_role(role)
    if len(columns) > 1:
        raise record.header_error(
            f"several columns could be the {role}: {listing(quote(c.header) for c in columns)}.",
            f'Choose with {role} = "HEADER" under [columns] in the config, or with --column. '
            'Where two have one name, give a position, such as "#3".',
        )
    return columns[0] if columns else None


def complete(record: Record, columns: Sequence[Column], findings: list[Finding]) -> Record:
    """The record without the rows in which one of these columns has no reading.

    A gauge that would cost the others their zero, or many of their readings, keeps its gaps.
    """
    read = np.column_stack([np.isfinite(column.values) for column in columns])
    is_patchy = _patchy(columns, read)
    if (is_empty := ~read.any(axis=0) & ~is_patchy).any():
        empty = columns[int(np.argmax(is_empty))]
        raise InputError("this column has no readings.", "Fill it in.", column=empty.header)
    kept = np.asarray(read[:, ~is_patchy].all(axis=1))
    if not kept.any():
        raise InputError("no row has all its readings.", "Fill in the empty cells.")
    if kept.all():
        return record
    skipped = record.lines[~kept]
    kind = say.MANY_ROWS_SKIPPED if skipped.size > _MANY_SKIPPED * kept.size else say.ROWS_SKIPPED
    lack, are = ("lacks", "is") if skipped.size == 1 else ("lack", "are")
    rows = f"{counted(skipped.size, 'row')} {lack}"
    findings.append(kind(lines=skipped[:50], rows=rows, are=are, where=listing(skipped[:50], 5)))
    return record.part(record.test, kept)


def _patchy(columns: Sequence[Column], read: NDArray[np.bool_]) -> NDArray[np.bool_]:
    is_gauge = np.array([column.role == "settlement" for column in columns])
    gaps = ~read[read[:, is_gauge].any(axis=1)]
    if not gaps.size:
        return np.zeros(len(columns), bool)
    is_many = (gaps.sum(axis=0) > 1) & (gaps.mean(axis=0) > _MANY_GAPS)
    patchy = is_gauge & (gaps[0] | is_many)
    return np.asarray(patchy & (is_gauge & ~patchy).any())


def in_fitted_range(across: Array, settings: Values) -> NDArray[np.bool_]:
    """Which values of a model's first role lie between fit_from and fit_to."""
    low, high = settings.get("fit_from", -np.inf), settings.get("fit_to", np.inf)
    return np.asarray((across >= low - 1e-9 * abs(low)) & (across <= high + 1e-9 * abs(high)))


def action_column(record: Record, settings: Values) -> Column | None:
    """The column that says how hard the plate is pressed."""
    pressure = single(record, "pressure") or single(record, "bearing_pressure")
    load = single(record, "load")
    oil = single(record, "oil_pressure")
    is_clear = pressure is None or pressure.mapped or "ground" in pressure.tags or oil or load
    if pressure and not is_clear and "ram_area" in settings:
        raise InputError(
            "ram_area is set, so this may be the jack's oil pressure or the plate's pressure.",
            f"Say which under [columns]: oil_pressure = {quote(pressure.header)}, or "
            f"pressure = {quote(pressure.header)}.",
            column=pressure.header,
        )
    if pressure and load and (area := plate_area(settings)):
        stated, found = np.nanmax(np.abs(pressure.values)), np.nanmax(np.abs(load.values)) / area
        if abs(stated - found) > _SAME_PRESSURE * stated:
            raise InputError(
                f"{quote(pressure.header)} reaches {units.show(stated, 'kPa')}, but "
                f"{quote(load.header)} over the plate's area gives {units.show(found, 'kPa')}.",
                "Check the plate's size and the units. If the pressure is that of the jack's oil, "
                f"set load = {quote(load.header)} under [columns] in the config.",
            )
    return pressure or load or oil


def action(column: Column, settings: Values, findings: list[Finding]) -> tuple[str, Array]:
    """Pressure where the plate's area is known or the column gives it, and otherwise load."""
    values = np.array(column.values, float)
    if -values.min() > values.max():
        findings.append(say.SIGN_REVERSED(column=quote(column.header)))
        values = -values
    if column.role == "oil_pressure":
        if "ram_area" not in settings:
            raise missing(RAM_AREA)
        values *= settings["ram_area"]
    elif column.role != "load":
        return "pressure", values
    area = plate_area(settings)
    return ("pressure", values / area) if area else ("load", values)


def seating(role: str, settings: Values) -> float | None:
    """The seating load, as a pressure or as a load."""
    if f"seating_{role}" in settings:
        return float(settings[f"seating_{role}"])
    area = plate_area(settings)
    if role == "pressure" and "seating_load" in settings and area:
        return float(settings["seating_load"] / area)
    if settings.get("add_seating_load") and settings.keys() & {"seating_load", "seating_pressure"}:
        raise missing(PLATE_DIAMETER)
    return None

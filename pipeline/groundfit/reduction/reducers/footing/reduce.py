"""A footing test's readings to one point a load step."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from groundfit.errors import InputError, listing, quote
from groundfit.findings import Finding
from groundfit.findings import reduction as say
from groundfit.models.tilt.law import place_of_load
from groundfit.record import Column, Record
from groundfit.reduction.reducers.footing import motion
from groundfit.reduction.reducers.footing.merge_files import with_load
from groundfit.reduction.reducers.footing.pressure_cells import cell_readings
from groundfit.reduction.reducers.load_steps import starts_unloaded, steps_of
from groundfit.reduction.reducers.reduced import Axes, Reduced
from groundfit.reduction.signals import columns, creep, gauges
from groundfit.reduction.signals.step_detection import Branches, Steps, branches, latest, noise_of
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory.tilt.footing import Footing, respond

_LENGTHS = ("settlement", "settlement_at_load", "sway_x", "sway_y", "misfit")
_UNITS = {
    "load": "kN",
    **dict.fromkeys((*_LENGTHS, "rebound", "permanent_set"), "m"),
    **dict.fromkeys(("tilt", "tilt_width", "tilt_length", "twist"), "1"),
    **dict.fromkeys(("tilt_rebound", "permanent_tilt"), "1"),
    **creep.UNITS,
}
Movements = dict[str, Array]
_NO_LOAD = 0.02
"""A load within this share of the greatest from zero counts as none."""


def footing_steps(record: Record, settings: Values) -> Reduced:
    findings: list[Finding] = []
    _require_movement(record)
    place = place_of_load(settings)
    record, source = with_load(record, findings)
    _, load = columns.action(source, settings, findings)
    steps, is_ramp = steps_of(record, load, findings)
    branch, noise = branches(steps.load), noise_of(load)
    has_zero = starts_unloaded(steps.load, settings.get("seating_load"), noise)
    level = _levels(steps.load, noise, source, settings)
    at_steps = partial(_at_steps, steps, is_ramp)
    rows = {"first_row": record.lines[steps.first], "source_row": record.lines[steps.last]}

    found: dict[str, object] = {"eccentricity": place[0]}
    points: Movements = {}
    logged = misfit = None
    if placed := motion.placed_gauges(record):
        readings = at_steps(placed)
        rig = motion.Rig.zeroed(placed, readings, has_zero, settings)
        if not record.with_role("tilt"):
            rig.require_tilt(place)
        rig.orient(readings[branch.virgin], place, findings)
        misfit = rig.leave_out_faulty(readings, settings, findings)
        points, logged = _from_gauges(rig, readings, place)
    if tilt := columns.single(record, "tilt"):
        own = _from_columns(record, at_steps, branch.virgin, has_zero, place, findings)
        points = own | points | {"tilt": own["tilt"]}
        logged = np.abs(tilt.values) * settings["width"] / 2 if logged is None else logged
        if any(place) and not (has_zero or own["tilt"][0] or "seating_load" in settings):
            found["seating_load"] = float(level[0])
    findings += _unplaced(record, placed)

    movement = "tilt" if any(place) or "settlement" not in points else "settlement"
    is_read = np.isfinite(points[movement]) & np.isfinite(points["tilt"])
    if not is_read.any():
        raise InputError("no load step has the readings that fix its tilt.", "Fill them in.")
    if (lost := branch.virgin & ~is_read).any():
        lines = rows["source_row"][lost]
        findings.append(say.STEP_SKIPPED(lines=lines, where=listing(lines, 5)))
    points |= _rebounds(points, level, branch, settings)
    if (time := columns.single(record, "time")) and logged is not None and not is_ramp:
        points |= creep.creep(time.values, logged, steps, settings)
    unit_of = dict(_UNITS)
    if cells := record.with_role("cell_pressure"):
        pressures = cell_readings(cells, at_steps(cells), level, branch.virgin, settings)
        points, unit_of = points | pressures.points, unit_of | pressures.units
        findings, found = findings + pressures.findings, found | pressures.found
    table = {"step": np.arange(level.size), "cycle": branch.cycle, "branch": branch.names}
    table |= {"load": level, **points, **rows, "used": branch.virgin & is_read}
    unit_of = {name: unit_of[name] for name in table if name in unit_of}
    modulus = _modulus_per_secant(movement, place, settings)
    axes = Axes("load test", ("load",), movement, modulus_per_secant=modulus)
    zero = gauges.zero_line(record, has_zero, settings)
    return Reduced(table, unit_of, findings, found, axes, zero, misfit=misfit)


def _modulus_per_secant(movement: str, place: tuple[float, float], settings: Values) -> float:
    """What turns load over movement into a subgrade modulus, while the ground is elastic."""
    footing = Footing(1.0, 1.0, settings["width"], settings["length"])
    load = respond(footing, 0.0, *place).yield_load / 2
    response = respond(footing, load, *place)
    return float((response.tilt if movement == "tilt" else response.centre_settlement) / load)


def _require_movement(record: Record) -> None:
    if record.with_role("tilt") or motion.placed_gauges(record):
        return
    error = columns.no_column(record, "tilt", "1")
    if len(record.with_role("settlement")) > 1:
        error.remedy = f"These gauges have no positions. {motion.PLACE_THEM}"
    elif record.with_role("cell_pressure"):
        error.remedy = (
            'If another file has the gauges, give both the same line "Test: NAME" above their '
            "tables, and the same settings."
        )
    raise error


def _levels(load: Array, noise: float, source: Column, settings: Values) -> Array:
    """The whole load on the base. A record that starts at zero has left the seating load out."""
    if load.min() < -_NO_LOAD * load.max() - 3 * noise:
        raise InputError(
            "the load is negative in places, and the ground takes no tension.",
            "Zero the load cell, under [sensors] in the config.",
            column=source.header,
        )
    level = np.where(load <= noise, 0.0, load)
    seating = settings.get("seating_load", 0.0)
    if level[0] < seating / 2:
        return np.asarray(level + seating)
    return np.where(np.isclose(level, seating, rtol=0.05), seating, level)


def _at_steps(steps: Steps, is_ramp: bool, sensors: list[Column]) -> Array:
    """Each sensor's last reading in each step, or on a ramp its mean. NaN where it has none."""
    readings = np.column_stack([sensor.values for sensor in sensors])
    read = np.isfinite(readings)
    if is_ramp:
        counts = np.add.reduceat(read, steps.first, dtype=float)
        sums = np.add.reduceat(np.where(read, readings, 0.0), steps.first)
        return np.asarray(sums / np.where(counts > 0, counts, np.nan))
    numbers = np.where(read, np.arange(len(read))[:, None], -1)
    last = np.maximum.accumulate(numbers)[steps.last]
    return np.where(last >= steps.first[:, None], np.take_along_axis(readings, last, 0), np.nan)


def _from_gauges(
    rig: motion.Rig, readings: Array, place: tuple[float, float]
) -> tuple[Movements, Array | None]:
    """The motion at each step, and the settlement under the load at each reading."""
    moved = rig.motion(readings)
    tilt = motion.towards_load(moved.tilt_x, moved.tilt_y, place)
    if any(place) and np.nansum(tilt) < 0:
        raise InputError(
            "the gauges say that the base tilts away from the load.",
            "Check the eccentricity's sign, and each gauge's x, y and counts under [sensors].",
        )
    checked = np.where(moved.redundancy > 0, np.abs(moved.misfit), np.nan)
    points = {
        "tilt": tilt,
        "settlement": moved.settlement,
        "settlement_at_load": motion.under_load(moved, place),
        "tilt_width": moved.tilt_x,
        "tilt_length": moved.tilt_y,
        "sway_x": moved.sway_x,
        "sway_y": moved.sway_y,
        "twist": moved.twist,
        "misfit": np.fmax.reduce(checked, axis=1),
    }
    # Creep comes from the gauges that were always read: a change of gauges is not movement.
    log = np.column_stack([column.values for column in rig.columns])
    counts = np.isfinite(log).sum(axis=0) * (rig.vertical & np.isfinite(rig.signs))
    regular = counts > counts.max() / 2
    whole = np.isfinite(log[:, regular]).all(axis=1)
    logged = motion.under_load(rig.motion(np.where(whole[:, None] & regular, log, np.nan)), place)
    known = {k: v for k, v in points.items() if k == "tilt" or np.isfinite(v).any()}
    return known, logged if np.isfinite(logged).any() else None


def _from_columns(
    record: Record,
    at_steps: Callable[[list[Column]], Array],
    virgin: NDArray[np.bool_],
    has_zero: bool,
    place: tuple[float, float],
    findings: list[Finding],
) -> Movements:
    """A column of tilt, and perhaps one of the settlement at the base's centre."""

    def from_zero(column: Column) -> Array:
        values = at_steps([column])[:, 0]
        return np.asarray(values - np.nan_to_num(values[0]) * has_zero)

    def sign_of(values: Array) -> float:
        rising = values[virgin & np.isfinite(values)]
        return float(gauges.directions(rising[:, None])[0]) if rising.size else 1.0

    tilt = from_zero(record.with_role("tilt")[0])
    if any(place) and sign_of(tilt) < 0:
        tilt = -tilt
        findings.append(say.TILT_TURNED())
    points = {"tilt": tilt}
    if (centre := _centre_column(record)) is None:
        return points
    points["settlement"] = settlement = from_zero(centre)
    if not all(place):
        lever = abs(sum(place))
        if not lever:
            points["settlement"] = settlement = settlement * sign_of(settlement)
        points["settlement_at_load"] = settlement + tilt * lever
        points["tilt_length" if place[1] else "tilt_width"] = tilt * (np.sign(sum(place)) or 1)
    if any(place):
        findings.append(say.CENTRE_SETTLEMENT(column=quote(centre.header)))
    return points


def _centre_column(record: Record) -> Column | None:
    whole = [c for c in record.with_role("settlement") if not (c.is_dial or c.numbered)]
    return whole[0] if len(whole) == 1 and not motion.placed_gauges(record) else None


def _unplaced(record: Record, placed: list[Column]) -> list[Finding]:
    taken = [*placed, _centre_column(record)]
    idle = [
        quote(column.header)
        for column in (*record.with_role("settlement"), *record.with_role("sway"))
        if column not in taken
    ]
    return [say.GAUGE_NOT_PLACED(gauges=idle)] if idle else []


def _rebounds(points: Movements, level: Array, branch: Branches, settings: Values) -> Movements:
    """At the end of each unloading: what came back, and if all load is off, what stayed."""
    ends = np.flatnonzero(branch.unloading & ~np.append(branch.unloading[1:], False))
    peaks = latest(~branch.unloading)[ends]
    is_off = level[ends] <= settings.get("seating_load", 0.0) + _NO_LOAD * level[peaks]
    found = {}
    for name, rebound, remainder in (
        ("settlement_at_load", "rebound", "permanent_set"),
        ("tilt", "tilt_rebound", "permanent_tilt"),
    ):
        if name in points and ends.size:
            found[rebound], found[remainder] = np.full((2, level.size), np.nan)
            back = points[name][peaks] - points[name][ends]
            # A load that falls while the base moves on is a collapse, and has no rebound.
            found[rebound][ends] = np.where(back >= 0, back, np.nan)
            found[remainder][ends[is_off]] = points[name][ends[is_off]]
    return found

"""A load test's readings to one point a load step."""

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings import reduction as say
from groundfit.models.base.roles import SEATING_LOAD, plate_area
from groundfit.record import Record
from groundfit.reduction.reducers.reduced import Axes, Reduced
from groundfit.reduction.signals import columns, creep, gauges
from groundfit.reduction.signals.holds import Holds, open_plunge, repeated
from groundfit.reduction.signals.step_detection import Steps, branches, find_steps, noise_of
from groundfit.settings import Values, missing
from groundfit.theory import Array

_RAMP_POINTS = 60
"""A noisy log whose load is never held is averaged to this many points."""
_END_BLOCK = 40
"""A short block is this many times shorter than the others."""
_NEAR_SEATING = 0.05
"""A first load within this share of the seating load is the seating load."""
_NEAR_ZERO = 0.05
"""A first load below this share of the second counts as none."""
_SMALL_OFFSET, _GREATEST_OFFSET = 0.002, 0.1
"""A negative first load, as a share of the greatest: doubtful from one, refused from the other."""


def load_steps(record: Record, settings: Values) -> Reduced:
    findings: list[Finding] = []
    source = columns.action_column(record, settings)
    if source is None or not record.with_role("settlement"):
        raise columns.no_column(record, *(("settlement", "m") if source else ("pressure", "kPa")))
    record = _with_blank_zero(record, source.role, findings)
    source = record.with_role(source.role)[0]
    record = columns.complete(record, [source, *gauges.settlement_columns(record)[0]], findings)
    role, load = columns.action(record.with_role(source.role)[0], settings, findings)

    held, is_noisy_ramp = steps_of(record, load, findings)
    noise = noise_of(load)
    offset = _negative_zero(held, noise, role, source.header, findings)
    held, load = held._replace(load=held.load - offset), load - offset
    is_virgin = branches(held.load).virgin
    seating = columns.seating(role, settings)
    has_zero = starts_unloaded(held.load, _zeroed_at(record, held.load[0], seating), noise)
    dials = gauges.read(record, held.last[is_virgin], has_zero, settings, findings)
    moved = dials.mean

    clock = columns.single(record, "time")
    steps, held_step = open_plunge(held, load, moved, clock.values if clock else None)
    level = np.where(np.abs(steps.load) <= noise, 0.0, steps.load)
    if settings.get("add_seating_load"):
        if seating is None:
            raise missing(SEATING_LOAD)
        level = level + seating
    counts, branch = steps.last - steps.first + 1, branches(steps.load)
    points = {
        "step": np.arange(level.size),
        role: level,
        "settlement": (
            np.add.reduceat(moved, steps.first) / counts if is_noisy_ramp else moved[steps.last]
        ),
        "cycle": branch.cycle,
        "branch": branch.names,
        "readings": counts,
        "first_row": record.lines[steps.first],
        "source_row": record.lines[steps.last],
        "used": branch.virgin,
    }
    unit_of = {role: "kPa" if role == "pressure" else "kN", "settlement": "m"}
    if stage := record.columns.get("source stage") or next(iter(record.with_role("step")), None):
        points["stage"] = stage.values[steps.last]
    if source_cycle := record.columns.get("source cycle"):
        points["source_cycle"] = source_cycle.values[steps.last]
    if clock:
        points["last_time"], unit_of["last_time"] = clock.values[steps.last], "s"
    if clock and np.any(held.last > held.first) and not is_noisy_ramp:
        of_steps = creep.creep(clock.values, moved, held, settings)
        points |= {name: column[held_step] for name, column in of_steps.items()}
        unit_of |= creep.UNITS
    area = _loaded_area(settings)
    return Reduced(
        points,
        unit_of,
        findings,
        axes=Axes("load test", (role,), "settlement", modulus_per_secant=area and 1 / area),
        zero_line=dials.zero_line,
        gauges=dials,
        holds=Holds(held, moved, record.lines),
        is_repeated=repeated(moved, steps),
    )


def _loaded_area(settings: Values) -> float | None:
    """The area of the plate, or else of the base that the load stood on."""
    base = {
        f"plate_{name}": settings[name]
        for name in ("diameter", "width", "length")
        if name in settings
    }
    return plate_area(settings) or plate_area(base)


def _zeroed_at(record: Record, first_load: float, seating: float | None) -> float | None:
    """A first load below the seating load cannot include it, so its settlement is real."""
    has_dials = any(gauge.is_dial for gauge in record.with_role("settlement"))
    return (
        None
        if seating and first_load < (1 - _NEAR_SEATING) * seating and not has_dials
        else seating
    )


def _negative_zero(
    steps: Steps, noise: float, role: str, header: str, findings: list[Finding]
) -> float:
    """A jack cannot pull, so a first load below zero is what the load cell shows for none."""
    offset = float(steps.load[0])
    if offset >= -3 * noise:
        return 0.0
    if offset < -_GREATEST_OFFSET * steps.load.max():
        raise InputError(
            f"the {role} is negative at first.",
            "Give the load cell's zero under [sensors] in the config.",
            column=header,
        )
    shown = units.show(offset, "kPa" if role == "pressure" else "kN")
    is_small = offset > -_SMALL_OFFSET * steps.load.max()
    kind = say.LOAD_CELL_ZERO if is_small else say.LARGE_LOAD_CELL_ZERO
    findings.append(kind(cause=role, offset=shown))
    return offset


def steps_of(record: Record, load: Array, findings: list[Finding]) -> tuple[Steps, bool]:
    """The load steps, and whether they are blocks of a noisy ramp, which are to be averaged."""
    labels = [column.values for column in record.with_role("step") if column.values.dtype == float]
    steps = find_steps(load, labels[0] if labels else None)
    if steps.load.size <= 3 * _RAMP_POINTS or noise_of(load) == 0:
        return steps, False
    findings.append(say.RAMP_AVERAGED(count=_RAMP_POINTS))
    movement = next((gauge.values for gauge in record.with_role("settlement")), load)
    return _blocks(load, int(np.argmax(np.abs(np.nan_to_num(movement - movement[0]))))), True


def _with_blank_zero(record: Record, role: str, findings: list[Finding]) -> Record:
    """The gauges' first readings often have a dash or nothing for their load."""
    load = record.with_role(role)[0].values
    zeros = [gauge.values[0] for gauge in record.with_role("settlement")]
    is_blank = load.size > 1 and np.isnan(load[0]) and np.abs(load[1]) > 0
    if not is_blank or not np.nan_to_num(zeros).any():
        return record
    findings.append(say.FIRST_LOAD_MISSING(lines=record.lines[:1]))
    record = record.part(record.test, np.arange(load.size))
    record.with_role(role)[0].values[0] = 0.0
    return record


def starts_unloaded(levels: Array, seating: float | None, noise: float) -> bool:
    """Whether the first reading was at seating, or as near zero as a load cell shows."""
    first_rise = levels[1] if levels.size > 1 else 0.0
    return bool(
        levels[0] <= max(_NEAR_ZERO * first_rise, 3 * noise, (1 + _NEAR_SEATING) * (seating or 0.0))
    )


def _blocks(load: Array, deepest: int) -> Steps:
    """The first reading alone, and then blocks of equal length."""
    first = np.append(0, np.linspace(1, load.size, _RAMP_POINTS - 1, endpoint=False).astype(int))
    # The deepest reading and the last have short blocks, so that the curve reaches as far.
    short = (load.size - first[-1]) // _END_BLOCK
    ends = np.array([deepest - short, deepest + 1, load.size - 1 - short])
    first = np.union1d(first, ends[(ends > 0) & (ends < load.size)])
    last = np.append(first[1:], load.size) - 1
    return Steps(first, last, np.add.reduceat(load, first) / (last - first + 1))

"""What is read straight off a load test: its settlements, its failure and its offset limit."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from groundfit.findings import load_tests as say
from groundfit.findings.kinds import Kind
from groundfit.models.base import read_off
from groundfit.models.base.controls import Limits
from groundfit.models.base.read_off import ReadOff
from groundfit.models.base.roles import LOAD, plate_area
from groundfit.models.base.solution import Estimate, Points, Solution
from groundfit.models.base.wording import about
from groundfit.models.plate.failure_load.quantities import results
from groundfit.models.plate.load_curve import PILE, LoadCurve, width_of
from groundfit.settings import Quantity, Values, with_unit
from groundfit.theory.pile import limit_offset

ASKED_BY = {
    "peak": (),
    "working_settlement": ("working_load", "working_pressure"),
    "davisson": PILE[1:],
    "load_at_settlement": ("target_settlement",),
    "greatest_settlement": (),
    "residual_settlement": (),
    "tenth_of_width": (),
}
"""The measured results, with the settings that ask for each. So does a limit on it."""
_UNLOADED = 0.05
"""The share of the greatest load that may remain on a test that counts as unloaded."""


@dataclass
class _Lacking:
    """Why a result has no value, and what it is at least."""

    reason: Kind
    fields: Values = field(default_factory=dict)
    low: float | None = None


def asked_for(settings: Values, limits: Limits) -> set[str]:
    return {name for name, needs in ASKED_BY.items() if name in limits or settings.keys() & needs}


class OffsetLine(NamedTuple):
    """s = offset + shortening Q."""

    offset: float
    shortening: float


def offset_line(action: Quantity, values: Values) -> OffsetLine | None:
    if action is not LOAD or not values.keys() >= set(PILE):
        return None
    offset = limit_offset(values["pile_diameter"], values["davisson_offset"])
    return OffsetLine(offset, values["pile_length"] / values["pile_stiffness"])


def working_level(action: Quantity, values: Values) -> float | None:
    """The working load, as a load or a pressure like the readings."""
    if (own := values.get(f"working_{action.name}")) is not None:
        return float(own)
    area = plate_area(values)
    return values["working_load"] / area if "working_load" in values and area else None


def _peak(curve: LoadCurve, action: Quantity, settings: Values) -> ReadOff | _Lacking:
    if curve.has_failed:
        return read_off.load_reading(curve.load, curve.top, settings)
    greatest = with_unit(curve.greatest, action.unit, settings)
    return _Lacking(say.NOT_FAILED, {"greatest": greatest}, curve.greatest)


def _davisson(curve: LoadCurve, action: Quantity, settings: Values) -> ReadOff | _Lacking:
    if missing := [name for name in PILE if name not in settings]:
        return _Lacking(say.NO_PILE_DATA, {"missing": " and ".join(missing)})
    if (line := offset_line(action, settings)) is None:
        return _Lacking(say.NOT_A_PILE)
    # The pile's shortening under the load at the origin is not in the readings.
    added = read_off.load_at(curve.added, curve.settlement, line.offset, settings, line.shortening)
    if added:
        return added._replace(value=curve.origin + added.value)
    needed = with_unit(line.offset + line.shortening * curve.added.max(), "m", settings)
    return _Lacking(say.SHORT_OF_LIMIT_LINE, {"needed": needed}, _carried(curve))


def _carried(curve: LoadCurve) -> float | None:
    """The lower bound of a load that the curve did not reach. After a failure there is none."""
    return None if curve.has_failed else curve.greatest


def _load_at(curve: LoadCurve, settlement: float, settings: Values) -> ReadOff | _Lacking:
    read = read_off.load_at(curve.load, curve.settlement, settlement, settings)
    if read and read.value > 0:
        return read
    shown = with_unit(settlement, "m", settings)
    return _Lacking(say.SETTLEMENT_NOT_REACHED, {"settlement": shown}, _carried(curve))


def _working_settlement(curve: LoadCurve, action: Quantity, settings: Values) -> ReadOff | _Lacking:
    if (level := working_level(action, settings)) is None:
        if settings.keys() & ASKED_BY["working_settlement"]:
            return _Lacking(say.NO_AREA_FOR_WORKING_LOAD, {"action": action.name})
        return _Lacking(say.NO_WORKING_LOAD)
    loads = {
        "working": with_unit(level, action.unit, settings),
        "greatest": with_unit(curve.greatest, action.unit, settings),
    }
    at_top = float(curve.settlement[curve.top])
    tolerance = settings["load_accuracy"] / 100
    if curve.has_failed and level >= curve.greatest * (1 - tolerance - 1e-9):
        return _Lacking(say.FAILED_BELOW_WORKING_LOAD, loads, at_top)
    if level <= curve.origin:
        return _Lacking(say.ZEROED_ABOVE_WORKING_LOAD, loads)
    if level <= curve.greatest * (1 + tolerance):
        level = min(level, curve.greatest)
    read = read_off.movement_at(curve.load, curve.settlement, level, settings)
    return read or _Lacking(say.SHORT_OF_WORKING_LOAD, loads, at_top)


def _residual(
    curve: LoadCurve, action: Quantity, points: Points, settings: Values
) -> ReadOff | _Lacking:
    """The last settlement under the least load, in the unloading after the greatest settlement."""
    load, settlement = points[action.name], points["settlement"]
    after = np.arange(int(np.argmax(settlement)), load.size)
    row = int(after[::-1][np.argmin(load[after][::-1])])
    if load[row] > curve.origin + _UNLOADED * curve.greatest:
        if load[row] >= load[after[0]] - _UNLOADED * curve.greatest:
            return _Lacking(say.NOT_UNLOADED)
        return _Lacking(say.PARTLY_UNLOADED, {"least": with_unit(load[row], action.unit, settings)})
    return read_off.movement_reading(settlement, row, settings)


def read_curve(action: Quantity, points: Points, settings: Values, limits: Limits) -> Solution:
    """Each measured result, or its bound. The main ones are those read, or asked for."""
    curve, width = LoadCurve.of(action, points), width_of(settings)
    on_curve = {
        "davisson": _davisson(curve, action, settings),
        "working_settlement": _working_settlement(curve, action, settings),
        "load_at_settlement": _load_at(curve, settings["target_settlement"], settings)
        if "target_settlement" in settings
        else _Lacking(say.NO_TARGET_SETTLEMENT),
        "tenth_of_width": _load_at(curve, width / 10, settings)
        if width
        else _Lacking(say.NO_WIDTH),
    }
    deepest = int(np.argmax(points["settlement"]))
    outcomes = on_curve | {
        "peak": _peak(curve, action, settings),
        "greatest_settlement": read_off.movement_reading(points["settlement"], deepest, settings),
        "residual_settlement": _residual(curve, action, points, settings),
    }
    declared, asked = results(action), {"peak", *asked_for(settings, limits)}
    estimates, findings = {}, []
    for name, outcome in outcomes.items():
        unit = declared[name].unit
        if isinstance(outcome, ReadOff):
            estimates[name] = outcome.estimate(unit)
            continue
        if outcome.low is not None:
            estimates[name] = Estimate(None, unit, low=outcome.low, basis="measured")
        if name in asked:
            findings.append(about(outcome.reason, declared[name], **outcome.fields))
    if "pile_diameter" in settings and "davisson" not in asked:
        findings.append(say.PILE_DATA_WANTED(results=["davisson"]))
    read: dict[Quantity, ReadOff] = {
        declared[name]: own for name, own in on_curve.items() if isinstance(own, ReadOff)
    }
    findings += curve.on_last_load(read) + curve.on_lone_peak(declared["peak"])
    main = (name for name in ASKED_BY if name in asked or isinstance(outcomes[name], ReadOff))
    return Solution({}, estimates=estimates, findings=tuple(findings), main=tuple(main))

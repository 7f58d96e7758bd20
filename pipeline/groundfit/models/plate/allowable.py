"""The allowable pressure under a footing, from the measured points of a plate test."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings import plates as say
from groundfit.findings.kinds import Kind
from groundfit.models.base import read_off
from groundfit.models.base.declaration import Absent, Model, Output, Predicted, Predictor, need
from groundfit.models.base.failure import trusted
from groundfit.models.base.figures import Panel, Trace
from groundfit.models.base.read_off import ReadOff
from groundfit.models.base.roles import FOOTING, LOAD_STEP_RIG, PRESSURE, SETTLEMENT, plate_area
from groundfit.models.base.solution import Basis, Estimate, Points, Solution, Solve
from groundfit.models.base.starting_values import MORE_STEPS, require_points
from groundfit.models.base.wording import about
from groundfit.models.plate.load_curve import (
    STEP_SETTLEMENTS,
    LoadCurve,
    both_beddings,
    corner,
    other_bedding,
    recorded_curve,
    step_loads,
    width_of,
)
from groundfit.models.plate.subgrade.size_correction import (
    equal_strain_ratio,
    footing_modulus,
    k30_of,
)
from groundfit.settings import Choice, Quantity, Values, with_unit

_BY_STRENGTH, _BY_SETTLEMENT = "allowable_by_strength", "allowable_by_settlement"
_OF_THE_FOOTING = ("allowable", _BY_SETTLEMENT, "allowable_by_equal_strain")
_GOVERNED_BY = Choice(
    "governed_by",
    "whether strength or settlement gives the lower pressure",
    ("strength", "settlement"),
    defines_result=True,
    label="Governed by",
)
_DERIVED = (
    Output(
        "allowable",
        "the lesser of the pressures by strength and by settlement",
        "kPa",
        size_free=True,
        label="Allowable bearing pressure",
        symbol="q_a",
    ),
    Output(
        _BY_STRENGTH,
        "the failure pressure divided by safety_factor. Without a failure, the pressure at a "
        "settlement of a tenth of the plate's width is used",
        "kPa",
        basis="measured",
        size_free=True,
        label="Allowable pressure by strength",
    ),
    Output(
        _BY_SETTLEMENT,
        "the pressure at which the footing settles allowable_settlement",
        "kPa",
        basis="correlated",
        size_free=True,
        label="Allowable pressure by settlement",
    ),
    Output(
        "allowable_by_equal_strain",
        "on sand, the pressure by settlement if the footing settles the same share of its "
        "width as the plate",
        "kPa",
        basis="correlated",
        label="Pressure by settlement at equal s/B",
    ),
)
_RESULTS = {result.name: result for result in _DERIVED}


class Allowable(NamedTuple):
    """An allowable pressure, and the point of the plate's curve that it comes from."""

    read: ReadOff
    plate_pressure: float
    plate_settlement: float
    is_bound: bool
    """Whether the test stopped short, so that the true value is at least this."""
    basis: Basis = "measured"

    def estimate(self) -> Estimate:
        if self.is_bound:
            return Estimate(self.read.value, "kPa", low=self.read.value, basis=self.basis)
        return self.read.estimate("kPa", self.basis)


def _by_strength(curve: LoadCurve, values: Values) -> Allowable | list[Kind]:
    """The failure pressure over the safety factor. It is not scaled up to the footing."""
    failure = read_off.load_reading(curve.load, curve.top, values)
    settlement, is_bound = float(curve.settlement[curve.top]), False
    if not curve.has_failed:
        if (width := width_of(values)) is None:
            return [say.ALLOWABLE_NEEDS_PLATE]
        if tenth := read_off.load_at(curve.load, curve.settlement, width / 10, values):
            failure, settlement = tenth, width / 10
        is_bound = tenth is None
    return Allowable(
        failure.times(1 / values["safety_factor"]), failure.value, settlement, is_bound
    )


def _at_settlement(curve: LoadCurve, ratio: float, values: Values) -> Allowable:
    """The pressure at which the plate settles `ratio` times the footing's allowable settlement."""
    settlement, rising = values["allowable_settlement"] * ratio, curve.up_to_top()
    read = read_off.load_at(rising.added, rising.settlement, settlement, values)
    is_bound = read is None and not curve.has_failed
    if read is None:
        read = read_off.load_reading(rising.added, rising.top, values)
        settlement = float(rising.settlement[-1])
    return Allowable(read, curve.origin + read.value, settlement, is_bound, "correlated")


def _by_settlement(curve: LoadCurve, values: Values) -> Allowable | list[Kind]:
    needs = {
        say.ALLOWABLE_NEEDS_PLATE: plate_area(values),
        say.ALLOWABLE_NEEDS_FOOTING: "footing_width" in values,
    }
    if not all(needs.values()):
        needs[say.ALLOWABLE_NEEDS_SOIL] = "soil" in values
        return [kind for kind, is_set in needs.items() if not is_set]
    of_unit_modulus = {**values, "k_plate": 1.0}
    ratio = footing_modulus(k30_of(of_unit_modulus), of_unit_modulus)
    if isinstance(ratio, Absent):
        return [say.ALLOWABLE_NEEDS_SOIL]
    return _at_settlement(curve, ratio, values)


def _limits(curve: LoadCurve, values: Values) -> dict[str, Allowable | list[Kind]]:
    """Each pressure, or what it lacks."""
    if values["safety_factor"] < 1:
        raise InputError("safety_factor must be at least 1.", "Correct the value.")
    limits = {
        _BY_STRENGTH: _by_strength(curve, values),
        _BY_SETTLEMENT: _by_settlement(curve, values),
    }
    if ratio := equal_strain_ratio(values):
        limits["allowable_by_equal_strain"] = _at_settlement(curve, ratio, values)
    return limits


def _solution(curve: LoadCurve, values: Values) -> Solution:
    outcomes = _limits(curve, values)
    limits = {name: limit for name, limit in outcomes.items() if isinstance(limit, Allowable)}
    lacking = defaultdict(list)
    for name, outcome in outcomes.items():
        for kind in () if isinstance(outcome, Allowable) else outcome:
            lacking[kind].append(name)
    findings = [
        kind(result=_RESULTS["allowable"], results=(*names, "allowable"))
        for kind, names in lacking.items()
    ]
    recorded = {}
    if not findings:
        governing = min((_BY_STRENGTH, _BY_SETTLEMENT), key=lambda name: limits[name].read.value)
        limits["allowable"] = limits[governing]
        recorded[_GOVERNED_BY.name] = governing.removeprefix("allowable_by_")
        findings += _explained(limits, governing, curve, values)
    estimates = {name: limit.estimate() for name, limit in limits.items()}
    if read := {name: limit.read for name, limit in limits.items() if limit.read.value <= 0}:
        findings.append(say.SETTLED_WITHOUT_PRESSURE(results=read))
    return Solution({}, estimates=estimates, recorded=recorded, findings=tuple(findings))


def _explained(
    limits: dict[str, Allowable], governing: str, curve: LoadCurve, values: Values
) -> Iterator[Finding]:
    limit = limits[governing]
    if governing == _BY_SETTLEMENT:
        kinds = say.SETTLEMENT_BOUNDS, say.SETTLEMENT_GOVERNS_AT_FAILURE, say.SETTLEMENT_GOVERNS
    else:
        kinds = say.STRENGTH_BOUNDS, say.FAILURE_GOVERNS, say.TENTH_OF_WIDTH_GOVERNS
    if_short, if_failed, if_reached = kinds
    yield about(
        if_short if limit.is_bound else if_failed if curve.has_failed else if_reached,
        _RESULTS["allowable"],
        pressure=with_unit(limit.plate_pressure, "kPa", values),
        settlement=with_unit(limit.plate_settlement, "m", values),
        allowed=with_unit(values["allowable_settlement"], "m", values),
        factor=values["safety_factor"],
    )
    if other := limits.get("allowable_by_equal_strain"):
        is_less = other.read.value < limit.read.value
        yield (say.LESS_BY_EQUAL_STRAIN if is_less else say.BY_EQUAL_STRAIN)(
            about="at least" if other.is_bound else "about",
            other=with_unit(other.read.value, "kPa", values, 2),
            results=[_BY_SETTLEMENT],
        )
    depth = with_unit(2 * (width_of(values) or 0.0), "m", values)
    yield say.DEPTH_TESTED(depth=depth, results=["allowable"])


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    points = trusted(points)
    curve = LoadCurve.of(PRESSURE, points)
    require_points(curve.added > 0, 2, "load step", MORE_STEPS)
    solution = _solution(curve, settings)
    reads: dict[Quantity, ReadOff] = {
        _RESULTS[n]: own.read
        for n, own in _limits(curve, settings).items()
        if isinstance(own, Allowable)
    }
    if governing := solution.recorded.get(_GOVERNED_BY.name):
        reads = {_RESULTS["allowable"]: reads[_RESULTS[f"allowable_by_{governing}"]]}
    if curve.has_failed:
        at_peak = [result for result, read in reads.items() if read.last_row == curve.top]
        findings = curve.on_lone_peak(*at_peak) if at_peak else ()
    else:
        findings = curve.on_last_load(reads)
    if governing and (bedded := other_bedding(points, settings)):
        pair = solution, _solution(LoadCurve.of(PRESSURE, bedded), settings)
        reported, other = (
            with_unit(each.estimates["allowable"].value or 0.0, "kPa", settings) for each in pair
        )
        if reported != other:
            findings += (both_beddings(_RESULTS["allowable"], reported, other, settings),)
    return solution + Solution({}, recorded=curve.record(PRESSURE), findings=findings)


def _predict(values: Values) -> Predicted:
    """The same for another footing, safety factor or settlement."""
    need(values, STEP_SETTLEMENTS, step_loads(PRESSURE))
    if (curve := LoadCurve.stored(PRESSURE, values)) is None:
        raise InputError(
            "step_settlements and step_pressures differ in length.",
            "Give a value of each for every step, or use --from.",
        )
    solution = _solution(curve, values)
    return solution.estimates, [finding.text for finding in solution.findings]


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    main = replace(main, title="Readings and allowable pressure")
    if (curve := LoadCurve.stored(PRESSURE, values)) is None:
        return [main]
    limits, depth = _limits(curve, values), [0, points["settlement"].max()]
    if isinstance(strength := limits[_BY_STRENGTH], Allowable):
        label = (
            "greatest pressure"
            if strength.is_bound
            else "failure"
            if curve.has_failed
            else "a tenth of the width"
        )
        divided = f"{label} / {values['safety_factor']:g}"
        main = main.plus(
            Trace([strength.plate_pressure], [strength.plate_settlement], "mark", label, 3),
            Trace([strength.read.value] * 2, depth, "dashed", divided, 3),
        )
    if isinstance(settled := limits[_BY_SETTLEMENT], Allowable):
        point = settled.plate_pressure, settled.plate_settlement
        label = "settlement limit not reached" if settled.is_bound else "limit by settlement"
        main = main.plus(*corner(*point, label, 2))
    if "allowable" in values:
        main = main.plus(Trace([values["allowable"]] * 2, depth, "line", "allowable pressure", 1))
    return [main]


MODEL = Model(
    name="allowable",
    title="Plate load test: allowable bearing pressure",
    known_as="footing, foundation, bearing capacity",
    asks=("plate_diameter", "soil", "footing_width", "safety_factor", "allowable_settlement"),
    summary="Allowable pressure under a footing: the lesser by strength and by settlement",
    source="The lesser of the failure pressure over a safety factor, and the pressure at the "
    "allowable settlement by Terzaghi's size correction, after IS 1888",
    valid_for="a centrally loaded footing on ground that is uniform to well below it. Only "
    "measured points are used, and the plate's strength is not scaled up to the footing",
    readings="load steps",
    roles=(PRESSURE, SETTLEMENT),
    settings=(
        Quantity(
            "safety_factor",
            "the failure pressure is divided by this",
            default=3.0,
            defines_result=True,
            label="Safety factor",
            symbol="F",
            touches=("allowable", _BY_STRENGTH),
        ),
        Quantity(
            "allowable_settlement",
            "the settlement that the footing may have",
            "m",
            default=0.025,
            defines_result=True,
            label="Allowable settlement",
            symbol="s_a",
            touches=_OF_THE_FOOTING,
        ),
        *(replace(setting, touches=_OF_THE_FOOTING) for setting in FOOTING),
        *LOAD_STEP_RIG,
    ),
    derived=tuple(_RESULTS.values()),
    recorded=(_GOVERNED_BY, *recorded_curve(PRESSURE)),
    headline=("allowable", _BY_STRENGTH, _BY_SETTLEMENT),
    calibrate=_calibrate,
    sees_all_points=True,
    draw=_draw,
    predictor=Predictor(_predict),
)

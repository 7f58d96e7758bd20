"""The undrained strength of a clay, read off the stress-strain curve of an unconfined test."""

from dataclasses import replace

import numpy as np

from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings import sand_wall as say
from groundfit.models.base.declaration import Model, Output, Predicted, Predictor, need
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.read_off import (
    ReadOff,
    as_solution,
    load_at,
    load_reading,
)
from groundfit.models.base.roles import SPECIMEN_DIAMETER, SPECIMEN_HEIGHT
from groundfit.models.base.solution import Estimate, Points, Solution, Solve, rows_of
from groundfit.models.base.source_lines import lines_at, peak_row, read_from
from groundfit.models.base.wording import about
from groundfit.models.sand_wall.bearing_law import STRAINS
from groundfit.models.sand_wall.slip_lines import CLAY_WEIGHT, STRENGTH
from groundfit.settings import Choice, Quantity, Setting, Values
from groundfit.theory import Array
from groundfit.theory.plate import first_crossing

CLAY = Setting("clay", "name of the clay, which pairs wall tests with unconfined tests")
_STRAIN = Quantity(
    "strain", "axial strain", "1", "any", label="Axial strain", symbol="ε", in_percent=True
)
_STRESS = Quantity(
    "pressure",
    "axial stress; the column may be headed stress",
    "kPa",
    "any",
    label="Axial stress",
    symbol="σ",
)
_PEAK = Output(
    "peak_strength",
    "half of the greatest axial stress",
    "kPa",
    label="Undrained shear strength at the peak",
    symbol="c_u,peak",
    basis="measured",
    size_free=True,
)
_AT_STRAIN = Output.of(
    STRENGTH,
    meaning="half of the axial stress at the greatest of failure_strains",
    label="Undrained shear strength at the failure strain",
    basis="measured",
    size_free=True,
)
_PAST_PEAK = 1.1
"""The greatest stress is a peak if the test went on to this multiple of its strain."""
_CLEARLY_WEAKER = 0.95
"""Below this share of the peak strength, a finding explains why the two strengths differ."""


def pressures_at(movement: Array, pressure: Array, levels: list[float]) -> Array:
    """The pressure where the movement first reaches each level, and NaN where it does not."""
    crossings = (first_crossing(movement, level) for level in levels)
    return np.array([np.nan if found is None else found.of(pressure) for found in crossings])


def no_law(values: Values) -> Predicted:
    raise InputError(
        "this model reads values off a curve, and has no law to evaluate.",
        "Use: groundfit predict bearing-expansion --from parameters.json",
    )


def _own_weight(settings: Values) -> float:
    """The stress γ h / 2 [kPa] at mid-height from the specimen's weight, if it is to be added."""
    if not settings["add_own_weight"]:
        return 0.0
    need(settings, SPECIMEN_HEIGHT, CLAY_WEIGHT)
    return float(settings[CLAY_WEIGHT.name] * settings[SPECIMEN_HEIGHT.name] / 2)


def strengths(points: Points, settings: Values, strains: list[float]) -> Array:
    """The undrained strength [kPa] at each strain, which is half of the stress."""
    return (pressures_at(points["strain"], points["pressure"], strains) + _own_weight(settings)) / 2


def _strength(stress: ReadOff, settings: Values) -> ReadOff:
    return stress._replace(value=stress.value + _own_weight(settings)).times(0.5)


def _percent(strain: float) -> str:
    return f"{100 * strain:.3g} %"


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    levels, strain, stress = sorted(settings[STRAINS.name]), points["strain"], points["pressure"]
    if (greatest := max(strain.max(), levels[-1])) >= 1:
        raise InputError(
            f"a strain of {greatest:.0%} is not possible.",
            'Give percentages their unit: head the column "strain (%)", and write "15 %".',
        )
    top, lines = peak_row(stress, points), points["source_row"]
    if stress[top] <= 0 or strain.max() <= 0:
        return Solution({}, findings=(say.NO_COMPRESSION(),))
    peak = _strength(load_reading(stress, top, settings), settings)
    has_peak = bool(np.any(points.get("failed", False))) or strain.max() > _PAST_PEAK * strain[top]
    findings = [read_from(_PEAK, lines[top])]
    if has_peak and not np.any(stress[:top] > 0):
        findings = [about(say.PEAK_AT_FIRST_READING, _PEAK, lines=[lines[top]])]

    at_levels, at_strain = strengths(points, settings, levels), None
    if np.all(at_levels > 0):
        at_strain = load_at(stress, strain, levels[-1], settings)
    if at_strain is None:
        missed = _missed(levels[np.argmin(at_levels > 0)], strain, has_peak)
        if has_peak:
            return as_solution({_PEAK.name: peak}) + Solution({}, findings=(*findings, missed))
        bound = Estimate(None, _PEAK.unit, low=peak.value)
        return Solution({}, estimates={_PEAK.name: bound}, findings=(missed,))

    found = {_PEAK.name: peak, STRENGTH.name: _strength(at_strain, settings)}
    findings.append(read_from(_AT_STRAIN, *lines_at(strain, levels[-1], lines)))
    if not has_peak:
        findings.append(about(say.NO_PEAK, _PEAK, strain=_percent(strain[top])))
    elif strain[top] < levels[-1] and found[STRENGTH.name].value < _CLEARLY_WEAKER * peak.value:
        strains = {"strain": _percent(strain[top]), "level": _percent(levels[-1])}
        findings.append(about(say.READ_PAST_PEAK, _AT_STRAIN, peak=_PEAK, **strains))
    return as_solution(found) + Solution({}, findings=tuple(findings))


def _missed(level: float, strain: Array, has_peak: bool) -> Finding:
    """A test that was stopped after its peak is complete, although it misses a failure strain."""
    span = {"level": _percent(level), "first": _percent(strain[0]), "last": _percent(strain.max())}
    if has_peak:
        return about(say.STRAIN_NOT_REACHED, _AT_STRAIN, **span)
    return about(say.STOPPED_SHORT, _PEAK, _AT_STRAIN, **span)


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    levels, used = values[STRAINS.name], rows_of(points, points["used"])
    strain, stress = used["strain"], used["pressure"]
    traces = list(main.traces)
    if STRENGTH.name in values:
        at_levels = pressures_at(strain, stress, levels)
        traces.append(Trace(levels, at_levels, "crosses", "at the failure strains", 1))
    if _PEAK.name in values:
        top = peak_row(stress, used)
        traces.append(Trace([strain[top]], [stress[top]], "mark", "peak stress"))
    in_percent = tuple(trace._replace(x=100 * np.asarray(trace.x)) for trace in traces)
    axes = Axis("Axial strain (%)"), Axis("Axial stress", "kPa")
    return [Panel("Stress against strain", *axes, in_percent)]


MODEL = Model(
    name="unconfined",
    title="Unconfined compression test",
    known_as="UCS, clay, specimen",
    asks=("clay",),
    summary="Undrained shear strength of a clay, at the peak and at set strains",
    source="Half of the axial stress: at the peak, and at a set strain after Matsuo, Asaoka and "
    "Saisho",
    valid_for="saturated clay. undrained_strength is read at the set strain, even after a peak",
    readings="rows",
    roles=(_STRAIN, _STRESS),
    settings=(
        CLAY,
        replace(STRAINS, touches=(STRENGTH.name,)),
        Choice(
            "add_own_weight",
            "whether to add the specimen's weight at mid-height to the stress",
            (False, True),
            default=False,
        ),
        SPECIMEN_HEIGHT,
        SPECIMEN_DIAMETER,
        CLAY_WEIGHT,
    ),
    constants=(_AT_STRAIN,),
    derived=(_PEAK,),
    headline=(_PEAK.name, STRENGTH.name),
    calibrate=_calibrate,
    draw=_draw,
    predictor=Predictor(no_law),
)

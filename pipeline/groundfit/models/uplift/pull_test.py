"""The capacity and the yield load of a buried slab, read off the curve of one pull test."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import uplift as say
from groundfit.models.base.declaration import Output
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.read_off import ReadOff, as_solution, load_reading
from groundfit.models.base.roles import LOAD
from groundfit.models.base.solution import Estimate, Points, Solution, Solve
from groundfit.models.base.source_lines import peak_row, read_from
from groundfit.models.base.starting_values import require_points
from groundfit.models.base.wording import about
from groundfit.models.uplift import predict as theory
from groundfit.models.uplift.capacity_table import implausible_factor
from groundfit.settings import Quantity, Values
from groundfit.theory import uplift
from groundfit.theory.uplift.evidence import shows_peak, yield_load

DISPLACEMENT = Quantity(
    "displacement", "upward movement of the slab", "m", "any", label="Upward displacement"
)
WEIGHT = Quantity(
    "foundation_weight",
    "weight of the foundation, which is subtracted from the loads of a pull test",
    "kN",
    "not negative",
    label="Weight of the foundation",
)
RESULTS = (
    Output.of(theory.CAPACITY, basis="measured"),
    Output(
        "lower_bound",
        "lower bound of the capacity, if the test did not reach failure",
        "kN",
        label="Lower bound of the capacity",
        basis="measured",
    ),
    Output(
        "yield_load",
        "load at which the creep rate turns upward, less the foundation's weight",
        "kN",
    ),
    Output(
        "computed",
        "capacity computed by the method",
        "kN",
        label="Computed capacity",
        basis="correlated",
    ),
)


_NAMED = {result.name: result for result in RESULTS}


def calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    require_points(points["load"] > 0, 3, "loaded reading", "Record the whole curve.")
    asked = set(solve.controls.limits)
    net, has_failed, solution = _greatest_load(points, settings)
    read = {"capacity" if has_failed else "lower_bound": net}
    solution += solve.once(lambda: _computed(settings, asked)) + _yield_load(
        points, settings, asked
    )
    if has_failed and "computed" in solution.values:
        read["factor"] = net.times(1 / solution.values["computed"])
        findings = tuple(implausible_factor(read["factor"].value))
        solution += Solution({}, basis={"factor": "measured"}, findings=findings)
    solution += as_solution(read)
    methods = ["Greatest load read off the curve"]
    methods += [theory.method_applied(settings)] if "computed" in solution.values else []
    recorded = {"calibrated_for": theory.method_text(settings)}
    return replace(solution, method=". ".join(methods), recorded=recorded)


def _greatest_load(points: Points, settings: Values) -> tuple[ReadOff, bool, Solution]:
    """The greatest load less the foundation's weight, whether it failed, and remarks."""
    load, weight = points["load"], settings.get(WEIGHT.name, 0.0)
    running = np.flatnonzero(points.get("runs_away", []))
    row = peak_row(load, points)
    if running.size and running[0] < row:
        row = int(np.argmax(load[: running[0] + 1]))
    if load[row] <= weight:
        raise InputError(
            f"the load reaches only {units.show(load[row], 'kN')}, which is no more than "
            "foundation_weight.",
            "Check the weight and its unit.",
        )
    net = load_reading(load, row, settings)._replace(value=float(load[row] - weight))
    has_failed = (
        running.size
        or np.any(points.get("failed", False))
        or shows_peak(load, points[DISPLACEMENT.name])
    )
    result = _NAMED["capacity" if has_failed else "lower_bound"]
    findings, bounds = [read_from(result, points["source_row"][row])], {}
    if WEIGHT.name not in settings:
        findings.append(say.WEIGHT_NOT_SET(weight=WEIGHT, results=[result.name]))
    if not has_failed:
        findings.append(say.NO_FAILURE(results=["capacity"]))
        bounds["capacity"] = Estimate(None, "kN", low=net.value)
    return net, bool(has_failed), Solution({}, estimates=bounds, findings=tuple(findings))


def _stable_steps(points: Points) -> NDArray[np.bool_]:
    """The steps of first loading that have a creep rate and come before the movement runs away."""
    load = points["load"]
    is_greater = load > np.append(0, np.maximum.accumulate(load)[:-1])
    has_failed = np.logical_or.accumulate(points.get("runs_away", np.zeros(load.size, bool)))
    return np.asarray(is_greater & ~has_failed & np.isfinite(points.get("creep_rate", np.nan)))


def _yield_load(points: Points, settings: Values, asked: set[str]) -> Solution:
    steps, weight = _stable_steps(points), settings.get(WEIGHT.name, 0.0)
    knee = yield_load(points["load"][steps], points["creep_rate"][steps]) if steps.any() else None
    if knee is not None and knee > weight:
        return Solution({"yield_load": knee - weight})
    if "yield_load" not in asked and not settings.keys() & {"creep_from", "creep_to"}:
        return Solution({})
    return Solution({}, findings=(about(say.NO_YIELD_LOAD, _NAMED["yield_load"]),))


def _computed(settings: Values, asked: set[str]) -> Solution:
    """The capacity by the method."""
    factor: Values = {"result": theory.FACTOR, "results": ("computed", "factor")}
    if absent := [role for role in theory.INPUTS if role.name not in settings]:
        if len(absent) == len(theory.INPUTS) and asked.isdisjoint(("computed", "factor")):
            return Solution({})
        return Solution({}, findings=(say.FACTOR_NEEDS(settings=absent, **factor),))
    cases = theory.cases_of(settings)
    try:
        computed = float(uplift.capacity(cases, settings["method"]).total)
    except InputError as error:
        finding = say.NO_FAILURE_SURFACE(cause=error.cause, remedy=error.remedy, **factor)
        return Solution({}, findings=(finding,))
    return Solution({"computed": computed}, findings=tuple(theory.outside_tested_range(cases)))


def draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    weight, travel = values.get(WEIGHT.name, 0.0), [0, points[DISPLACEMENT.name].max()]
    suffix = " + weight" if weight else ""
    levels = (
        Trace(travel, [values[item.name] + weight] * 2, "dashed", item.title + suffix, series)
        for series, item in enumerate(RESULTS, start=1)
        if item.name in values
    )
    panels = [replace(main, title="Load against displacement").plus(*levels)]
    if (steps := _stable_steps(points)).any():
        rates = points["creep_rate"][steps]
        traces = [Trace(points["load"][steps], rates, "joined")]
        if "yield_load" in values:
            knee = [values["yield_load"] + weight] * 2
            traces.append(Trace(knee, [0, rates.max()], "guide", f"Yield load{suffix}"))
        creep_axis = Axis("Creep per log cycle of time", "m")
        panels.append(Panel("Creep against load", Axis.of(LOAD), creep_axis, tuple(traces)))
    if "computed" in values:
        panels.append(theory.surface_panel(values))
    return panels

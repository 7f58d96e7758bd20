"""Fits the last stage: what was measured, the forecast, the classical methods and the creep."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from groundfit.errors import InputError
from groundfit.findings import settlement as say
from groundfit.models.base.constructions import fit_creep_knee
from groundfit.models.base.solution import Points, Solution, Solve, rows_of
from groundfit.models.base.starting_values import require_points
from groundfit.models.base.wording import about
from groundfit.models.settlement_time import forecast
from groundfit.models.settlement_time.classical import classical
from groundfit.models.settlement_time.creep import creep_rate
from groundfit.models.settlement_time.forecast_readings import forecast_readings
from groundfit.models.settlement_time.methods import usual_interval
from groundfit.models.settlement_time.results import (
    EXPECTED,
    FINALS,
    FORECAST,
    SO_FAR,
    TIMES,
    creep_knee,
)
from groundfit.models.settlement_time.settings import TARGET_TIME, target_seconds
from groundfit.models.settlement_time.so_far import readings_so_far, so_far
from groundfit.settings import Quantity, Values, with_unit
from groundfit.theory import Array

_METHODS = {
    "settlement and rate as measured": SO_FAR,
    "a weighted forecast from five laws of consolidation and creep": (*EXPECTED, FORECAST),
    "the hyperbolic method": (FINALS["hyperbolic"], TIMES["hyperbolic"]),
    "Asaoka's method": (FINALS["asaoka"], TIMES["asaoka"], "cv"),
    "creep as the slope against log time": ("creep_rate",),
    "creep knee after Matsuo": ("creep_knee",),
}
"""Each method, with the results that come from it."""


def calibrate(action: Quantity, record: Points, settings: Values, solve: Solve) -> Solution:
    if settings["share"] >= 1:
        raise InputError(
            "share must be below 1: the end is never reached.", 'Write it like "90 %".'
        )
    points, remedy = rows_of(record, record["used"]), "Add the later readings."
    require_points(points["used"], 1, "timed reading", remedy)
    latest, remarks = forecast_readings(record, settings)
    readings = readings_so_far(record, latest)
    require_points(np.isfinite(np.unique(readings["time"])), 3, "timed reading", remedy)

    solution = so_far(readings, latest)
    solution += Solution({}, recorded=forecast.readings_to_record(latest))
    if found := forecast.outlook_of(solution.recorded):
        results, findings = forecast.answers(found, target_seconds(settings))
        solution += Solution({}, estimates=results, findings=(*remarks, *findings))
    else:
        results_lacking = (SO_FAR[0], *EXPECTED)
        solution += Solution({}, findings=(say.STAGE_TOO_SHORT(results=results_lacking),))
    if np.ptp(time := points["time"]):
        chosen = {"interval": settings.get("interval", usual_interval(time))}
        solution += Solution({}, chosen=chosen, recorded={"t0": float(time[0])})
    values = {**settings, **solution.chosen, **solution.recorded}
    solution += classical(points, values, solution.estimates.get(EXPECTED[0]), solve)
    solution += creep_rate(points, settings, solve)
    loads, rates = timed_steps(settings) or (np.zeros(0), np.zeros(0))
    knee = fit_creep_knee(loads, rates, solve)
    if isinstance(knee, Solution):
        solution += knee.concerning("creep_knee")
    elif "creep_knee" in solve.controls.limits:
        solution += Solution({}, findings=(about(knee, creep_knee(action)),))
    return _with_main(solution, settings, solve.controls.limits)


def _with_main(solution: Solution, settings: Values, limits: Collection[str]) -> Solution:
    """A survey that has not levelled off is sound, but its final settlement is no main result."""
    codes = {finding.code for finding in solution.findings}
    main = [*SO_FAR]
    if codes.isdisjoint({say.NOT_LEVELLED_OFF.code, say.STAGE_TOO_SHORT.code}):
        main += ["remaining_settlement", "expected_final_settlement", "degree_of_consolidation"]
    elif remaining := solution.estimates.get("remaining_settlement"):
        least = with_unit(remaining.low or 0.0, "m", settings, 2)
        note = say.STILL_TO_COME(least=least, results=[SO_FAR[0], "remaining_settlement"])
        solution += Solution({}, findings=(note,))
    main += _asked(solution, settings)
    shown = {*main, *limits}
    method = "; ".join(words for words, names in _METHODS.items() if shown.intersection(names))
    return replace(solution, main=tuple(main), method=method[0].upper() + method[1:])


def _asked(solution: Solution, settings: Values) -> Iterator[str]:
    if TARGET_TIME.name in settings:
        yield FORECAST
    if settings["method"] in FINALS:
        yield FINALS[settings["method"]]
    elif "interval" in settings:
        yield FINALS["asaoka"]
    if "drainage_path" in settings:
        yield "cv"
    if "creep_rate" in solution.values or settings.keys() & {"creep_from", "creep_to"}:
        yield "creep_rate"


def timed_steps(values: Values) -> tuple[Array, Array] | None:
    """The loads and the creep rates of a load test's steps, as the reducer found them."""
    if "step_loads" not in values or "step_creep_rates" not in values:
        return None
    return np.array(values["step_loads"]), np.array(values["step_creep_rates"])

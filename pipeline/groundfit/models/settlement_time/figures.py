"""The forecast, and the classical constructions, on a curve of settlement with time."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from groundfit.models.base.constructions import creep_rows, creep_traces
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.roles import FILL_HEIGHT, SETTLEMENT, TIME
from groundfit.models.base.solution import Points, rows_of
from groundfit.models.settlement_time.calibrate import timed_steps
from groundfit.models.settlement_time.forecast import levels_off, outlook_of
from groundfit.models.settlement_time.predict import curve_of, known_methods
from groundfit.models.settlement_time.settings import target_seconds
from groundfit.settings import Quantity, Values
from groundfit.theory import Array
from groundfit.theory.final_settlement import equal_times

_MOST_POINTS = 200
_DRAWN_AHEAD = 2.0
"""Without a target, the forecast is drawn to this many times the length of the stage."""
_READINGS = ("points", "hollow", "crosses")


def draw(action: Quantity, main: Panel, points: Points, values: Values) -> list[Panel]:
    used = rows_of(points, points["used"])
    readings = tuple(trace for trace in main.traces if trace.style in _READINGS)
    panels = [
        *_forecast(readings, values),
        _classical(main, used["time"], values),
        *_asaoka(used, values),
        *_creep(used, values),
        *_history(action, points),
    ]
    if steps := timed_steps(values):
        axes = Axis.of(action), Axis("Creep per log cycle of time", "m")
        panels.append(Panel("Creep of each step", *axes, creep_traces(*steps, values)))
    return panels


def draw_prediction(values: Values) -> list[Panel]:
    time, settlement = values.get("stage_times", ()), values.get("stage_settlements", ())
    return list(_forecast((Trace(time, settlement, "points", "measured"),), values))


def _few(x: Array, y: Array) -> tuple[Array, Array]:
    every = slice(None, None, 1 + x.size // _MOST_POINTS)
    return x[every], y[every]


def _forecast(readings: tuple[Trace, ...], values: Values) -> Iterator[Panel]:
    if (found := outlook_of(values)) is None:
        return
    target, (first, last) = target_seconds(values) or values.get("time"), found.time[[0, -1]]
    end = target if target and target > last else first + _DRAWN_AHEAD * (last - first)
    grid = last + (end - last) * np.linspace(0, 1, 16) ** 2
    value, low, high = np.array([found.at(time) for time in grid]).T
    outline = np.append(grid, grid[::-1]), np.append(low, high[::-1])
    traces = [
        Trace(*outline, "band", "95 % band"),
        Trace(*outline, "thin"),  # the axes span lines, but not bands
        Trace(grid, value, "line", "forecast"),
        *readings,
    ]
    if (final := values.get("expected_final_settlement")) and levels_off(found, found.final()):
        traces.append(Trace([first, end], [final] * 2, "dashed", "expected final settlement", 2))
    if target and "forecast_settlement" in values:
        traces.append(Trace([target], [values["forecast_settlement"]], "mark", "at the set time"))
    yield Panel("Settlement and forecast", Axis.of(TIME), Axis.of(SETTLEMENT), tuple(traces))


def _classical(main: Panel, time: Array, values: Values) -> Panel:
    methods = known_methods(values)
    if not methods:
        return replace(main, title="Readings")
    name = "hyperbola" if methods[0] == "hyperbolic" else "Asaoka's curve"
    traces = [each._replace(label=name) if each.style == "line" else each for each in main.traces]
    if len(methods) == 2:
        grid = time[0] + np.ptp(time) * np.linspace(0, 1, 60) ** 2
        curve = curve_of("asaoka", {"time": grid}, values)
        traces.append(Trace(grid, curve, "dashed", "Asaoka's curve", 2))
    finals = (("final_settlement", "hyperbolic", 4), ("final_settlement_asaoka", "Asaoka", 3))
    traces += [
        Trace(time[[1, -1]], [values[result]] * 2, "dashed", f"final: {method}", series)
        for result, method, series in finals
        if result in values
    ]
    return replace(main, title="The classical methods", traces=tuple(traces))


def _asaoka(used: Points, values: Values) -> Iterator[Panel]:
    if "asaoka" not in known_methods(values):
        return
    time, final = used["time"], values["b0"] / (1 - values["b1"])
    even = np.interp(equal_times(time, values["interval"]), time, used["settlement"])
    ends = np.array([even[0], final])
    yield Panel(
        "Asaoka's construction",
        Axis("Settlement one interval before", "m"),
        Axis("Settlement", "m"),
        (
            Trace(ends, ends, "guide", "no more settlement"),
            Trace(ends, values["b0"] + values["b1"] * ends, "line", "fitted line"),
            Trace(*_few(even[:-1], even[1:]), "points", "at equal intervals"),
            Trace([final], [final], "mark", "where the lines meet"),
        ),
    )


def _creep(used: Points, values: Values) -> Iterator[Panel]:
    if "creep_rate" not in values:
        return
    rows, begun = creep_rows(used["since"], values), used["since"] > 0
    since, settlement = used["since"][rows], used["settlement"]
    offsets = np.log10(since[[0, -1]]) - np.log10(since).mean()
    line = settlement[rows].mean() + values["creep_rate"] * offsets
    yield Panel(
        "Creep rate",
        Axis("Time in the stage", "s", log=True),
        Axis.of(SETTLEMENT),
        (
            Trace(since[[0, -1]], line, "line", "fitted line"),
            Trace(*_few(used["since"][begun], settlement[begun]), "points", "measured"),
        ),
    )


def _history(action: Quantity, points: Points) -> Iterator[Panel]:
    """The load or fill with time, and the part of it that was taken as the last stage."""
    for role in (action, FILL_HEIGHT):
        if role.name in points:
            time, level, used = points["time"], points[role.name], points["used"]
            traces = (
                Trace(*_few(time, level), "thin", "whole record", 1),
                Trace(*_few(time[used], level[used]), "points", "fitted stage"),
            )
            yield Panel("The last stage", Axis.of(TIME), Axis.of(role), traces)

"""The figures of one fit, as data: its curve with the law and bands, and its residuals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from groundfit.calibration.comparison import FITTED_LAW, Comparison, law_name
from groundfit.calibration.predictions import half_widths, predicted_along
from groundfit.curve import Curve
from groundfit.models.base.figures import Axis, Panel, Style, Trace
from groundfit.models.base.solution import Law
from groundfit.report.analysis import Analysis
from groundfit.results import Fit, model_values
from groundfit.theory import Array

_MOST_POINTS = 400
_LINE_POINTS = 60
_LOG_AXIS_RATIO = 100
"""Times or cycles that span this ratio are drawn on a logarithmic axis."""
_NEAR_ZERO = 0.3
"""A law is drawn from zero if its readings start below this share of their greatest value."""
_OVERSHOOT = 1.2
"""A law is drawn up to this multiple of the greatest reading, so that the readings stay large."""
_BRANCH_STYLES: dict[str, tuple[Style, int]] = {
    "virgin": ("points", 0),
    "not fitted": ("hollow", 1),
    "failed": ("points", 3),
    "unloading": ("hollow", 1),
    "reloading": ("hollow", 2),
}


def panels_of(analysis: Analysis) -> list[Panel]:
    curve, fit, comparison = analysis
    model, values = curve.model, model_values(fit)
    name = law_name(curve, fit)
    law = model.law(values) if model.law and name in comparison.computed else None
    main = _against_theory(comparison, name) if len(model.roles) > 2 else _main(curve, fit, law)
    own = [_with_prediction(panel, curve, fit) for panel in model.draw(main, curve.points, values)]
    if not law or law.is_secant:
        return own
    across = model.roles[0]
    axis = main.x if len(model.roles) == 2 else Axis.of(across)
    residuals = comparison.measured - comparison.computed[name]
    x = curve.used[across.name]
    residual_panel = Panel(
        "Residuals: measured minus computed",
        axis._replace(limits=None),
        Axis(f"Residual {law.response.replace('_', ' ')}", comparison.unit),
        (Trace([x.min(), x.max()], [0, 0], "guide"), _thinned(Trace(x, residuals, "points"))),
    )
    # The residuals follow the figure that shows the law, which need not be the first.
    law_traces = {id(trace) for trace in main.traces if trace.style == "line"}
    shows_law = [any(id(trace) in law_traces for trace in panel.traces) for panel in own]
    after = 1 + (shows_law.index(True) if any(shows_law) else 0)
    return [*own[:after], residual_panel, *own[after:]]


def _thinned(trace: Trace) -> Trace:
    x, y = np.asarray(trace.x), np.asarray(trace.y)
    if x.size <= _MOST_POINTS:
        return trace
    spread = np.append(
        np.geomspace(1, x.size, _MOST_POINTS // 2), np.linspace(1, x.size, _MOST_POINTS // 2)
    )
    rows = np.unique(spread.astype(int)) - 1
    return trace._replace(x=x[rows], y=y[rows])


def spans_decades(values: Array) -> bool:
    positive = values[values > 0]
    return bool(positive.size and positive.max() >= _LOG_AXIS_RATIO * positive.min())


def _main(curve: Curve, fit: Fit, law: Law | None) -> Panel:
    across, upright = curve.model.roles[0], curve.model.roles[-1]
    x, y = curve.points[across.name], curve.points[upright.name]
    is_log = across.name in ("time", "cycle") and spans_decades(curve.used[across.name])
    traces = [
        *(_law_traces(curve, fit, law, is_log) if law and len(law.inputs) == 1 else ()),
        *_readings(curve, x, y),
    ]
    return Panel("Readings and fit", Axis.of(across, is_log), Axis.of(upright), tuple(traces))


def _with_prediction(panel: Panel, curve: Curve, fit: Fit) -> Panel:
    if not (along := list(panel.predicted_at)):
        return panel
    value, low, high = predicted_along(curve.model, fit, along)
    outline = np.append(low, high[::-1]), along + along[::-1]
    band = Trace(*outline, "band", "95 % band")
    edge = Trace(*outline, "thin")  # the axes span lines, but not bands
    line = Trace(value, along, "line", "predicted")
    return replace(panel, traces=(band, edge, line, *panel.traces))


def _readings(curve: Curve, x: Array, y: Array) -> Iterator[Trace]:
    points = curve.points
    left_out = points["excluded"] != "" if "excluded" in points else np.zeros(x.size, bool)
    branch = points.get("branch", np.where(points["used"], "virgin", "not fitted"))
    if "branch" in points:
        yield _thinned(Trace(x[~left_out], y[~left_out], "guide"))
    for name, (style, series) in _BRANCH_STYLES.items():
        if (rows := (branch == name) & ~left_out).any():
            label = ("loading" if "branch" in points else "measured") if name == "virgin" else name
            yield _thinned(Trace(x[rows], y[rows], style, label, series))
    if left_out.any():
        yield _thinned(Trace(x[left_out], y[left_out], "crosses", "excluded", 3))


def _law_traces(curve: Curve, fit: Fit, law: Law, is_log: bool) -> Iterator[Trace]:
    (name,), used = law.inputs, curve.used
    given = used[name]
    if is_log:
        grid = np.geomspace(given[given > 0].min(), given.max(), _LINE_POINTS)
    else:
        start = min(given.min(), 0) if given.min() < _NEAR_ZERO * given.max() else given.min()
        grid = np.linspace(start, given.max(), _LINE_POINTS)
    with np.errstate(all="ignore"):
        computed = law.function({name: grid}, model_values(fit))
        widths = None if law.is_secant else half_widths(fit, law, {name: grid})
    kept = np.abs(computed) <= _OVERSHOOT * np.abs(used[law.response]).max()
    grid, computed = grid[kept], computed[kept]
    is_across = name == curve.model.roles[0].name

    def oriented(along: Array, other: Array) -> tuple[Array, Array]:
        return (along, other) if is_across else (other, along)

    bands: tuple[tuple[Style, str], ...] = (
        ("band", "95 %: the law"),
        ("wide band", "95 %: a new reading"),
    )
    for width, (style, label) in reversed(list(zip(widths or (), bands, strict=False))):
        low, high = computed - width[kept], computed + width[kept]
        low = np.maximum(low, 0) if used[law.response].min() >= 0 else low
        yield Trace(
            *oriented(np.append(grid, grid[::-1]), np.append(low, high[::-1])), style, label
        )
    yield Trace(
        *oriented(grid, computed), "line", "secant" if law.is_secant else _law_label(curve, fit)
    )


def _law_label(curve: Curve, fit: Fit) -> str:
    name = law_name(curve, fit)
    is_fixed = all(constant.basis == "fixed" for constant in fit.parameters.values())
    return "with the fixed constants" if is_fixed and name == FITTED_LAW else name


def _against_theory(comparison: Comparison, law: str) -> Panel:
    pairs = {name: (comparison.measured, values) for name, values in comparison.computed.items()}
    return agreement_panel(
        comparison.response,
        comparison.unit,
        {law: pairs[law]} if law in pairs else pairs,
    )


def agreement_panel(response: str, unit: str, theories: dict[str, tuple[Array, Array]]) -> Panel:
    """Computed against measured, for each theory, with the line on which they are equal."""
    name = response.replace("_", " ")
    panel = Panel(
        "Computed against measured", Axis(f"Measured {name}", unit), Axis(f"Computed {name}", unit)
    )
    if not theories:
        return panel
    measured = np.concatenate([pair[0] for pair in theories.values()])
    ends = [min(measured.min(), 0), measured.max()]
    traces = [
        _thinned(Trace(x, y, "hollow" if series else "points", theory, series))
        for series, (theory, (x, y)) in enumerate(theories.items())
    ]
    return replace(panel, traces=(Trace(ends, ends, "guide", "1:1"), *traces))

"""The settlement at a given number of cycles: its value, its findings and its figure."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from groundfit.findings import granular
from groundfit.models.base.declaration import Output
from groundfit.models.base.figures import Panel, Trace
from groundfit.models.base.roles import MOGAMI
from groundfit.models.base.solution import Estimate, Law, Points, Solution, rows_of
from groundfit.models.granular.levelling import LIMIT, shape_of
from groundfit.settings import Quantity, Values
from groundfit.theory import Array
from groundfit.theory.cyclic_forecast import Trend, trend_of

FORECAST = Output(
    "forecast_settlement",
    "settlement at target_cycle. Its band holds the error of the law, and not only the scatter",
    "m",
    label="Forecast settlement",
    basis="extrapolated",
    cautious_side="high",
    read_at=("target_cycle",),
)
TARGET_CYCLE = Quantity(
    "target_cycle",
    "number of cycles, or of blows, at which the settlement is forecast",
    label="Number of cycles to forecast",
    symbol="i",
    touches=(FORECAST.name,),
)
_FAR = 100
"""The band was checked on real tests that were cut up to about half this far from their end."""
_FEWEST_FOR_THE_LAW = 6
"""Fewer cycle counts may follow the law by chance."""
_LINE_POINTS = 40
_TALLEST_BAND = 3.0
"""A band is shown whole up to this multiple of the last reading."""


def _curve_of(law: Law, values: Values) -> Callable[[Array], Array]:
    return lambda cycle: law.function({"cycle": cycle}, values)


def _trend(points: Points, law: Law, values: Values) -> Trend | None:
    """The trend of the last readings, or the law itself where all the readings follow it."""
    cycle, measured = points["cycle"], points["settlement"]
    trend = trend_of(cycle, measured)
    if not trend or LIMIT.name not in values or np.unique(cycle).size < _FEWEST_FOR_THE_LAW:
        return trend
    misfit = np.sqrt(np.mean((measured - law.function(points, values)) ** 2))
    if misfit > law.usual_misfit * measured.max() or shape_of(points).better_law:
        return trend
    return trend.following(_curve_of(law, values), float(misfit))


def forecast(points: Points, law: Law, values: Values) -> Solution:
    """`values` holds the settings, and the law's constants if it has any."""
    if (target := values.get(TARGET_CYCLE.name)) is None:
        return Solution({})
    results = (FORECAST.name,)
    if not (trend := _trend(points, law, values)):
        return Solution({}, findings=(granular.NO_TREND(results=results),), main=results)
    if target <= trend.cycle:
        return Solution(
            {}, estimates={FORECAST.name: _between(points, target, trend)}, main=results
        )
    value, low, high = map(float, trend.forecast(np.array(target)))
    findings = [granular.RATE_RISING(results=results)] if trend.is_rising else []
    if (times := target / trend.cycle) > _FAR:
        findings.append(granular.FORECAST_FAR(times=times, needed=target / _FAR, results=results))
    estimate = Estimate(value, FORECAST.unit, None, low, high)
    carried_on = "that law" if trend.law else "the trend of the last readings against log cycles"
    return Solution(
        {},
        estimates={FORECAST.name: estimate},
        findings=tuple(findings),
        main=results,
        method=f"{MOGAMI}. The forecast starts at the last reading, and follows {carried_on}",
    )


def _between(points: Points, target: float, trend: Trend) -> Estimate:
    """A count that the test reached is read off it, between the readings on either side."""
    ordered = rows_of(points, np.argsort(points["cycle"], kind="stable"))
    cycle, measured = (np.append(0.0, ordered[name]) for name in ("cycle", "settlement"))
    value = float(np.interp(np.log1p(target), np.log1p(cycle), measured))
    # The curve may take any course between two readings, but it does not turn back.
    sides = [value, measured[cycle <= target][-1], measured[cycle >= target][0]]
    low, high = min(sides) * (1 - trend.noise), max(sides) * (1 + trend.noise)
    return Estimate(value, FORECAST.unit, None, float(low), float(high), "measured")


def draw(main: Panel, points: Points, law: Law, values: Values) -> Panel:
    """The readings against log cycles, with the law and the forecast carried on to the target."""
    main = replace(main, x=main.x._replace(log=True))
    if FORECAST.name not in values:
        return main
    target, used = values[TARGET_CYCLE.name], rows_of(points, np.asarray(points["used"], bool))
    traces = []
    if (trend := _trend(used, law, values)) and target > trend.cycle:
        ahead = np.geomspace(trend.cycle, target, _LINE_POINTS)
        value, low, high = trend.forecast(ahead)
        outline = np.append(ahead, ahead[::-1]), np.append(low, high[::-1])
        traces.append(Trace(*outline, "wide band", "95 %: the forecast", 1))
        if high[-1] <= _TALLEST_BAND * trend.settlement:
            traces.append(Trace(*outline, "thin", series=1))  # the axes span lines, but not bands
        if LIMIT.name in values:
            traces.append(
                Trace(ahead, _curve_of(law, values)(ahead), "thin", "the law, carried on")
            )
        traces.append(Trace(ahead, value, "line", "forecast", 1))
    mark = Trace([target], [values[FORECAST.name]], "mark")
    return replace(main, title="Readings, fit and forecast").plus(*traces, mark)

"""The strain moduli of a first and a second loading, by several national methods."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from groundfit.findings import Finding
from groundfit.findings import plates as say
from groundfit.findings.kinds import Term
from groundfit.models.base import read_off
from groundfit.models.base.controls import Limits
from groundfit.models.base.declaration import Derived, Estimates, Model, Output, Predictor
from groundfit.models.base.figures import Panel, Trace
from groundfit.models.base.roles import LOAD_STEP_RIG, PLATE_DIAMETER, PRESSURE, SETTLEMENT
from groundfit.models.base.solution import Law, Points, Solution, Solve, extrapolated, rows_of
from groundfit.models.base.wording import about
from groundfit.models.plate.strain_modulus import methods
from groundfit.models.plate.strain_modulus.loadings import MODULI, loadings_of, parabola_rows
from groundfit.models.plate.strain_modulus.methods import Chord, parabola, slope_of
from groundfit.models.plate.strain_modulus.predict import predict
from groundfit.settings import Choice, Quantity, Values, with_unit
from groundfit.theory import Array

_COVERED = (0.35, 0.65)
"""A parabola is extrapolated unless its loading spans these shares of the greatest pressure."""
_WAIVING_SHARE = 0.6
"""After ZTV E-StB, the ratio's limit is waived if Ev1 reaches this share of the required Ev2."""
_MODULI = {
    loading: Output(
        name,
        f"strain modulus of the {loading} loading",
        "kPa",
        label=f"Strain modulus, {loading} loading",
        symbol=f"E_{name[1:]}",
    )
    for loading, name in MODULI.items()
}


def _parabolas(points: Points, values: Values) -> Array:
    computed = np.full(points["pressure"].size, np.nan)
    for loading, rows in parabola_rows(points, values).items():
        if f"a0_{loading}" in values:
            computed[rows] = parabola(loading, points["pressure"][rows], values)
    return computed


def _secants(points: Points, values: Values) -> Array:
    computed = np.full(points["pressure"].size, np.nan)
    for loading, rows in loadings_of(points, values).items():
        if (slope := slope_of(loading, values)) is not None:
            pressures, settlements = Chord.of(loading, points, values).ends()
            computed[rows] = settlements[0] + slope * (points["pressure"][rows] - pressures[0])
    return computed


def _law(values: Values) -> Law:
    inputs, source = ("pressure", "branch"), methods.SOURCES[values["method"]]
    if values["method"] == "polynomial":
        return Law("s = a_0 + a_1 p + a_2 p^2", "settlement", inputs, _parabolas, source=source)
    return Law(
        "E = factor D Δp / Δs", "settlement", inputs, _secants, source=source, is_secant=True
    )


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    method, chosen = settings["method"], methods.chosen_interval(settings)
    p_max = float(points["pressure"][loadings_of(points, settings)["first"][-1]])
    values = {**settings, **chosen, "p_max": p_max}
    solution = Solution({}, exact={"p_max": p_max}, chosen=chosen)
    findings, slopes = list(_unused_settings(settings, solve.controls.limits)), {}
    for loading, rows in parabola_rows(points, settings).items():
        name, chord, own = MODULI[loading], Chord.of(loading, points, values), Solution({})
        if method in ("polynomial", "secant"):
            own = methods.fit_parabola(loading, points, rows, solve)
        read = None if method == "polynomial" else chord.slope(settings)
        slope = read.value if read else slope_of(loading, {**values, **own.values})
        if slope is None or slope * p_max <= 1e-9 * np.abs(chord.settlement).max():
            findings.append(_no_modulus(loading, chord, slope, values))
        elif read:
            # The parabola is only for predictions here, so its misfit does not concern the modulus.
            solution += replace(own.without_statistics(), findings=(), basis={name: "measured"})
            slopes[f"slope_{loading}"] = read
            findings += read_off.on_last_reading({_MODULI[loading]: read}, chord.lines)
        else:
            solution += own + _coverage(loading, chord, p_max)
    ratio_basis = {"ev_ratio": solution.basis["ev2"]} if "ev2" in solution.basis else {}
    solution += read_off.as_solution(slopes)
    return Solution({}, basis=ratio_basis if slopes else {}, findings=tuple(findings)) + solution


def _unused_settings(settings: Values, limits: Limits) -> Iterator[Finding]:
    for setting in methods.INTERVAL:
        if setting.name in settings and setting not in methods.TAKES.get(settings["method"], ()):
            yield say.INTERVAL_IGNORED(setting=setting, results=MODULI.values())
    if settings.get("ratio_limit") == "ztv-e-stb" and "min" not in limits.get("ev2", {}):
        yield say.WAIVER_IGNORED(results=["ev_ratio"])


def _is_short(pressure: Array, p_max: float) -> bool:
    return bool(pressure[0] > _COVERED[0] * p_max or pressure[-1] < _COVERED[1] * p_max)


def _coverage(loading: str, chord: Chord, p_max: float) -> Solution:
    """Marks a modulus whose parabola is used beyond its readings."""
    if not _is_short(chord.pressure, p_max):
        return Solution({})
    name, (low, high) = MODULI[loading], chord.pressure[[0, -1]] / p_max
    finding = say.SHORT_LOADING(loading=loading, low=low, high=high, results=(name, "ev_ratio"))
    return Solution({}, basis=extrapolated(name), findings=(finding,))


def _no_modulus(loading: str, chord: Chord, slope: float | None, values: Values) -> Finding:
    is_first, is_polynomial = loading == "first", values["method"] == "polynomial"
    has_interval = values["method"] in methods.TAKES
    if slope is not None and not (is_polynomial and _is_short(chord.pressure, values["p_max"])):
        kind = say.PLATE_DOES_NOT_SETTLE
    elif not is_first and chord.pressure.size < 2:
        kind = say.RELOADING_NOT_NEEDED if has_interval else say.NO_RELOADING
    elif slope is None and is_polynomial:
        kind = say.FEW_STEPS_IN_FIRST_LOADING if is_first else say.FEW_STEPS_IN_LOADING
    elif has_interval:
        kind = say.FIRST_INTERVAL_NOT_SPANNED if is_first else say.INTERVAL_NOT_SPANNED
    else:
        kind = say.FIRST_LOADING_TOO_SHORT if is_first else say.LOADING_TOO_SHORT
    start, end = (with_unit(pressure, "kPa", values) for pressure in (chord.start, chord.end))
    modulus = Term(MODULI[loading], f"E{MODULI[loading][1:]}")
    results = (modulus.name, "ev_ratio")
    return kind(result=modulus, loading=loading, start=start, end=end, results=results)


def _derive(values: Values) -> Derived:
    found = {
        name: methods.modulus(slope, values)
        for loading, name in MODULI.items()
        if (slope := slope_of(loading, values)) is not None and slope > 0
    }
    return found | {"ev_ratio": found["ev2"] / found["ev1"]} if len(found) == 2 else found


def _review(points: Points, results: Estimates, values: Values) -> list[Finding]:
    findings = [
        about(say.MODULUS_UNBOUNDED, modulus)
        for modulus in _MODULI.values()
        if results[modulus.name].low is not None and results[modulus.name].high is None
    ]
    if values["method"] == "cnr-146" and results["ev1"].value:
        start, end = (
            with_unit(values[setting.name], "kPa", values) for setting in methods.INTERVAL[1:]
        )
        ratio = results["ev_ratio"].value
        kind = say.ITALIAN_MODULI if ratio else say.ITALIAN_MODULUS
        findings.append(
            about(kind, _MODULI["first"], start=start, end=end, ratio=ratio and 1 / ratio)
        )
    return findings


def _waiver(values: Values, limits: Limits) -> str:
    required = limits.get("ev2", {}).get("min")
    is_too_high = values.get("ev_ratio", 0.0) > limits["ev_ratio"].get("max", np.inf)
    if values.get("ratio_limit") != "ztv-e-stb" or not required or not is_too_high:
        return ""
    if values["ev1"] < _WAIVING_SHARE * required * (1 - 1e-9):
        return ""
    return (
        f"Ev1 = {with_unit(values['ev1'], 'kPa', values)} reaches {100 * _WAIVING_SHARE:g} % of "
        f"the required Ev2, {with_unit(required, 'kPa', values)} (after ZTV E-StB)."
    )


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    used = rows_of(points, points["used"])
    main = replace(main, title="Loading, unloading and reloading")
    for series, loading in ((0, "first"), (2, "second")):
        if MODULI[loading] not in values:
            continue
        chord = Chord.of(loading, used, values)
        pressures, settlements = chord.ends()
        if values["method"] == "polynomial":
            grid = np.linspace(chord.pressure[0], chord.pressure[-1], 40)
            curve = parabola(loading, grid, values)
            main = main.plus(Trace(grid, curve, "thin", f"{loading} parabola", series))
            settlements = parabola(loading, pressures, values)
        main = main.plus(
            Trace(pressures, settlements, "line", f"secant of the {loading} loading", series + 1),
            Trace(pressures, settlements, "mark", series=series + 1),
        )
    return [main]


def _constants(loading: str) -> Iterator[Quantity]:
    for power, unit in enumerate(("m", "m/kPa", "m/kPa²")):
        yield Quantity(
            f"a{power}_{loading}",
            f"a{power} of the parabola of the {loading} loading",
            unit,
            "any",
            label=f"Coefficient a{power} of the {loading} loading",
        )
    yield Output(
        f"slope_{loading}",
        f"Δs/Δp of the {loading} loading's secant",
        "m/kPa",
        "any",
        basis="measured",
        label=f"Slope of the {loading} loading's secant",
    )


MODEL = Model(
    name="strain-modulus",
    title="Plate load test: strain moduli",
    known_as="Ev1, Ev2, DIN 18134, compaction",
    asks=("plate_diameter", "method"),
    summary="Strain moduli of the first and second loading, and their ratio",
    source="; ".join(methods.SOURCES.values()),
    valid_for="a rigid round plate that is loaded, unloaded and loaded again",
    readings="load cycles",
    roles=(PRESSURE, SETTLEMENT),
    settings=(
        replace(PLATE_DIAMETER, required=True, conflicts_with=""),
        Choice(
            "method",
            "how Δp/Δs is found: from a parabola (DIN 18134), between 0.3 and 0.7 of the greatest "
            "pressure (NLT-357), by the French or the Italian rule, or over a stated interval",
            methods.METHODS,
            default="polynomial",
            defines_result=True,
            label="Method of evaluation",
        ),
        *methods.INTERVAL,
        Choice(
            "ratio_limit",
            "with ztv-e-stb, a ratio over its limit passes if ev1 reaches 60 % of accept.ev2",
            ("strict", "ztv-e-stb"),
            default="strict",
            label="Rule for the limit on the ratio",
            touches=(),
        ),
        Choice(
            "loading",
            "the loading that predict follows. The first, if not set",
            tuple(MODULI),
            label="Loading for predictions",
            touches=(),
        ),
        *(setting for setting in LOAD_STEP_RIG if not setting.name.startswith("plate_")),
    ),
    constants=(*_constants("first"), *_constants("second")),
    derived=(
        *_MODULI.values(),
        Output(
            "ev_ratio",
            "ev2 divided by ev1",
            cautious_side="high",
            waiver=_waiver,
            label="Ratio of the strain moduli, Ev2/Ev1",
        ),
        Output(
            "p_max",
            "greatest pressure of the first loading",
            "kPa",
            basis="measured",
            label="Greatest pressure",
            symbol="p_max",
        ),
    ),
    headline=("ev1", "ev2", "ev_ratio"),
    calibrate=_calibrate,
    derive=_derive,
    review=_review,
    law=_law,
    draw=_draw,
    predictor=Predictor(predict),
)

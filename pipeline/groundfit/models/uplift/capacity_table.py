"""The model factor of an uplift method, fitted to a table with one row for each test."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from groundfit import units
from groundfit.errors import InputError, listing
from groundfit.findings import Finding
from groundfit.findings import uplift as say
from groundfit.models.base.declaration import Model, Predictor, Theories
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.solution import Law, Points, Solution, Solve, Start, rows_of
from groundfit.models.uplift import predict as theory
from groundfit.settings import Choice, Quantity, Setting, Values
from groundfit.theory import Array, uplift
from groundfit.theory.uplift.evidence import left_out_variation, variation

WITH_EXPONENT = Choice(
    "fit_depth_exponent", "whether the factor may vary with depth", (False, True), default=False
)
_USUAL_SCATTER = 0.35
"""The six methods scatter by 0.17 to 0.31 on Matsuo's tests."""
_PLAUSIBLE = (0.25, 4.0)
"""Measured over computed capacity outside this range suggests a wrong unit or size."""
_MOST_DEPTHS, _DEPTH_RANGES = 8, 4
"""More different depths than the first number are grouped into the second number of ranges."""
_MOST_SOILS = 12


def _has_exponent(values: Values) -> bool:
    return bool(values[WITH_EXPONENT.name] or "depth_exponent" in values)


def _cases(points: Points, settings: Values) -> uplift.Cases:
    """An empty cell for the slab's thickness takes the setting."""
    own = points.get("slab_thickness", np.array(np.nan))
    thickness = np.where(np.isnan(own), settings["slab_thickness"], own)
    return theory.cases_of({**settings, **points, "slab_thickness": thickness})


def _law(settings: Values) -> Law:
    def function(points: Points, values: Values) -> Array:
        cases = _cases(points, values)
        return theory.multiplier(cases, values) * theory.capacities(cases, values["method"])

    equation = "R = f (D / B)^n R_method" if _has_exponent(settings) else "R = f R_method"
    inputs = tuple(role.name for role in theory.INPUTS)
    return Law(equation, "capacity", inputs, function, relative=True, usual_misfit=_USUAL_SCATTER)


def _checked_cases(points: Points, settings: Values) -> uplift.Cases:
    try:
        return _cases(points, settings)
    except InputError:
        # One row at a time, so that the refusal can name its line.
        for row, line in enumerate(points["source_row"].tolist()):
            try:
                _cases(rows_of(points, row), settings)
            except InputError as error:
                raise error.at(line=line) from None
        raise


def _calibrate(points: Points, settings: Values, solve: Solve) -> Solution:
    cases = _checked_cases(points, settings)
    computed = theory.capacities(cases, settings["method"])
    findings = theory.outside_tested_range(cases)
    if (lost := np.isnan(computed)).all():
        uplift.capacity(cases, settings["method"])  # refuses, with the method's own reason
    if lost.any():
        lines = points["source_row"][lost]
        fields = {"method": settings["method"], "listed": listing(lines)}
        findings.append(say.ROWS_WITHOUT_SURFACE(lines=lines, results=["factor"], **fields))
    points, computed = rows_of(points, ~lost), computed[~lost]
    cases, logs = _cases(points, settings), np.log(points["capacity"] / computed)
    terms, starts = {"factor": np.ones(logs.size)}, {"factor": Start(float(np.exp(logs.mean())))}
    is_fixed = "depth_exponent" in solve.controls.fixed
    if is_fixed or _has_exponent(settings):
        terms["depth_exponent"], starts["depth_exponent"] = np.log(cases.depth_ratio), Start(0, 1)
        if np.ptp(terms["depth_exponent"]) < 1e-6 and not is_fixed:
            raise InputError(
                "all the tests have the same depth / slab_diameter, so they give no "
                "depth exponent.",
                "Add tests at other depths, or remove fit_depth_exponent.",
            )
    law = replace(
        _law(settings), function=lambda _, constants: theory.multiplier(cases, constants) * computed
    )
    solution = solve(law, points, starts)

    residuals = np.log(points["capacity"] / law.function(points, solution.values))
    free = np.array([terms[name] for name in solution.degrees_of_freedom]).T
    errors = {
        "cov_in_sample": variation(residuals) if solution.statistics.scatter is not None else None,
        "cov_test_left_out": left_out_variation(free, residuals, np.arange(residuals.size)),
        "cov_soil_left_out": left_out_variation(free, residuals, _soils(points)),
    }
    found = {name: value for name, value in errors.items() if value is not None}
    return replace(
        solution,
        exact=found,
        method=theory.method_applied(settings),
        main=tuple(starts),
        findings=(*findings, *solution.findings, *implausible_factor(float(np.exp(logs.mean())))),
        recorded={"calibrated_for": theory.method_text(settings)},
    )


def implausible_factor(factor: float) -> list[Finding]:
    if _PLAUSIBLE[0] < factor < _PLAUSIBLE[1]:
        return []
    return [say.IMPLAUSIBLE_FACTOR(factor=factor, results=["factor"])]


def _soils(points: Points) -> NDArray[Any]:
    """Each test's soil, by its name or else by its constants."""
    names = points.get("soil", points.get("sand", np.full(points["depth"].size, "")))
    rows = zip(names, *(points[role.name] for role in theory.INPUTS[3:]), strict=True)

    def named(name: Any, weight: float, angle: float, cohesion: float) -> str:
        if isinstance(name, float) and np.isfinite(name):
            return f"{name:g}"
        own = name.strip() if isinstance(name, str) else ""
        return own or f"{angle:.4g}°, {cohesion:.4g} kPa, {weight:.4g} kN/m³"

    return np.array([named(*row) for row in rows], object)


def _groups(points: Points) -> Mapping[str, NDArray[Any]]:
    """The name of each test's group, by soil and by depth."""
    levels, level = np.unique(points["depth"].round(6), return_inverse=True)
    ranges = np.array_split(levels, levels.size if levels.size <= _MOST_DEPTHS else _DEPTH_RANGES)
    names = [
        " to ".join(dict.fromkeys(units.digits(end) for end in own[[0, -1]])) + " m"
        for own in ranges
        for _ in own
    ]
    return {"soil": _soils(points), "depth": np.array(names, object)[level]}


def _theories(points: Points, values: Values) -> dict[str, Array]:
    cases = _cases(points, values)
    return {method: theory.capacities(cases, method) for method in uplift.METHODS}


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    points = rows_of(points, points["used"])
    ratios = {name: found / points["capacity"] for name, found in _theories(points, values).items()}
    ratio_axis, groups = Axis("Computed / measured (above 1 is unsafe)"), _groups(points)
    depth_ratio = points["depth"] / points["slab_diameter"]
    soils = list(dict.fromkeys(groups["soil"]))
    is_few = len(soils) <= _MOST_SOILS
    own = ratios[values["method"]]
    by_soil = {soil: groups["soil"] == soil for soil in soils} if is_few else {"": np.isfinite(own)}
    each_test = Panel(
        f"Each test by {uplift.METHODS[values['method']].title}, without the factor",
        Axis("Depth / slab diameter"),
        ratio_axis,
        (
            Trace([depth_ratio.min(), depth_ratio.max()], [1, 1], "guide"),
            *(
                Trace(depth_ratio[rows], own[rows], "hollow", soil, series)
                for series, (soil, rows) in enumerate(by_soil.items())
            ),
        ),
    )
    by_depth = groups["depth"][np.argsort(points["depth"])]
    orders = {"depth": list(dict.fromkeys(by_depth))} | ({"soil": soils} if is_few else {})
    return [
        main,
        each_test,
        *(_bias_panel(key, names, groups[key], ratios) for key, names in orders.items()),
    ]


def _bias_panel(key: str, names: list[str], group: NDArray[Any], ratios: dict[str, Array]) -> Panel:
    traces = [Trace([1, 1], [-0.5, len(names) - 0.5], "guide")]
    for series, (method, ratio) in enumerate(ratios.items()):
        known = (ratio[(group == name) & np.isfinite(ratio)] for name in names)
        means = [own.mean() if own.size else np.nan for own in known]
        traces.append(Trace(means, np.arange(len(names)), "joined", method, series))
    return Panel(
        f"Bias of each method by {key}",
        Axis("Mean of computed / measured (above 1 is unsafe)"),
        Axis("", downward=True, names=tuple(names)),
        tuple(traces),
    )


TABLE = Model(
    name="uplift",
    title="Uplift tests",
    known_as="pull-out, tower footing, anchor",
    summary="Uplift capacity of a buried slab by six methods, with a factor fitted to tests",
    source="M. Matsuo, On the uplift resistance to breaking out of mushroom foundations; Balla "
    "(1961); the JEC cone; Meyerhof and Adams (1968)",
    valid_for="shallow round slabs in level, uniform ground with no water table. The methods were "
    "checked only on model tests in sand, and include no safety factor",
    readings="rows",
    roles=(*theory.INPUTS, theory.CAPACITY),
    optional_roles=(theory.THICKNESS,),
    settings=(*theory.METHOD, theory.THICKNESS, WITH_EXPONENT),
    constants=(theory.FACTOR, theory.EXPONENT),
    derived=tuple(
        Quantity(
            name,
            f"coefficient of variation of fitted over measured capacity{how}",
            sign="not negative",
            label=f"Coefficient of variation, {label}",
        )
        for name, how, label in (
            ("cov_in_sample", "", "all tests"),
            ("cov_test_left_out", ", with each test predicted from the others", "new test"),
            ("cov_soil_left_out", ", with each soil predicted from the others", "new soil"),
        )
    ),
    headline=("factor",),
    law=_law,
    calibrate=_calibrate,
    recorded=(Setting("calibrated_for", "the method to which the factor was fitted"),),
    theories=lambda points, values: Theories(_theories(points, values), _groups(points)),
    draw=_draw,
    predictor=Predictor(
        theory.predict, values=(*theory.PARTS, theory.CRITICAL_ANGLE), draw=theory.draw_prediction
    ),
)

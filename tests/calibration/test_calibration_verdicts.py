"""Fits that lmfit would call a success, data that bound nothing, and several tests together."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from validation.families.sensor import certified

import groundfit
from groundfit.calibration.solver import Solver
from groundfit.models.base.controls import Controls
from groundfit.models.base.solution import Law, Start

X = np.arange(1, 7.0)
LINE = Law("", "y", ("x",), lambda at, by: by["a"] * at["x"])
PRESSURE = np.linspace(0, 400, 9)
SETTLEMENT = PRESSURE / 60 / (1 - PRESSURE / 600)


def solve(law, points, starts, given):
    return Solver({}, Controls.of(given))(law, points, starts)


def is_unusable(solution):
    return any(finding.verdict == "unusable" for finding in solution.findings)


def frame(curves):
    return pd.concat(
        pd.DataFrame({"test": f"T{index:02}", "pressure (kPa)": p, "settlement (mm)": s})
        for index, (p, s) in enumerate(curves)
    )


@pytest.mark.parametrize("scale", [None, 1.0])
def test_boxbod_from_its_bad_start_is_right_or_unusable(public, scale):
    x, y, expected, _ = certified(public, "BoxBOD")
    law = Law("", "y", ("x",), lambda at, by: -by["a"] * np.expm1(-by["b"] * at["x"]))
    found = solve(law, {"x": x, "y": y}, dict.fromkeys("ab", Start(1.0, scale)), {})
    assert is_unusable(found) or list(found.values.values()) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("scale", [None, 1.0])
@pytest.mark.parametrize(("bound", "start"), [("min.a", 1.0), ("max.a", 9.0)])
def test_a_start_on_a_bound_leaves_it(bound, start, scale):
    found = solve(LINE, {"x": X, "y": 3 * X}, {"a": Start(start, scale)}, {bound: start})
    assert found.values["a"] == pytest.approx(3)


def test_a_tiny_constant_with_a_bound_at_zero_keeps_its_digits_and_its_error():
    found = solve(LINE, {"x": X, "y": 5e-12 * X}, {"a": Start(1e-12)}, {"min.a": 0.0})
    assert found.values["a"] == pytest.approx(5e-12, rel=1e-9, abs=0)
    assert found.degrees_of_freedom == {"a": 5}


@pytest.mark.parametrize("column", ["x", "y"])
def test_a_nan_is_refused(column):
    points = {"x": X, "y": 3 * X} | {column: np.where(X == 2, np.nan, X)}
    with pytest.raises(groundfit.InputError, match="not a finite number"):
        solve(LINE, points, {"a": Start(1.0)}, {})


def test_a_constant_that_the_readings_do_not_touch_is_unusable():
    assert is_unusable(solve(LINE, {"x": X, "y": 3 * X}, dict.fromkeys("ab", Start(1.0)), {}))


def shuffled_rows(rng):
    order = np.append(0, 1 + rng.permutation(8))
    return PRESSURE[order], SETTLEMENT[order]


def noise(rng):
    return np.append(0, rng.normal(0, 0.05, 8))


NO_LIMIT = {
    "straight": lambda rng: (PRESSURE, PRESSURE / 60 + noise(rng)),
    "exactly straight": lambda rng: (PRESSURE, PRESSURE / rng.uniform(20, 90)),
    "flat settlement": lambda rng: (PRESSURE, 5 * (PRESSURE > 0) + noise(rng)),
    "flat load": lambda rng: (300 * (PRESSURE > 0) + noise(rng), SETTLEMENT),
    "two points": lambda rng: (PRESSURE[::4], (SETTLEMENT + noise(rng))[::4]),
    "shuffled settlements": lambda rng: (PRESSURE, shuffled_rows(rng)[1]),
    "shuffled rows": shuffled_rows,
}


@pytest.mark.parametrize("kind", NO_LIMIT)
def test_data_that_show_no_limit_never_give_a_good_ultimate(call, write, kind):
    rng = np.random.default_rng(7)
    file = write("a.csv", frame(NO_LIMIT[kind](rng) for _ in range(20)).to_csv(index=False))
    called = call("fit", "hyperbola", file, "--json")
    fits = called.json["fits"] if called.out else []
    assert len(fits) == 20 or "too few points" in called.err
    assert not [f for f in fits if f["verdict"] == "good" and f["derived"]["ultimate"]["value"]]


@pytest.mark.parametrize(("scatter", "is_wide"), [(0.02, False), (0.3, True)])
def test_a_modulus_known_only_within_a_factor_of_two_calls_for_caution(scatter, is_wide):
    pressure = np.array([0.0, 50, 100, 150])
    settlement = pressure / 100 * (1 + scatter * np.array([0, -1, 1, -0.3]))
    table = pd.DataFrame({"pressure (kPa)": pressure, "settlement (mm)": settlement})
    (fit,) = groundfit.fit("half-space", table, diameter="300 mm", poisson_ratio=0.3)
    modulus = fit["youngs_modulus"]
    assert (modulus.high > 2 * modulus.low) == is_wide
    levels = [finding.level for finding in fit.findings if finding.code == "poorly-determined"]
    assert levels == (["caution"] if is_wide else [])


def pooled(factors, *more):
    curves = [(PRESSURE * factor, SETTLEMENT) for factor in factors]
    exact = {"load_accuracy": "0 %", "gauge_accuracy": "0 mm"}
    values = groundfit.fit("hyperbola", frame([*curves, *more]), **exact).parameters.campaign_values
    return next(value for value in values if value.result == "ultimate")


def test_pooled_and_design_values_follow_students_t_on_logarithms():
    factors = np.array([0.9, 1.0, 1.05, 1.2, 0.85])
    found = pooled(factors, (PRESSURE, SETTLEMENT[[0, 8, 2, 6, 1, 7, 3, 5, 4]]))
    logs = np.log(600 * factors)
    mean, deviation = logs.mean(), logs.std(ddof=1)
    ends = np.exp(stats.ttest_1samp(logs, 0).confidence_interval())
    assert [found.mean.value, found.mean.low, found.mean.high] == pytest.approx(
        [np.exp(mean), *ends]
    )
    # Student's table: 2.132 for 5 % on one side, with four degrees of freedom.
    assert [found.design_mean, found.design_fractile] == pytest.approx(
        np.exp(mean - 2.132 * deviation * np.sqrt([1 / 5, 1 + 1 / 5])), rel=1e-4
    )
    assert (found.scatter_between, found.scatter_within) == pytest.approx((deviation, 0), abs=1e-6)
    assert (found.tests, found.left_out, found.apart) == (5, ["T05"], [])


@pytest.mark.parametrize(("last", "apart"), [(0.22, []), (0.26, ["T05"])])
def test_a_test_stands_apart_beyond_grubbs_limit(last, apart):
    logs = np.array([-0.06, -0.03, 0, 0.03, 0.06, last])
    # Grubbs's table: 1.887 for six values, at 5 % on both sides.
    assert (stats.zscore(logs, ddof=1)[-1] > 1.887) == bool(apart)
    assert pooled(np.exp(logs)).apart == apart


def test_neither_the_order_of_the_files_nor_the_workers_change_a_number(call, write, tmp_path):
    rng = np.random.default_rng(1)
    tests = frame((PRESSURE, SETTLEMENT * rng.uniform(0.8, 1.2) + noise(rng)) for _ in range(4))
    config = 'fit = ["hyperbola", "forecast"]\n[settings]\ntarget_settlement = "25 mm"'
    stored = []
    for jobs in (1, 2):
        write(f"{jobs}/configs/site.toml", config)
        files = [
            write(f"{jobs}/raw_data/site/{name}.csv", rows.to_csv(index=False))
            for name, rows in tests.groupby("test")
        ]
        assert call("run", tmp_path / str(jobs), "--until", "export", "--jobs", jobs).status == 0
        stored.append((tmp_path / f"{jobs}/processed/exports/site/parameters.json").read_bytes())
    assert stored[0] == stored[1]
    assert len(json.loads(stored[0])["fits"]) == 8
    forward, backward = (
        call("fit", "hyperbola", *files[::step], "--json").json for step in (1, -1)
    )
    assert forward["campaign_values"] == backward["campaign_values"] != []
    assert forward["fits"] == sorted(backward["fits"], key=lambda fit: fit["test"])

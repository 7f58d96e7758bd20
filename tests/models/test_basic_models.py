"""The four basic families through the command line and Python."""

from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import groundfit
from groundfit.calibration.comparison import combined, score
from groundfit.models import MODELS
from groundfit.theory.plate import size_factor
from one_plate import HEAD, lines

KGF_CM2, KGF_CM3 = 98.0665, 9806.65


def test_k30_of_sawaguchi_and_takahashi():
    frame = pd.DataFrame(
        {"pressure (kgf/cm2)": [0, 0.8, 1.39, 1.7], "settlement (cm)": [0, 0.35, 0.85, 1.3]}
    )
    (fit,) = groundfit.fit("subgrade", frame, plate_width="30 cm", secant_pressure="1.39 kgf/cm2")
    assert fit["k30"].value / KGF_CM3 == pytest.approx(1.635, abs=5e-4)


@pytest.mark.parametrize(
    ("eccentricity", "width", "expected"), [(24, 72, 0.87125), (48, 24, 1.6605)]
)
def test_size_correction_of_sawaguchi_and_takahashi(eccentricity, width, expected):
    common = {"k30": "1.64 kgf/cm3", "soil": "sand", "footing_length": "60 cm"}
    for sides in (
        {"footing_width": f"{width} cm"},
        {"footing_width": "120 cm", "eccentricity": f"{eccentricity} cm"},
    ):
        found = groundfit.predict("subgrade", **common, **sides)["k_footing"].value
        assert found / KGF_CM3 == pytest.approx(expected, rel=1e-9)


@given(st.floats(0.1, 50), st.floats(0.1, 50), st.sampled_from(["sand", "clay"]))
def test_size_factor_is_symmetric_and_falls_with_size(width, length, soil):
    assert size_factor(width, length, soil) == size_factor(length, width, soil)
    assert size_factor(2 * width, 2 * length, soil) < size_factor(width, length, soil)
    assert size_factor(width, width, "clay") == pytest.approx(0.3 / width)


def test_without_a_soil_what_depends_on_it_is_null_with_the_reason(call, write):
    path = write("a.csv", HEAD + lines())
    (fit,) = call("fit", "subgrade", path, "--set", "plate_diameter=75 cm", "--json").json["fits"]
    assert fit["derived"]["k30"]["value"] is None
    assert any("soil" in warning for warning in fit["warnings"])
    (clay,) = groundfit.fit("subgrade", path, plate_diameter="75 cm", soil="clay")
    assert clay["k30"].value == pytest.approx(80000 * 0.75 / 0.3)


def test_a_secant_is_never_extrapolated(write):
    (fit,) = groundfit.fit("subgrade", write("a.csv", HEAD + lines()), secant_settlement="5 mm")
    bound = fit.fit.valid_range["pressure"].high / 0.005
    assert (fit["k_plate"].value, fit["k_plate"].low) == (None, pytest.approx(bound, rel=0.02))


def bearing_rows(noise=0.0):
    confining, strength = (
        grid.ravel() for grid in np.meshgrid([0, 0.025, 0.05, 0.075], [0.015, 0.035, 0.055])
    )
    bearing = 5.0525 * confining - 21.4875 * confining**2 + 10.29125 * strength + noise
    names = ("confining_pressure", "undrained_strength", "bearing_pressure")
    return pd.DataFrame(
        {
            f"{name} (kgf/cm2)": v
            for name, v in zip(names, (confining, strength, bearing), strict=True)
        }
    )


def test_the_papers_bearing_law_comes_back():
    (fit,) = groundfit.fit("bearing-polynomial", bearing_rows())
    found = [fit[f"a{n}"].value for n in (1, 2, 3, 4)]
    assert found == pytest.approx([5.0525, -21.4875 / KGF_CM2, 10.29125, 0], abs=1e-9)
    assert (fit["a2"].value, fit["a2"].unit, fit.verdict) == (
        pytest.approx(-0.219112, abs=1e-6),
        "1/kPa",
        "good",
    )


def test_errors_and_intervals_are_those_of_linear_regression():
    frame = bearing_rows(np.random.default_rng(0).normal(0, 0.004, 12))
    confining, strength, bearing = frame.to_numpy().T * KGF_CM2
    matrix = np.column_stack([confining, confining**2, strength, np.ones(12)])
    exact, (squares,), *_ = np.linalg.lstsq(matrix, bearing)
    errors = np.sqrt(np.diag(np.linalg.inv(matrix.T @ matrix)) * squares / 8)
    (fit,) = groundfit.fit("bearing-polynomial", frame, load_accuracy="0 %")
    for name, value, error in zip(("a1", "a2", "a3", "a4"), exact, errors, strict=True):
        expected = value, error, *stats.t.interval(0.95, 8, value, error)
        assert (fit[name].value, fit[name].stderr, fit[name].low, fit[name].high) == pytest.approx(
            expected, rel=1e-6
        )


def test_terms_that_the_rows_cannot_tell_apart_are_refused():
    one_strength = pd.concat([bearing_rows()[:4]] * 2)
    with pytest.raises(groundfit.InputError, match="do not determine all four constants"):
        groundfit.fit("bearing-polynomial", one_strength)


PRESSURES = {"kPa": 1, "MN/m2": 1000, "kgf/cm2": KGF_CM2, "psi": 6.894757293168, "tf/m²": 9.80665}
LENGTHS = {"mm": 1e-3, "m": 1, "in": 0.0254, "1/100 mm": 1e-5}


@settings(max_examples=20)
@given(
    st.sampled_from(list(PRESSURES)),
    st.sampled_from(list(LENGTHS)),
    st.sampled_from(["subgrade", "hyperbola", "repeated-load"]),
)
def test_the_same_test_in_other_units_gives_the_same_constants(pressure, length, model):
    def results(pressure, length):
        def frame(across, values, settled):
            return pd.DataFrame(
                {
                    across: values,
                    f"settlement ({length})": np.array(settled) / 1000 / LENGTHS[length],
                }
            )

        if model == "repeated-load":
            data = frame("cycle", [1, 2, 5, 10, 20, 50], [0.8, 1.5, 2.9, 4.1, 4.8, 5.0])
            (fit,) = groundfit.fit(model, data, stress=f"{120 / PRESSURES[pressure]} {pressure}")
        else:
            loads = np.arange(0, 300, 50) / PRESSURES[pressure]
            data = frame(f"pressure ({pressure})", loads, [0, 0.55, 1.27, 2.1, 3.25, 4.6])
            (fit,) = groundfit.fit(model, data, plate_diameter=f"{0.3 / LENGTHS[length]} {length}")
        return [
            (result.value, result.stderr) for result in fit.fit.results.values() if result.value
        ]

    assert np.array(results(pressure, length)) == pytest.approx(
        np.array(results("kPa", "mm")), rel=1e-6
    )


@pytest.mark.parametrize(("lambda1", "form"), [(80.0, "stiffening"), (-80.0, "softening")])
def test_both_forms_of_the_hyperbola(lambda1, form):
    pressure = np.arange(0, 400, 50.0)
    frame = pd.DataFrame(
        {"pressure (kPa)": pressure, "settlement (m)": pressure / (lambda1 * pressure + 4e4)}
    )
    (fit,) = results = groundfit.fit("hyperbola", frame)
    found = [fit[name].value for name in ("lambda1", "lambda2", "lambda1_prime", "lambda2_prime")]
    assert found == pytest.approx([lambda1, 4e4, -lambda1 / 4e4, 1 / 4e4], rel=1e-8)
    assert fit["ultimate"].value == (pytest.approx(500) if lambda1 < 0 else None)
    assert (fit.fit.settings["form"].value, fit.verdict) == (form, "good")
    predicted = groundfit.predict("hyperbola", parameters=results.parameters, pressure="120 kPa")
    assert predicted["settlement"].value == pytest.approx(120 / (120 * lambda1 + 4e4))


def test_predict_goes_both_ways_and_stops_at_the_asymptote(call):
    constants = ["--set", "lambda1_prime=0.001 1/kN", "--set", "lambda2_prime=0.01 mm/kN", "--json"]
    assert call("predict", "hyperbola", *constants, "--set", "settlement=10 mm").json == {
        "values": {"load": {"value": pytest.approx(500), "unit": "kN"}},
        "warnings": [],
    }
    beyond = call("predict", "hyperbola", *constants, "--set", "load=1200 kN")
    assert (beyond.status, beyond.out) == (1, "")
    repeated = {"eps_m": "8 mm", "A": "300 kPa", "stress": "100 kPa"}
    assert groundfit.predict("repeated-load", cycle=2, **repeated)[
        "settlement"
    ].value == pytest.approx(0.0035)
    assert groundfit.predict("repeated-load", settlement="3.5 mm", **repeated)[
        "cycle"
    ].value == pytest.approx(2)


def test_a_result_prints_and_plots(write, tmp_path):
    results = groundfit.fit(
        "subgrade", write("PLT 1.csv", HEAD + lines()), plate_diameter="30 cm", display_units="kgf"
    )
    assert "PLT 1: subgrade, good" in repr(results)
    assert "8.1" in repr(results[0]) and "kgf/cm³" in repr(results[0])
    figure = results["PLT 1"].plot(tmp_path / "a.png")
    assert figure.axes[0].get_ylabel() == "Settlement (cm)"
    assert figure.axes[0].yaxis_inverted()
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("name", MODELS)
def test_every_model_describes_itself_and_refuses_an_empty_call(call, name):
    model, described = MODELS[name], call("models", name)
    assert all(variable in described.out for variable in model.variables)
    assert set(model.headline) <= set(model.results)
    assert name in call("models").out
    assert call("predict", name).status == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ("fit", "subgrad", "a.csv"),
        ("fit", "subgrade"),
        ("fit", "subgrade", "a.csv", "--set", "plate_diameter"),
        ("fit", "subgrade", "a.csv", "--set", "plate_diamter=3 m"),
        ("fit", "subgrade", "a.csv", "--column", "setlement=a"),
        ("run", "no such folder"),
        ("run", "--until", "end"),
    ],
)
def test_a_wrong_call_has_status_2(call, arguments):
    done = call(*arguments)
    assert (done.status, done.out) == (2, "")


def test_combined_scores_are_those_of_all_the_points():
    measured, computed = np.random.default_rng(0).uniform(1, 2, (2, 30))
    measured[[0, 10]] = 0
    parts = [score(measured[rows], computed[rows]) for rows in np.split(np.arange(30), [10, 12])]
    assert astuple(combined(parts)) == pytest.approx(
        astuple(replace(score(measured, computed), r_squared=None))
    )


def test_a_bound_that_a_read_off_value_ignores_is_reported(write):
    (fit,) = groundfit.fit("subgrade", write("a.csv", HEAD + lines()), max={"k_plate": "50 MN/m3"})
    assert "had no effect" in fit.fit.reasons[0] and "max.k_plate" in fit.fit.reasons[0]


def test_a_law_fitted_to_a_plate_predicts_from_its_load(write):
    stored = groundfit.fit(
        "hyperbola", write("a.csv", HEAD + lines()), plate_width="0.5 m"
    ).parameters
    by_load = groundfit.predict("hyperbola", parameters=stored, load="25 kN")
    assert by_load["settlement"].value == pytest.approx(0.00125, rel=5e-3)


def test_zero_needs_no_unit_and_a_tilt_may_be_an_angle():
    base = {"K": "20 MN/m3", "q_u": "200 kPa", "width": "2 m", "length": "2 m"}
    assert groundfit.predict("tilt", load="100 kN", eccentricity=0, **base)["tilt"].value == 0
    loads = (
        groundfit.predict("tilt", tilt=tilt, eccentricity="0.2 m", **base)["load"].value
        for tilt in ("0.05 deg", np.tan(np.radians(0.05)))
    )
    assert next(loads) == pytest.approx(next(loads))

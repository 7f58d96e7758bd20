"""`fit tilt` on plain files. Readings come from the closed form outside the middle third."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from validation import softening

import groundfit
from groundfit.theory.tilt.footing import Footing, load_at_tilt, respond

K, Q_U, B, L = 16000.0, 130.0, 1.2, 0.6
BASE = {"width": "1.2 m", "length": "0.6 m"}
AT_EDGE = BASE | {"eccentricity": "0.48 m"}
TO_YIELD = [0, 2, 4, 6, 8, 10, 12, 14, 16, 17, 18]  # yield at 14.04 kN, collapse at 18.72 kN


def tilt_of(load, eccentricity=0.48, modulus=K):
    m, n = load / (Q_U * B * L), 1 - 2 * eccentricity / B
    unit = 8 * m / (9 * n**2) if m <= 0.75 * n else 1 / (2 * math.sqrt(3 * m * (n - m)))
    return unit * Q_U / (modulus * B)


def frame(loads, tilts=None, **more):
    tilts = [tilt_of(load) for load in loads] if tilts is None else tilts
    return pd.DataFrame({"load (kN)": loads, "tilt": tilts, **more})


def fitted(data, **more):
    return groundfit.fit("tilt", data, **(AT_EDGE | more))[0]


def flags(values):
    return [part for name, text in values.items() for part in ("--set", f"{name}={text}")]


def test_a_plain_file_gives_both_constants(call, write):
    file = write("a.csv", frame(TO_YIELD).to_csv(index=False))
    (fit,) = call("fit", "tilt", file, *flags(AT_EDGE), "--json").json["fits"]
    assert fit["verdict"] == "good"
    assert fit["parameters"]["K"]["value"] == approx(K, rel=1e-6)
    assert fit["parameters"]["q_u"]["value"] == approx(Q_U, rel=1e-6)
    assert fit["derived"]["ultimate_load"]["value"] == approx(Q_U * 0.24 * L)
    assert fit["derived"]["yield_load"]["value"] == approx(0.75 * Q_U * 0.24 * L)


@pytest.mark.parametrize(
    ("sign", "more"),
    [
        (-1, {"eccentricity": "-0.48 m"}),
        (1, {"error_on": "load"}),
        (1, {"weights": "relative"}),
        (1, {"fix.K": "16 MN/m3"}),
        (1, {"fix.q_u": "130 kPa"}),
        (
            1,
            {
                "width": "0.6 m",
                "length": "1.2 m",
                "eccentricity": "0 m",
                "eccentricity_length": "48 cm",
            },
        ),
    ],
)
def test_signs_axes_and_controls_change_nothing(sign, more):
    fit = fitted(frame(TO_YIELD, [sign * tilt_of(load) for load in TO_YIELD]), **more)
    assert (fit["K"].value, fit["q_u"].value) == approx((K, Q_U), rel=1e-5)


@pytest.mark.parametrize("beyond", [{19.6: 0.11}, {19.6: 0.5}])
def test_readings_past_collapse_do_not_move_the_fit(beyond):
    noise = np.random.default_rng(1).normal(0, 1e-4, len(TO_YIELD)) * np.sign(TO_YIELD)
    tilts = [*(noise + [tilt_of(load) for load in TO_YIELD]), *beyond.values()]
    fit = fitted(frame([*TO_YIELD, *beyond], tilts))
    assert (fit["K"].value, fit["q_u"].value) == approx((K, Q_U), rel=0.01)
    assert any(f"not fitted: {len(beyond)} reading" in text for text in fit.warnings)


@pytest.mark.parametrize("more", [{}, {"fit_to": "18 kN"}])
def test_a_load_that_was_carried_is_no_collapse(more):
    """The last step is no steeper than the one before, although the theory ends at 18.72 kN."""
    fit = fitted(frame([*TO_YIELD, 19.6], [*map(tilt_of, TO_YIELD), 0.08]), **more)
    assert (fit["ultimate_load"].value or fit["ultimate_load"].low) >= 19.6 - 1e-9
    assert fit.verdict == "caution"
    assert "past-collapse" not in {finding.code for finding in fit.findings}


def test_a_base_that_takes_further_loads_has_carried_those_before():
    fit = fitted(frame([*TO_YIELD, 19.6, 21, 22], [*map(tilt_of, TO_YIELD), 0.11, 0.2, 0.3]))
    assert fit["K"].value == approx(K, rel=0.01)
    assert (fit["ultimate_load"].value or fit["ultimate_load"].low) >= 21 - 1e-9


@pytest.mark.parametrize(("knee", "slope"), [(0.3, 0.3), (0.2, 0.5), (0.5, 0.15)])
@pytest.mark.parametrize(("eccentricity", "steps"), [(0.12, 6), (0.36, 11)])
def test_springs_that_soften_early_do_not_collapse_there(knee, slope, eccentricity, steps):
    def spring(strain):
        return np.minimum(np.minimum(strain, knee + slope * (strain - knee)), 1)

    table = softening.readings(spring, eccentricity, 0.92, steps)
    found = fitted(table, eccentricity=f"{eccentricity} m")["ultimate_load"]
    assert (found.value or found.low) >= table["load (kN)"].max() * (1 - 1e-9)


def test_a_fixed_q_u_that_the_base_exceeded_calls_for_caution():
    fit = fitted(frame(TO_YIELD), **{"fix.q_u": "115 kPa"})
    assert any("but the base carried 18 kN" in text for text in fit.fit.reasons)
    assert fit["q_u"].basis == fit["ultimate_load"].basis == "fixed" != fit["K"].basis


def test_one_high_reading_is_not_a_collapse():
    tilts = [tilt_of(load) * (1.4 if load == 10 else 1) for load in TO_YIELD]
    fit = fitted(frame(TO_YIELD, tilts))
    assert fit["q_u"].value == approx(Q_U, rel=0.02)
    assert fit.verdict == "caution"


def test_ground_that_softens_from_the_start_calls_for_caution():
    """The source measured a slope of 0.605 at its third point."""
    loads = np.arange(0.0, 19, 2)
    fit = fitted(frame(loads, 1e-3 * loads ** (1 / 0.605)))
    assert fit["load_tilt_slope"].value == approx(0.605)
    assert any("from the start" in text for text in fit.fit.reasons)


def test_gauges_zeroed_at_a_seating_load():
    loads = TO_YIELD[1:]
    fit = fitted(frame(loads, [tilt_of(load) - tilt_of(2) for load in loads]))
    assert (fit["K"].value, fit["q_u"].value) == approx((K, Q_U), rel=1e-5)


def test_two_way_loading():
    """The theory's own tests check these tilts against equilibrium."""
    footing = Footing(K, Q_U, B, L)
    loads = np.linspace(0, 0.95, 8) * respond(footing, 0, 0.3, 0.1).ultimate_load
    data = frame(loads, respond(footing, loads, 0.3, 0.1).tilt)
    fit = fitted(data, eccentricity="0.3 m", eccentricity_length="0.1 m")
    assert (fit["K"].value, fit["q_u"].value) == approx((K, Q_U), rel=1e-5)


def test_k_from_settlement_stands_beside_k_from_tilt():
    """In full contact, w = P / (K B L) and tan φ = 12 P e / (K B³ L)."""
    loads = np.arange(0.0, 40, 5)
    settlement = {"settlement (m)": loads / (K / 3 * B * L)}
    fit = fitted(
        frame(loads, 12 * loads * 0.1 / (K * B**3 * L), **settlement), eccentricity="0.1 m"
    )
    assert fit["K_ratio"].value == approx(3)
    assert fit["load_tilt_slope"].value == approx(1)


@pytest.fixture
def never_yields(call, write):
    file = write("a.csv", frame(TO_YIELD[:6]).to_csv(index=False))
    return write("p.json", call("fit", "tilt", file, *flags(AT_EDGE), "--json").out)


def test_without_yield_q_u_has_only_a_lower_bound(never_yields):
    (fit,) = json.loads(never_yields.read_text(encoding="utf-8"))["fits"]
    q_u = fit["parameters"]["q_u"]
    assert (q_u["value"], q_u["high"], fit["verdict"]) == (None, None, "good")
    # The peak of a triangle of pressure over three times the distance to the edge.
    assert q_u["low"] == approx(2 * 10 / (3 * 0.12 * L), rel=0.01)
    assert fit["parameters"]["K"]["value"] == approx(K)


def test_without_yield_predictions_stay_in_the_elastic_range(call, never_yields):
    def predict(*more):
        return call("predict", "tilt", "--from", never_yields, *more, "--json")

    values = predict("--set", "load=10 kN").json["values"]
    assert values["tilt"]["value"] == approx(tilt_of(10))
    assert values["safety_factor"]["value"] is None
    assert values["safety_factor"]["low"] == approx(4 / 3, rel=0.01)
    for beyond in ("load=10.5 kN", f"tilt={tilt_of(11)}"):
        refused = predict("--set", beyond)
        assert refused.status == 1 and "elastic range" in refused.err
    with_q_u = predict("--set", "load=18 kN", "--set", "q_u=130 kPa").json["values"]
    assert with_q_u["tilt"]["value"] == approx(tilt_of(18))


def test_a_wall_takes_the_ground_from_a_test_but_not_its_eccentricity(never_yields):
    wall = {"parameters": never_yields, "weight": "20 kN", "force_height": "1 m"}
    found = groundfit.predict("wall-tilt", horizontal_force="2 kN", **wall)
    assert found["tilt"].value == approx(12 * 2 / (K * B**3 * L))
    assert found["force_to_failure"].value is None
    with pytest.raises(groundfit.InputError, match="elastic range"):
        groundfit.predict("wall-tilt", horizontal_force="9 kN", **wall)


def test_a_bound_can_pass_a_limit():
    outcomes = [
        fitted(frame(TO_YIELD[:6]), **{"accept.q_u": f"at least {limit} kPa"})
        .fit.acceptance[0]
        .outcome
        for limit in (80, 100)
    ]
    assert outcomes == ["pass", "fail"]


def test_noise_that_grows_with_the_tilt_is_seldom_taken_for_yield():
    rng, loads = np.random.default_rng(2), np.linspace(0, 10, 9)
    exact = np.array([tilt_of(load) for load in loads])
    fits = [fitted(frame(loads, exact * rng.normal(1, 0.02, 9))) for _ in range(25)]
    assert sum(fit["q_u"].value is not None for fit in fits) <= 1


def campaign(second_modulus=K):
    rows = [("A", 0.48, load, tilt_of(load)) for load in TO_YIELD]
    rows += [("B", 0.24, load, tilt_of(load, 0.24, second_modulus)) for load in range(0, 36, 5)]
    rows += [("C", 0.0, load, 0.0) for load in range(0, 36, 5)]
    return pd.DataFrame(rows, columns=["test", "eccentricity (m)", "load (kN)", "tilt"])


def test_several_eccentricities_give_a_joint_fit(call, write, tmp_path):
    file = write("all.csv", campaign().to_csv(index=False))
    done = call("fit", "tilt", file, *flags(BASE), "--json")
    assert [fit["verdict"] for fit in done.json["fits"]] == ["good", "good", "unusable"]
    (joint,) = done.json["joint_fits"]
    assert joint["members"] == ["A", "B"]
    assert [p["value"] for p in joint["parameters"].values()] == approx([K, Q_U], rel=1e-6)
    found = groundfit.predict(
        "tilt", parameters=write("p.json", done.out), test=joint["test"], load="30 kN",
        eccentricity="0.36 m",
    )  # fmt: skip
    assert found["tilt"].value == approx(tilt_of(30, 0.36), rel=1e-5)


def test_tests_that_disagree_do_not_share_a_constant():
    (joint,) = groundfit.fit("tilt", campaign(K / 2), **BASE).joint
    assert joint.verdict != "good"
    assert any("does not describe them all" in text for text in joint.warnings)


@pytest.mark.parametrize(
    ("loads", "values", "words"),
    [
        (TO_YIELD, BASE | {"eccentricity": "0.6 m"}, "short of the edge"),
        (TO_YIELD, BASE, "eccentricity (distance of the load"),
        (TO_YIELD, {"eccentricity": "0.1 m"}, "width (side B"),
        ([0, 2, 4], AT_EDGE, "too few points"),
        ([0, 4, 8, 12, -3], AT_EDGE, "negative"),
    ],
)
def test_refusals(call, write, loads, values, words):
    done = call("fit", "tilt", write("a.csv", frame(loads).to_csv(index=False)), *flags(values))
    assert done.status == 1 and words in done.err


@settings(max_examples=15)
@given(st.floats(0.01, 0.999), st.floats(0.005, 0.58), st.sampled_from([0.0, 0.05, -0.2]))
def test_the_load_follows_from_the_tilt(share, x, y):
    footing = Footing(K, Q_U, B, L)
    load = share * respond(footing, 0, x, y).ultimate_load
    assert load_at_tilt(footing, respond(footing, load, x, y).tilt, x, y) == approx(load, rel=1e-6)

"""The made-up steps follow Terzaghi's series with cv = 3 m²/yr, on a drainage path of 10 mm."""

import numpy as np
import pytest
from pytest import approx
from validation.soft_ground import terzaghi

import groundfit
from groundfit.report.panels import panels_of
from plate_files import table

YEAR = 365.25 * 86400
CV = 3 / YEAR
MINUTES = np.array([0, 0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440])


def step(minutes, creep=0.0):
    """0.05 mm at once, 1 mm of primary consolidation, and creep [mm a log cycle] from T = 1."""
    factor = CV * 60 * minutes / 0.01**2
    return 0.05 * (minutes > 0) + terzaghi(factor) + creep * np.log10(np.maximum(factor, 1))


@pytest.fixture
def fit(write):
    def fitted(minutes, settlement, model="consolidation", **settings):
        file = write("step.csv", table("time (min),settlement (mm)", minutes, settlement))
        return groundfit.fit(model, file, **settings)

    return fitted


@pytest.mark.parametrize("minutes", [MINUTES, np.arange(0, 600, 0.05)], ids=["by hand", "logger"])
def test_both_constructions_and_the_creep(fit, minutes):
    (result,) = fit(minutes, step(minutes, 0.06), drainage_path="10 mm", specimen_height="20 mm")
    for name in ("cv", "cv_casagrande"):
        assert result[name].value == approx(CV, rel=0.03)
        assert result[name].low < CV < result[name].high
    assert result["t50"].value == approx(0.197e-4 / CV, rel=0.03)
    assert result["t90"].value == approx(0.848e-4 / CV, rel=0.03)
    assert result["creep_rate"].value == approx(0.06e-3, rel=0.01)
    assert result["c_alpha"].value == approx(0.003, rel=0.01)
    assert result.verdict == "good"
    marks = [t for panel in panels_of(result._analysis) for t in panel.traces if t.style == "mark"]
    assert marks[0].x[0] ** 2 * 60 == approx(result["t90"].value)
    assert marks[1].x[0] == approx(result["t50"].value)


def test_a_missing_drainage_path_withholds_only_cv(fit):
    (result,) = fit(MINUTES, step(MINUTES, 0.06))
    assert result["cv"].value is result["cv_casagrande"].value is None
    assert all(result[name].value for name in ("t50", "t90", "creep_rate"))
    assert "Set drainage_path" in str(result.warnings) and result.verdict == "good"


def test_a_step_that_ends_early_has_a_bound_and_no_creep(fit):
    (result,) = fit(MINUTES[:8], step(MINUTES[:8]), drainage_path="10 mm")
    assert (result["t90"].value, result["t90"].low) == (None, 480)
    assert result["cv"].value is result["creep_rate"].value is None
    assert "Hold the load for longer" in str(result.fit.reasons)


def test_a_step_that_is_read_too_late_has_only_its_creep(fit):
    minutes = MINUTES[(MINUTES == 0) | (MINUTES >= 8)]
    (result,) = fit(minutes, step(minutes, 0.06), drainage_path="10 mm")
    assert result["cv"].value is None and result.verdict != "good"


@pytest.mark.parametrize(
    "settlement",
    [np.log1p(MINUTES / 0.05), 1 - np.exp(-MINUTES / 30), 0.2 + 0 * MINUTES],
    ids=["creep alone", "radial flow", "no movement"],
)
def test_other_laws_are_not_good(fit, settlement):
    assert fit(MINUTES, settlement, drainage_path="10 mm")[0].verdict != "good"


def test_creep_from_within_primary_consolidation_is_doubted(fit):
    (result,) = fit(MINUTES, step(MINUTES, 0.06), creep_from="2 min")
    assert "creep-in-primary" in {finding.code for finding in result.findings}


def test_each_of_several_steps_is_a_test(write):
    load, minutes = np.repeat([50, 100], MINUTES.size), np.tile(MINUTES, 2)
    settlement = np.append(step(3 * MINUTES), 1.05 + step(MINUTES))
    header = "pressure (kPa),time (min),settlement (mm)"
    file = write("steps.csv", table(header, load, minutes, settlement))
    first, result = groundfit.fit("consolidation", file, drainage_path="10 mm")
    assert (first["cv"].value, result["cv"].value) == approx((3 * CV, CV), rel=0.03)
    assert "creep-of-steps" not in {finding.code for finding in result.findings}


def test_settlement_time_points_here_and_gives_no_creep_rate(fit):
    (result,) = fit(MINUTES, step(MINUTES, 0.06), "settlement-time")
    assert result["creep_rate"].value is None
    assert "Fit the model consolidation" in str(result.fit.cautions("creep_rate"))
    (late,) = fit(MINUTES, step(MINUTES, 0.06), "settlement-time", creep_from="60 min")
    assert late["creep_rate"].value == approx(0.06e-3, rel=0.01)


def test_a_prediction_takes_cv_to_a_thicker_layer(fit):
    stored = fit(MINUTES, step(MINUTES), drainage_path="10 mm").parameters
    layer = {"drainage_path": "3 m", "time": f"{0.197 * 9 / 3} yr"}
    degree = groundfit.predict("consolidation", parameters=stored, **layer)
    assert degree["degree_of_consolidation"].low < 0.5 < degree["degree_of_consolidation"].high
    exact = groundfit.predict("consolidation", cv="3 m2/yr", **layer)
    assert exact["degree_of_consolidation"].value == approx(0.5, abs=1e-3)


def test_the_real_step(public):
    """By hand, Taylor's construction gives 6.0 to 7.4 m²/yr, and the last line 0.057 mm."""
    (result,) = groundfit.fit("consolidation", public / "oedometer/step.csv", drainage_path="9 mm")
    assert 5.5 <= result["cv"].value * YEAR <= 7.5
    assert 0.05e-3 <= result["creep_rate"].value <= 0.06e-3


def test_flat_readings_give_a_creep_no_finer_than_the_gauge(fit):
    (result,) = fit(MINUTES, step(MINUTES).round(2))
    assert result["creep_rate"].low < -1e-6 < 1e-6 < result["creep_rate"].high


def test_a_mistyped_last_time_puts_the_creep_in_doubt(fit):
    (result,) = fit(np.append(MINUTES[:-1], 4140), step(MINUTES, 0.06).round(3))
    assert "creep-uncertain" in [finding.code for finding in result.findings]
    assert result.verdict == "caution"


def test_times_in_the_wrong_unit_are_not_good(fit):
    (result,) = fit(1000 * MINUTES, step(MINUTES, 0.06), drainage_path="10 mm")
    assert "unlikely-cv" in [finding.code for finding in result.findings]


def test_primary_consolidation_of_several_steps_is_not_called_creep(write):
    own = step(MINUTES, 0.06)
    columns = np.repeat([50, 100, 200], MINUTES.size), np.tile(MINUTES, 3)
    settlement = np.concatenate([own + count * own[-1] for count in range(3)])
    file = write("a.csv", table("pressure (kPa),time (min),settlement (mm)", *columns, settlement))
    assert "step_creep_rates" not in groundfit.fit("settlement-time", file)[0].fit.settings
    (late,) = groundfit.fit("settlement-time", file, creep_from="100 min")
    assert late.fit.settings["step_creep_rates"].value == approx([0.06e-3] * 3, rel=0.01)

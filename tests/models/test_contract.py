"""Every model is fitted, stored, loaded again, drawn and used to predict, in the same way."""

import math
import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from pytest import approx

import groundfit
from conftest import ROOT
from groundfit.calibration.fitting import fit_curve
from groundfit.examples import make_project
from groundfit.findings import soundness_of, verdict_of
from groundfit.models import FITTED, JOINT, MODELS
from groundfit.models.base.instruments import LOAD_CELL
from groundfit.project.config import load_config
from groundfit.report.panels import panels_of
from groundfit.report.svg import svg
from groundfit.results import model_of, model_values

PLATE = "raw_data/example-plates/PLT 1.csv"
WITHOUT_A_PLAIN_EXAMPLE = {
    "forecast": (PLATE, {"target_settlement": "13 mm"}),
    "allowable": (PLATE, {"soil": "sand", "footing_width": "2 m"}),
    "tilt": ("tilt.csv", {"width": "1 m", "length": "1 m", "eccentricity": "0.1 m"}),
    "sensor": ("sensor.csv", {}),
    "consolidation": (ROOT / "tests/data/cases/mishaps/oedometer_step.csv", {}),
}
SENSOR = "reading (V),reference (kN)\n0,0.01\n1,2.5\n2,5.03\n3,7.51\n4,10.02\n5,12.55\n"
TILT = "load (kN),tilt (-)\n0,0\n10,0.000241\n20,0.000479\n30,0.000722\n40,0.000959\n50,0.0012\n"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("contract")
    make_project(root, with_examples=True)
    (root / "sensor.csv").write_text(SENSOR, encoding="utf-8")
    (root / "tilt.csv").write_text(TILT, encoding="utf-8")
    return root


@cache
def fitted(root, name):
    """The model on the files of the first example campaign that uses it."""
    for path in sorted((root / "configs").glob("*.toml")):
        config = load_config(path, path.name)
        files = sorted((root / "raw_data" / path.stem).iterdir())
        files = [file for file in files if name in config.plan(file.name).models]
        if files and not config.links:
            return groundfit.fit(name, *files, config=path)
    file, settings = WITHOUT_A_PLAIN_EXAMPLE[name]
    return groundfit.fit(name, root / file, **settings)


def check_declaration(model):
    shown = [*model.roles, *(model.results[name] for name in model.headline)]
    assert len({each.title for each in shown}) >= len({each.name for each in shown})
    assert not any("_" in each.title for each in shown)
    assert not {each.name for each in model.recorded} & {each.name for each in model.settings}


def check_fit(result):
    fit, model = result.fit, model_of(result.fit)
    check_declaration(model)
    assert fit.results.keys() == model.results.keys()
    assert fit.readings == soundness_of(fit.findings) == "sound"
    assert fit.verdict == verdict_of(each for each in fit.findings if each.text in fit.reasons)
    assert fit.main and all(fit.verdict_on(name) in ("good", fit.verdict) for name in fit.main)
    assert fit.warnings == list(dict.fromkeys(finding.text for finding in fit.findings))
    for finding in fit.findings:
        assert re.fullmatch("[a-z]+(-[a-z0-9]+)*", finding.code) and finding.code != "remark"
        assert set(finding.results) <= model.results.keys()
    for name, estimate in fit.results.items():
        assert estimate.unit == model.results[name].unit
        ends = [end for end in (estimate.low, estimate.value, estimate.high) if end is not None]
        assert ends == sorted(ends), name
        assert bool(estimate.basis) == bool(ends), name
    assert len(result.points()) >= fit.points > 0
    assert {"theory", "measured", "computed", "residual"} <= set(result.comparison())
    assert all(svg(panel, "kgf") for panel in panels_of(result._analysis))
    assert fit.test in repr(result)


def predicted(fit, parameters):
    """The prediction in the middle of the tested range, or the refusal of a model with no law."""
    given = {
        name: f"{(tested.low + tested.high) / 2:.6g} {'' if tested.unit == '1' else tested.unit}"
        for name, tested in list(fit.valid_range.items())[:-1]
    }
    try:
        return groundfit.predict(fit.model, parameters=parameters, test=fit.test, **given).values
    except groundfit.InputError as error:
        assert not fit.equation, error
        return str(error)


@pytest.mark.parametrize("name", FITTED)
def test_a_model_fits_stores_reloads_and_predicts(root, tmp_path, name):
    results = fitted(root, name)
    assert not results.refused
    path = tmp_path / "parameters.json"
    path.write_text(results.parameters.to_json(), encoding="utf-8")
    assert groundfit.load_parameters(path) == results.parameters
    for result in (results[0], *results.joint):
        check_fit(result)
    fit = results[0].fit
    found = predicted(fit, path)
    assert found == predicted(fit, results.parameters)
    response = list(fit.valid_range)[-1]
    if fit.equation and fit.scatter is not None:
        # A law that was fitted to these readings gives a value among them.
        tested = fit.valid_range[response]
        assert tested.low <= found[response].value <= tested.high


def refitted(curve, settings=(), **columns):
    return fit_curve(
        replace(curve, settings=curve.settings | dict(settings), points=curve.points | columns)
    )


def first_curves(root, name):
    results = fitted(root, name)
    return [result._curve for result in (results[0], *results.joint[:1])]


@pytest.mark.parametrize("name", FITTED)
def test_the_budget_is_what_the_instruments_can_change(root, name):
    """The expected part of the load comes from a whole new fit, on loads that read 0.1 % high."""
    for curve in first_curves(root, name):
        fit, exact = refitted(curve), refitted(curve, {"load_accuracy": 0, "gauge_accuracy": 0})
        loads = {k: 1.001 * v for k, v in curve.points.items() if k in LOAD_CELL.measures}
        stress = {"stress": 1.001 * curve.settings["stress"]} if "stress" in curve.settings else {}
        high = refitted(curve, stress, **loads)
        for result, found in fit.results.items():
            assert not exact[result].budget.keys() & {"load", "gauges"}, result
            if found.stderr is None or None in (found.low, found.high):
                continue
            whole = math.hypot(*found.budget.values())
            assert whole == approx((found.high - found.low) / 2, rel=0.05), result
            change = 10 * abs(high[result].value - found.value)
            slack = 2e-4 * abs(found.value)
            assert found.budget.get("load", 0) == approx(change, rel=0.1, abs=slack), result
        for constant in fit.covariance.profiled:
            assert fit[constant].stderr == exact[constant].stderr


def law_of(fit):
    model = model_of(fit)
    law = model.law(model_values(fit)) if model.law else None
    return law if law and fit.scatter is not None and not law.is_secant else None


def other_grounds(curve):
    """The curve's movement, on ground that gives way early and then carries on."""
    movement = next((key for key in ("tilt", "settlement") if key in curve.points), None)
    if movement:
        moved = curve.points[movement]
        for knee in (0.1, 0.4):
            yield {movement: moved + 2 * np.maximum(moved - knee * np.nanmax(moved), 0)}


@pytest.mark.parametrize("name", FITTED)
def test_a_fit_never_contradicts_its_readings(root, name):
    curve = first_curves(root, name)[0]
    plain = refitted(curve)
    for columns in other_grounds(curve):
        fit = refitted(curve, **columns)
        # No reading is dropped for the sake of a better fit.
        if law_of(plain) and law_of(fit) and fit.covariance.names == plain.covariance.names:
            assert fit.covariance.degrees_of_freedom == plain.covariance.degrees_of_freedom
        stands = curve.points["used"] & ~curve.points.get("failed", np.False_)
        for role in {"load", "pressure"} & fit.valid_range.keys():
            for result, output in model_of(fit).results.items():
                is_ultimate = output.is_ultimate or result.startswith("ultimate")
                if is_ultimate and (value := fit[result].value or fit[result].low):
                    assert value >= curve.points[role][stands].max() * (1 - 1e-9), result


@pytest.mark.parametrize("name", FITTED)
def test_fixing_a_constant_is_said_and_hides_no_misfit(root, name):
    curve = first_curves(root, name)[0]
    plain = refitted(curve)
    if not law_of(plain):
        return
    constant = max(plain.covariance.names, key=lambda n: abs(plain[n].value) / plain[n].stderr)
    wrong = refitted(curve, {f"fix.{constant}": 1.5 * plain[constant].value})
    assert (wrong[constant].basis, wrong[constant].budget) == ("fixed", {})
    assert any(finding.level != "note" for finding in wrong.findings)
    for columns in other_grounds(curve):
        free = refitted(curve, **columns)
        best = {f"fix.{n}": free[n].value for n in free.covariance.names if n in plain.parameters}
        for held in ({k: best[k] for k in list(best)[:1]}, best):
            assert free.verdict == "good" or refitted(curve, held, **columns).verdict != "good"


@pytest.mark.parametrize("name", JOINT | MODELS)
def test_a_declaration_is_whole(name):
    model = (JOINT | MODELS)[name]
    check_declaration(model)
    assert model.title or name not in FITTED


def test_a_loose_fit_takes_what_its_config_says_of_the_campaign(root):
    stored = groundfit.fit("subgrade", root / PLATE, config=root / "configs/example-plates.toml")
    assert stored.parameters.made_up and stored.parameters.title


def test_what_a_fit_records_is_no_setting(root):
    plain = groundfit.fit("forecast", root / PLATE, target_settlement="13 mm")[0]
    (given,) = groundfit.fit(
        "forecast", root / PLATE, target_settlement="13 mm", step_settlements="1 mm; 2 mm"
    )
    assert (given.fit.results, given.verdict) == (plain.fit.results, plain.verdict)
    (finding,) = set(given.findings) - set(plain.findings)
    assert finding.code == "setting-ignored" and "step_settlements" in finding.text


def test_a_printed_prediction_shows_its_warnings():
    found = groundfit.predict("subgrade", k30="60 MN/m3", pressure="100 kPa")
    assert found.warnings and all(text in str(found) for text in found.warnings)

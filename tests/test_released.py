"""What releases 0.1.0 and 0.2.0 promised is still there. The expected values are their own."""

import csv
import hashlib
import inspect
import json

import pytest
import typer

import groundfit
from conftest import ROOT
from groundfit import cli
from groundfit.examples import example_files, write_files
from groundfit.models import find_model
from groundfit.models.base.fit_settings import fit_settings
from groundfit.project.config import Config
from groundfit.readers.options import READING_SETTINGS

FOLDER, SECOND = (ROOT / "tests" / "data" / name for name in ("format-1", "release-0.2.0"))
PREDICTIONS = json.loads((FOLDER / "predictions.json").read_bytes())
EXAMPLES = json.loads((SECOND / "examples.json").read_bytes())
CORRECTED = {
    # A limit cannot lie below the load that the pile carried.
    ("example-pile / P 1 / failure-load", "van_der_veen"): 1000.0,
    # A confined and an unconfined layer are not repeats of one test.
    ("example-gravel / design values / hyperbola", "lambda2"): None,
}
"""The values of the examples that were wrong in 0.2.0, as they must be."""


@pytest.fixture(params=[FOLDER, SECOND], ids=["0.1.0", "0.2.0"])
def surface(request):
    return json.loads((request.param / "surface.json").read_bytes())


def test_every_command_and_flag(surface):
    commands = typer.main.get_command(cli.app).commands
    for name, flags in surface["commands"].items():
        assert set(flags) <= {flag for each in commands[name].params for flag in each.opts}, name


def test_every_config_key_and_reading_setting(surface):
    keys = {field.alias or name for name, field in Config.model_fields.items()}
    assert set(surface["config_keys"]) <= keys
    assert set(surface["reading_settings"]) <= {setting.name for setting in READING_SETTINGS}


def test_every_model_keeps_its_settings_results_and_units(surface):
    for name, released in ((name, each) for name, own in surface["models"].items() for each in own):
        model = find_model(name, joint=True)
        model = model.in_units(released["units"]) if released["units"] else model
        if released["settings"]:
            assert set(released["settings"].split()) <= fit_settings(model).keys()
        assert set(released["constants"].split()) <= {each.name for each in model.constants}
        assert set(released["results"].split()) <= model.results.keys()
        assert released["variables"].keys() <= model.variables.keys()
        assert released["variables"] == {each: model.unit(each) for each in released["variables"]}
        for setting, choices in released["choices"].items():
            assert set(choices) <= set(model.variables[setting].choices)


def test_every_python_name_and_argument(surface):
    assert set(surface["names"]) <= set(groundfit.__all__)
    assert all(hasattr(groundfit, name) for name in groundfit.__all__)
    for name, arguments in surface["functions"].items():
        own = inspect.signature(getattr(groundfit, name)).parameters
        assert [each for each in own if each in arguments] == arguments, name
    for name, members in surface["classes"].items():
        kind = getattr(groundfit, name)
        assert set(members) <= {*dir(kind), *inspect.get_annotations(kind)}, name


@pytest.mark.parametrize("case", PREDICTIONS, ids=lambda case: case["model"])
def test_a_released_parameter_set_predicts_as_it_did(case):
    found = groundfit.predict(
        case["model"], parameters=FOLDER / "every-model.json", test=case["test"], **case["given"]
    )
    assert {name: found[name].value for name in case["values"]} == pytest.approx(case["values"])


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    """The examples of 0.2.0, byte for byte. `remove-examples` knows them only while that holds."""
    root, shipped = tmp_path_factory.mktemp("released"), example_files()
    files = {name: shipped[name] for name in EXAMPLES["files"]}
    assert {n: hashlib.sha256(c).hexdigest()[:16] for n, c in files.items()} == EXAMPLES["files"]
    write_files(root, files)
    summary = groundfit.run(root, until="export", jobs=1)
    assert (summary.refused, summary.remarks) == ([], [])
    return root / "processed" / "exports"


def test_a_released_project_keeps_every_export_column_and_field(exports):
    for campaign, names in EXAMPLES["exports"].items():
        assert set(names) <= {path.name for path in (exports / campaign).iterdir()}
    for path in exports.glob("*/*.csv"):
        header = next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        released = EXAMPLES["headers"].get(path.name, [])
        assert header[: len(released)] == released, path
    schema = json.loads((exports / "example-plates" / "parameters.schema.json").read_bytes())
    for name, fields in EXAMPLES["fields"].items():
        assert set(fields) <= schema["$defs"].get(name, schema)["properties"].keys(), name


def test_a_released_project_keeps_its_values_and_outcomes(exports):
    found = {}
    for campaign in EXAMPLES["exports"]:
        stored = groundfit.load_parameters(exports / campaign / "parameters.json")
        for fit in stored.fits + stored.joint_fits:
            outcomes = {f"outcome of {check.result}": check.outcome for check in fit.acceptance}
            values = {name: result.value for name, result in fit.results.items()}
            found[f"{campaign} / {fit.test} / {fit.model}"] = values | outcomes
        for value in stored.campaign_values:
            pooled = found.setdefault(f"{campaign} / design values / {value.model}", {})
            pooled[value.result] = value.design_mean
    moved = [
        f"{key}, {name}: {value} became {now}"
        for key, values in EXAMPLES["values"].items()
        for name, value in values.items()
        if not holds(key, CORRECTED.get((key, name), value), now := found.get(key, {}).get(name))
    ]
    assert not moved, "\n".join(moved)


def holds(key, expected, now):
    if not isinstance(expected, float) or now is None:
        return now == expected
    # A design value now allows for the instruments' errors too, of which the load cell's is 1 %.
    is_more_cautious = "design values" in key and 0.99 * expected < now < expected
    return is_more_cautious or now == pytest.approx(expected, rel=1e-4, abs=1e-12)

"""What holds for every export. Expected constants are those that made the readings."""

import json
import re
import shutil
import time
import zipfile
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import groundfit
from groundfit.curve import Curve
from groundfit.exports.schema import schema_text
from groundfit.exports.workbook import workbook
from groundfit.project.outputs import Workspace
from groundfit.record import Record
from groundfit.results import ParameterSet
from groundfit.stages import export
from groundfit.stages.storage import load
from plate_projects import BOTH, HOSTILE, PLATE, built, project, readings, settlement, table

ROOT = Path(__file__).parents[2]
SAVED = ROOT / "tests" / "data" / "format-1"
# The gauge of "Broken" jumps back, which leaves its fits with numbers that must not be used.
FILES = {
    "a.csv": readings(dict.fromkeys(HOSTILE, 1e5)),
    "Broken.csv": "pressure (kPa),settlement (mm)\n0,0\n50,1\n100,2.2\n150,3.6\n200,1.9\n250,3.4\n",
}
CONFIG = "made_up = true\n" + BOTH + PLATE


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    return project(tmp_path_factory.mktemp("exports"), CONFIG, FILES)


def sheets(exports):
    book = CalamineWorkbook.from_path(str(exports / "parameters.xlsx"))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_another_day_and_folder_give_the_same_bytes(exports, tmp_path, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 2e9)
    again = project(tmp_path, CONFIG, FILES)
    assert len(list(again.iterdir())) == 9
    for path in again.iterdir():
        assert path.read_bytes() == (exports / path.name).read_bytes(), path.name
    with zipfile.ZipFile(again / "parameters.xlsx") as book:
        assert {entry.date_time[0] for entry in book.infolist()} == {1980}
        assert set(re.findall(rb">(\d{4})-", book.read("docProps/core.xml"))) == {b"1980"}


def test_every_export_says_that_the_data_are_made_up(exports, tmp_path):
    real = project(tmp_path, BOTH + PLATE, {"a.csv": readings({"A": 1e5, "B": 9e4})})
    for folder, is_made_up in ((exports, True), (real, False)):
        assert groundfit.load_parameters(folder / "parameters.json").made_up == is_made_up
        texts = [str(rows) for rows in sheets(folder).values()]
        texts += [
            p.read_text("utf-8") for p in folder.iterdir() if p.suffix not in (".json", ".xlsx")
        ]
        assert ["MADE-UP" in text for text in texts] == [is_made_up] * 10


def test_an_unusable_fit_has_numbers_only_in_the_parameter_set(exports):
    fits = groundfit.load_parameters(exports / "parameters.json").fits
    broken = [fit for fit in fits if fit.test == "Broken"]
    assert [fit.verdict for fit in broken] == ["unusable"] * 2
    assert broken[0]["k_plate"].value > 0
    for name, column in (("parameters.csv", "value"), ("springs.csv", "force (kN)")):
        rows = [row for row in table((exports / name).read_bytes()) if row["test"] == "Broken"]
        assert [(row[column], "Left out" in row["note"]) for row in rows] == [("", True)] * 2
    for name in ("springs.py", "springs.tcl"):
        blocks = [
            b for b in (exports / name).read_text("utf-8").split("\n\n") if "Test Broken" in b
        ]
        assert ["Left out" in b and "uniaxialMaterial" not in b for b in blocks] == [True] * 2
    (row,) = (row for row in sheets(exports)["subgrade"] if row[0] == "Broken")
    notes = sheets(exports)["subgrade"][0].index("Notes")
    assert set(row[2:notes]) == {""} and "Left out" in row[notes]
    assert re.search(
        r'"Broken","","1","1","300.000",("",){8}".*Left out',
        (exports / "plate_tests.ags").read_text("ascii"),
    )


def test_the_csv_holds_stored_units_and_no_formula(exports):
    rows = table((exports / "parameters.csv").read_bytes())
    rows = [row for row in rows if row["result"] == "lambda2"]
    assert [row["test"] for row in rows] == [name.replace("=1+1", "'=1+1") for name in HOSTILE]
    assert (float(rows[0]["value"]), rows[0]["unit"]) == (pytest.approx(1e5), "kPa/m")
    pooled = {row["result"]: row for row in table((exports / "campaign_values.csv").read_bytes())}
    assert float(pooled["ultimate"]["mean"]) == pytest.approx(700)
    assert "Left out: Broken" in pooled["ultimate"]["note"]


def test_the_workbook_holds_trade_units_and_no_formula(exports):
    book = sheets(exports)
    assert list(book) == ["Summary", "subgrade", "hyperbola", "Client summary"]
    header, *rows = book["hyperbola"]
    assert {row[0] for row in rows} == {*HOSTILE, "Broken"}
    first = dict(zip(header, next(row for row in rows if row[0] == "CON"), strict=True))
    assert (first["lambda2 (MN/m³)"], first["ultimate (kPa)"]) == pytest.approx((100, 700))
    assert ["hyperbola", "lambda2", "MN/m³", len(HOSTILE), 100] in [r[:5] for r in book["Summary"]]
    with zipfile.ZipFile(exports / "parameters.xlsx") as parts:
        assert not any(b"<f>" in parts.read(name) for name in parts.namelist())


def test_the_published_schema_is_current():
    remedy = "Run: python -m groundfit.exports.schema docs/parameters.schema.json"
    assert (ROOT / "docs" / "parameters.schema.json").read_text("utf-8") == schema_text(), remedy


def test_parameter_sets_validate_against_the_schema_beside_them(exports):
    jsonschema = pytest.importorskip("jsonschema", reason="jsonschema is not installed")
    schema = json.loads((exports / "parameters.schema.json").read_bytes())
    for folder in (exports, SAVED):
        stored = json.loads((folder / "parameters.json").read_bytes())
        jsonschema.validate(stored, schema)
    stored["fits"][0]["verdict"] = "fine"
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(stored, schema)


def test_a_set_read_back_predicts_the_curve(exports, call):
    for folder, test in ((exports, "載荷 1"), (SAVED, "A")):
        source = ("--from", folder / "parameters.json", "--test", test)
        done = call("predict", "hyperbola", *source, "--set", "pressure=320 kPa", "--json")
        assert done.json["values"]["settlement"]["value"] == pytest.approx(settlement(320))


def test_the_saved_config_of_format_1_gives_the_saved_set(tmp_path):
    config, content = ((SAVED / name).read_text("utf-8") for name in ("site.toml", "plates.csv"))
    now = groundfit.load_parameters(
        project(tmp_path, config, {"plates.csv": content}) / "parameters.json"
    )
    then = groundfit.load_parameters(SAVED / "parameters.json")
    for old, new in zip(then.fits, now.fits, strict=True):
        assert {name: new[name].value for name in old.results} == pytest.approx(
            {name: result.value for name, result in old.results.items()}, rel=1e-5
        )


def test_the_saved_parquet_of_format_1_opens():
    workspace = Workspace(SAVED, SAVED)
    record = load(workspace, ["record.parquet", "old record"], Record)
    curve = load(workspace, ["curve.parquet", "old curve"], Curve)
    assert (record.test, curve.test, curve.model.name) == ("A", "A", "hyperbola")
    assert record.columns["settlement"].values[-1] == pytest.approx(settlement(400))
    assert curve.used["settlement"] == pytest.approx(settlement(curve.used["pressure"]))


def test_a_new_file_loads_only_its_own_curve(exports, tmp_path, monkeypatch):
    shutil.copytree(exports.parents[2], tmp_path, dirs_exist_ok=True)
    loaded = []
    monkeypatch.setattr(export, "load", lambda *at: loaded.append(at) or load(*at))
    again = project(tmp_path, CONFIG, {"new.csv": readings({"New": 9e4})})
    assert [kind for *_, kind in loaded].count(Curve) == 1
    assert (again / "plate_tests.ags").read_text("ascii").count('"DATA","New"') == 1 + 1 + 9


def test_the_workbook_keeps_a_bound_on_either_side(write):
    bounds = {"q_u": (None, "kPa", None, 250.0, None), "A": (None, "kPa", None, None, 40.0)}
    path = write("parameters.xlsx", workbook(ParameterSet(fits=[built("tilt", bounds)])))
    cells = dict(zip(*sheets(path.parent)["tilt"], strict=True))
    assert (cells["q_u low (kPa)"], cells["A high (kPa)"]) == (250, 40)

"""What a campaign's summary, pages and exports say of layers, repeats and withdrawn tests."""

import csv
import datetime as dt
import io
import math

import pytest
from python_calamine import CalamineWorkbook

import groundfit
from certified import plate, text_of
from conftest import ROOT
from groundfit.exports.springs import springs_of
from groundfit.exports.tables import parameters_csv
from groundfit.exports.workbook import workbook
from groundfit.findings import Finding
from groundfit.results import ParameterSet
from plate_projects import built, project, table

CONFIG = """fit = ["subgrade", "hyperbola"]
job = "J-17"
[settings]
accept.k30 = "at least 60 MN/m3"
[[files]]
match = "rod.csv"
fit = "settlement-time"
[tests."T7"]
withdrawn = "the jack leaked"
"""
TESTS = {  # initial modulus, layer, chainage, date
    "T1": (9e4, "Capping", "0+100", "25.03.2026"),
    "T2": (4e4, "Capping", "0+200", "2026-03-25"),
    "T2R": (8e4, "Capping", "0+200", "27 Mar 2026"),
    "T3": (9e4, "Capping", "0+300", "03/04/2026"),
    "T4": (15e4, "Sub-base", "0+150", "2026-04-02"),
    "T5": (17e4, "Sub-base", "0+250", "2026-04-02"),
    "T7": (3e4, "Sub-base", "0+350", "2026-04-02"),
}


@pytest.fixture(scope="module")
def processed(tmp_path_factory):
    root = tmp_path_factory.mktemp("road")
    files = {"rod.csv": (ROOT / "raw_data/example-embankment/Rod 1.csv").read_bytes()}
    for test, (stiffness, layer, chainage, date) in TESTS.items():
        above = f"Date: {date}\nLayer: {layer}\nChainage: {chainage}\nLocation: Left lane\n"
        above += "Easting: 512345.2\nNorthing: 231200.5\n" + "Retest of: T2\n" * (test == "T2R")
        files[f"{test}.csv"] = plate(stiffness, above, typo=105 if test == "T3" else None)
    project(root, CONFIG, files, "report")
    return root / "processed"


def page(processed, name):
    return text_of((processed / "report" / name).read_text("utf-8").partition("<body")[2])


def sheet(processed, name):
    book = CalamineWorkbook.from_path(str(processed / "exports/site/parameters.xlsx"))
    return book.get_sheet_by_name(name).to_python()


@pytest.mark.parametrize("name", ["index.html", "summary.html"])
def test_the_summary_lists_every_test_and_counts_only_current_ones(processed, name):
    text = page(processed, f"campaigns/site/{name}")
    assert "6 tests: 4 passed, 1 not assessed, 1 without a limit." in text
    assert "Not counted: 1 superseded, 1 withdrawn." in text
    # On the hyperbola, the secant at 1.25 mm is 1 / (1/90 + 1.25/700) = 77.5 MN/m³.
    assert "T1 2026-03-25 Left lane 0+100 Capping K 30 77." in text
    for words in ("Superseded by T2R", "Withdrawn: the jack leaked", "Along the chainage"):
        assert words in text
    assert "rod 2026-08-17 705 mm" in text and "mm/d" in text


def test_the_workbook_has_the_summary_in_numbers(processed):
    rows = {row[0]: row for row in sheet(processed, "Client summary")}
    assert rows["T1"][1:5] == [dt.date(2026, 3, 25), "Left lane", 100, "Capping"]
    assert rows["T1"][6:8] == [pytest.approx(77.5, rel=5e-3), "MN/m³"]
    outcomes = [rows[test][9] for test in ("T1", "T2", "T3", "T7")]
    assert outcomes == ["Pass", "Superseded", "Not assessed", "Withdrawn"]
    assert rows["T3"][1] == "03/04/2026"
    assert (rows["rod"][1], rows["rod"][5]) == (dt.date(2026, 8, 17), 705)


def test_only_current_tests_need_attention_and_none_has_failed(processed):
    text = page(processed, "index.html").partition("Campaigns")[0]
    assert "0 outside a limit 1 not assessed" in text
    assert "T3" in text and "T2 " not in text and "T7" not in text
    for row in table((processed / "exports/site/parameters.csv").read_bytes()):
        assert ("fails" in row["note"]) == ((row["test"], row["model"]) == ("T2", "subgrade"))
        assert ("Superseded by T2R" in row["note"]) == (row["test"] == "T2")


def test_each_layer_has_its_design_value_with_its_warnings_everywhere(processed):
    exports = processed / "exports/site"
    values = groundfit.load_parameters(exports / "parameters.json").campaign_values
    (capping,) = (v for v in values if (v.result, v.group) == ("k30", {"layer": "Capping"}))
    assert capping.members == ["T1", "T2R"] and "T3" in " ".join(capping.warnings)
    shown = [
        page(processed, "campaigns/site/index.html"),
        str(sheet(processed, "Summary")),
        *((exports / name).read_text("utf-8") for name in ("campaign_values.csv", "springs.py")),
    ]
    for text in shown:
        assert "design value" in text.lower() and "Sub-base" in text
        assert all(warning in text for warning in capping.warnings)


def test_the_design_value_has_its_own_spring(processed):
    stored = groundfit.load_parameters(processed / "exports/site/parameters.json")
    design = {
        (v.model, v.result): v.design_mean
        for v in stored.campaign_values
        if v.group == {"layer": "Sub-base"}
    }
    laws = {
        spring.fit.model: spring.law
        for spring in springs_of(stored)
        if spring.fit.test == "design value, layer Sub-base"
    }
    area, curved = math.pi * 0.15**2, laws["hyperbola"]
    assert laws["subgrade"].stiffness == pytest.approx(design["subgrade", "k_plate"] * area)
    assert curved.stiffness == pytest.approx(design["hyperbola", "lambda2"] * area)
    assert curved.stiffness / curved.bend == pytest.approx(design["hyperbola", "ultimate"] * area)


def ags_group(text, name):
    lines = text.partition(f'"GROUP","{name}"\n')[2].partition("\n\n")[0]
    return [row for row in csv.DictReader(io.StringIO(lines)) if row["HEADING"] == "DATA"]


def test_ags4_has_the_places_and_every_date_that_is_not_ambiguous(processed):
    text = (processed / "exports/site/plate_tests.ags").read_text("ascii")
    first = ags_group(text, "LOCA")[0]
    assert list(first.values())[1:] == ["T1", "512345.20", "231200.50", "0+100"]
    rows = {row["LOCA_ID"]: row for row in ags_group(text, "PLTG")}
    assert [rows[test]["PLTG_DATE"] for test in ("T1", "T2R", "T3")] == [
        "2026-03-25",
        "2026-03-27",
        "",
    ]
    assert "03/04/2026" in rows["T3"]["PLTG_REM"] and "not assessed" in rows["T3"]["PLTG_REM"]
    assert "T7" not in rows and "the jack leaked" in ags_group(text, "TRAN")[0]["TRAN_REM"]


@pytest.mark.parametrize(
    ("line", "date"), [("", "Not stated"), ("issued = 2026-05-04\n", "2026-05-04")]
)
def test_ags4_makes_up_no_date(tmp_path, line, date):
    exports = project(tmp_path, f'{line}fit = "subgrade"', {"a.csv": plate()})
    text = (exports / "plate_tests.ags").read_text("ascii")
    assert ags_group(text, "TRAN")[0]["TRAN_DATE"] == date and "1970" not in text


def test_a_caution_on_another_result_stays_beside_it():
    fit = built("subgrade", {"k_plate": (8e4, "kN/m³"), "k_initial": (9e4, "kN/m³")})
    caution = Finding("poor-fit", "The tangent is in doubt.", "caution", results=("k_initial",))
    stored = ParameterSet(fits=[fit.model_copy(update={"findings": [caution]})])
    notes = {row["result"]: row["note"] for row in table(parameters_csv(stored))}
    assert notes == {"k_plate": "", "k_initial": "Caution on k_initial: The tangent is in doubt."}
    book = CalamineWorkbook.from_filelike(io.BytesIO(workbook(stored)))
    assert notes["k_initial"] in book.get_sheet_by_name("subgrade").to_python()[1]

"""A test whose name changes keeps its table, its repeat and its certificate."""

import io
import json

import pytest
import xlsxwriter

from groundfit.api import issuing
from groundfit.api.projects import add_files
from groundfit.errors import InputError
from groundfit.stages import runner
from served import Client, plate, secant_modulus

SIZE = "Plate diameter,450 mm\n\n"
TABLES = """fit = ["subgrade"]
[tests.1]
overrule.plate_diameter = { value = "300 mm", reason = "wrong plate" }
[tests.2]
withdrawn = "the jack leaked"
"""
TRUE = pytest.approx(secant_modulus(), rel=0.01)


def day(*stiffnesses, first=1):
    tests = enumerate(stiffnesses, start=first)
    rows = (f"{n},{row}\n" for n, k in tests for row in plate(k).splitlines()[1:])
    return f"{SIZE}Test,load (kN),settlement (mm)\n{''.join(rows)}"


def book(**sheets):
    with xlsxwriter.Workbook(content := io.BytesIO(), {"strings_to_numbers": True}) as workbook:
        for name, stiffness in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(plate(stiffness, SIZE).splitlines()):
                sheet.write_row(number, 0, row.split(","))
    return content.getvalue()


def written(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return [folder / name for name in files]


def lab_with(tmp_path, config, files):
    lab = Client(tmp_path)
    written(lab.root / "configs", {"site.toml": config})
    written(lab.root / "raw_data/site", files)
    runner.run(lab.root)
    return lab


def add(lab, way, files, reason=None):
    if way == "command":
        add_files(lab.root, written(lab.waiting / "new", files), "site", reason)
        return runner.run(lab.root)
    visit = lab.drop("site", files)
    for name in files if reason else ():
        visit.must("replace", file=name, reason=reason)
    return visit.saved()


@pytest.mark.parametrize("way", ["page", "command"])
def test_a_namesake_leaves_table_and_certificate_with_their_test(tmp_path, way):
    lab = lab_with(tmp_path, TABLES, {"Mon.csv": day(1e5, 9e4)})
    issuing.issue(lab.root, "site", by="A")
    add(lab, way, {"Tue.csv": day(8e4, 7e4)})
    assert lab.values("site", "k_plate")["1 (Mon.csv)"] == TRUE
    assert [each.test for each in lab.parameters("site").withdrawn] == ["2 (Mon.csv)"]
    issuing.issue(lab.root, "site", by="A")
    standing = issuing.standing(lab.root, "site")
    assert (standing.tests["1 (Mon.csv)"].number, standing.changes) == ("site-001", ())


@pytest.mark.parametrize("way", ["page", "command"])
def test_a_further_sheet_leaves_the_table_with_its_corrected_sheet(tmp_path, way):
    config = TABLES.partition("[tests.2]")[0].replace("tests.1", "tests.Book")
    lab = lab_with(tmp_path, config, {"Book.xlsx": book(B=9e4)})
    add(lab, way, {"Book.xlsx": book(A=7e4, B=1e5)}, "a further test")
    assert lab.values("site", "k_plate")["Book - B"] == TRUE
    assert "Book - A" not in lab.config("site")


@pytest.mark.parametrize("is_in_file", [False, True])
def test_a_repeat_follows_both_names(tmp_path, is_in_file):
    config = 'fit = ["subgrade"]\n' + 'tests.P4.retest_of = "P3"\n' * (not is_in_file)
    files = {"P3.csv": plate(5e4, SIZE), "P4.csv": plate(1e5, "Retest of,P3\n" * is_in_file + SIZE)}
    lab = lab_with(tmp_path, config, files)
    add(lab, "page", {"P3.xlsx": book(A=6e4), "P4.xlsx": book(A=7e4)})
    superseded = {f.test: f.superseded_by for f in lab.parameters("site").fits if f.superseded_by}
    assert superseded == {"P3 (P3.csv)": "P4 (P4.csv)"}


def test_a_file_that_is_taken_away_again_gives_the_names_back(tmp_path):
    lab = lab_with(tmp_path, TABLES, {"Mon.csv": day(1e5, 9e4)})
    visit = lab.drop("site", {"Tue.csv": day(8e4, 7e4)})
    assert "withdrawn → withdrawn, under the name 2 (Mon.csv)" in visit.text("changes")
    visit.view({"do": "open"}, tickets=[])
    assert visit.config["tests"].keys() == {"1", "2"}


def test_a_table_that_cannot_be_followed_stops_the_replacement(tmp_path):
    lab = lab_with(tmp_path, TABLES, {"Mon.csv": day(1e5, 9e4)})
    with pytest.raises(InputError, match='kept for the test "1"'):
        add(lab, "command", {"Mon.csv": day(8e4, 7e4, first=3)}, "renumbered")
    assert lab.config("site") == TABLES


def test_files_copied_in_by_hand_leave_a_doubt_until_the_table_is_moved(tmp_path):
    files = {"Mon.csv": day(1e5, 9e4), "Tue.csv": day(8e4), "Other.csv": plate(6e4, SIZE)}
    lab = lab_with(tmp_path, TABLES, files)
    doubted = [fit.test for fit in lab.parameters("site").fits if fit.readings == "doubtful"]
    assert doubted == ["1 (Mon.csv)", "1 (Tue.csv)"]
    assert "no test has such a name" in lab.ask("GET", "/campaigns").json["parts"]["home"]
    assert any('kept for "1"' in text for text in issuing.issue(lab.root, "site", by="A").warnings)
    lab.open("site").must("move-test", name="1", value="1 (Mon.csv)").saved()
    assert lab.values("site", "k_plate")["1 (Mon.csv)"] == TRUE
    assert {fit.readings for fit in lab.parameters("site").fits} == {"sound"}


def test_the_issue_says_beforehand_what_it_holds_back_and_amends(tmp_path):
    config = 'fit = ["subgrade"]\nsettings.accept.k30 = "at least 50 MN/m3"\n'
    config += 'tests.A.settings.soil = "sand"\n'
    lab = lab_with(tmp_path, config, {"A.csv": plate(1e5, SIZE), "B.csv": plate(8e4, SIZE)})
    assert "Held back, because not assessed: B." in lab.open("site").text("desk")
    lab.ask("POST", "/issue", json.dumps({"campaign": "site", "by": "A"}))
    visit = lab.open("site", "A")
    assert "issue 1 of" in visit.text("desk") and "Changed since" not in visit.text("desk")
    visit.set("soil", "clay").saved().view()
    assert "Amended, which needs a reason: A." in visit.text("desk")
    assert '"k30" data-side="min"' in visit.html and 'settlement" data-side="max"' in visit.html


def test_values_stay_with_a_file_that_becomes_part_of_a_test(tmp_path):
    visit = Client(tmp_path).drop("site", {"F1 cells.csv": plate()})
    visit.set("plate_diameter", "300 mm").set("test", "F1")
    assert visit.config["tests"] == {"F1": {"settings": {"plate_diameter": "300 mm"}}}

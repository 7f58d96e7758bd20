"""Saved tests are opened, replaced, repeated, withdrawn, joined and issued on the page."""

import json
import re

import pytest

from groundfit.examples import example_files
from groundfit.serve import dry_run
from served import Client, form, plate, secant_modulus

SIZED = "Plate diameter: 300 mm\n"


@pytest.fixture
def lab(tmp_path):
    return Client(tmp_path)


def issue(lab, **order):
    return lab.ask("POST", "/issue", json.dumps({"campaign": "site", "by": "the engineer"} | order))


def test_a_file_is_replaced_with_a_reason_and_an_exclusion_follows_its_reading(lab):
    lab.drop("site", {"a.csv": plate(head=SIZED)}).must("exclude", line=9, reason="slip").saved()
    visit = lab.drop("site", {"A.csv": plate(head=SIZED + "Location: Ramp\n")})
    assert "Replace file" in visit.text("work") and visit.save().status == 422
    visit.must("replace", file="a.csv", reason="the place was missing")
    assert re.findall(r'class="excluded".*?"line-(\d+)"', visit.html) == ["10"]
    visit.saved()
    assert lab.values("site", "exclude") == {"a": [{"line": 10, "reason": "slip"}]}
    (kept,) = lab.root.glob("archive/site/replaced/*/a.csv")
    assert kept.read_text("utf-8") == plate(head=SIZED)

    changed = lab.drop("site", {"a.csv": plate(8e4, SIZED)}).must("replace", reason="another sheet")
    assert re.search('class="problem[^<]*<strong>[^<]*slip', changed.html)


def test_a_replacement_that_gives_no_result_leaves_the_saved_file(lab):
    lab.drop("site", {"a.csv": plate(head=SIZED)}).saved()
    visit = lab.drop("site", {"a.csv": "nothing\n", "b.csv": plate(8e4, SIZED)})
    visit.must("replace", reason="by mistake").saved()
    assert lab.values("site", "k_plate").keys() == {"a", "b"}
    assert len(visit.state["tickets"]) == 1 and not (lab.root / "archive").exists()


def test_a_repeat_supersedes_and_a_withdrawal_can_be_taken_back(lab):
    lab.drop("site", {"a.csv": plate(4e4, SIZED), "b.csv": plate(9e4, SIZED)}).saved()
    visit = lab.drop("site", {"c.csv": plate(head=SIZED)}).must("repeat", value="a")
    assert "superseded by c" in visit.text("changes")
    visit.show("b").must("withdraw", reason="frozen").saved()
    stored = lab.parameters("site")
    assert {fit.test: fit.superseded_by for fit in stored.fits} == {"a": "c", "c": None}
    assert [(each.test, each.reason) for each in stored.withdrawn] == [("b", "frozen")]
    lab.open("site", "b").must("reinstate").saved()
    assert lab.values("site", "k_plate")["b"] == pytest.approx(secant_modulus(9e4), rel=0.005)


def test_an_issue_is_of_what_was_shown_and_an_amendment_needs_a_reason(lab):
    lab.drop("site", {"a.csv": plate(head=SIZED)}).saved()
    seen = lab.open("site").state["seen"]
    assert "Issue 1 of site" in issue(lab, seen=seen).json["parts"]["saved"]
    lab.open("site", "a").must("test-fact", name="location", value="Ramp").saved()
    assert "Changed since issue" in lab.open("site").html
    assert "changed elsewhere" in issue(lab, seen=seen, reason="why").json["message"]
    refused = issue(lab).json["message"]
    assert "needs a reason" in refused and "--" not in refused
    assert issue(lab, reason="the place").status == 200

    first = "/archive/site/issue-001"
    assert b"Ramp" not in lab.ask("GET", f"{first}/certificates.html").body
    sent = lab.ask("GET", f"{first}/parameters.xlsx").headers["Content-Disposition"]
    assert sent == 'attachment; filename="site issue-001 parameters.xlsx"'
    for folder in ("archive/site/replaced", "issue-001"):
        (lab.root / folder).mkdir()
        (lab.root / folder / "a.html").write_text("private", "utf-8")
    for path in ("site/replaced/a.html", "%2E%2E/issue-001/a.html", "site/issue-001/..%2Fx"):
        assert lab.ask("GET", f"/archive/{path}").status == 404


def test_a_joint_fit_is_shown_and_certified(lab):
    sizes = example_files()["raw_data/example-plate-sizes/sizes.csv"]
    visit = lab.drop("site", {"sizes.csv": sizes}).set("soil", "sand", owner="dropped")
    (name,) = re.findall(r'id="joint-\d+"[^>]*data-test="(.*?)"', visit.html)
    shown = re.findall("<td><strong>(.*?)</strong>", visit.show(name).parts["work"])
    anchor = re.findall('certificates.html#(.*?)"', visit.save().json["parts"]["saved"])[-1]
    page = lab.ask("GET", "/results/report/campaigns/site/certificates.html").body.decode()
    sheet = " ".join(re.sub("<[^>]*>", " ", page.partition(f'id="{anchor}"')[2]).split())
    assert name in sheet and shown and all(value in sheet for value in shown)


def test_only_a_picture_becomes_the_logo_and_it_runs_no_script(lab):
    visit = lab.drop("site", {"a.csv": plate(head=SIZED)})
    for name, status in (("mark.exe", 422), ("mark.svg", 200)):
        ticket = lab.upload(name, "<svg><script/></svg>").json["ticket"]
        assert visit.view({"do": "logo"}, logo=ticket).status == status
    visit.saved()
    logo = lab.ask("GET", "/results/report/campaigns/site/logo.svg")
    assert logo.status == 200 and "script" not in logo.headers["Content-Security-Policy"]


def test_a_file_without_readings_can_be_kept_as_an_attachment(lab):
    visit = lab.drop("site", {"notes.txt": "Rain.\n", "a.csv": plate(head=SIZED)})
    assert not visit.must("attachment").saved().state["tickets"]
    assert lab.parameters("site").refused == [] and (lab.root / "raw_data/site/notes.txt").exists()


def test_values_that_a_renamed_file_left_behind_are_pointed_out(lab):
    lab.drop("site", {"a.csv": plate()}).set("plate_diameter", "300 mm").saved()
    (lab.root / "raw_data/site/a.csv").rename(lab.root / "raw_data/site/b.csv")
    visit = lab.open("site")
    assert 'kept for a test "a"' in visit.text("desk")
    assert not visit.must("forget-test", name="a").config.get("tests")


def test_each_file_is_parsed_once_for_each_way_of_reading_it(lab, monkeypatch):
    parsed, read = [], dry_run.read_tables
    monkeypatch.setattr(dry_run, "read_tables", lambda *given: parsed.append(1) or read(*given))
    visit = lab.drop("site", {f"{n}.csv": plate(1e5 + n) for n in range(10)})
    assert len(parsed) == 10
    visit.set("plate_diameter", "300 mm").must("exclude", line=8, reason="slip").show("7")
    assert len(parsed) == 10
    lab.drop("other", {"a.csv": form()}).must("header", line=4)
    assert len(parsed) == 12


def test_the_next_footing_test_takes_the_rig_and_is_asked_for_its_base(lab):
    def files(point):
        made, names = example_files(), (f"Point {point} {part}.csv" for part in ("dials", "cells"))
        return {name: made[f"raw_data/example-footing/{name}"] for name in names}

    visit = lab.drop("base", files(3)).must("kind", name="tilt")
    visit.set("width", "120 cm").set("length", "60 cm")
    assert 'its x and y under "Gauges and cells"' in visit.text("work")
    for column, x in ((3, "55 cm"), (5, "-55 cm")):
        visit.must("sensor", column=column, key="x", value=x)
    visit.saved()
    second = lab.drop("base", files(2))
    assert "Width of the base is missing" in second.html
    second.set("width", "120 cm").set("length", "60 cm")
    assert float(re.search(r"Point 2 .*? K ([\d.]+)", second.text("tests"))[1]) == pytest.approx(
        60, rel=0.05
    )


def test_a_column_takes_its_calibration_from_a_campaign_of_runs(lab):
    run = "reading (V),reference (kN)\n" + "".join(f"{n},{2 * n}\n" for n in range(9))
    lab.drop("cell", {"run.csv": run}).must("kind", name="sensor").saved()
    rows = (line.split(",") for line in plate().splitlines()[1:])
    text = f"{SIZED}load (V),settlement (mm)\n" + "".join(f"{int(q) / 2},{s}\n" for q, s in rows)
    visit = lab.drop("site", {"a.csv": text})
    assert '<option value="cell">' in visit.html
    visit.must("sensor", column=0, calibration="cell").saved()
    assert lab.values("site", "k_plate")["a"] == pytest.approx(secant_modulus(), rel=0.005)


def test_a_whole_step_is_left_out_and_used_again_from_its_point(lab):
    visit = lab.drop("site", {"a.csv": example_files()["raw_data/example-plates/PLT 1.csv"]})

    def third_point():
        line, first = re.findall(r'data-line="(\d+)" data-first_line="(\d+)"', visit.html)[2]
        return {"line": line, "first_line": first}

    assert (
        visit.must("exclude-step", reason="x", **third_point()).html.count('class="excluded"') == 4
    )
    assert not visit.must("include", **third_point()).config.get("tests")

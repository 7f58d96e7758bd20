"""Clicks become keys of a config, however that config is written and the form is laid out."""

import csv
import io
import re
import tomllib

import pytest
import xlsxwriter
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from groundfit.serve.state import ACTIONS as HANDLERS
from one_plate import HEAD, lines
from served import LOADS, Client, form, oil_form, plate, secant_modulus

NEAR = 0.005
"""The secant is read between two load steps of the curved line."""
K_PLATE = pytest.approx(secant_modulus(), rel=NEAR)
STYLES = [
    '# kept\nfit = "subgrade"  # also kept',
    '# kept\nfit = "subgrade"\nsettings = { soil = "sand" }  # also kept\nlayout.header = "5"\n',
    '# kept\nfit = "subgrade"\nfiles = [{ match = "z.csv", fit = "hyperbola" }]  # also kept\n',
    '# kept\nfit = "subgrade"\n[[files]]\nmatch = "*.csv"  # also kept\n[files.columns]\n'
    'load = "#1"\n[settings]\n"accept.k30" = "at least 50 MN/m3"\n'
    '[layout.facts]\ndepth = "B2 (mm)"\n',
]
ACTIONS = st.fixed_dictionaries(
    {
        "do": st.sampled_from(list(HANDLERS)),
        "line": st.integers(1, 14),
        "column": st.integers(0, 4),
        "name": st.sampled_from(
            ["", "load", "settlement", "plate_diameter", "accept.k30", "k30", "hyperbola", "job"]
        ),
        "value": st.sampled_from(["", "mm", "kN", "300 mm", "at least 9 MN/m3", '"\n']),
        "reason": st.sampled_from(["", "because"]),
        "owner": st.sampled_from(["", "", "file", "dropped", "campaign"]),
        "key": st.sampled_from(["", "zero", "factor", "x", "exclude"]),
    }
)


@pytest.fixture
def lab(tmp_path):
    return Client(tmp_path)


def visit_of(lab, text, content, has_others=False, name="a.csv"):
    (lab.root / "configs/site.toml").write_text(text, encoding="utf-8")
    if has_others:
        (lab.root / "raw_data/site").mkdir()
        (lab.root / "raw_data/site/z.csv").write_text(plate(), encoding="utf-8")
    return lab.drop("site", {name: content})


def with_columns(visit, load, settlement, by="column"):
    visit.must("column", name="load", value="kN", **{by: load})
    return visit.must("column", name="settlement", value="mm", **{by: settlement})


def modulus(visit):
    """As the page shows it, in kN/m³."""
    return 1000 * float(re.search(r"subgrade reaction[^,]*, k ([\d.]+) MN", visit.text("work"))[1])


@pytest.mark.parametrize("has_others", [False, True])
@pytest.mark.parametrize("text", STYLES)
def test_any_way_of_writing_a_config_takes_the_choices(lab, text, has_others):
    visit = with_columns(visit_of(lab, text, form(), has_others).must("header", line=4), 1, 2)
    visit.set("plate_diameter", "300 mm").must("exclude", line=13, value="slipped")
    assert "Save will change" not in visit.html
    visit.set("accept.k30", "at least 90 MN/m3")
    assert modulus(visit) == K_PLATE and "Fail: at least 90" in visit.text("work")
    assert "# kept" in visit.state["config"] and "# also kept" in visit.state["config"]


def test_a_form_without_a_header(lab):
    visit = visit_of(lab, STYLES[0], "\n".join(form().splitlines()[5:]) + "\n")
    assert modulus(with_columns(visit, 1, 2).set("plate_diameter", "300 mm")) == K_PLATE


def test_readings_across_the_page(lab):
    rows = [line.split(",")[:3] for line in form().splitlines()[3:] if line[0] != "a"]
    text = "".join(",".join(row) + "\n" for row in zip(*rows, strict=True))
    visit = visit_of(lab, STYLES[0], text).must("across").must("header")
    assert modulus(with_columns(visit, 2, 3, by="line").set("plate_diameter", "300 mm")) == K_PLATE


def test_the_plates_size_on_a_cover_sheet(lab):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_numbers": True}) as book:
        book.add_worksheet("Our cover").write_row(1, 0, ["Rig", 30])
        sheet = book.add_worksheet("Data")
        for number, row in enumerate(csv.reader(form().splitlines()[3:])):
            sheet.write_row(number, 0, row)
    visit = visit_of(lab, STYLES[0], content.getvalue(), name="a.xlsx")
    with_columns(visit.must("header", line=1), 1, 2).view(sheet="Our cover")
    assert (
        modulus(visit.must("fact", line=2, column=1, name="plate_diameter", value="cm")) == K_PLATE
    )


def test_a_fact_under_the_readings_is_found_again_in_a_longer_file(lab):
    visit = visit_of(lab, STYLES[0], form() + "\nDisc:,300\n").must("header", line=4)
    with_columns(visit, 1, 2).must("fact", line=15, column=1, name="plate_diameter", value="mm")
    visit.drop({"b.csv": form(loads=(*LOADS, 16, 18)) + "\nDisc:,300\n"})
    assert modulus(visit.show("b")) == K_PLATE


def test_pointing_changes_saved_tests_only_if_it_is_meant_for_the_whole_form(lab):
    lab.drop("site", {"a.csv": form()}).point_at_form().saved()
    in_cm = {"column": 2, "name": "settlement", "value": "cm"}
    assert "Save will" not in lab.drop("site", {"b.csv": form(8e4)}).must("column", **in_cm).html
    visit = lab.drop("site", {"b.csv": form(8e4)})
    visit.view(reach="form")
    assert "<b>a</b>" in visit.must("column", **in_cm).parts["changes"]
    assert "files" not in visit.config


def test_a_reset_is_declared_at_its_row(lab):
    points = [(0, 0.0), (25, 0.27), (50, 0.56), (75, 10.89), (100, 11.25), (150, 12.11)]
    visit = lab.drop("site", {"a.csv": HEAD + lines(points=points), "b.csv": HEAD + lines()})
    assert "both readings" in visit.do("reset", line=5, column=1, before="0.56").json["message"]
    assert modulus(visit.must("reset", line=5, column=1, before="0.56", after="10.56")) == 80_000
    assert modulus(visit.show("b")) == 80_000
    assert "files" not in visit.show("a").must("no-reset", line=5, column=1).must("open").config


def test_a_signal_gets_its_factor_for_the_form_and_its_zero_for_the_file(lab):
    text = "pressure (kPa),settlement (V)\n" + lines("{p},{s}")
    visit = lab.drop("site", {"a.csv": text, "b.csv": text})
    assert "zero, factor or position" in visit.text("work")
    visit.must("sensor", column=1, factor="1 mm/V", zero="0")
    assert modulus(visit.show("b")) == 80_000
    assert visit.config["files"] == [
        {"match": "a.csv", "sensors": {"settlement": {"zero": "0 V"}}},
        {"match": ["a.csv", "b.csv"], "sensors": {"settlement": {"factor": "1 mm/V"}}},
    ]
    # In another unit, the same headers are another form.
    visit.drop({"c.csv": HEAD + lines(), "d.csv": text})
    assert modulus(visit.show("c")) == modulus(visit.show("d")) == 80_000


@settings(max_examples=15, phases=[Phase.generate])
@given(st.sampled_from(STYLES), st.booleans(), st.lists(ACTIONS, min_size=3, max_size=6))
def test_no_run_of_clicks_breaks_the_page(tmp_path_factory, text, is_pointed, actions):
    visit = visit_of(Client(tmp_path_factory.mktemp("clicks")), text, form(), has_others=True)
    if is_pointed:
        visit.point_at_form()
    for action in actions:
        assert b"a fault in groundfit" not in visit.view(action).body
    assert "# kept" in visit.state["config"]


def test_a_new_form_leaves_the_campaigns_comments_and_earlier_results(lab):
    text = '# Our notes\r\nfit = "subgrade"  # only this\r\n\r\n[settings]\r\n# soil = "sand"\r\n'
    (lab.root / "configs/mixed.toml").write_bytes(text.encode())
    lab.drop("mixed", {"F 1.csv": HEAD + lines()}).save()
    assert lab.config("mixed") == text
    visit = lab.drop("mixed", {"F [1].csv": form()}).point_at_form()
    visit.do("exclude", line=13, value="only in this file")
    visit.save()
    lab.drop("mixed", {"F 2.csv": form(80_000.0)}).save()
    expected = {"F 1": 80_000, "F [1]": secant_modulus(), "F 2": secant_modulus(80_000.0)}
    assert lab.values("mixed", "k_plate") == pytest.approx(expected, rel=NEAR)
    assert lab.config("mixed").startswith(text)
    config = tomllib.loads(lab.config("mixed"))
    assert [entry["match"] for entry in config["files"]] == [["F [[]1].csv", "F 2.csv"]]
    assert list(config["tests"]) == ["F [1]"]


def point_at_oil_form(visit):
    visit.do("column", column=0, name="pressure", value="kPa")
    visit.do("column", column=1, name="settlement", value="cm")


def test_a_second_form_joins_a_campaign_whose_first_needed_pointing(lab):
    lab.drop("forms", {"a.csv": form()}).point_at_form().save()
    first = lab.config("forms")
    other = lab.drop("forms", {"b.csv": oil_form(5e4)})
    assert other.save().status == 422
    point_at_oil_form(other)
    other.save()
    later = {"c.csv": oil_form(4e4), "d.csv": HEAD + lines(), "e.csv": form(8e4)}
    assert lab.drop("forms", later).save().status == 200
    expected = {"a": secant_modulus(), "b": 5e4, "c": 4e4, "d": 8e4, "e": secant_modulus(8e4)}
    assert lab.values("forms", "k_plate") == pytest.approx(expected, rel=NEAR)
    assert lab.config("forms").startswith(first)

    mistyped = lab.drop("forms", {"f.csv": form().replace("\n4,6,", "\n4,6..,")})
    assert "is not a number" in mistyped.html
    assert mistyped.state["config"] == lab.config("forms")
    mistyped.do("own-form")
    assert "no column gives" in mistyped.html or "has no unit" in mistyped.html


def test_forms_that_are_dropped_together_are_pointed_at_apart(lab):
    files = {"a.csv": form(), "b.csv": oil_form(5e4), "c.csv": form(8e4), "d.csv": "x,y\n1,2\n"}
    visit = lab.drop("together", files).point_at_form()
    visit.state |= {"file": 1, "tickets": visit.state["tickets"][:3]}
    visit.do("open")
    point_at_oil_form(visit)
    visit.save()
    expected = {"a": secant_modulus(), "b": 5e4, "c": secant_modulus(8e4)}
    assert lab.values("together", "k_plate") == pytest.approx(expected, rel=NEAR)
    assert "d.csv" not in lab.config("together")


def test_a_forms_cell_gives_no_plate_size_on_another_form(lab):
    table = "load (kN),settlement (mm)\n" + "".join(f"{n},{n / 4}\n" for n in range(9))
    visit = lab.drop("cells", {"a.csv": f"Form 1,\nRig,300\n,\n{table}"})
    visit.do("fact", line=2, column=1, name="plate_diameter", value="mm")
    assert visit.save().status == 200
    other = lab.drop("cells", {"b.csv": f"Form 2,\nCrew,450\nSite,North\n,\n{table}"})
    assert "Plate diameter is missing" in other.html


def test_sheets_are_left_out_and_an_exclusion_keeps_to_its_own(lab):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_numbers": True}) as book:
        for name, stiffness in (("A", 1e5), ("B", 8e4), ("Trial", 5e4), ("Hidden", 9e4)):
            sheet = book.add_worksheet(name)
            for row, line in enumerate(form(stiffness).splitlines()):
                sheet.write_row(row, 0, line.split(","))
        sheet.hide()
    visit = lab.drop("book", {"W.xlsx": content.getvalue()}).point_at_form()
    visit.do("exclude", line=13, value="slipped", test="W - B")
    for sheet, action in (("Trial", "leave-sheet"), ("Hidden", "take-sheet")):
        visit.state["sheet"] = sheet
        visit.do(action)
    visit.save()
    stored = lab.parameters("book")
    excluded = {fit.test: bool(fit.values.get("exclude")) for fit in stored.fits}
    assert excluded == {"W - A": False, "W - B": True, "W - Hidden": False}


def test_only_the_shown_tests_cells_can_be_excluded(lab):
    visit = lab.drop("two", {"a.csv": "test," + HEAD + lines("A,{p},{s}") + lines("B,{p},{s}")})
    offered = re.findall(r'id="cell-C(\d+)"[^>]*data-is="[^"]*reading', visit.html)
    assert offered == [str(line) for line in range(2, 9)]


def test_the_table_is_marked_and_its_end_holds_for_this_file_only(lab):
    visit = lab.drop("range", {"a.csv": form() + "9,99,0.1,\n"}).point_at_form()
    visit.do("table-start", line=6, column=0)
    visit.do("table-side", line=6, column=2)
    visit.do("table-end", line=13)
    config = visit.config
    assert (config["layout"]["cells"], config["files"][0]["layout"]) == (
        "A6:C",
        {"cells": "A6:C13"},
    )
    assert visit.html.count('class="target"') == len(LOADS)


def test_gauges_are_added_taken_away_and_given_another_unit(lab):
    text = "pressure (kPa),dial 1 (mm),dial 2 (mm),spare\n" + lines("{p},{s},{s},{s}")
    visit = lab.drop("gauges", {"a.csv": text})

    def gauges(column, **choice):
        assert visit.do("column", column=column, **choice).status == 200
        return visit.config["columns"]["settlement"]

    assert gauges(1) == ["dial 2"]
    assert gauges(3, name="settlement", value="cm") == ["dial 2", "spare (cm)"]
    assert gauges(3, name="settlement", value="mm") == ["dial 2", "spare (mm)"]
    assert gauges(2, name="settlement", value="in") == ["spare (mm)", "dial 2"]
    assert visit.config["layout"] == {"units": {"dial 2": "in"}}
    assert "not a unit" in visit.do("column", column=3, name="load", value="zork").json["message"]


def test_an_overruled_unit_follows_its_column_and_stands_on_the_certificate(lab):
    visit = lab.drop("moved", {"a.csv": HEAD + lines()})
    visit.do("column", column=1, name="settlement", value="cm")
    visit.save()
    moved = "settlement (mm),pressure (kPa)\n" + lines("{s},{p}")
    assert lab.drop("moved", {"b.csv": moved}).save().status == 200
    first_step = 25 / 0.0027  # kPa over m: 1.25 mm now lies inside it
    assert lab.values("moved", "k_plate") == pytest.approx({"a": first_step, "b": first_step})
    printed = lab.ask("GET", "/results/report/campaigns/moved/certificates.html").body
    assert printed.count(b"although the file says mm") == 2


def test_the_kind_of_test_is_suggested_and_can_be_changed(lab):
    visit = lab.drop("kinds", {"a.csv": HEAD + lines()})
    visit.do("setting", name="soil", value="sand")
    visit.do("kind", name="unconfined")
    config = visit.config
    assert (config["fit"], config.get("settings", {})) == (["unconfined"], {})
    timed = "time (d),settlement (mm)\n" + "".join(f"{t},{t / (1 + t):.3f}\n" for t in range(9))
    config = tomllib.loads(lab.drop("kinds", {"b.csv": timed}).state["config"])
    assert config["fit"] == ["settlement-time"]
    pile = "Pile diameter: 600 mm\nload (kN),settlement (mm)\n" + lines()
    assert 'fit = ["failure-load"]' in lab.drop("kinds", {"c.csv": pile}).state["config"]

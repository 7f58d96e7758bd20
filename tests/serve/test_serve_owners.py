"""Each value has one owner, and what was shown is what is saved.

Expected moduli are those of the made-up ground's hyperbola, in closed form.
"""

import errno
import os
import re
import shutil
import tomllib

import pytest

from groundfit.examples import example_files
from served import Client, form, oil_form, plate, secant_modulus

NEAR = 0.005
"""The secant is read between two load steps of the curved line."""
PILE = "load (kN),settlement (mm)\n" + "".join(f"{q},{q / 100}\n" for q in range(0, 1300, 100))
"""10 mm under 1000 kN."""
SIZED = "Plate diameter: 300 mm\n"


@pytest.fixture
def lab(tmp_path):
    return Client(tmp_path)


def field(visit, name):
    """A field's value, and the words under it."""
    found = re.search(rf'(?s)id="set-{name}".*?value="(.*?)".*?<small>(.*?)</small>', visit.html)
    return found[1], " ".join(re.sub("<[^>]*>", " ", found[2]).split())


def inputs(lab):
    paths = (path for name in ("raw_data", "configs") for path in (lab.root / name).rglob("*"))
    return {path: path.read_bytes() for path in paths if path.is_file()}


def test_two_piles_keep_their_own_working_loads(lab):
    visit = lab.drop("piles", {"P1.csv": PILE, "P2.csv": PILE}).must("kind", name="failure-load")
    visit.set("working_load", "800 kN").show("P2").set("working_load", "600 kN")
    visit.must("limit", name="working_settlement", side="max", value="7")
    assert re.search("P1 .* 8.00? mm Fail .* P2 .* 6.00? mm Pass", visit.text("tests"))
    visit.saved()
    assert lab.values("piles", "working_settlement") == pytest.approx({"P1": 0.008, "P2": 0.006})
    assert [fit.acceptance[0].outcome for fit in lab.parameters("piles").fits] == ["fail", "pass"]


def test_a_typed_size_is_not_taken_by_a_later_file_unless_it_is_given_for_the_campaign(lab):
    lab.drop("site", {"a.csv": plate()}).set("plate_diameter", "300 mm").saved()
    later = lab.drop("site", {"b.csv": plate(8e4)})
    assert "Plate diameter is missing" in later.html and later.save().status == 422
    later.set("plate_diameter", "300 mm")
    assert field(later, "plate_diameter")[1].startswith("This test")
    later.set("plate_diameter", "300 mm", owner="campaign").saved()
    third = lab.drop("site", {"c.csv": plate(9e4)})
    assert field(third, "plate_diameter") == ("300 mm", "From the campaign")


def test_a_size_that_the_first_release_saved_with_a_form_is_not_taken_either(lab):
    entry = 'match = ["a.csv"]\nown_form = true\nlayout.header = "4"\n'
    entry += 'columns = { load = "Jack (kN)", settlement = "Rod (mm)" }\n'
    entry += 'settings.plate_diameter = "300 mm"\n'
    (lab.root / "configs/site.toml").write_text(f'fit = "subgrade"\n[[files]]\n{entry}', "utf-8")
    lab.drop("site", {"a.csv": form()}).saved()
    assert "Plate diameter is missing" in lab.drop("site", {"b.csv": form(8e4)}).html


def test_correcting_one_saved_test_changes_no_other(lab):
    visit = lab.drop("site", {"a.csv": plate(), "b.csv": plate()})
    visit.set("plate_diameter", "300 mm", owner="dropped").saved()
    again = lab.open("site", "a").set("plate_diameter", "600 mm")
    assert re.findall("<li><b>(.*?)</b>", again.parts["changes"]) == ["a"]
    again.saved()
    assert lab.values("site", "plate_diameter") == {"a": 0.6, "b": 0.3}
    assert lab.values("site", "k_plate")["b"] == pytest.approx(secant_modulus(), rel=NEAR)


def test_a_limit_judges_the_files_of_every_form_and_names_the_saved_ones(lab):
    lab.drop("site", {"old.csv": plate(head=SIZED)}).saved()
    visit = lab.drop("site", {"a.csv": form(), "b.csv": plate(6e4, SIZED)}).point_at_form()
    visit.must("limit", name="k30", side="min", value="70")
    assert re.search(r"old : .* → .*pass", visit.text("changes"))
    visit.saved()
    outcomes = {fit.test: fit.acceptance[0].outcome for fit in lab.parameters("site").fits}
    assert outcomes == {"a": "pass", "b": "fail", "old": "pass"}
    assert tomllib.loads(lab.config("site"))["settings"] == {"accept": {"k30": "at least 70 MN/m³"}}


def test_an_exclusion_leaves_the_dotted_keys_of_an_entry_where_they_are(lab):
    text = 'fit = "subgrade"\n[settings]\nplate_diameter = "450 mm"\n[[files]]\nmatch = "a.csv"\n'
    text += 'settings.exclude = ["9: slipped"]\nsettings.plate_diameter = "300 mm"  # measured\n'
    (lab.root / "configs/site.toml").write_text(text, "utf-8")
    lab.drop("site", {"a.csv": plate()}).must("exclude", line=8, reason="knocked").saved()
    assert lab.config("site").startswith(text)
    (fit,) = lab.parameters("site").fits
    assert sorted(entry["line"] for entry in fit.values["exclude"]) == [8, 9]
    assert fit["k_plate"].value == pytest.approx(secant_modulus(), rel=NEAR)


def test_an_unknown_key_in_an_exclusion_is_refused(lab):
    text = (
        'fit = "subgrade"\n[[settings.exclude]]\nline = 8\nreason = "x"\nplate_diameter = "1 m"\n'
    )
    (lab.root / "configs/site.toml").write_text(text, "utf-8")
    assert "plate_diameter" in lab.open("site").opened.json["message"]


def test_a_size_that_the_file_states_is_shown_and_only_overruled_with_a_reason(lab):
    visit = lab.drop("site", {"a.csv": plate(head="Plate diameter: 600 mm\n")})
    refused = visit.do("setting", name="plate_diameter", value="300 mm").json["message"]
    assert "600 mm on line 1" in refused and "Overrule" in refused
    visit.set("plate_diameter", "450 mm", owner="campaign")
    assert field(visit, "plate_diameter") == ("600 mm", "From the file, line 1 Overrule")
    assert visit.do("overrule", name="plate_diameter", value="300 mm").status == 422
    visit.must("overrule", name="plate_diameter", value="300 mm", reason="a slip of the pen")
    value, words = field(visit, "plate_diameter")
    assert value == "300 mm" and "600 mm is overruled: a slip of the pen" in words
    visit.saved()
    assert lab.values("site", "k_plate") == pytest.approx({"a": secant_modulus()}, rel=NEAR)
    assert field(lab.open("site", "a").set("plate_diameter", ""), "plate_diameter")[0] == "600 mm"


@pytest.mark.parametrize("exists", [False, True])
def test_mending_the_campaigns_name_keeps_the_pointing(lab, exists):
    if exists:
        lab.drop("north", {"old.csv": plate(head=SIZED)}).saved()
    visit = lab.drop("nroth", {"a.csv": form()}).point_at_form().set("soil", "sand")
    assert not visit.view({"do": "open"}, campaign="north", config=None).json["message"]
    visit.saved()
    assert lab.values("north", "k_plate")["a"] == pytest.approx(secant_modulus(), rel=NEAR)
    assert lab.values("north", "soil")["a"] == "sand"
    assert "nroth" not in lab.config("north") and not list(lab.root.glob("*/nroth*"))


def test_a_footing_is_saved_only_once_its_gauges_have_positions(lab):
    """The example was made with K = 60 MN/m³ and q_u = 140 kPa."""
    made = example_files()
    names = ("Point 3 dials.csv", "Point 3 cells.csv")
    visit = lab.drop("base", {name: made[f"raw_data/example-footing/{name}"] for name in names})
    visit.must("kind", name="tilt").set("width", "120 cm").set("length", "60 cm")
    assert (
        "Point 3 cells.csv + Point 3 dials.csv" in visit.html and "Gauges and cells" in visit.html
    )
    assert "Nothing was saved" in visit.save().json["message"]
    for column, (x, y) in enumerate([(55, 25), (55, -25), (-55, 25), (-55, -25)], start=3):
        visit.must("sensor", file=names[0], column=column, x=f"{x} cm", y=f"{y} cm")
    visit.must("sensor", file=names[1], column=9, factor="20 kPa/mV", x="48 cm", depth="0 m")
    assert visit.html.count('<circle class="gauge"') == 4 and '<circle class="cell"' in visit.html
    visit.saved()
    (fit,) = lab.parameters("base").fits
    assert (fit["K"].value, fit["q_u"].value) == pytest.approx((60_000, 140), rel=0.1)
    assert len(fit.sources) == 2


def test_after_a_restart_an_edited_config_gives_current_results(lab, tmp_path):
    lab.drop("site", {"a.csv": plate()}).set("plate_diameter", "600 mm").saved()
    (lab.root / "configs/site.toml").write_text(lab.config("site").replace("600", "300"), "utf-8")
    again = Client(tmp_path)
    visit = again.open("site")
    shown = float(re.search(r"([\d.]+) MN/m³", visit.text("tests"))[1])
    assert visit.opened.json["is_stale"] and 1000 * shown == pytest.approx(secant_modulus(), NEAR)
    download = again.ask("GET", "/results/exports/site/parameters.json")
    assert 'filename="site parameters.json"' in download.headers["Content-Disposition"]
    assert lab.values("site", "k_plate") == pytest.approx({"a": secant_modulus()}, rel=NEAR)
    assert not again.open("site").opened.json["is_stale"]


def test_the_good_files_of_a_batch_are_saved_and_the_others_stay_with_their_choices(lab):
    visit = lab.drop("site", {"a.csv": plate(head=SIZED), "b.csv": oil_form(5e4)})
    visit.show("b").must("column", column=0, name="pressure", value="kPa").set(
        "soil", "clay"
    ).saved()
    assert [path.name for path in lab.root.glob("raw_data/*/*")] == ["a.csv"]
    assert "b.csv" not in lab.config("site") and "clay" not in lab.config("site")
    visit.must("open").must("column", column=1, name="settlement", value="cm").saved()
    assert lab.values("site", "k_plate")["b"] == pytest.approx(5e4)
    assert lab.values("site", "soil") == {"a": None, "b": "clay"}
    assert not list(lab.waiting.glob("*/*"))


def test_on_a_full_disk_nothing_is_saved_and_the_draft_can_be_saved_later(lab, monkeypatch):
    lab.drop("site", {"old.csv": plate(head=SIZED)}).saved()
    visit = lab.drop("site", {"a.csv": plate(), "b.csv": plate(8e4)})
    visit.set("plate_diameter", "300 mm", owner="dropped")
    before = inputs(lab)

    def until_full(copy):
        def copied(source, *others, **options):
            if str(getattr(source, "name", source)).endswith("b.csv"):
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
            return copy(source, *others, **options)

        return copied

    with monkeypatch.context() as patch:
        for name in ("copyfile", "copyfileobj"):
            patch.setattr(shutil, name, until_full(getattr(shutil, name)))
        assert "disk space" in visit.save().json["message"]
    assert inputs(lab) == before
    visit.saved()
    assert lab.values("site", "k_plate").keys() == {"old", "a", "b"}


def test_what_changed_elsewhere_is_shown_before_it_is_saved(lab):
    lab.drop("site", {"old.csv": plate(head=SIZED)}).saved()
    visit = lab.drop("site", {"a.csv": plate()}).set("plate_diameter", "300 mm")
    (lab.root / "raw_data/site/old.csv").write_text(plate(5e4, SIZED), "utf-8")
    assert "changed elsewhere" in visit.save().json["message"]
    (lab.root / "configs/site.toml").write_text(lab.config("site") + 'job = "J7"\n', "utf-8")
    assert "changed elsewhere" in visit.view().json["message"]
    visit.saved()
    assert lab.values("site", "plate_diameter")["a"] == 0.3 and "J7" in lab.config("site")


def test_a_change_in_a_linked_campaign_is_named(lab):
    lab.drop("plates", {"a.csv": plate()}).set("plate_diameter", "300 mm").saved()
    base = 'fit = "tilt"\n[settings]\nk30 = { campaign = "plates" }\nsoil = "sand"\n'
    (lab.root / "configs/base.toml").write_text(base + 'width = "1 m"\nlength = "1 m"\n', "utf-8")
    tilts = "Eccentricity: 10 cm\nload (kN),tilt (rad)\n"
    tilts += "".join(f"{q},{q * 2e-5:.5f}\n" for q in range(0, 60, 10))
    visit = lab.drop("base", {"t.csv": tilts}).saved()
    assert "From the results of plates" in visit.html
    changed = lab.open("plates", "a").set("plate_diameter", "320 mm")
    assert "t in base" in changed.text("changes")


def test_a_value_for_all_that_is_repeated_does_not_reach_a_file_that_came_later(lab):
    visit = lab.drop("nroth", {"a.csv": plate()}).set("plate_diameter", "300 mm", owner="dropped")
    visit.drop({"b.csv": plate(8e4)})
    visit.view({"do": "open"}, campaign="north", config=None)
    assert visit.config["tests"] == {"a": {"settings": {"plate_diameter": "300 mm"}}}

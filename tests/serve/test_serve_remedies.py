"""The page speaks in its own terms: no table, flag or line of a config, and the cell is marked."""

import re
import tomllib
from html import unescape
from pathlib import Path

import pytest

from groundfit.errors import InputError
from groundfit.findings.kinds import catalogue
from groundfit.serve.remedies import of_refusal, on_page
from groundfit.settings import Setting
from one_plate import HEAD, lines
from served import Client, plate

DATA = Path(__file__).parents[1] / "data"
OF_A_CONFIG = re.compile(
    r"\[\[?(layout|columns|settings|sensors|files|tests)|(?<![\w-])--[a-z]|\bconfig\b|\w = [\"\[{]"
)


def cases():
    for own in tomllib.loads((DATA / "cases/cases.toml").read_text("utf-8")).values():
        for name, case in own.items():
            for path in (DATA / "cases").glob(f"*/{name}.*"):
                if "or_says" in case or "must_say" in case:
                    yield path, case.get("model", "subgrade")
    yield from ((path, "subgrade") for path in sorted((DATA / "traps").glob("refuse_*")))


def spoken(visit):
    """All that the page shows, but for the sheet's own cells and the config's folded text."""
    html = re.sub(
        r'(?s)<table role="grid".*?</table>|<details id="config">.*?</details>', "", visit.html
    )
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


@pytest.fixture
def lab(tmp_path):
    return Client(tmp_path)


def test_no_case_or_trap_makes_the_page_speak_of_a_config(lab):
    said, with_problems = {}, 0
    for path, model in cases():
        (lab.root / "configs/site.toml").write_text(f'fit = "{model}"\n', "utf-8")
        visit = lab.drop("site", {path.name: path.read_bytes()})
        assert visit.opened.status == 200, (path.name, visit.opened.json)
        with_problems += 'class="problem' in visit.html
        text = spoken(visit)
        if found := OF_A_CONFIG.search(text):
            said[path.name] = text[max(found.start() - 150, 0) : found.end() + 60]
    assert said == {}
    assert with_problems > 20


def test_every_kind_of_finding_has_a_remedy_in_the_pages_terms():
    kinds = [kind for each in catalogue().values() for kind in each if kind.remedy]
    remedies = {kind.remedy: on_page(kind.on_page or kind.remedy) for kind in kinds}
    assert len(remedies) > 50
    assert [text for text in remedies.values() if OF_A_CONFIG.search(text)] == []


def test_a_sentence_on_the_config_gives_way_to_the_control_and_the_others_stay():
    error = InputError(
        'several columns could be the load: "a_b", "c".',
        'Check "a_b = 1. x". Set load_cells = "sum". Or choose one under [columns].\n  [layout]',
        file="raw_data/site/a.csv",
        line=3,
    )
    problem = of_refusal(error, {"load_cells": Setting("load_cells", "")})
    assert problem.text == f"a.csv, line 3: {error.cause}"
    assert problem.remedy == (
        'Check "a_b = 1. x". See the field "Load cells". '
        "Click a column's letter to give its role and unit."
    )
    assert problem.settings == ("load_cells",)


def test_a_mistyped_cell_is_marked_also_far_down_a_long_sheet(lab):
    points = [(n, n / 100) for n in range(300)]
    text = HEAD + lines(points=points).replace("250,2.50", "250,2.5.0")
    visit = lab.drop("site", {"a.csv": text})
    assert re.findall(r'id="cell-(\w+)"[^>]*wrong', visit.html) == ["B252"]
    assert 'data-cell="line-252"' in visit.html


def test_a_limit_that_cannot_be_assessed_opens_the_field_that_it_needs(lab):
    visit = lab.drop("site", {"a.csv": plate(head="Plate diameter: 300 mm\n")}).set("soil", "sand")

    def is_open():
        return "set-footing_width" in visit.parts["questions"].partition('id="more"')[0]

    assert not is_open() and "set-ram_area" not in visit.html
    visit.must("limit", name="k_footing", value="20")
    assert is_open() and "Not assessed" in visit.html


def test_a_doubt_is_confirmed_with_a_reason_and_taken_back(lab):
    text = HEAD + lines().replace("0.89", "1.89")
    visit = lab.drop("site", {"a.csv": text})
    assert "Readings doubtful" in visit.html
    button = re.search(r'data-do="confirm"[^>]*data-(line|name)="(.*?)"', visit.html)
    subject = {button[1]: button[2], "reason": "as on the field sheet"}
    assert "Readings sound" in visit.must("confirm", **subject).html
    assert "reading" in visit.config["tests"]["a"]["settings"]["confirm"][0]
    visit.must("take-back", key="confirm", **subject)
    assert "Readings doubtful" in visit.html and not visit.config.get("tests")


def test_another_campaigns_refusal_stays_with_that_campaign(lab):
    (lab.root / "raw_data/other").mkdir()
    (lab.root / "raw_data/other/x.csv").write_text(HEAD + "1,2.2.2\n", "utf-8")
    (lab.root / "configs/other.toml").write_text('fit = "subgrade"\n', "utf-8")
    (lab.root / "configs/broken.toml").write_text("fit = [\n", "utf-8")
    visit = lab.drop("site", {"a.csv": HEAD + lines()})
    answer = visit.save().json["parts"]["saved"]
    assert not re.search("x.csv|broken", answer + visit.must("open").html)
    rows = lab.ask("GET", "/campaigns").json["parts"]["home"].split("<tr>")[2:]
    assert [("TOML" in row, "x.csv" in row, "Nothing" in row) for row in rows] == [
        (True, False, False),
        (False, True, False),
        (False, False, True),
    ]

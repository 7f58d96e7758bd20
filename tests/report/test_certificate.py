"""A certificate says only what happened. The readings are made up, from closed forms."""

import html
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import groundfit
from certified import HEAD, PRESSURES, plate, text_of
from conftest import ROOT
from groundfit.calibration.acceptance import judged
from groundfit.models import find_model
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.solution import Estimate
from groundfit.report.answers import answer
from groundfit.report.certificate import certificates_page
from groundfit.report.outcomes import state_of
from groundfit.report.standing import CampaignStanding, Standing
from groundfit.report.svg import svg
from plate_projects import built, project, settlement

OF_THE_PROGRAM = r"[a-z]\w*_\w+|\[\w+\]|--\w+|\bconfig\b|\bsetting\b|k30|lambda"
CONFIG = """fit = "subgrade"
specification = "Clause 6.12"
[settings]
accept.k30 = "at least 60 MN/m3"
[[files]]
match = "no soil.csv"
settings = { footing_width = "2 m", accept.k_footing = "at least 10 MN/m3" }
[[files]]
match = "two.csv"
settings = { exclude = [{ line = 6, reason = "knocked by a roller", test = "A" }] }
[[files]]
match = "tangent.csv"
settings = { secant = "initial" }
[[files]]
match = "pile.csv"
fit = "failure-load"
settings = { working_load = "1500 kN", accept.working_settlement = "at most 8 mm" }
[[files]]
match = "survey.csv"
fit = "settlement-time"
[[files]]
match = "law.csv"
fit = "hyperbola"
settings = { fix.lambda2 = "100 MN/m3" }
[tests.overruled]
overrule.plate_diameter = { value = "450 mm", reason = "the larger plate was used" }
"""


def pile():
    """Two cycles. In each step's last 30 minutes the pile settles 0.03 mm."""
    steps = [(500, 1.2), (1000, 2.7), (1500, 4.6), (750, 3.4), (0, 1.1), (750, 3), (1500, 4.8)]
    steps += [(1875, 6.6), (2250, 8.9), (1500, 7.7), (750, 5.9), (0, 3.2)]
    creep = [(5, -0.09), (15, -0.06), (30, -0.03), (60, 0)]
    rows = "".join(f"{t},{load},{s + c:.2f}\n" for load, s in steps for t, c in creep)
    return "Pile diameter: 600 mm\n\nTime (min),Load (kN),Settlement (mm)\n0,0,0\n" + rows


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("certificates")
    two = "".join(f"{t},{p},{1000 * settlement(p):.2f}\n" for t in "AB" for p in PRESSURES)
    dial = "".join(f"{p},{(8.5 + 1000 * settlement(p)) % 10:.2f}\n" for p in PRESSURES)
    files = {
        "no soil.csv": plate(),
        "typo.csv": plate(typo=105),
        "stiff.csv": plate(6e5),
        "soft.csv": plate(4e4),
        "facts.csv": plate(above="".join(f"Item {c}: entry {c * 3}\n" for c in "bcdfghjklmnp")),
        "two.csv": HEAD.replace("pressure", "test,pressure") + two,
        "dial.csv": HEAD.replace("settlement", "dial") + dial,
        "tangent.csv": plate(),
        "overruled.csv": plate(),
        "law.csv": plate(),
        "pile.csv": pile(),
        "survey.csv": (ROOT / "raw_data/example-embankment/Rod 1.csv").read_bytes(),
    }
    project(root, CONFIG, files, "report")
    return root / "processed"


@pytest.fixture(scope="module")
def sheets(site):
    """Each test's certificate as markup, without its figure."""
    page = (site / "report/campaigns/site/certificates.html").read_text("utf-8")
    found = re.findall(r"<article.*?</article>", page, re.DOTALL)
    found = [re.sub(r"<svg.*</svg>", "", each, flags=re.DOTALL) for each in found]
    return {text_of(re.search("Item tested</dt>(.*?)</dd>", each)[1]): each for each in found}


@pytest.fixture(scope="module")
def fits(site):
    stored = groundfit.load_parameters(site / "exports/site/parameters.json")
    return {fit.test: fit for fit in stored.fits + stored.joint_fits}


def stamp(sheet):
    return re.search(r'class="stamp[^>]*>(.*?)<', sheet)[1]


@pytest.mark.parametrize(("test", "why"), [("no soil", "soil"), ("typo", "12.35 mm")])
def test_a_limit_that_cannot_be_judged_is_not_assessed_and_never_failed(sheets, fits, test, why):
    check = fits[test].acceptance[-1]
    assert (check.assessed, check.outcome) == (False, "fail")
    assert stamp(sheets[test]) == "Not assessed"
    remarks = text_of(sheets[test]).partition("Remarks and departures")[2]
    assert why in remarks and "found no fault" not in remarks
    assert "fail" not in text_of(sheets[test]).lower()


def test_ground_too_stiff_to_reach_the_secant_passes_by_its_bound(sheets):
    # 280 kPa over 1.25 mm.
    assert "at least 224 MN/m³" in text_of(sheets["stiff"])
    assert (stamp(sheets["stiff"]), stamp(sheets["soft"])) == ("Pass", "Fail")
    assert "only bounds" in sheets["stiff"] and "only bounds" not in sheets["soft"]
    assert "Specification Clause 6.12" in text_of(sheets["soft"])


@pytest.mark.parametrize(
    ("value", "low", "high", "limit", "state"),
    [
        (None, 70, None, {"min": 60}, "pass"),
        (None, 50, None, {"min": 60}, "not assessed"),
        (None, 70, None, {"max": 60}, "fail"),
        (None, 50, None, {"max": 60}, "not assessed"),
        (None, None, 50, {"max": 60}, "pass"),
        (None, None, 50, {"min": 60}, "fail"),
        (None, 70, None, {"min": 60, "max": 90}, "not assessed"),
        (50, 50, None, {"min": 60}, "not assessed"),
        (50, 50, None, {"max": 60}, "not assessed"),
        (None, None, None, {"min": 60}, "not assessed"),
        (50, 45, 65, {"min": 60}, "fail"),
        (62, 55, 65, {"min": 60}, "marginal"),
        (60 - 1e-12, None, None, {"min": 60}, "pass"),
    ],
)
def test_a_bound_decides_only_what_it_proves(value, low, high, limit, state):
    results = {"k30": Estimate(value, "kN/m³", None, low, high)}
    for verdict, expected in (("good", state), ("unusable", "not assessed")):
        (check,), _ = judged(find_model("subgrade"), results, {"k30": limit}, verdict, {})
        assert state_of(check) == expected


def test_a_pile_that_plunged_below_its_working_load_fails():
    loads, settled = [0, 300, 600, 900, 1200, *[1500] * 3], [0, 1, 2.2, 3.6, 5.3, 7.5, 25, 66]
    frame = pd.DataFrame({"load (kN)": loads, "settlement (mm)": settled})
    limit = {"working_settlement": "at most 100 mm"}
    (result,) = groundfit.fit("failure-load", frame, working_load="1600 kN", accept=limit)
    assert state_of(result.fit.acceptance[0]) == "fail"


@pytest.mark.parametrize(
    ("estimate", "shown"),
    [((59_996.0, "kN/m³"), "59.996"), ((None, "kN/m³", None, 59_960.0), "at least 59.96")],
)
def test_rounding_never_carries_a_number_over_its_limit(estimate, shown):
    fit = built("subgrade", {"k30": estimate})
    checks, _ = judged(find_model("subgrade"), fit.results, {"k30": {"min": 6e4}}, "good", {})
    assert answer(fit.model_copy(update={"acceptance": checks}), "k30").in_words == f"{shown} MN/m³"


def test_every_change_to_the_readings_stands_on_its_own_certificate(sheets):
    assert "knocked by a roller" in sheets["A"] and "knocked" not in sheets["B"]
    assert re.search(r"<li>[^<]*\b10 mm", sheets["dial"])
    assert re.search(r"<li>[^<]*300 mm[^<]*the larger plate was used", sheets["overruled"])


def test_every_fact_is_shown(sheets):
    assert all(f"entry {letter * 3}" in sheets["facts"] for letter in "bcdfghjklmnp")


def test_the_method_is_the_one_that_was_applied(sheets):
    def method(test):
        return text_of(sheets[test]).partition(" Method ")[2].partition("Remarks")[0]

    assert "Secant at 1.25 mm" in method("B")
    assert "tangent" in method("tangent").lower() and "Secant at" not in method("tangent")
    assert "at 1.25 mm, k" not in text_of(sheets["tangent"])


def test_a_pile_shows_what_was_asked_with_its_steps_and_cycles(sheets):
    text = text_of(sheets["pile"])
    assert "working load of 1500 kN 4.60 mm" in text
    assert not re.search("Tangents|Chin|De Beer", text)
    assert "Held for min Last rate mm/h" in text and " 2250 8.9 60 0.06 " in text
    assert "1 1500 4.6 0 1.1 2 2250 8.9 0 3.2" in text


def test_a_survey_shows_its_dates_and_a_law_its_equation(sheets):
    assert "Date of test 2026-01-05 to 2026-08-17" in text_of(sheets["survey"])
    assert "2026-04-13 98 4.04 558" in text_of(sheets["survey"])
    assert "<mfrac>" in sheets["law"] and "<math" not in sheets["B"]
    assert re.search(r"100 MN/m³ fixed", text_of(sheets["law"]))


def test_each_remark_is_a_findings_statement_and_none_speaks_of_the_program(sheets, fits):
    assert sheets.keys() == fits.keys()
    for test, sheet in sheets.items():
        remarks = {html.unescape(each) for each in re.findall("<li>(.*?)</li>", sheet)}
        assert remarks <= {finding.statement for finding in fits[test].findings}
        assert not re.findall(OF_THE_PROGRAM, text_of(sheet)), test


def test_the_laboratorys_page_adds_the_remedy_and_the_leading_error(site, fits):
    def page(test):
        (path,) = (site / "report/campaigns/site").glob(f"{test}*.html")
        return text_of(path.read_text("utf-8"))

    (fault,) = (each for each in fits["typo"].findings if each.level == "faulty")
    assert fault.remedy and f"{fault.statement} {fault.remedy}" in page("typo")
    # The readings follow the law to 0.005 mm, so a load that is good to 1 % leads the interval.
    assert re.search(r"Ultimate pressure[^%]* accuracy of the load, \d+ %", page("law"))


@pytest.mark.parametrize(
    ("standing", "said", "unsaid"),
    [
        (Standing("ab-12"), "Fingerprint ab-12", "Draft"),
        (Standing("ab-12", "issued", "J-1", "2026-04-01", "QA"), "2026-04-01, by QA", "Draft"),
        (Standing("ab-12", "draft", "J-1", "2026-04-01", "QA"), "Draft: changed since", "by QA"),
        (
            Standing("ab-12", "issued", "J-1-R1", "2026-05-01", "QA", "J-1", "a typo"),
            "Replaces certificate J-1. Reason: a typo",
            "Draft",
        ),
    ],
)
def test_a_certificate_says_how_it_stands_to_its_issue(site, standing, said, unsaid):
    (path,) = (site / "report/campaigns/site/.parts").glob("soft*")
    part = json.loads(path.read_text("utf-8"))
    part["about"]["logo"] = "lab.png"
    tests = CampaignStanding(tests={"soft": standing})
    page = certificates_page("site", [json.dumps(part)], tests, frozen=True, logo=b"PNG")
    assert said in text_of(page) and unsaid.lower() not in page.lower()
    assert set(re.findall(r'(?:href=|src=|url\()"(.)', page)) == {"d", "#"}  # data: and anchors


def test_a_control_character_in_a_name_leaves_a_figure_well_formed():
    name = "a\x01b\x0b\uffff"
    trace = Trace(np.arange(2.0), np.arange(2.0), "points", name)
    figure = svg(Panel(name, Axis(name), Axis("", names=(name, name)), (trace,)), "si")
    assert "a\ufffdb" in "".join(ElementTree.fromstring(figure).itertext())

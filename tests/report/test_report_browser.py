"""The report as a reader meets it: opened from disk, in headless Chromium."""

import re
import shutil
import subprocess
from collections import defaultdict
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest

import groundfit
from conftest import ROOT
from groundfit.calibration.comparison import compare
from groundfit.curve import Curve
from groundfit.examples import example_files
from groundfit.project.folder import file_hash
from groundfit.project.outputs import Workspace
from groundfit.report import pages, summaries
from groundfit.report.analysis import Analysis
from groundfit.results import ParameterSet
from groundfit.stages.storage import load
from plate_projects import BOTH, HOSTILE, PLATE, built, project, readings, settlement

NAMES = [*HOSTILE, "W" * 70, "載荷試験 第1地点 北側 その2 再試験"]
CAMPAIGN = "現場 #1"
CONFIG = (
    'made_up = true\nlaboratory = "<b>Lab</b>"\nissued = 2026-03-05\njob = "J-17"\n'
    'equipment = "200 kN jack"\n'
    f'{BOTH}{PLATE}accept.k30 = "at least 65 MN/m3"\nexclude = "5: knocked by a roller"\n'
)
_LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="40"><circle r="30"/></svg>'
# Every text of a figure that leaves its frame or touches another.
_COLLISIONS = """() => [...document.querySelectorAll("svg.figure")].flatMap((figure) => {
  const frame = figure.getBoundingClientRect();
  const texts = [...figure.querySelectorAll("text")].filter((text) => text.textContent);
  const boxes = texts.map((text) => text.getBoundingClientRect());
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
  return texts.filter((_, i) => boxes[i].left < frame.left - 1 || boxes[i].right > frame.right + 1
    || boxes[i].top < frame.top - 1 || boxes[i].bottom > frame.bottom + 1
    || boxes.slice(0, i).some((other) => overlap(other, boxes[i]))).map((t) => t.textContent);
})"""


@pytest.fixture
def page(browser):
    """A page that fails its test on an error, a dialog or a request that leaves the disk."""
    page, faults = browser.new_page(offline=True), []
    for event in ("pageerror", "requestfailed", "console"):
        page.on(event, lambda fault: faults.append(fault))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
    yield page
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    root = tmp_path_factory.mktemp("report")
    stiffnesses = {name: 7e4 + 5e3 * index for index, name in enumerate(NAMES)}
    files = {
        "a.csv": readings(stiffnesses),
        "short.csv": "Date: 2026-03-02\nDepth: 0.5 m\n" + readings({"Short": 9e5}),
        "bad.csv": "pressure (kPa),settlement (mm)\n0,0\n50,1.2.5\n100,2\n150,3\n",
    }
    project(root, CONFIG, files, "report", CAMPAIGN)
    return root / "processed" / "report"


def visible(page, table):
    return page.locator(f"{table} tbody tr:visible a").all_text_contents()


def open_campaign(page, report):
    page.goto((report / "index.html").as_uri())
    page.get_by_role("link", name=CAMPAIGN).click()


def test_the_first_screen_says_what_needs_attention(page, report):
    page.goto((report / "index.html").as_uri())
    # The softest test fails with 1 / (1/70 + 1.25/700) = 62, and Short passes by its bound.
    assert page.locator(".tile b").all_text_contents()[:4] == ["1", "0", "1", "0"]
    first = page.locator("#needs tbody tr").first
    assert NAMES[0] in first.inner_text() and "fails its limit" in first.inner_text()
    assert "bad.csv" in page.locator(".refusals").inner_text()
    assert first.bounding_box()["y"] < page.viewport_size["height"]


def test_a_campaign_sorts_and_filters(page, report):
    open_campaign(page, report)
    header = page.locator("#tests-1 th", has_text="MN/m³").first
    header.click()
    assert visible(page, "#tests-1") == [*NAMES, "Short"]
    header.click()
    assert visible(page, "#tests-1") == [*NAMES[::-1], "Short"]
    page.locator(".filter").first.fill("CON")
    assert visible(page, "#tests-1") == ["con", "CON"]
    assert page.locator("output").first.inner_text() == f"2 of {len(NAMES) + 1} rows"


def test_every_link_leads_somewhere_and_every_page_fits(page, report):
    pending, seen, headings = [(report / "index.html").as_uri()], set(), set()
    while pending:
        address = urlsplit(pending.pop())
        path = Path(url2pathname(address.path))
        assert address.scheme == "file" and path.is_file(), address
        assert not address.fragment or f'id="{address.fragment}"' in path.read_text("utf-8")
        if path in seen or path.suffix != ".html":
            continue
        seen.add(path)
        page.goto(path.as_uri())
        headings.add(page.locator("h1").text_content())
        pending += page.evaluate("[...document.links].map((link) => link.href)")
        for width in (400, 1200):
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, path.name
            assert page.evaluate(_COLLISIONS) == [], path.name
    assert seen == set(report.rglob("*.html"))
    assert headings >= set(NAMES)


def printed(page, folder):
    """The text of each printed page."""
    if not shutil.which("pdftotext"):
        pytest.skip("poppler is not installed")
    page.pdf(path=folder / "printed.pdf", prefer_css_page_size=True)
    text = subprocess.check_output(["pdftotext", folder / "printed.pdf", "-"], encoding="utf-8")
    return [" ".join(sheet.split()) for sheet in text.split("\f")[:-1]]


@pytest.mark.parametrize(
    ("name", "expected"),
    [(NAMES[0], ["knocked by a roller", "Fail"]), ("Short", ["2026-03-02", "0.5 m"])],
)
def test_a_tests_page_leads_to_its_own_certificate(page, report, tmp_path, name, expected):
    open_campaign(page, report)
    page.get_by_role("link", name=name).first.click()
    page.get_by_role("link", name="Certificate").click()
    # The link selects one certificate, and the page fits it to A4, only once it has loaded.
    page.wait_for_url("**/certificates.html#*", wait_until="load")
    (sheet,) = printed(page, tmp_path)
    given = (name, "<b>Lab</b>", "J-17", "200 kN jack", "2026-03-05", "Made-up data", "SHA-256")
    signed = (f"{role} by" for role in ("Tested", "Checked", "Approved"))
    for words in (*expected, *given, *signed, "Decision rule", "End of certificate"):
        assert words in sheet


def test_each_certificate_is_one_page_in_the_trades_words(page, report, tmp_path):
    page.goto((report / "campaigns" / CAMPAIGN / "certificates.html").as_uri())
    sheets = printed(page, tmp_path)
    assert len(sheets) == len(NAMES) + 1
    assert all("End of certificate" in sheet for sheet in sheets)
    assert not re.findall(r"[a-z]\w*_\w+|lambda|AICc|k30", " ".join(sheets))


def test_forty_load_steps_and_a_logo_fit_one_page(page, tmp_path):
    rows = "".join(f"{10 * n},{1000 * settlement(10 * n):.2f}\n" for n in range(41))
    (tmp_path / "configs").mkdir()
    (tmp_path / "configs" / "lab.svg").write_text(_LOGO, encoding="utf-8")
    config = f'logo = "lab.svg"\nfit = ["subgrade", "failure-load", "hyperbola"]\n{PLATE}'
    project(tmp_path, config, {"a.csv": "pressure (kPa),settlement (mm)\n" + rows}, "report")
    page.goto((tmp_path / "processed/report/campaigns/site/certificates.html").as_uri())
    assert page.evaluate("document.images[0].naturalWidth") == 90
    assert page.locator(".steps tbody tr").count() == 41
    # What the config does not say is left blank: the customer, the address, the dates.
    assert page.locator("dd.blank").count() == 9
    assert len(printed(page, tmp_path)) == 1


def test_a_certificate_that_runs_on_has_its_identifier_on_each_sheet(page, tmp_path):
    facts = "".join(f'"Item {n}" = "{"word " * 60}"\n' for n in range(60))
    config = f'job = "J 17"\nfit = "subgrade"\n{PLATE}[tests.A.facts]\n{facts}'
    project(tmp_path, config, {"a.csv": readings({"A": 8e4})}, "report")
    page.goto((tmp_path / "processed/report/campaigns/site/certificates.html").as_uri())
    sheets = printed(page, tmp_path)
    assert len(sheets) > 1 and all("J 17 / A" in sheet for sheet in sheets)
    assert "Page 1 of 1" not in sheets[-1] and "End of certificate" in sheets[-1]


def test_a_certificate_states_a_failure_that_was_seen(tmp_path):
    pile = (ROOT / "tests/data/cases/mishaps/pile_plunges.csv").read_bytes()
    project(tmp_path, 'fit = "failure-load"', {"a.csv": pile}, "report")
    path = tmp_path / "processed/report/campaigns/site/certificates.html"
    assert "which is a plunge" in path.read_text(encoding="utf-8")


def test_a_missing_logo_is_named_and_the_certificates_are_still_written(tmp_path):
    project(tmp_path, f'logo = "../lab.png"\n{BOTH}{PLATE}', {"a.csv": readings({"A": 8e4})})
    (refusal,) = groundfit.run(tmp_path).refused
    assert "configs/site.toml" in refusal and "../lab.png" in refusal
    assert (tmp_path / "processed/report/campaigns/site/certificates.html").is_file()


def test_a_laboratorys_own_campaigns_come_before_the_examples(page, tmp_path):
    shipped = sorted(Path(path).stem for path in example_files() if path.startswith("configs/"))
    for name in (shipped[0], shipped[-1], "zulu"):
        project(tmp_path, BOTH + PLATE, {"a.csv": readings({"A": 8e4})}, "ingest", name)
    page.goto(groundfit.run(tmp_path).report.as_uri())
    names = page.locator("td.lead a:first-child").all_text_contents()
    assert names == ["zulu", shipped[0], shipped[-1]]


def test_an_index_of_500_tests_stays_short(page, write):
    fits = [built("subgrade", {}, test=f"PLT {i}", verdict="caution") for i in range(500)]
    fits = [fit.model_copy(update={"reasons": ["Load further."]}) for fit in fits]
    listed = [summaries.ListedFit(fit, {}, f"{fit.test}.html") for fit in fits]
    entry = summaries.index_entry(ParameterSet(campaign="big", fits=fits), listed)
    index = write("index.html", summaries.index_page([entry], [], []))
    page.goto(index.as_uri())
    assert index.stat().st_size < 200_000
    assert page.evaluate("document.body.scrollHeight") < 1.3 * page.viewport_size["height"]
    page.locator(".filter").fill("plt 499")
    assert visible(page, "#needs") == ["PLT 499"]


def test_a_wide_table_of_readings_fits_a_printed_sheet(page, report, write):
    processed = report.parent
    path = next((processed / "curves").rglob("Short*.hyperbola.parquet"))
    curve = load(Workspace(processed, processed), [str(path), file_hash(path)], Curve)
    fits = groundfit.load_parameters(processed / "exports" / CAMPAIGN / "parameters.json").fits
    fit = next(fit for fit in fits if (fit.test, fit.model) == ("Short", "hyperbola"))
    extra = {f"cell{index}": curve.points["pressure"] / 7e4 for index in range(30)}
    curve.points |= extra
    about = defaultdict(str, made_up=False)
    page.goto(
        write(
            "a.html",
            pages.test_page("c", about, [Analysis(curve, fit, compare(curve, fit))], [[]], ["a"]),
        ).as_uri()
    )
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 688, "height": 900})  # A4 less its margins
    assert page.evaluate("document.documentElement.scrollWidth") <= 688
    assert set(page.locator(".readings th").all_text_contents()) > extra.keys()

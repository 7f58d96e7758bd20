"""In Chromium, each kind of test goes from an empty project to the command line's results."""

import json
import shutil

import pytest

from groundfit.examples import example_files
from groundfit.models import FITTED
from served import served

CALIBRATION = b"reading (mV),reference (kN)\n0,0\n1,2.51\n2,4.99\n3,7.52\n4,9.98\n5,12.5\n"
CORNERS = {"V1": (55, 25), "V2": (55, -25), "V3": (-55, 25), "V4": (-55, -25)}
KINDS = {
    "subgrade": ("plates/PLT 1.csv", {"soil": "sand"}),
    "strain-modulus": ("strain-moduli/Ev 1.csv", {}),
    "hyperbola": ("gravel/confined.csv", {}),
    "forecast": ("plates/PLT 1.csv", {"target_settlement": "12 mm"}),
    "failure-load": ("pile/P 1.csv", {}),
    "allowable": ("allowable/Pad 1.csv", {"soil": "sand", "footing_width": "2 m"}),
    "settlement-time": ("embankment/Rod 1.csv", {}),
    "consolidation": ("consolidation/", {}),
    "repeated-load": ("ballast/100 kPa.txt", {}),
    "vibration": ("compaction/vibration.csv", {}),
    "impact": ("compaction/single blows.csv", {}),
    "repeated-impact": ("compaction/repeated blows.csv", {}),
    "bearing-polynomial": ("bearing/results.csv", {}),
    "wall-test": ("sand-wall/bed firm.csv", {}),
    "unconfined": ("sand-wall/specimen firm.csv", {}),
    "uplift": ("uplift/P1.csv", {}),
    "half-space": ("half-space/circle.csv", {"poisson_ratio": "0.3"}),
    "tilt": ("footing/Point 3 dials.csv", {"width": "120 cm", "length": "60 cm"}),
    "sensor": ("", {}),
}
"""For each model, an example's file, and what is typed into the fields that are open."""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("kinds")) as server:
        yield server


@pytest.fixture(scope="module")
def examples():
    return example_files()


@pytest.fixture(scope="module")
def page(browser):
    page = browser.new_page()
    page.set_default_timeout(15_000)
    return page


@pytest.mark.parametrize("model", FITTED)
def test_a_kind_goes_from_an_empty_project_to_its_certificate(
    page, server, examples, call, tmp_path, model
):
    for path in server.root.glob("*"):
        shutil.rmtree(path)
    (server.root / "raw_data").mkdir()
    example, typed = KINDS[model]
    own = (text for name, text in examples.items() if example and f"a/example-{example}" in name)
    (file := tmp_path / "test.txt").write_bytes(next(own, CALIBRATION))
    positions = CORNERS if model == "tilt" else {}

    def enter(field, value):
        if field.evaluate("field => field.options"):
            field.select_option(value)
        else:
            field.fill(value)
            field.press("Enter")
        page.evaluate("() => queue")

    page.goto(server.address)
    enter(page.locator("#campaign"), "site")
    page.set_input_files("#picker", file)
    enter(page.locator("#kind"), model)
    for name, value in typed.items():
        enter(page.locator(f"#set-{name}"), value)
    for gauge, place in positions.items():
        for axis, value in zip("xy", place, strict=True):
            enter(page.get_by_label(f"{axis} of {gauge}", exact=True), f"{value} cm")
    shown = page.locator(".answers strong").all_inner_texts()
    page.click("#save")
    page.goto(page.locator("#saved a:text-is('Certificate')").first.evaluate("link => link.href"))
    certificate = " ".join(page.inner_text(":target").split())
    assert shown and all(value in certificate for value in shown)

    rig = "".join(f'{g} = {{ x = "{x} cm", y = "{y} cm" }}\n' for g, (x, y) in positions.items())
    (config := tmp_path / "rig.toml").write_text(f'fit = "{model}"\n[sensors]\n{rig}', "utf-8")
    given = [part for pair in typed.items() for part in ("--set", "=".join(pair))]
    expected = call("fit", model, file, "--config", config, "--json", *given).json
    saved = json.loads((server.root / "processed/exports/site/parameters.json").read_bytes())
    for fit, own in zip(expected["fits"], saved["fits"], strict=True):
        assert (own["test"], own["verdict"]) == (fit["test"], fit["verdict"])
        results = own["parameters"] | own["derived"]
        for name, result in (fit["parameters"] | fit["derived"]).items():
            assert results[name] == result, name

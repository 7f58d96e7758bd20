"""The page for researchers runs, and gives what it says."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread
from pytest import approx
from scipy import optimize

import groundfit
from conftest import ROOT
from plate_projects import HOSTILE, project, readings

PAGE = (ROOT / "docs/researchers.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", PAGE)


def test_the_page_runs(tmp_path, monkeypatch):
    (tmp_path / "configs").mkdir()
    for name in ("example-gravel", "example-ballast"):
        shutil.copytree(ROOT / "raw_data" / name, tmp_path / "raw_data" / name)
        shutil.copy(ROOT / "configs" / f"{name}.toml", tmp_path / "configs")
    monkeypatch.chdir(tmp_path)
    page = {}
    for code in blocks("python"):
        exec(code, page)

    points = page["results"][0].points().query("used")
    best = optimize.curve_fit(page["van_der_veen"], points.settlement, points.pressure, (500, 5e4))
    assert list(pd.read_csv("table.csv")["value"]) == approx(best[0], rel=1e-4)
    assert next(iter(page["ranking"])) == "hyperbola"
    width = re.search(rb"MediaBox \[ 0 0 ([\d.]+)", (tmp_path / "fit.pdf").read_bytes())[1]
    assert float(width) / 72 * 25.4 == approx(85)
    # The example was made with eps_m = 6 mm.
    assert list(page["limits"]["value"]) == approx([0.006] * 4, rel=0.01)
    assert page["curves"]["test"].nunique() == page["residuals"].size == 3
    assert list(page["table"].dtypes.items()) == list(page["everything"].dtypes.items())


@pytest.fixture(scope="module")
def linked(tmp_path_factory):
    """The second campaign settles a tenth more than the constants of the first predict."""
    root, cycle = tmp_path_factory.mktemp("linked"), np.array([1, 2, 5, 10, 20, 50, 100])

    def files(stress, factor):
        settlement = 6 * factor * (1 - (2500 / (stress + 2500)) ** cycle)
        frame = pd.DataFrame({"cycle": cycle, "settlement (mm)": settlement})
        return {"a.csv": f"stress: {stress} kPa\n{frame.to_csv(index=False)}"}

    fit = 'fit = "repeated-load"\n'
    project(root, fit, files(100, 1), "fit", "one")
    project(root, f'{fit}[settings]\nfix.A = {{ campaign = "one" }}', files(200, 1), "fit", "half")
    config = f'{fit}figure_files = ["png"]\n{blocks("toml")[0]}'
    project(root, config, files(200, 1.1), "report", "two")
    return root / "processed"


def test_linked_constants_are_scored_as_a_blind_prediction(linked):
    two, half = (
        pd.read_parquet(linked / "comparisons" / name / "scores.parquet").iloc[0]
        for name in ("two", "half")
    )
    assert two["theory"].startswith('blind prediction from campaign "one"')
    assert two["bias"] == approx(1 / 1.1, rel=1e-4)
    assert half["theory"].startswith("partly blind") and "eps_m fitted" in half["theory"]
    assert "blind prediction" in (linked / "report/campaigns/two/index.html").read_text("utf-8")


def test_each_panel_and_the_campaigns_figures_are_written_alone(linked):
    folder = linked / "report/campaigns/two"
    (panel,) = folder.glob("*.repeated-load/1-readings-and-fit.png")
    for file in (panel, folder / "figures/repeated-load.computed-against-measured.png"):
        assert imread(file).shape[1] == approx(85 / 25.4 * 400, abs=1)


def test_names_stay_text_in_the_notebook_and_the_table(write):
    results = groundfit.fit("hyperbola", write("a.csv", readings(dict.fromkeys(HOSTILE[:3], 1e5))))
    assert list(results.table()["test"].unique()) == HOSTILE[:3]
    shown = results._repr_html_()
    assert "&lt;script&gt;" in shown and "<script>" not in shown and "100.0 MN/m³" in shown
    with pytest.raises(groundfit.InputError, match='Use one of: "Readings and fit"'):
        results[0].plot(panel="other")

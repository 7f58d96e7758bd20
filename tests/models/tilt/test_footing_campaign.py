"""The example campaign through every stage, against the truth that it was made from."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from groundfit.examples import example_files, write_files
from groundfit.examples import footing as made

CAMPAIGN = "example-footing"


@pytest.fixture(scope="module")
def project(call, tmp_path_factory):
    root = tmp_path_factory.mktemp("footing")
    files = example_files().items()
    write_files(root, {n: c for n, c in files if CAMPAIGN in n or "example-plates" in n})
    done = call("run", root, "--jobs", 1)
    assert done.status == 0, done.err
    return root


@pytest.fixture
def copy(project, tmp_path):
    return shutil.copytree(project, tmp_path / "copy")


def parameters(root, campaign=CAMPAIGN):
    return json.loads((root / f"processed/fits/{campaign}/campaign.json").read_text("utf-8"))


def table(root, stage, point):
    (path,) = (root / "processed" / stage / CAMPAIGN).glob(f"Point?{point}*.parquet")
    return pd.read_parquet(path)


def edit(path, old, new):
    assert old.encode() in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old.encode(), new.encode()))


def test_the_constants_are_recovered(project):
    stored = parameters(project)
    central, elastic, failed, joint = (
        fit["parameters"] for fit in stored["fits"] + stored["joint_fits"]
    )
    for found in (central["K_settlement"], elastic["K"], failed["K"], joint["K"]):
        assert found["value"] == approx(60000, rel=0.005)
    assert (failed["q_u"]["value"], joint["q_u"]["value"]) == approx((140, 140), rel=0.002)
    assert central["K"]["value"] is elastic["q_u"]["value"] is elastic["q_u"]["high"] is None
    assert 100 < elastic["q_u"]["low"] < 140
    assert [len(fit["sources"]) for fit in stored["fits"]] == [2, 2, 2]


def test_the_motions_are_recovered(project):
    """At Point 2 the pressure is a triangle over 1.08 m. A dial's deviation is 0.005 mm."""
    points = table(project, "curves", 2)
    last = points.iloc[-1]
    tilt = 2 * 40 / (1.08 * 0.6) / 60000 / 1.08
    under_load = 0.72 * tilt
    assert last["tilt"] == approx(tilt, abs=1e-5)
    assert last["tilt_length"] == approx(0, abs=3 * 5e-6 / 0.5)  # three deviations, over 0.5 m
    assert last[["settlement", "settlement_at_load", "sway_x", "sway_y"]].tolist() == approx(
        [0.48 * tilt, under_load, made.SWAY * under_load, 0], abs=1e-5
    )
    assert last["twist"] == approx(made.TWIST * under_load, abs=1e-5)
    assert last["contact_end"] == approx(-0.48, abs=0.02)
    assert last["cell_load"] == approx(40, rel=0.03)
    assert last["creep_rate"] == approx(0.02 * under_load, rel=0.15)
    peaks = under_load * np.array([15, 25]) / 40
    assert points["permanent_set"].dropna().tolist() == approx(made.PERMANENT * peaks, abs=1e-5)
    assert points["rebound"].dropna().tolist() == approx((1 - made.PERMANENT) * peaks, abs=1e-5)


def test_the_dead_cell_is_told_from_lifted_ones(project):
    def named(fit, state):
        return [
            cell["name"] for cell in fit["settings"]["cells"]["value"] if cell["state"] == state
        ]

    fits, dead = parameters(project)["fits"], [f"cell {made.DEAD_CELL}"]
    assert [named(fit, "dead") for fit in fits] == [dead, dead, []]
    assert [len(named(fit, "lifted")) for fit in fits] == [0, 1, 8]
    assert not any(named(fit, "doubtful") for fit in fits)


def test_the_blind_k_carries_the_plates_uncertainty(project):
    """Terzaghi's factor for sand, on the effective area of 0.24 m by 0.6 m."""
    values = parameters(project, "example-plates")["campaign_values"]
    (k30,) = (value["mean"] for value in values if value["result"] == "k30")
    factor = (0.54 / 0.48) ** 2 * 0.72 / 0.9
    blind = parameters(project)["fits"][2]["derived"]["K_blind"]
    assert blind["value"] == approx(factor * k30["value"])
    reach = factor * (k30["high"] - k30["low"]) / 2
    assert blind["high"] - blind["value"] == approx(reach, rel=1e-3)
    assert blind["budget"] == approx({"linked": reach}, rel=1e-3)


def test_the_report_draws_theory_over_measurement(project):
    pages = project / "processed/report/campaigns" / CAMPAIGN
    text = "".join(page.read_text("utf-8") for page in pages.glob("*.html"))
    for words in (
        "blind prediction, RMS", "fitted, RMS", "past collapse", "flagged cell", "at least 116",
        "half-space, at the last load", "Buried cells against Boussinesq", "Ultimate load",
        "Made-up data",
    ):  # fmt: skip
        assert words in text
    assert "States at" not in text


def test_a_changed_plate_file_redoes_the_comparison(call, project, copy):
    edit(copy / "raw_data/example-plates/PLT 1.csv", "Load (kN)", "Load (kip)")
    assert call("run", copy, "--jobs", 1, "--until", "compare").status == 0
    before, after = (
        table(root, "comparisons", 2).groupby("theory")["computed"].last()
        for root in (project, copy)
    )
    # One of three moduli grew 4.448 times, and they are pooled by their geometric mean.
    assert before["Weissmann"] / after["Weissmann"] == approx(4.448 ** (1 / 3), rel=1e-3)
    assert before["blind prediction"] > after["blind prediction"]
    assert before["fitted"] == after["fitted"]


@pytest.mark.parametrize(
    ("target", "words"), [("example-plate", "does not exist"), (CAMPAIGN, "circular")]
)
def test_bad_links(call, copy, target, words):
    edit(copy / f"configs/{CAMPAIGN}.toml", '"example-plates"', f'"{target}"')
    done = call("run", copy, "--jobs", 1, "--until", "fit")
    assert done.status == 1 and words in done.err and f"configs/{CAMPAIGN}.toml" in done.err

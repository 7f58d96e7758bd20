"""The made-up records follow each method's own curve, so that the answer is known."""

import json
import math
from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

from groundfit.reduction.reducers.time_series import last_stage
from plate_files import fitted, one, predicted, said, saved, sets, table, value

DAY = 86400
HEADER = "time (d),settlement (mm)"
DAYS = np.array([0.0, 3, 7, 14, 20, 35, 50, 80, 120, 200])
MODEL = "settlement-time"


def cautions(fit, result):
    own = (each for each in fit["findings"] if result in each["results"])
    return " ".join(each["text"] for each in own if each["level"] == "caution")


def hyperbola(days):
    return days / (0.1 + days / 400)


@pytest.mark.parametrize("rows", [slice(None), slice(1, None), slice(None, None, -1)])
def test_hyperbola_with_or_without_time_zero(call, write, rows):
    fit = one(call, MODEL, write("rod.csv", table(HEADER, DAYS[rows], hyperbola(DAYS[rows]))))
    assert value(fit, "final_settlement") == approx(0.4)
    assert value(fit, "time_to_share") == approx(360 * DAY)
    assert "final_settlement" in fit["extrapolated"]


def test_asaoka_on_an_exponential_that_began_before_the_record(call, write):
    days = np.arange(0.0, 141, 7)
    file = write("rod.csv", table(HEADER, days, 500 - 400 * np.exp(-days / 60)))
    fit = one(call, MODEL, file, "interval=14 d", "share=95 %")
    assert value(fit, "final_settlement_asaoka") == approx(0.5)
    assert value(fit, "b1") == approx(math.exp(-14 / 60))
    assert value(fit, "time_to_share_asaoka") == approx(60 * math.log(16) * DAY)
    assert one(call, MODEL, file)["settings"]["interval"]["value"] == 7 * DAY
    assert value(one(call, MODEL, file, "interval=70 d"), "final_settlement_asaoka") is None


@pytest.mark.parametrize(
    ("settlement", "reason"),
    [
        (DAYS + DAYS**2 / 100, "not clearly slowing"),
        (2 * DAYS, "not clearly slowing"),
        (100 * (DAYS > 0) + (DAYS == 3), "over by the second reading"),
        (100 - hyperbola(DAYS) / 40, "does not settle"),
        (30 * np.log10(np.maximum(DAYS, 1)), "not levelling off"),
        (30 * np.log1p(DAYS / 5), "not levelling off"),
    ],
    ids=["speeding up", "steady", "sudden", "heaving", "logarithm", "shifted logarithm"],
)
def test_no_final_settlement(call, write, settlement, reason):
    fit = one(call, MODEL, write("rod.csv", table(HEADER, DAYS, settlement)))
    assert value(fit, "final_settlement") is value(fit, "final_settlement_asaoka") is None
    assert reason in cautions(fit, "final_settlement")


def test_asaoka_below_a_reading_is_doubted(call, write):
    """Terzaghi's consolidation is an exponential only after its first part."""
    days, roots = np.arange(0.0, 200, 10), np.pi * (np.arange(200)[:, None] + 0.5)
    degree = 1 - np.sum(2 / roots**2 * np.exp(-(roots**2) * days / 200), axis=0)
    file = write("rod.csv", table(HEADER, days, 300 * degree))
    assert "already exceeds" in cautions(one(call, MODEL, file), "final_settlement_asaoka")
    late = one(call, MODEL, file, "stage_start=80 d")
    assert value(late, "final_settlement_asaoka") == approx(0.3, rel=1e-3)


def test_creep_rate_of_a_logarithm(call, write):
    file = write("rod.csv", table(HEADER, DAYS[1:], 5 + 30 * np.log10(DAYS[1:])))
    assert value(one(call, MODEL, file), "creep_rate") == approx(0.03)


@pytest.fixture
def staged():
    """Two lifts. The second begins on 10 February at 150 mm, and adds 400 mm."""
    rows = [(0, 1, 0), (15, "", 80), (30, "", 110)]
    rows += [(40 + d, 3 if d == 0 else "", 150 + hyperbola(d)) for d in DAYS]
    lines = (f"{date(2026, 1, 1) + timedelta(day)},{fill},{s}" for day, fill, s in rows)
    return "\n".join(["date,fill height (m),settlement (mm)", *lines, ""])


@pytest.mark.parametrize(
    "stage",
    [
        [],
        ["stage_start=2026-02-10", "stage_end=2026-05-01"],
        ["stage_start=40 d", "stage_end=120 d"],
    ],
)
def test_the_stage_is_found_or_set(call, write, staged, stage):
    fit = one(call, MODEL, write("rod.csv", staged), *stage)
    assert value(fit, "final_settlement") == approx(0.55)
    assert (fit["points"], fit["verdict"]) == (8 if stage else 10, "good")


def test_a_config_takes_a_bare_date(call, write, staged, tmp_path):
    write("raw_data/site/rod.csv", staged)
    write("configs/site.toml", f'fit = ["{MODEL}"]\n[settings]\nstage_start = 2026-02-10\n')
    assert call("run", tmp_path, "--until", "export", "--jobs", 1).status == 0
    exported = (tmp_path / "processed/exports/site/parameters.json").read_text(encoding="utf-8")
    assert value(json.loads(exported)["fits"][0], "final_settlement") == approx(0.55)


def test_wrong_stages(call, write, staged):
    dated, plain = write("a.csv", staged), write("b.csv", table(HEADER, DAYS, hyperbola(DAYS)))
    for file, setting, reason in [
        (dated, "stage_start=2027-01-01", "no reading lies between"),
        (dated, "stage_start=10/02/2026", "2015-05-23"),
        (plain, "stage_start=2026-02-10", "elapsed times"),
        (plain, "share=1", "below 1"),
    ]:
        called = call("fit", MODEL, file, *sets(setting))
        assert called.status
        assert reason in called.err
    assert "changes within the stage" in said(one(call, MODEL, dated, "stage_start=2026-01-01"))


@pytest.mark.parametrize(
    ("level", "expected"),
    [
        ([0, 1, 1, 3, 2.95, 2.9, 2.85, 2.8, 2.75], (3, 8)),
        ([0, 2, 2, 4, 4, 4, 1, 1], (3, 5)),
        ([*range(101), *[100] * 20], (100, 120)),
        ([0, 2, 2, 6, 2, 2, 4, 4.02, 4.04, 4.06], (6, 9)),
    ],
    ids=["sinks", "removed", "slow rise", "a wrong reading"],
)
def test_last_stage(level, expected):
    assert last_stage(np.array(level, float)) == expected


def test_predict_both_ways(call, write, staged):
    source = saved(write, fitted(call, MODEL, write("rod.csv", staged)))
    assert predicted(call, MODEL, "time=400 d", source=source)["settlement"] == approx(0.51)
    found = predicted(call, MODEL, "settlement=510 mm", source=source)
    assert found["time"] == approx(400 * DAY)
    assert "extrapolation" in found["said"]
    for setting in ("time=10 d", "settlement=560 mm"):
        assert call("predict", MODEL, "--from", source, *sets(setting)).status == 1
    assert predicted(call, MODEL, "a=0.1 d/mm", "b=2.5 1/m", "time=40 d")["settlement"] == approx(
        0.2
    )


@pytest.mark.parametrize("start", [["stage_start=2015-05-23"], []])
def test_real_embankment(call, public, start):
    """The expected values were worked out apart from groundfit."""
    roles = ("time=#2", "settlement=#7 (m)", "fill_height=#8 (m)")
    arguments = [public / "embankment/E790M.csv", *(w for r in roles for w in ("--column", r))]
    stage = sets(*start, "stage_end=2015-09-01", "interval=7 d")
    (fit,) = call("fit", MODEL, *arguments, *stage, "--json").json["fits"]
    assert value(fit, "final_settlement") == approx(1.920, abs=0.001)
    assert value(fit, "final_settlement_asaoka") == approx(1.657, abs=0.001)
    (whole,) = call("fit", MODEL, *arguments, *sets(*start), "--json").json["fits"]
    assert whole["settings"]["stage_start"]["value"] == "2015-05-23"


@pytest.mark.parametrize("start", ["50 d", "1200 h"])
def test_creep_rate_counts_from_a_stage_start_that_is_a_reading(call, write, start):
    """Built with 20 mm in each tenfold time after day 50."""
    since = np.array([1.0, 2, 4, 8, 16, 32, 64])
    days, settlement = [0, 50, *(50 + since)], [0, 90, *(100 + 20 * np.log10(since))]
    fit = one(
        call, MODEL, write("rod.csv", table(HEADER, days, settlement)), f"stage_start={start}"
    )
    assert value(fit, "creep_rate") == approx(0.02)


def test_steps_on_one_clock_that_are_read_as_the_load_goes_on(call, write):
    """Built with creep rates on two lines that meet at 500 kN, and 1.3 mm at the last step."""
    since = np.array([0.0, 1, 2, 4, 8, 15, 30])
    step = np.repeat(np.arange(8), since.size)
    load, since = 100.0 * (step + 1), np.tile(since, 8)
    rate = np.maximum(load / 5000, 0.1 + 0.004 * (load - 500))
    settlement = 3 * (step + 1) + rate * np.log10(np.maximum(since, 0.5))
    file = write(
        "pile.csv",
        table("load (kN),time (min),settlement (mm)", load, 30 * step + since, settlement),
    )
    assert value(one(call, MODEL, file), "creep_rate") == approx(1.3e-3)
    for model in (MODEL, "failure-load"):
        assert value(one(call, model, file), "creep_knee") == approx(500)


def test_speeding_up_at_the_end_has_no_final_settlement_but_one_stray_reading_has(call, write):
    days = np.arange(0.0, 201, 10)
    failing = hyperbola(days) + np.maximum(days - 150, 0) ** 2 / 40
    fit = one(call, MODEL, write("rod.csv", table(HEADER, days, failing)))
    assert value(fit, "final_settlement") is value(fit, "final_settlement_asaoka") is None
    assert "speeds up again" in said(fit)
    stray = write("stray.csv", table(HEADER, days, hyperbola(days) + 50 * (days == 200)))
    assert value(one(call, MODEL, stray), "final_settlement") == approx(0.4, rel=0.1)


def test_a_hyperbola_through_an_exponential_is_cautioned(call, write):
    """The true end is 400 mm, and the hyperbola's is a third more."""
    days = np.array([0.0, 3, 7, 14, 21, 35, 50, 70, 100, 130, 180])
    fit = one(call, MODEL, write("rod.csv", table(HEADER, days, -400 * np.expm1(-days / 60))))
    assert value(fit, "final_settlement_asaoka") == approx(0.4, rel=0.005)
    assert "Prefer final_settlement_asaoka" in cautions(fit, "final_settlement")
    assert fit["derived"]["final_settlement"]["low"] <= 0.4

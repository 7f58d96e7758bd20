"""Real tests and certified sets. Every expected value is published with its data."""

import csv
import json
import math
import shutil

import numpy as np
import pandas as pd
import pytest
from validation.families.published import A96

import groundfit


def test_a96_gives_k_plate_and_cbr_with_no_settings(call, public):
    done = call("fit", "subgrade", public / "ags4/a96_plate_tests.ags", "--json")
    assert done.status == 0
    fits = {fit["test"]: fit for fit in done.json["fits"]}
    assert list(fits) == list(A96)
    for test, (k_plate, cbr, _) in A96.items():
        assert fits[test]["parameters"]["k_plate"]["value"] == pytest.approx(k_plate, rel=1e-3)
        assert fits[test]["derived"]["cbr"]["value"] == pytest.approx(cbr, abs=0.02)
        assert fits[test]["derived"]["k30"]["value"] is None  # no soil is set


def test_hyperbola_matches_all_published_constants(call, public):
    folder, found = public / "load-curves", {}
    for name, count in (("plates.csv", 92), ("piles.csv", 45)):
        fits = call("fit", "hyperbola", folder / name, "--json").json["fits"]
        assert len(fits) == count
        found |= {(name, fit["test"]): fit["parameters"] | fit["derived"] for fit in fits}
    with (folder / "published_fits.csv").open(encoding="utf-8") as file:
        published = list(csv.DictReader(file))
    assert len(published) == 127
    for row in published:
        results = found[row["file"], row["test"]]
        ours = 1e4 * results["lambda1_prime"]["value"], 1e5 * results["lambda2_prime"]["value"]
        theirs = float(row["h1_times_1e4"]), float(row["h2_times_1e2"])
        assert ours == pytest.approx(theirs, abs=0.005), row
    assert found["piles.csv", "AP-01"]["ultimate"]["unit"] == "kN"


def nist(public, name, y, x):
    return pd.DataFrame(np.loadtxt(public / f"nist/{name}.dat", skiprows=60), columns=[y, x])


def test_misra1d(public):
    (fit,) = groundfit.fit("hyperbola", nist(public, "Misra1d", "settlement (m)", "pressure (kPa)"))
    b1, b2 = 4.3736970754e02, 3.0227324449e-04
    assert fit["lambda1"].value == pytest.approx(1 / b1, rel=1e-6)
    assert fit["lambda2"].value == pytest.approx(1 / (b1 * b2), rel=1e-6)
    assert fit["lambda1"].stderr == pytest.approx(3.6489174345 / b1**2, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "b1", "b2", "b1_error"),
    [
        ("BoxBOD", 2.1380940889e02, 5.4723748542e-01, 1.2354515176e01),
        ("Misra1a", 2.3894212918e02, 5.5015643181e-04, 2.7070075241),
    ],
)
def test_repeated_load_on_certified_sets(public, name, b1, b2, b1_error):
    data = nist(public, name, "settlement (mm)", "cycle")
    (fit,) = groundfit.fit("repeated-load", data, stress="100 kPa")
    assert fit["eps_m"].value == pytest.approx(b1 / 1000, rel=1e-6)
    assert fit["A"].value == pytest.approx(100 / math.expm1(b2), rel=1e-6)
    assert fit["eps_m"].stderr == pytest.approx(b1_error / 1000, rel=1e-5)


def test_pontius(public):
    (fit,) = groundfit.fit("sensor", nist(public, "Pontius", "reference (kN)", "reading (div)"))
    certified = 0.673565789473684e-03, 0.732059160401003e-06, -0.316081871345029e-14
    assert [fit[f"c{power}"].value for power in range(3)] == pytest.approx(
        certified, rel=1e-6, abs=0
    )


def test_a_project_of_99_real_tests(call, public, write, tmp_path):
    for campaign, source, model in (
        ("a96", "ags4/a96_plate_tests.ags", "subgrade"),
        ("plates", "load-curves/plates.csv", "hyperbola"),
    ):
        write(f"configs/{campaign}.toml", f'fit = ["{model}"]')
        (tmp_path / "raw_data" / campaign).mkdir(parents=True)
        shutil.copy(public / source, tmp_path / "raw_data" / campaign)
    assert call("run", tmp_path, "--jobs", 1).status == 0
    processed = tmp_path / "processed"
    for pattern in (
        "records/*/*.parquet",
        "curves/*/*.parquet",
        "fits/*/*.*.json",
        "comparisons/*/*.*.parquet",
        "report/campaigns/*/*-*.html",
    ):
        assert len(list(processed.glob(pattern))) == 99, pattern
    exports = [
        json.loads(path.read_bytes()) for path in processed.glob("exports/*/parameters.json")
    ]
    assert sorted(len(export["fits"]) for export in exports) == [7, 92]


@pytest.mark.parametrize(
    ("name", "rows", "channel", "first", "last"),
    [
        ("campbell_toa5.dat", 3, "BattV", 13.23, 13.36),
        ("campbell_toa5_nan.dat", 146, "Pressure_L", 1018, 1021),
        ("hbm_catman.txt", 1808, "LVDT_ne", -0.2813, -11.94),
        ("gdslab.gds", 470, "Pore Pressure", 2.66, 299.96),
        ("mts_793.dat", 572, "Ch 1 Kraft", -1.0232348, 0.7769894),
        ("shimadzu_autograph.csv", 5598, "ｽﾄﾛｰｸ", 0, 46.632),
        ("strain_logger_ja.csv", 390, "荷重", 0.008, -7.728),
        ("labview_decimal_comma.lvm", 10, "Excitation", 0.914018, 0.680572),
        ("labview_comments.lvm", 9, "Pressão", 1.833787, 1.717152),
        ("labview.tdms", 2000, "First  Channel", -0.184027, 0.000916),
    ],
)
def test_logger_exports_read_with_no_settings(call, public, name, rows, channel, first, last):
    done = call("read", public / "loggers" / name, "--json")
    assert done.status == 0
    table, *others = done.json["tables"]
    assert table["rows"] == rows
    assert [other["rows"] for other in others] == ([2] if name == "mts_793.dat" else [])
    found = min(
        (c for c in table["channels"] if c["name"].startswith(channel)),
        key=lambda c: len(c["name"]),
    )
    assert (found["first"], found["last"]) == pytest.approx((first, last), abs=1e-6)


def test_a_file_without_a_header_reads_by_position(call, public):
    columns = ["time=#2", "settlement=#7 (m)", "fill_height=8 (m)"]
    options = [word for column in columns for word in ("--column", column)]
    done = call("read", public / "embankment/E790M.csv", "--json", *options)
    (table,) = done.json["tables"]
    by_role = {channel["role"]: channel for channel in table["channels"]}
    assert (done.status, table["rows"], by_role["settlement"]["last"]) == (0, 47, 1.747)
    assert by_role["time"]["start"] == "2014-10-30T00:00:00"

"""A project folder: what a run writes, what it redoes, and what it says of bad input."""

import hashlib
import json
import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

import groundfit
from conftest import ROOT
from groundfit.examples import basic, example_files
from groundfit.readers.formats import streaming
from one_plate import HEAD, lines

CONFIG = 'fit = ["subgrade"]\n[settings]\nplate_diameter = "300 mm"\n'
LOADS = "load (kN),settlement (mm)\n" + lines("{kn:.5f},{s}")


@pytest.fixture
def project(write, tmp_path):
    write("configs/site.toml", CONFIG)
    write("raw_data/site/PLT 1.csv", LOADS)
    write("raw_data/site/PLT 2.csv", HEAD + lines())
    return tmp_path


def exported(project, campaign="site"):
    return groundfit.load_parameters(project / "processed/exports" / campaign / "parameters.json")


def snapshot(folder):
    return {
        path: path.stat().st_mtime_ns
        for path in folder.rglob("*")
        if path.is_file() and path.name != ".lock"
    }


def test_records_keep_their_units_and_origin(project):
    groundfit.run(project, until="ingest")
    assert {path.name for path in (project / "processed").iterdir() if path.is_dir()} == {"records"}
    (path,) = project.glob("processed/records/site/PLT-1*.parquet")
    frame = pd.read_parquet(path)
    assert frame.attrs["units"] == {"load": "kN", "settlement": "m"}
    assert pq.read_schema(path).field("settlement").metadata == {b"unit": b"m"}
    assert frame.iloc[4][["settlement", "source_row", "source_file", "source_sha256"]].tolist() == [
        pytest.approx(0.00125),
        6,
        "raw_data/site/PLT 1.csv",
        hashlib.sha256(LOADS.encode()).hexdigest(),
    ]


def test_comparisons_hold_measured_computed_and_residual(project):
    groundfit.run(project)
    frame = pd.read_parquet(next(project.glob("processed/comparisons/site/PLT-2*")))
    assert frame["computed"].to_numpy() == pytest.approx(80000 * frame["settlement"].to_numpy())
    assert (frame["measured"] - frame["computed"]).equals(frame["residual"])
    scores = pd.read_parquet(project / "processed/comparisons/site/scores.parquet")
    assert scores["rmse"][1] == pytest.approx(np.sqrt(np.mean(frame["residual"] ** 2)))


def test_the_export_predicts_and_agrees_with_a_loose_fit(call, project):
    groundfit.run(project)
    path = project / "processed/exports/site/parameters.json"
    assert str(project) not in path.read_text(encoding="utf-8")
    (loose,) = groundfit.fit(
        "subgrade", project / "raw_data/site/PLT 1.csv", plate_diameter="300 mm"
    )
    assert exported(project).fits[0].results == loose.fit.results
    options = ["--set", "footing_width=3 m", "--set", "soil=clay", "--json"]
    done = call("predict", "subgrade", "--from", path, "--test", "PLT 2", *options)
    assert done.json["values"]["k_footing"]["value"] == pytest.approx(8000)
    assert call("predict", "subgrade", "--from", path, *options).status == 2


def test_only_what_changed_is_recomputed(project, write):
    groundfit.run(project)
    before = snapshot(project / "processed")
    (project / "raw_data/site/PLT 1.csv").touch()
    assert groundfit.run(project).computed == {}
    assert snapshot(project / "processed") == before
    write("configs/site.toml", CONFIG + "# only a comment\n")
    assert groundfit.run(project).computed == {}
    write("configs/site.toml", CONFIG + 'soil = "sand"\n')
    assert "ingest" not in groundfit.run(project).computed
    write("raw_data/site/PLT 3.csv", HEAD + lines().replace("4.69", "4.70"))
    # The new test, and then the campaign's summary of each stage, the table and the index.
    expected = {"ingest": 1, "reduce": 1, "fit": 2, "compare": 3, "export": 2, "report": 3}
    assert groundfit.run(project).computed == expected


def test_a_copied_project_recomputes_nothing(project, tmp_path_factory):
    groundfit.run(project)
    copy = shutil.copytree(
        project, tmp_path_factory.mktemp("copy") / "別の場所", copy_function=shutil.copy
    )
    assert groundfit.run(copy).computed == {}


def test_new_code_redoes_the_work(project, monkeypatch):
    first = groundfit.run(project).computed
    monkeypatch.setattr("groundfit.project.ledger.code_digest", lambda: "another version")
    assert groundfit.run(project).computed == first


def test_a_refused_file_takes_its_results_away_and_the_rest_goes_on(call, project, write):
    groundfit.run(project)
    write("raw_data/site/PLT 2.csv", HEAD + lines().replace("1.25", "1.2.5"))
    for _ in range(2):
        done = call("run", project)
        assert done.status == 1
        assert (
            'raw_data/site/PLT 2.csv, line 6, column "settlement (mm)": "1.2.5" is not a number.'
            in done.err
        )
        assert "The other test was processed." in done.err
    assert [fit.test for fit in exported(project).fits] == ["PLT 1"]
    assert not list(project.glob("processed/**/PLT-2*"))
    assert "1.2.5" in (project / "processed/report/index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (
            CONFIG.replace("plate_diameter", "plate_diamter"),
            'line 3: "plate_diamter" is not a setting here.\nDid you mean "plate_diameter"?',
        ),
        (CONFIG.replace("settings", "setings"), 'Did you mean "settings"?'),
        (CONFIG.replace('"300 mm"', "300"), "has no unit"),
        (CONFIG.replace('"300 mm"', "300 mm"), "line 3: this is not valid TOML"),
        (CONFIG.replace("300 mm", "300 kPa"), "but a length is needed"),
        (CONFIG.replace("300 mm", "-3 mm"), "above zero"),
        (CONFIG.replace("subgrade", "subgrad"), 'Did you mean "subgrade"?'),
        (CONFIG.replace("[settings]\n", ""), "under [settings]"),
        ("schema = 2\n" + CONFIG, "schema is not 1"),
        ("", "fit is missing"),
        (CONFIG + '[columns]\nsetlement = "a"', 'Did you mean "settlement"?'),
        (CONFIG + '[[files]]\nmach = "a"', 'Did you mean "match"?'),
        (CONFIG + '[sensors.a]\nfactor = "2 kN/zork"', "not a unit"),
    ],
)
def test_a_faulty_config_is_explained_and_other_campaigns_go_on(
    call, project, write, config, message
):
    write("configs/other.toml", config)
    write("raw_data/other/a.csv", LOADS + "\n")
    done = call("run", project)
    assert done.status == 1
    assert "configs/other.toml" in done.err
    assert message in done.err
    assert "raw_data/other/a.csv" in done.err
    assert len(exported(project).fits) == 2


def test_uncovered_files_are_named_and_clutter_is_not(call, project, write):
    for name in ("~$a.xlsx", ".DS_Store", "Thumbs.db"):
        write(f"raw_data/site/{name}", b"\0\1")
    write("raw_data/site/plate.dat", b"\xff\xd8\xff\xe0 a photo")
    write("raw_data/site/copy.csv", LOADS)
    done = call("run", project)
    assert done.status == 0
    assert "plate.dat" in done.err and "identical" in done.err and "Thumbs" not in done.err
    write("raw_data/new/a.csv", HEAD)
    write("raw_data/loose.csv", HEAD)
    done = call("run", project)
    assert done.status == 1
    assert "raw_data/new/a.csv: no config covers" in done.err
    assert "raw_data/loose.csv: no config covers" in done.err


def test_a_file_overrides_its_campaign_but_must_agree_with_its_own_entry(project, write):
    write("raw_data/site/PLT 7.csv", "Plate diameter: 600 mm\n" + LOADS)
    groundfit.run(project)
    assert exported(project).fits[2]["k_plate"].value == pytest.approx(20000, rel=1e-4)
    write(
        "configs/site.toml",
        CONFIG + '[[files]]\nmatch = "plt 7*.csv"\nsettings = { plate_diameter = "750 mm" }',
    )
    (refused,) = groundfit.run(project).refused
    assert all(
        part in refused for part in ("PLT 7.csv, line 1", "600 mm", "configs/site.toml", "750 mm")
    )


def test_names_cannot_lead_outside_processed_or_onto_each_other(project, write):
    names = ["../../../a", "CON", "con", "/etc/x", "x" * 400]
    write(
        "raw_data/site/many.csv",
        "test," + HEAD + "".join(lines(name + ",{p},{s}") for name in names),
    )
    write("raw_data/site/again/PLT 1.csv", LOADS + "\n")
    before = set(project.parent.rglob("*"))
    assert not groundfit.run(project).refused
    assert all(
        project / "processed" in (path, *path.parents)
        for path in set(project.parent.rglob("*")) - before
    )
    tests = [fit.test for fit in exported(project).fits]
    assert set(tests) == {*names, "PLT 2", "PLT 1 (PLT 1.csv)", "PLT 1 (again/PLT 1.csv)"}


def test_a_recalibration_refits_what_depends_on_it(project, write):
    def calibrate(factor):
        write(
            "raw_data/cell/run.csv",
            "reading (mV),reference (kN)\n"
            + "".join(f"{n},{factor * n}\n" for n in range(0, 12, 2)),
        )
        assert not groundfit.run(project).refused
        return exported(project, "rig").fits[0]["k_plate"].value

    write("configs/cell.toml", 'fit = "sensor"\nsettings = { degree = 1 }')
    write("configs/rig.toml", CONFIG + '[sensors.load]\ncalibration = "cell"')
    write("raw_data/rig/a.csv", LOADS.replace("kN", "mV"))
    assert [calibrate(1.0), calibrate(1.1)] == pytest.approx([80000, 88000], rel=1e-4)
    assert "beyond the calibrated range" in exported(project, "rig").fits[0].reasons[0]


def test_check_lists_every_problem_and_writes_nothing(call, project, write):
    write("raw_data/site/a.csv", HEAD + lines().replace("1.25", "x").replace("2.11", "y"))
    write("raw_data/site/b.csv", HEAD + "0,0\n10,1\n")
    before = snapshot(project)
    done = call("check", project)
    assert done.status == 1
    assert all(cause in done.err for cause in ('"x" is not', '"y" is not', "too few points"))
    assert snapshot(project) == before
    assert not (project / "processed").exists()


def test_add_checks_copies_drafts_and_never_overwrites(call, write, tmp_path):
    project = tmp_path / "lab"
    assert call("init", project, "--empty").status == 0

    def add(path, campaign="site"):
        return call("add", path, "--campaign", campaign, "--project", project)

    done = add(write("in/a.csv", LOADS))
    assert (done.status, "plate_diameter" in done.err) == (0, True)
    config = project / "configs/site.toml"
    draft = config.read_text(encoding="utf-8")
    config.write_text(
        draft.replace('# plate_diameter = "NUMBER', 'plate_diameter = "300'), encoding="utf-8"
    )
    assert call("run", project).status == 0
    assert add(tmp_path / "in/a.csv").status == 0
    assert add(write("other/A.csv", HEAD + lines())).status == 1
    assert add(write("in/b.csv", LOADS.replace("1.25", "x"))).status == 1
    assert add(tmp_path / "in/a.csv", "../out").status == 2
    assert [path.read_text(encoding="utf-8") for path in project.glob("raw_data/*/*")] == [LOADS]


@pytest.mark.parametrize("cut", range(1, 13))
def test_a_file_that_is_still_being_written_gives_no_cut_number(write, cut):
    text = "time (s),load (kN),settlement (mm)\n" + "".join(
        f"{n},{n / 4:.2f},{n / 7:.3f}\n" for n in range(80)
    )
    reading = groundfit.read(write("a.csv", text[: -1 - cut]))
    (frame,) = reading.frames().values()
    assert frame.iloc[-1].tolist() == [78, 19.5, 11.143]
    assert "cut short" in reading.warnings[0]


def test_a_whole_last_line_needs_no_line_end(write):
    reading = groundfit.read(write("a.csv", (HEAD + lines()).rstrip()))
    assert (reading.to_dict()["tables"][0]["rows"], reading.warnings) == (7, [])


@pytest.mark.parametrize("flaw", ["", "OVER", "footer", "clock"])
def test_a_streamed_log_gives_the_record_of_one_read_whole(write, tmp_path, monkeypatch, flaw):
    times = np.datetime_as_string(
        np.datetime64("2026-01-31T22:00") + np.arange(9000) * np.timedelta64(2, "s")
    )
    rows = [
        f"{t};{n / 8:.3f};{'' if n % 1000 == 999 else n / 100};良".replace(".", ",")
        for n, t in enumerate(times)
    ]
    rows[7000] = {"OVER": f"{times[7000]};OVER;1;良", "clock": rows[10]}.get(flaw, rows[7000])
    write("configs/a.toml", CONFIG)
    write(
        "raw_data/a/a.csv",
        "\r\n".join(
            ["載荷試験", "日時;荷重 (kN);変位 (mm);備考", *rows, "End" * (flaw == "footer"), ""]
        ),
        "cp932",
    )

    def record():
        shutil.rmtree(tmp_path / "processed", ignore_errors=True)
        assert not groundfit.run(tmp_path, until="ingest").refused
        file = pq.ParquetFile(next(tmp_path.glob("processed/records/a/*")))
        return file.read().to_pandas(), file.schema_arrow.metadata, file.num_row_groups

    whole = record()
    monkeypatch.setattr(streaming, "LONG", 0)
    monkeypatch.setattr(streaming, "_PIECE", 50_000)
    streamed = record()
    pd.testing.assert_frame_equal(streamed[0], whole[0])
    assert streamed[1] == whole[1]
    assert (streamed[2] > 1) == (not flaw)


def test_the_examples_are_current_labelled_and_recover_their_truths(call, tmp_path):
    for name, content in example_files().items():
        if (ROOT / name).exists():  # a laboratory may have removed the examples
            assert (ROOT / name).read_bytes() == content, f"{name} is stale: run `make examples`"
        assert b"ade-up" in content or "matsuo" in name, name
    assert call("init", tmp_path).status == 0
    assert call("run", tmp_path, "--jobs", 1).status == 0

    def holds(estimate, truth):
        return abs(estimate.value - truth) < 3 * estimate.stderr

    for fit in exported(tmp_path, "example-gravel").fits:
        assert all(map(holds, (fit["lambda1"], fit["lambda2"]), basic.GRAVEL[fit.test]))
    for fit in exported(tmp_path, "example-ballast").fits:
        assert holds(fit["eps_m"], basic.LIMIT) and holds(fit["A"], basic.RESISTANCE)
    (bearing,) = exported(tmp_path, "example-bearing").fits
    assert all(map(holds, bearing.parameters.values(), basic.BEARING))
    for fit in exported(tmp_path, "example-plates").fits:
        modulus, ultimate = basic.PLATES[fit.test]
        if fit.model == "subgrade":
            assert holds(fit["k_plate"], 1000 / (1.25 / ultimate + 1 / modulus))
    page = (tmp_path / "processed/report/campaigns/example-plates/index.html").read_text(
        encoding="utf-8"
    )
    assert "Made-up data" in page
    assert json.loads((tmp_path / "processed/exports/example-plates/parameters.json").read_bytes())[
        "made_up"
    ]


def test_a_diff_names_a_changed_calibration(call, project, write):
    path = project / "processed/exports/site/parameters.json"
    for name, factor in (("old", 1.0), ("new", 1.1)):
        write("configs/site.toml", CONFIG + f"[sensors.load]\nfactor = {factor}")
        groundfit.run(project)
        shutil.copy(path, project / name)
    text = call("diff", project / "old", project / "new").out
    assert "load in kN; factor = 1.0 -> load in kN; factor = 1.1" in text

"""A result that may be stale never looks current, and a run deletes only what it knows is gone."""

import errno
import os
import shutil
from pathlib import Path

import pytest

import groundfit
from groundfit.project.unfinished import MARKER
from groundfit.stages import ingest, runner
from one_plate import HEAD, lines

CONFIG = 'fit = ["subgrade"]\n[settings]\nplate_diameter = "300 mm"\n'
SOUND, EDITED = HEAD + lines(), HEAD + lines().replace("1.25", "1.05")
PAGES = ("index.html", "campaigns/site/index.html", "campaigns/site/certificates.html")


@pytest.fixture
def project(write, tmp_path):
    write("configs/site.toml", CONFIG)
    write("raw_data/site/PLT 1.csv", SOUND)
    return tmp_path


def outputs(project):
    folder = project / "processed"
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def modulus(project):
    (fit,) = groundfit.load_parameters(project / "processed/exports/site/parameters.json").fits
    return fit["k_plate"].value


def is_marked(project, campaign="site"):
    page = project / f"processed/report/campaigns/{campaign}/certificates.html"
    has_file = (project / "processed/exports" / campaign / MARKER).exists()
    assert has_file == (b"may be out of date" in page.read_bytes())
    return has_file


@pytest.mark.parametrize("largest_copy", [0, 1000])
def test_an_edit_between_hashing_and_reading_leaves_no_trace(project, monkeypatch, largest_copy):
    raw, original, edits = project / "raw_data/site/PLT 1.csv", ingest.ingest_file, [EDITED]

    def while_edited(*arguments, **options):
        if not edits:
            return original(*arguments, **options)
        raw.write_bytes(edits.pop().encode())
        try:
            return original(*arguments, **options)
        finally:
            raw.write_bytes(SOUND.encode())

    monkeypatch.setattr(ingest, "ingest_file", while_edited)
    monkeypatch.setattr(ingest, "_LARGEST_COPY", largest_copy)
    os.utime(raw, (0, 0))
    assert not groundfit.run(project).refused and not edits
    assert modulus(project) == pytest.approx(100 / 1.25e-3)


def test_the_bytes_that_are_read_have_the_stored_hash(project, monkeypatch):
    """Also on a disk whose clock shows no edit."""
    raw, original = project / "raw_data/site/PLT 1.csv", ingest.read_records

    def while_edited(*arguments):
        raw.write_bytes(EDITED.encode())
        return original(*arguments)

    monkeypatch.setattr(ingest, "read_records", while_edited)
    monkeypatch.setattr(runner, "stamp", lambda _: ())
    groundfit.run(project)
    assert modulus(project) == pytest.approx(100 / 1.25e-3)


@pytest.mark.parametrize("folder", ["raw_data/site", "raw_data/site/week 2"])
def test_a_folder_that_cannot_be_read_is_refused_and_nothing_goes(
    call, project, write, monkeypatch, folder
):
    write("raw_data/site/week 2/PLT 2.csv", EDITED)
    write("configs/north.toml", CONFIG)
    write("raw_data/north/PLT 3.csv", SOUND.replace("4.69", "4.70"))
    groundfit.run(project)
    before, scandir = outputs(project), os.scandir

    def denied(path):
        if not isinstance(path, int) and Path(path) == project / folder:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return scandir(path)

    with monkeypatch.context() as patch:
        patch.setattr(os, "scandir", denied)
        for _ in range(2):
            done = call("run", project)
            assert (done.status, f"{folder}: this folder cannot be read" in done.err) == (1, True)
    assert is_marked(project) and not is_marked(project, "north")
    left = outputs(project)
    assert all(left[name].startswith(before[name]) for name in before if "/site/" in name)
    assert call("run", project).status == 0
    assert outputs(project) == before


@pytest.mark.parametrize("ending", [OSError(errno.ENOSPC, "No space left"), SystemExit()])
def test_a_run_that_ends_early_leaves_its_mark(project, write, monkeypatch, ending):
    groundfit.run(project)
    before = outputs(project)
    write("raw_data/site/PLT 1.csv", EDITED)

    def end(*_):
        raise ending

    with monkeypatch.context() as patch, pytest.raises((groundfit.InputError, SystemExit)):
        patch.setattr(Path, "write_bytes", end)
        groundfit.run(project)
    left = outputs(project)
    assert {MARKER, f"exports/{MARKER}", f"exports/site/{MARKER}"} <= left.keys()
    assert all(b"may be out of date" in left[f"report/{page}"] for page in PAGES)
    groundfit.run(project, until="fit")
    assert is_marked(project) and not runner.is_up_to_date(project)
    write("raw_data/site/PLT 1.csv", SOUND)
    groundfit.run(project)
    assert outputs(project) == before and runner.is_up_to_date(project)


def test_clean_deletes_what_groundfit_wrote_and_no_more(call, project, write):
    groundfit.run(project)
    exports = project / "processed/exports"
    shutil.copy(exports / "site/parameters.xlsx", exports / "site/sent.xlsx")
    write("processed/exports/site/springs.csv", "edited by an engineer")
    write("processed/notes.txt", "ours")
    done = call("clean", project)
    assert (done.status, "sent.xlsx" in done.err) == (0, True)
    assert set(outputs(project)) == {
        "notes.txt",
        "exports/site/sent.xlsx",
        "exports/site/springs.csv",
    }
    assert [path.name for path in (project / "processed").iterdir() if path.is_dir()] == ["exports"]

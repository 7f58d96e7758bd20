"""Whatever happened before, a run ends as a build from nothing does.

GROUNDFIT_KILLS sets how many runs are killed.
"""

import errno
import os
import random
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from benchmarks.project import add_test, make_project

import groundfit


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files if path.name != ".lock"}


def from_nothing(project, scratch):
    shutil.rmtree(scratch, ignore_errors=True)
    shutil.copytree(project, scratch, ignore=shutil.ignore_patterns("processed"))
    groundfit.run(scratch, jobs=1)
    return contents(scratch / "processed")


def edit(project, rng, number):
    raw = rng.choice(sorted(project.glob("raw_data/plates/*")))
    outputs = sorted(path for path in project.glob("processed/**/*.*") if path.name != ".lock")
    match number % 10:
        case 0:
            add_test(project, 100 + number)
        case 1:
            raw.write_bytes(raw.read_bytes() + b"450,19.99\n")
        case 2:
            raw.rename(raw.with_name(f"renamed {number}.csv"))
        case 3:
            raw.unlink()
        case 4:
            config = project / "configs/plates.toml"
            text = config.read_text(encoding="utf-8")
            config.write_text(
                text.replace('= "300', '= "1300', 1).replace("1300", str(300 + number)) + "#\n",
                encoding="utf-8",
            )
        case 5:
            before = raw.stat()
            raw.write_bytes(
                raw.read_bytes().replace(b"\n400,", b"\n401,").replace(b"\n50,", b"\n51,")
            )
            os.utime(raw, ns=(before.st_atime_ns, before.st_mtime_ns))
        case 6:
            raw.write_bytes(raw.read_bytes().replace(b"\n100,", b"\n1OO,"))
        case 7:
            rng.choice(outputs).write_bytes(b"damaged")
        case 8:
            rng.choice(outputs).unlink()
        case 9:
            add_test(project, 100 + number)
            groundfit.run(project, until=rng.choice(["ingest", "fit", "export"]))


def test_after_random_edits_the_result_is_that_of_a_build_from_nothing(tmp_path):
    project, rng = make_project(tmp_path / "a", 4, ("subgrade", "hyperbola")), random.Random(3)
    groundfit.run(project)
    for number in rng.sample(range(20), 20):
        edit(project, rng, number)
        groundfit.run(project)
        assert contents(project / "processed") == from_nothing(project, tmp_path / "b"), number


@contextmanager
def ctrl_c(handler):
    before = signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)


def in_foreground(command):
    """A child that heeds Ctrl-C, even if these tests are a background job, which ignores it."""
    with ctrl_c(signal.default_int_handler):
        return subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
        )


def start(project, *options):
    return in_foreground([sys.executable, "-m", "groundfit", "run", project, *options])


def survivors(session):
    states = (
        path.read_text(encoding="utf-8").rpartition(") ")[2].split()
        for path in Path("/proc").glob("[0-9]*/stat")
        if path.exists()
    )
    return [state for state in states if int(state[3]) == session and state[0] != "Z"]


@pytest.mark.skipif(sys.platform != "linux", reason="it finds leftover workers through /proc")
def test_a_killed_run_is_repaired_by_the_next(tmp_path):
    project, rng = make_project(tmp_path / "a", 24, ("hyperbola",)), random.Random(4)
    raw, expected = contents(project / "raw_data"), from_nothing(project, tmp_path / "b")
    for number in range(int(os.environ.get("GROUNDFIT_KILLS", 3))):
        shutil.rmtree(project / "processed", ignore_errors=True)
        process = start(project, "--jobs", str(2 - number % 2))
        # A count of outputs spreads the kills over the stages, however slow the machine is.
        reached = rng.randrange(len(expected) - 5)
        while (
            process.poll() is None
            and sum(len(names) for *_, names in os.walk(project / "processed")) <= reached
        ):
            time.sleep(0.002)
        process.send_signal(signal.SIGINT if number % 3 == 2 else signal.SIGKILL)
        _, said = process.communicate(timeout=60)  # it returns once no worker holds the pipes
        assert b"Traceback" not in said
        time.sleep(0.2)
        assert not survivors(process.pid)
        left = contents(project / "processed")
        assert all(
            left[name] == expected[name]
            for name in left
            if name in expected and name.name != "ledger.json"
        )
        groundfit.run(project, jobs=1)
        assert contents(project / "processed") == expected
    assert contents(project / "raw_data") == raw


@pytest.mark.parametrize("tests_own", [signal.default_int_handler, signal.SIG_IGN])
def test_ctrl_c_in_a_finaliser_still_ends_the_run(tests_own):
    script = """
import time
from groundfit import cli
from groundfit.stages import runner

class Interrupted:
    def __del__(self):
        raise KeyboardInterrupt

def run(*_, **__):
    Interrupted()
    for _ in range(1000):
        time.sleep(0.01)

runner.run = run
cli.main()
"""
    with ctrl_c(tests_own):
        process = in_foreground([sys.executable, "-c", script, "run"])
    _, said = process.communicate()
    assert (process.returncode, said.strip()) == (130, b"")


def test_two_runs_at_once_take_turns(tmp_path):
    project = make_project(tmp_path / "a", 10, ("hyperbola",))
    processes = [start(project, "--jobs", "2"), start(project)]
    said = [process.communicate(timeout=120)[0] for process in processes]
    assert [process.returncode for process in processes] == [0, 0]
    assert sorted(b"Everything was up to date" in text for text in said) == [False, True]
    assert contents(project / "processed") == from_nothing(project, tmp_path / "b")


def test_a_full_disk_is_explained_and_spares_the_last_export(call, tmp_path, monkeypatch):
    project = make_project(tmp_path / "a", 2, ("hyperbola",))
    groundfit.run(project)
    export = contents(project / "processed/exports")
    add_test(project, 9)
    opened = Path.open

    def full(path, mode="r", *arguments, **options):
        if "w" in mode and "exports" in path.parts:
            opened(path, mode).close()
            raise OSError(errno.ENOSPC, "No space left on device")
        return opened(path, mode, *arguments, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", full)
        done = call("run", project)
    assert (done.status, "No space left" in done.err) == (1, True)
    assert export.items() < contents(project / "processed/exports").items()
    groundfit.run(project)
    assert contents(project / "processed") == from_nothing(project, tmp_path / "b")

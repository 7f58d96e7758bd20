"""The queue that a run shares with its helpers, and the process that the command line prepares."""

import os
import subprocess
import sys
import time
from functools import partial

import pytest
from benchmarks.project import make_project

import groundfit
from groundfit.stages.crew import Crew


@pytest.fixture
def crew():
    crew = Crew()
    yield crew
    crew.dismiss()


def results_of(crew, count):
    results = []
    while len(results) < count:
        results += crew.work()
    return results


def test_alone_the_jobs_are_done_in_order(crew):
    crew.hire(1)
    crew.add([partial(abs, -number) for number in range(50)])
    assert results_of(crew, 50) == list(range(50))


def test_each_job_is_done_once_and_this_process_takes_a_share(crew):
    crew.hire(2)
    crew.add([os.getpid] * 100)
    processes = set(results_of(crew, 100))
    assert os.getpid() in processes and len(processes) == 2
    for count in (1, 2, 7, 300):
        crew.add([partial(abs, -number) for number in range(count)])
        assert sorted(results_of(crew, count)) == list(range(count))


@pytest.mark.parametrize(
    ("job", "error"),
    [(partial(os.stat, "no such file"), FileNotFoundError), (partial(os._exit, 1), RuntimeError)],
)
def test_a_helper_that_fails_or_dies_ends_the_run(crew, capfd, job, error):
    crew.hire(2)
    crew.add([job, *[partial(time.sleep, 0.001)] * 100])
    with pytest.raises(error):
        results_of(crew, 101)
    assert "Traceback" not in capfd.readouterr().err


def test_the_command_needs_no_pandas_and_leaves_it_to_its_caller(tmp_path):
    script = """
import sys
from groundfit import cli

cli.app(["run", sys.argv[1]], standalone_mode=False)
assert "lmfit" in sys.modules and "pandas" not in sys.modules
import pandas
print(len(pandas.read_parquet(sys.argv[1] + "/processed/results.parquet").test.unique()))
"""
    ours, theirs = (make_project(tmp_path / name, 2, ("hyperbola",)) for name in "ab")
    done = subprocess.run([sys.executable, "-c", script, ours], capture_output=True, check=True)
    assert done.stdout.split()[-1] == b"2"
    groundfit.run(theirs)
    ledgers = [(project / "processed/ledger.json").read_bytes() for project in (ours, theirs)]
    assert ledgers[0] == ledgers[1]  # it holds the hash of every output

"""Times the local page against `groundfit fit` on one file, both in CPU time."""

import gc
import json
import resource
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import groundfit
from benchmarks.processes import GROUNDFIT, cost
from benchmarks.project import make_project
from groundfit.examples import example_files
from groundfit.serve.app import create_app
from groundfit.serve.uploads import Uploads

_FILE = "raw_data/example-plates/PLT 1.csv"
_DROPPED, _SAVED = 12, 500


def _page(project: Path, waiting: Path) -> Callable[..., dict]:
    """Makes requests as the browser does, to a server that has just been started."""
    client = create_app(project, Uploads(waiting, 10**6), "key").test_client()

    def ask(path: str, body: bytes | dict | None = None) -> dict:
        content = json.dumps(body) if isinstance(body, dict) else body
        method = "GET" if body is None else "POST"
        answer = client.open(path, method=method, data=content, base_url="http://127.0.0.1:8000")
        if answer.status_code != 200:
            raise RuntimeError(answer.text)
        return answer.json

    ask("/static/page.css?key=key")
    return ask


def _redraws(folder: Path, content: bytes) -> list[float]:
    """The median time from a new value to the new page: for one test, and for all."""
    (folder / "empty/raw_data").mkdir(parents=True)
    ask = _page(folder / "empty", folder)
    tickets = [ask(f"/uploads?name={n}.csv", content)["ticket"] for n in range(_DROPPED)]
    state = {"campaign": "site", "tickets": tickets}
    state |= ask("/view", state | {"action": {"do": "open"}})["state"]
    medians = []
    for owner in ("test", "dropped"):
        times = []
        for pressure in range(50, 160, 10):
            value = {"name": "secant_pressure", "value": f"{pressure} kPa", "owner": owner}
            start = time.process_time()
            answer = ask("/view", state | {"action": {"do": "setting", **value}})
            times.append(time.process_time() - start)
            state |= answer["state"]
            if 'class="target"' not in answer["parts"]["work"]:
                raise RuntimeError("the page drew no curve")
        medians.append(statistics.median(times))
    return medians


def _opening(folder: Path) -> float:
    """The least time to open a large campaign. No server has seen it before."""
    groundfit.run(project := make_project(folder / "large", _SAVED, ("subgrade",)))
    times = []
    for _ in range(3):
        ask, start = _page(project, folder), time.process_time()
        ask("/")
        answer = ask("/view", {"campaign": "plates", "tickets": []})
        times.append(time.process_time() - start)
        if answer["is_stale"] or answer["parts"]["tests"].count("data-words") != _SAVED:
            raise RuntimeError("the page did not list the stored tests")
    return min(times)


def _fit(file: Path) -> float:
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = spent()
    cost(*GROUNDFIT, "fit", "subgrade", file, repeats=1)
    return spent() - before


def rows() -> list[tuple[str, float, str]]:
    content = example_files()[_FILE]
    gc.set_threshold(200_000)  # as in `groundfit serve`
    with tempfile.TemporaryDirectory() as scratch:
        (file := Path(scratch, "a.csv")).write_bytes(content)
        fit = min(_fit(file) for _ in range(3))
        one, every = _redraws(Path(scratch), content)
        opening = _opening(Path(scratch))
    return [
        (
            "A change on the page with 12 files dropped, over `groundfit fit`",
            one / fit,
            "at most 0.1",
        ),
        ("The same, for a value that is given to all 12", every / fit, "at most 0.1"),
        ("Opening a campaign of 500 tests, over `groundfit fit`", opening / fit, "at most 0.5"),
    ]

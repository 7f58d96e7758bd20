"""A project of 500 made-up plate tests against the plain script, and against bare imports."""

import itertools
import shutil
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.processes import GROUNDFIT, cost, in_turns


def add_test(project: Path, number: int) -> None:
    rng = np.random.default_rng(number)
    pressure = np.arange(0, 401, 50.0)
    actual = pressure + rng.normal(0, 2, pressure.size) * (pressure > 0)
    settlement = actual / rng.uniform(80, 130) / (1 - actual / rng.uniform(550, 750))
    body = "".join(f"{p:.0f},{s:.2f}\n" for p, s in zip(pressure, settlement, strict=True))
    path = project / "raw_data" / "plates" / f"PLT {number}.csv"
    path.write_text("pressure (kPa),settlement (mm)\n" + body, encoding="utf-8")


def make_project(project: Path, count: int, models: tuple[str, ...]) -> Path:
    (project / "raw_data" / "plates").mkdir(parents=True)
    (project / "configs").mkdir()
    config = f'fit = {list(models)}\n[settings]\nplate_diameter = "300 mm"\n'
    (project / "configs" / "plates.toml").write_text(config, encoding="utf-8")
    for number in range(count):
        add_test(project, number)
    return project


def from_nothing(project: Path, *options: str, repeats: int = 2) -> float:
    empty = partial(shutil.rmtree, project / "processed", ignore_errors=True)
    return cost(*GROUNDFIT, "run", project, *options, before=empty, repeats=repeats).seconds


def rows() -> list[tuple[str, float, str]]:
    with tempfile.TemporaryDirectory() as scratch:
        project = make_project(Path(scratch, "one"), 500, ("hyperbola",))
        plain = cost(
            "-m", "benchmarks.plain", project / "raw_data/plates", Path(scratch, "out"), repeats=2
        ).seconds
        one, two = (from_nothing(project, "--jobs", jobs) for jobs in "12")
        first = from_nothing(project)
        numbers = itertools.count(500)
        imports, unchanged, added, usage = in_turns(
            partial(cost, "-c", "import lmfit, pandas, matplotlib.pyplot"),
            partial(cost, *GROUNDFIT, "run", project),
            partial(
                cost, *GROUNDFIT, "run", project, before=lambda: add_test(project, next(numbers))
            ),
            partial(cost, *GROUNDFIT, "--help"),
        )
        both = from_nothing(make_project(Path(scratch, "two"), 500, ("subgrade", "hyperbola")))
        tenfold = from_nothing(make_project(Path(scratch, "ten"), 5000, ("hyperbola",)), repeats=1)
    return [
        ("500 tests from nothing: times faster than the plain script", plain / first, "at least 4"),
        ("The same, with two models for each test", plain / both, "at least 3"),
        ("Two workers: times faster than one", one / two, "at least 1.7"),
        ("Nothing changed, over the import", unchanged / imports, "at most 0.5"),
        ("One file added, over the import", added / imports, "at most 2"),
        ("5,000 tests over 500", tenfold / first, "at most 11"),
        ("`--help`, over the import", usage / imports, "at most 0.33"),
    ]

"""The calibration polynomial, and the solver against NIST's certified values."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial

from groundfit.theory import Array
from validation.cases import Comparison, Simulation, fit_points

_TRUTH = {"c0": 0.2, "c1": 50.0, "c2": -0.4}


class Certified(NamedTuple):
    x: Array
    y: Array
    values: Array
    deviations: Array


def certified(public: Path, name: str) -> Certified:
    """One of NIST's Statistical Reference Datasets."""
    lines = (public / "nist" / f"{name}.dat").read_text(encoding="utf-8").splitlines()
    rows = [line.split()[-2:] for line in lines[:60] if re.match(r"\s*[bB]\d ", line)]
    y, x = np.loadtxt(lines[60:]).T
    return Certified(x, y, *np.array(rows, float).T)


def comparisons(public: Path | None) -> Iterator[Comparison]:
    if public is None:
        return
    nist = certified(public, "Pontius")
    fit = fit_points("sensor", {"reading": nist.x, "reference": nist.y}, {})
    found = np.array([(fit[name].value, fit[name].stderr) for name in _TRUTH]).T
    values, deviations = np.abs(found / [nist.values, nist.deviations] - 1).max(axis=1)
    yield Comparison(
        "sensor, a quadratic load-cell calibration",
        "NIST's certified Pontius",
        f"constants within {values:.0e}, standard deviations within {deviations:.0e} (relative)",
    )


def _simulated(rng: np.random.Generator, count: int, other_axis: bool) -> dict[str, Any]:
    reading = np.linspace(0, 2, count)
    reference, noise = polynomial.polyval(reading, list(_TRUTH.values())), rng.normal(0, 0.1, count)
    if other_axis:
        return {"reading": reading + noise / _TRUTH["c1"], "reference": reference}
    return {"reading": reading, "reference": reference + noise}


SIMULATIONS = [
    Simulation("sensor", "sensor", "0.2 + 50 x - 0.4 x², x to 2; noise 0.1", _TRUTH, _simulated)
]

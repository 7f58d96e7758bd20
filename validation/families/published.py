"""The basic models against published constants, a laboratory's report and NIST's certified sets."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import groundfit
from validation.cases import Comparison, Simulation, fit_points
from validation.families.sensor import certified

SIMULATIONS: list[Simulation] = []
# k_plate [kN/m³] and CBR [%] worked out from the readings apart from groundfit, and the CBR that
# Terra Tek reported, which seems to rest on nominal pressures.
A96 = {
    "TPS32A": (83093, 15.16, 15.7),
    "TPS33": (88266, 16.84, 17.5),
    "TPS37": (102258, 21.73, 22.4),
    "TPS38": (76080, 13.01, 13.7),
    "TPS41": (69844, 11.22, 11.8),
    "TPS42": (90885, 17.71, 18.4),
    "TPS58": (98283, 20.28, 20.9),
}


def comparisons(public: Path | None) -> Iterator[Comparison]:
    if public is not None:
        yield from _a96(public)
        yield _hyperbolas(public / "load-curves")
        yield from _nist(public)


def _a96(public: Path) -> Iterator[Comparison]:
    fits = groundfit.fit("subgrade", public / "ags4/a96_plate_tests.ags")
    k_plate, cbr = np.array([[fits[test][n].value for test in A96] for n in ("k_plate", "cbr")])
    expected = np.array(list(A96.values())).T
    yield Comparison(
        "subgrade: k_plate and CBR",
        "seven A96 tests, worked out apart from groundfit",
        f"within {np.abs(k_plate / expected[0] - 1).max():.4%} and "
        f"{np.abs(cbr - expected[1]).max():.3f} percentage points",
    )
    yield Comparison(
        "subgrade: CBR from the recorded load",
        "the CBR that Terra Tek reported for them",
        f"{(expected[2] - cbr).min():.2f} to {(expected[2] - cbr).max():.2f} percentage points "
        "lower",
    )


def _hyperbolas(folder: Path) -> Comparison:
    fits = {name: groundfit.fit("hyperbola", folder / name) for name in ("plates.csv", "piles.csv")}
    with (folder / "published_fits.csv").open(encoding="utf-8") as file:
        published = list(csv.DictReader(file))
    worst = max(
        abs(scale * fits[row["file"]][row["test"]][ours].value - float(row[theirs]))
        for row in published
        for ours, scale, theirs in (
            ("lambda1_prime", 1e4, "h1_times_1e4"),
            ("lambda2_prime", 1e5, "h2_times_1e2"),
        )
    )
    return Comparison(
        "hyperbola",
        f"{len(published)} pairs of constants published by Wu and Xin, to two decimals",
        f"largest difference {worst:.4f}",
    )


def _nist(public: Path) -> Iterator[Comparison]:
    for name in ("Misra1d", "BoxBOD", "Misra1a"):
        nist = certified(public, name)
        b1, b2 = nist.values
        if name == "Misra1d":
            fit = fit_points("hyperbola", {"pressure": nist.x, "settlement": nist.y}, {})
            expected = {"lambda1": 1 / b1, "lambda2": 1 / (b1 * b2)}
        else:
            points = {"cycle": nist.x, "settlement": nist.y}
            fit = fit_points("repeated-load", points, {"stress": 100.0})
            expected = {"eps_m": b1, "A": 100 / np.expm1(b2)}
        worst = max(abs(fit[constant].value / value - 1) for constant, value in expected.items())
        yield Comparison(fit.model, f"NIST's certified {name}", f"within {worst:.0e} (relative)")

"""Values that are read off a load curve: their intervals, and the answers of a pile test."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import groundfit
from groundfit.models.base.read_off import COVERAGE_FACTOR, GAUGE_ACCURACY, LOAD_ACCURACY
from groundfit.models.base.solution import Estimate
from validation.cases import Comparison, Simulation, fit_points
from validation.families.forecast import FAILURE, real_curves

H_PILE = {"pile_diameter": "14.695 in", "pile_length": "55 ft", "pile_stiffness": "757020 kip"}
"""Olson's test 93, whose EA / L is 1147 kip/in."""
H_PILE_ANSWERS = (
    ("davisson", {}, 1943.7),
    ("davisson", {"davisson_offset": "d/30"}, 2123.0),
    ("load_at_settlement", {"target_settlement": "12 mm"}, 1675.9),
    ("greatest_settlement", {}, 0.03701),
    ("residual_settlement", {}, 0.03035),
)
"""In kN and m, worked out apart from groundfit."""
_INSTRUMENTS = "with the default errors of the load cell and the gauges"


def _load(settlement):
    return settlement / (settlement / 600 + 1e-5)


def _curve(greatest, role="pressure"):
    """A hyperbola toward 600, read by instruments that are as good as the defaults say.

    The gauges' error moves the true settlement of each step, or else the recorded one.
    """

    def points(rng, count, other_axis):
        settlement = greatest * np.arange(1, count + 1) / count
        gain = 1 + rng.normal(0, LOAD_ACCURACY.default / 100 / COVERAGE_FACTOR)
        error = rng.normal(0, GAUGE_ACCURACY.default / COVERAGE_FACTOR)
        true, recorded = settlement + error * (not other_axis), settlement + error * other_axis
        return {role: gain * _load(true), "settlement": recorded}

    return points


def _simulation(name, model, what, truth, greatest, role="pressure", **settings):
    described = f"a hyperbola, {what}, {_INSTRUMENTS}"
    return Simulation(
        name, model, described, truth, _curve(greatest, role), settings, has_own_rig=True
    )


_SECANT = _load(1.25e-3) / 1.25e-3
SIMULATIONS = [
    _simulation(
        "subgrade",
        "subgrade",
        "to 3.75 mm",
        {"k_plate": _SECANT, "k30": _SECANT},
        3.75e-3,
        plate_diameter=0.3,
    ),
    _simulation(
        "forecast, within the test",
        "forecast",
        "to 12 mm and read at 8 mm",
        {"pressure": _load(0.008)},
        0.012,
        target_settlement=0.008,
    ),
    _simulation(
        "failure-load, read off",
        "failure-load",
        "to 18 mm on a 12 cm pile",
        {"tenth_of_width": 400.0, "load_at_settlement": 300.0},
        0.018,
        "load",
        pile_diameter=0.12,
        target_settlement=0.006,
    ),
    _simulation(
        "allowable",
        "allowable",
        "to 36 mm under a 30 cm plate, for a 1.25 m footing on clay",
        {"allowable_by_strength": 500 / 3, "allowable_by_settlement": 300.0},
        0.036,
        plate_diameter=0.3,
        footing_width=1.25,
        soil="clay",
    ),
]


def hidden_steps(public: Path, every: int = 1, kind: str = "plates") -> tuple[int, float, float]:
    """Hide one inner step of a real curve at a time, and take the secant at its settlement.

    Returns the number of trials, the share held by the interval, and its median half-width.
    """
    found = []
    for curve in list(real_curves(public, kind).values())[::every]:
        for row in range(1, curve.shape[1] - 1):
            pressure, settlement = np.delete(curve, row, axis=1)
            points = {"pressure": pressure, "settlement": settlement}
            secant = fit_points("subgrade", points, {"secant_settlement": curve[1, row]})["k_plate"]
            truth = curve[0, row] / curve[1, row]
            found.append(((secant.low or 0.0) <= truth <= secant.high, _half_width(secant)))
    held, half_widths = np.array(found).T
    return len(found), float(held.mean()), float(np.median(half_widths))


def _half_width(result: Estimate) -> float:
    return (result.high - (result.low or 0.0)) / (2 * result.value)


def a96_half_width(public: Path) -> float:
    fits = groundfit.fit("subgrade", public / "ags4/a96_plate_tests.ags")
    return float(np.median([_half_width(fit["k_plate"]) for fit in fits]))


def comparisons(public: Path | None) -> Iterator[Comparison]:
    if public is None:
        return
    yield Comparison(
        "subgrade: the interval of k_plate",
        "seven A96 tests",
        f"median half-width {a96_half_width(public):.1%}",
        "at most 8 %",
    )
    count, held, half_width = hidden_steps(public)
    yield Comparison(
        "subgrade: the secant at a hidden step",
        f"{count} inner steps of Wu and Xin's 92 plate curves, on which its roughness was chosen",
        f"the interval holds {held:.1%}; median half-width {half_width:.1%}",
        "at least 90 %; at most 9 %",
    )
    count, held, half_width = hidden_steps(public, kind=FAILURE)
    yield Comparison(
        "the load at a hidden step, near failure",
        f"{count} inner steps of the piles of Nejad and Jaksa's compilation",
        f"the interval holds {held:.1%}; median half-width {half_width:.1%}",
    )
    file = public / "piles/h_pile.csv"
    worst = max(
        abs(groundfit.fit("failure-load", file, **H_PILE, **settings)[0][name].value / truth - 1)
        for name, settings, truth in H_PILE_ANSWERS
    )
    yield Comparison(
        "failure-load: Davisson, D/30, the load at 12 mm, greatest and residual settlement",
        "Olson's H-pile, worked out apart from groundfit",
        f"within {worst:.3%}",
    )
    piles = groundfit.fit("failure-load", public / "piles/to_failure.csv")
    limits = [(fit["davisson"].value, fit["chin"].value) for fit in piles]
    ratios = [limit / chin for limit, chin in limits if limit and chin]
    yield Comparison(
        "failure-load: davisson",
        f"{len(piles)} piles of Nejad and Jaksa's compilation",
        f"{sum(limit is not None for limit, _ in limits)} reach the limit line, at a median of "
        f"{np.median(ratios):.2f} times Chin's load",
    )

"""Mogami's laws for granular layers: at one level, at several, and at several depths."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import groundfit
from groundfit.calibration.campaign import joint_curves
from groundfit.calibration.fitting import fit_curve
from groundfit.curve import Curve
from groundfit.theory import Array
from groundfit.theory.cyclic_forecast import RULE, Rule, trend_of
from validation.cases import Comparison, Simulation
from validation.families.plates import noisy

_DEPTHS = (0.0, 0.04, 0.08, 0.12, 0.15)


def _curve(across, greatest, upright, law):
    def points(rng, count, other_axis):
        x = greatest * np.arange(1, count + 1) / count
        return noisy(rng, other_axis, (across, x), (upright, law(x)), 0.01)

    return points


def _repeated(limit, resistance, level):
    return lambda cycle: limit * (1 - (resistance / (level + resistance)) ** cycle)


class _Joint(Simulation):
    """`points` gives each test's settings and readings. They are fitted alone, then together."""

    def fit(self, rng, count, other_axis=False):
        fits, curves = [], {}
        for index, (settings, points) in enumerate(self.points(rng, count, other_axis)):
            name = self.model.rpartition("-")[0]
            alone = Simulation("", name, "", {}, lambda *_, points=points: points, settings)
            fit = alone.fit(rng, count).model_copy(update={"test": str(index)})
            table = {"used": np.ones(count, bool), "source_row": np.arange(count)} | points
            fits.append(fit)
            curves[fit.test] = Curve(fit.test, name, "", table, {}, settings)
        return fit_curve(next(joint_curves(fits, lambda fit: curves[fit.test]))[1])


def _tests(tests, across, greatest, upright, noise):
    """Several tests whose gauges have the same noise. `tests` holds each one's settings and law."""

    def points(rng, count, other_axis):
        x = greatest * np.arange(1, count + 1) / count
        for settings, law in tests:
            share = noise / law(x).max() if not other_axis else 0.005
            yield settings, noisy(rng, other_axis, (across, x), (upright, law(x)), share)

    return points


def _at_depth(depth, gradient):
    return 1 + gradient * min(depth, 0.1)


def _static_at(depth):
    angle = 2 * np.arctan2(0.075, depth)
    ratio = (angle + np.sin(angle)) / np.pi
    slope, intercept = 2e-3 * _at_depth(depth, -3), 1e-5 * _at_depth(depth, -6)
    settings = {"gauge_depth": depth, "plate_width": 0.15, "loaded_area": "strip"}
    return settings, lambda settlement: settlement / (slope * settlement + intercept) / ratio


def _repeated_family(model, level, value, limit, resistance):
    truth = {"eps_m": limit, "A": resistance}
    levels = [
        ({level: v}, _repeated(limit, resistance, v)) for v in value * np.array([0.7, 1, 1.5])
    ]
    depths = [
        (
            {level: value, "gauge_depth": z},
            _repeated(limit * _at_depth(z, -8), resistance * _at_depth(z, 8), value),
        )
        for z in _DEPTHS
    ]
    return [
        Simulation(
            model,
            model,
            "60 cycles, which reach 97 % of eps_m, with 1 % noise",
            truth,
            _curve("cycle", 60, "settlement", _repeated(limit, resistance, value)),
            {level: value},
        ),
        _Joint(
            f"{model}-levels",
            f"{model}-levels",
            "three levels of 60 cycles, with 1 % noise; the points are per level",
            truth,
            _tests(levels, "cycle", 60, "settlement", 0.01 * limit),
        ),
        _Joint(
            f"{model}-depths",
            f"{model}-depths",
            "gradients of -8 and 8 1/m to 10 cm, five depths, 0.3 % noise; the points are per "
            "depth",
            {"eps_m_gradient": -8.0, "A_gradient": 8.0, "critical_depth": 0.1},
            _tests(depths, "cycle", 90, "settlement", 0.003 * limit),
        ),
    ]


SIMULATIONS = [
    Simulation(
        "hyperbola, softening",
        "hyperbola",
        "from 100 MN/m³ toward 600 kPa, loaded to 400 kPa, with 1 % noise on the pressure",
        {"lambda1_prime": 1 / 600, "lambda2_prime": 1e-5, "lambda2": 1e5, "ultimate": 600.0},
        _curve("settlement", 0.012, "pressure", lambda s: s / (s / 600 + 1e-5)),
    ),
    Simulation(
        "hyperbola, stiffening",
        "hyperbola",
        "from 40 MN/m³ toward 12.5 mm, loaded to 600 kPa, with 1 % noise on the settlement",
        {"lambda1": 80.0, "lambda2": 4e4},
        _curve("pressure", 600, "settlement", lambda p: p / (80 * p + 4e4)),
    ),
    _Joint(
        "hyperbola-depths",
        "hyperbola-depths",
        "gradients of -3 and -6 1/m to 10 cm, five depths, 2 kPa of noise; the points are per "
        "depth",
        {"lambda1_prime_gradient": -3.0, "lambda2_prime_gradient": -6.0, "critical_depth": 0.1},
        _tests([_static_at(z) for z in _DEPTHS], "settlement", 0.01, "pressure", 2.0),
    ),
    Simulation(
        "vibration",
        "vibration",
        "mu1 = 100 and mu2 = 40 1/m, to 0.9 g, with 1 % noise",
        {"mu1": 100.0, "mu2": 40.0},
        _curve("acceleration", 0.9 * 9.80665, "settlement", lambda a: a / (100 * a + 40 * 9.80665)),
    ),
    Simulation(
        "impact",
        "impact",
        "nu1 = 80 1/m and nu2 = 4 kN, to 160 J, with 1 % noise",
        {"nu1": 80.0, "nu2": 4.0},
        _curve("energy", 0.16, "settlement", lambda energy: energy / (80 * energy + 4)),
    ),
    *_repeated_family("repeated-load", "stress", 150.0, 0.006, 2500.0),
    # Its joint fits are those of repeated-load under other names, and are slow to simulate.
    _repeated_family("repeated-impact", "energy", 0.03, 0.02, 0.5)[0],
]


_SHARES = (3, 10, 30)
"""Each real test is cut at its cycles divided by these."""
_RULES = [Rule(*each) for each in product((3.0, 4.0, 5.0), (0.25, 0.5, 1.0), (0, 0.01, 0.02, 0.04))]
_DRIFTS = (0.03, 0.04, 0.05, 0.06, 0.08, 0.1)


class Cut(NamedTuple):
    """The start of a real test, and the last reading that is to be forecast from it."""

    test: str
    share: int
    cycle: Array
    settlement: Array
    target: float
    truth: float


class Score(NamedTuple):
    """The first three are medians, by the share at which the tests were cut."""

    errors: dict[int, float]
    biases: dict[int, float]
    half_widths: dict[int, float]
    held: float
    error: float
    """The median over all cuts."""

    def __str__(self) -> str:
        def each(values: dict[int, float], sign: str = "") -> str:
            return ", ".join(f"{100 * value:{sign}.1f}" for value in values.values()) + " %"

        return (
            f"median error {each(self.errors)}; bias {each(self.biases, '+')}; half-width "
            f"{each(self.half_widths)}; the band holds {100 * self.held:.0f} %"
        )


def cuts(public: Path) -> list[Cut]:
    """A strain in per cent counts as the settlement [m] of a specimen 1 m high."""
    found = []
    for name, scale in (("ballast.csv", 1.0), ("soils.csv", 0.01)):
        for test, rows in pd.read_csv(public / "repeated-load" / name).groupby("test"):
            cycle, settlement = rows.sort_values("cycle").iloc[:, 2:].to_numpy(float).T
            for share in _SHARES:
                kept = cycle <= cycle[-1] / share
                start = cycle[kept], scale * settlement[kept]
                found.append(Cut(str(test), share, *start, cycle[-1], scale * settlement[-1]))
    return found


def _by_rule(cut: Cut, rule: Rule) -> Sequence[float]:
    return trend_of(cut.cycle, cut.settlement, rule).forecast(np.array(cut.target))


def _as_shipped(cut: Cut) -> Sequence[float]:
    frame = pd.DataFrame({"cycle": cut.cycle, "settlement (m)": cut.settlement})
    (result,) = groundfit.fit("repeated-load", frame, stress="100 kPa", target_cycle=cut.target)
    forecast = result["forecast_settlement"]
    return forecast.value, forecast.low, forecast.high


def score(trials: Sequence[Cut], forecasts: Sequence[Sequence[float]] | None = None) -> Score:
    """Without `forecasts`, those that `groundfit fit` gives."""
    value, low, high = np.array(forecasts or [_as_shipped(cut) for cut in trials], float).T
    truth, share = np.array([(cut.truth, cut.share) for cut in trials]).T
    errors = value / truth - 1
    medians = (
        {each: float(np.median(values[share == each])) for each in _SHARES}
        for values in (np.abs(errors), errors, (high - low) / 2 / value)
    )
    held = float(np.mean((low <= truth) & (truth <= high)))
    return Score(*medians, held, float(np.median(np.abs(errors))))


def tuned(trials: Sequence[Cut]) -> Rule:
    """The rule of least median error, with the narrowest band that holds 95 % of these trials."""

    def scored(rule: Rule) -> Score:
        return score(trials, [_by_rule(cut, rule) for cut in trials])

    best = min(_RULES, key=lambda rule: scored(rule).error)
    bands = [best._replace(drift=drift) for drift in _DRIFTS]
    return next((rule for rule in bands if scored(rule).held >= 0.95), bands[-1])


def comparisons(public: Path | None) -> Iterator[Comparison]:
    if public is None:
        return
    trials = cuts(public)
    tests = {cut.test for cut in trials}
    without = {test: tuned([cut for cut in trials if cut.test != test]) for test in tests}
    against = (
        f"{len(tests)} real tests of ballast (Sun and others, 2016) and soils "
        "(felipesilva91/preditor-dp), cut at a third, a tenth and a thirtieth of their cycles"
    )
    yield Comparison(
        "repeated-load's forecast, with each test left out of the choice of the rule's constants. "
        "The rule's form was chosen with all of them in view",
        against,
        str(score(trials, [_by_rule(cut, without[cut.test]) for cut in trials])),
        "at a tenth, error at most 4 % and half-width at most 20 %; holds 90 %",
    )
    yield Comparison(f"The same as shipped, with {RULE}", "the same tests", str(score(trials)))

"""The four families of constants on precise readings, where the instruments' errors lead."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from groundfit.theory.tilt.footing import Footing, respond
from validation.cases import Comparison, Simulation, coverage

SIMULATIONS: list[Simulation] = []
COUNT, _TRIALS = 8, 1000
_NOISE = 0.002
"""As a share of the greatest reading. The scatter and the instruments then both count."""
_FOOTING = Footing(60000.0, 140.0, 1.2, 0.6)
EXACT = {"load_accuracy": 0.0, "gauge_accuracy": 0.0}


def _simulation(name, model, truth, inputs, response, values, **settings):
    def points(rng, count, other_axis):
        return inputs | {response: values + rng.normal(0, _NOISE * values.max(), COUNT)}

    return Simulation(name, model, "", truth, points, settings)


def _families() -> Iterator[Simulation]:
    share = np.arange(1, COUNT + 1) / COUNT
    load = 0.95 * (1 - (1 - share) ** 2) * respond(_FOOTING, 0.0, 0.48).ultimate_load
    tilt = respond(_FOOTING, load, 0.48).tilt
    base = {"width": 1.2, "length": 0.6, "eccentricity": 0.48}
    truth = {"K": 60000.0, "q_u": 140.0}
    yield _simulation("K", "tilt", truth, {"load": load}, "tilt", tilt, **base)

    pressure, truth = 600 * share, {"lambda1": 250.0, "lambda2": 1.5e5}
    settlement = pressure / (250 * pressure + 1.5e5)
    yield _simulation("λ", "hyperbola", truth, {"pressure": pressure}, "settlement", settlement)

    cycle, truth = 60 * share, {"eps_m": 0.003, "A": 2500.0}
    settlement = 0.003 * (1 - (2500 / 2650) ** cycle)
    cycles = {"cycle": cycle}
    yield _simulation("ε", "repeated-load", truth, cycles, "settlement", settlement, stress=150.0)

    confining, strength = np.tile([0, 2.5, 5, 7.5], 2), np.repeat([1.5, 5.5], 4)
    walls = {"confining_pressure": confining, "undrained_strength": strength}
    truth = {"a1": 5.0, "a2": -0.2, "a3": 10.0, "a4": 2.0}
    bearing = 5 * confining - 0.2 * confining**2 + 10 * strength + 2
    yield _simulation("a", "bearing-polynomial", truth, walls, "bearing_pressure", bearing)


FAMILIES = list(_families())


def _shares(simulation: Simulation, trials: int) -> str:
    held = coverage(simulation, COUNT, trials).held
    return ", ".join(f"{name} {100 * share:.1f}" for name, share in held.items())


def comparisons(public: Path | None) -> Iterator[Comparison]:
    for simulation in FAMILIES:
        unaware = replace(simulation, settings={**simulation.settings, **EXACT})
        yield Comparison(
            f"{simulation.model}: the interval holds the truth, with the instruments' errors",
            f"{_TRIALS:,} made-up tests of {COUNT} points with {_NOISE:.1%} noise, each on a rig "
            "whose errors are drawn at random",
            f"{_shares(simulation, _TRIALS)} %. With the scatter alone, in {_TRIALS // 10} "
            f"tests: {_shares(unaware, _TRIALS // 10)} %",
            "93 to 97 %",
        )

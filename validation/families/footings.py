"""The tilt of an eccentrically loaded base."""

from functools import partial

import numpy as np

import groundfit
from groundfit.theory.tilt.footing import Footing, respond
from validation.cases import Comparison, Simulation

_TRUTH = {"K": 16000.0, "q_u": 130.0}
_BASE = {"width": 1.2, "length": 0.6}
_FOOTING = Footing(*_TRUTH.values(), *_BASE.values())


def _readings(eccentricities, reach, rng, count, other_axis):
    """Even steps up to the share `reach` of each ultimate load, with noise of 1 % of the range."""
    steps = count // len(eccentricities)
    offsets = np.repeat(eccentricities, steps)
    shares = np.tile(np.arange(1, steps + 1) / steps, len(eccentricities))
    load = reach * shares * respond(_FOOTING, 0.0, offsets).ultimate_load
    points = {"load": load, "tilt": respond(_FOOTING, load, offsets).tilt}
    noisy = "load" if other_axis else "tilt"
    points[noisy] = points[noisy] + rng.normal(0, 0.01 * points[noisy].max(), load.size)
    return points | ({"eccentricity": offsets} if len(eccentricities) > 1 else {})


SIMULATIONS = [
    Simulation(
        "tilt, loaded past yield",
        "tilt",
        "K = 16 MN/m³, q_u = 130 kPa, e = 0.4 B; to 0.95 of the ultimate load; noise 1 %",
        _TRUTH,
        partial(_readings, (0.48,), 0.95),
        _BASE | {"eccentricity": 0.48},
    ),
    Simulation(
        "tilt, never yielding",
        "tilt",
        "K = 16 MN/m³, q_u = 130 kPa, e = 0.2 B; to half the ultimate load; noise 1 %",
        _TRUTH,
        partial(_readings, (0.24,), 0.5),
        _BASE | {"eccentricity": 0.24},
    ),
    Simulation(
        "tilt, two eccentricities",
        "tilt-joint",
        "K = 16 MN/m³, q_u = 130 kPa, e = 0.2 B and 0.4 B; to 0.95 of each ultimate; noise 1 %",
        _TRUTH,
        partial(_readings, (0.24, 0.48), 0.95),
        _BASE,
    ),
]


def comparisons(public):
    """The tilts that the paper's constants give. Its readings survive only as figures."""
    for point, modulus, pressure, eccentricity, load, expected in (
        (2, 0.87, 6.03, 24, 6, 0.019709),
        (3, 1.66, 1.35, 48, 1, 0.015494),
        (3, 1.66, 1.35, 48, 1.8, 0.037351),
    ):
        found = groundfit.predict(
            "tilt",
            K=f"{modulus} kgf/cm3",
            q_u=f"{pressure} kgf/cm2",
            width="120 cm",
            length="60 cm",
            eccentricity=f"{eccentricity} cm",
            load=f"{load} tf",
        )
        yield Comparison(
            f"Tilt at load point {point} under {load} tf",
            f"{expected}, computed from Sawaguchi and Takahashi's constants",
            f"{found['tilt'].value:.6f}",
        )

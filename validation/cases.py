"""What a family of models declares for validation, and the measurement of coverage."""

import pkgutil
import zlib
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from groundfit.calibration.fitting import fit_curve
from groundfit.curve import Curve
from groundfit.errors import InputError
from groundfit.models import find_model
from groundfit.models.base.fit_settings import fit_settings
from groundfit.models.base.instruments import GAUGE_ACCURACY, LOAD_ACCURACY
from groundfit.results import Fit
from groundfit.settings import defaults
from validation import families

COUNTS = (6, 12)
"""The numbers of points in a simulated test."""
_LOADS = ("load", "pressure", "stress", "bearing_pressure", "capacity", "k_plate")
_MOVEMENTS = ("settlement", "tilt", "creep_rate")
_OPEN_ENDED = 0.01
"""A result counts as open-ended if its interval is so in this share of the trials."""


class Comparison(NamedTuple):
    """One row of the table of comparisons with outside data."""

    what: str
    against: str
    result: str
    target: str = ""
    """A row with a target stands in the short table that opens the page."""


@dataclass(frozen=True)
class Simulation:
    """Readings made from a known truth. Everything is in kN, m, kPa and s.

    `points(rng, count, other_axis)` gives `count` informative points with the noise that the fit
    assumes, or with a like noise on the other axis.
    """

    name: str
    model: str
    described: str
    """The truth, the range and the noise, in a few words for the docs."""
    truth: Mapping[str, float]
    points: Callable[[np.random.Generator, int, bool], Mapping[str, Any]]
    settings: Mapping[str, Any] = field(default_factory=dict)
    has_own_rig: bool = False
    """Whether `points` draws the instruments' errors itself. Otherwise each trial gets them."""

    def fit(self, rng: np.random.Generator, count: int, other_axis: bool = False) -> Fit:
        return fit_points(self.model, self.points(rng, count, other_axis), self.settings)


def on_a_rig(
    simulation: Simulation, rng: np.random.Generator, count: int, other_axis: bool
) -> Simulation:
    """One trial, as read by a load cell and gauges whose errors of scale are drawn at random.

    Their 95 % limits are the default accuracies. The tests of a joint fit share one rig.
    """
    made: Any = simulation.points(rng, count, other_axis)
    tests = [({}, made)] if isinstance(made, Mapping) else list(made)
    levers = {"settlement": 1.0, "tilt": simulation.settings.get("width")}
    greatest = max(
        (
            np.abs(own[name]).max() * levers[name]
            for _, own in tests
            for name in levers.keys() & own
        ),
        default=np.inf,
    )
    limits = np.array([LOAD_ACCURACY.default / 100, GAUGE_ACCURACY.default / greatest])
    load, movement = 1 + rng.normal(0, limits / 1.96)
    gains = dict.fromkeys(_LOADS, load) | dict.fromkeys(_MOVEMENTS, movement)

    def read(values: Mapping[str, Any]) -> dict[str, Any]:
        return {k: np.multiply(v, gains[k]) if k in gains else v for k, v in values.items()}

    recorded = [(read(settings), read(points)) for settings, points in tests]
    points = recorded[0][1] if isinstance(made, Mapping) else recorded
    return replace(simulation, points=lambda *_: points, settings=read(simulation.settings))


def fit_points(name: str, points: Mapping[str, Any], settings: Mapping[str, Any]) -> Fit:
    """Fit points that are already reduced, as the pipeline would."""
    model = find_model(name, joint=True)
    if "load" in points and "pressure" not in points:
        model = model.in_units({"load": "kN"})
    size = len(points[model.roles[0].name])
    points = {"used": np.ones(size, bool), "source_row": np.arange(size) + 2, **points}
    units = {role.name: role.unit for role in model.roles}
    settings = {**defaults(fit_settings(model)), **settings}
    return fit_curve(Curve("trial", name, "", points, units, settings))


class Coverage(NamedTuple):
    """Shares of the trials. A trial that is refused or gives no value counts as a miss."""

    held: dict[str, float]
    open_ended: dict[str, float]
    good: float

    def misses(self, tolerance: float = 0.02) -> list[str]:
        """The results not held in 95 % of the trials. An open-ended one may be held in more."""
        return [
            name
            for name, held in self.held.items()
            if round(0.95 - held, 9) > tolerance
            or (round(held - 0.95, 9) > tolerance and self.open_ended[name] < _OPEN_ENDED)
        ]


def all_families() -> dict[str, ModuleType]:
    names = sorted(module.name for module in pkgutil.iter_modules(families.__path__))
    return {name: import_module(f"{families.__name__}.{name}") for name in names}


def coverage(simulation: Simulation, count: int, trials: int, other_axis: bool = False) -> Coverage:
    rng = np.random.default_rng([zlib.crc32(simulation.name.encode()), count])
    held: Counter[str] = Counter()
    open_ended: Counter[str] = Counter()
    good = 0
    for _ in range(trials):
        try:
            trial = (
                simulation
                if simulation.has_own_rig
                else on_a_rig(simulation, rng, count, other_axis)
            )
            fit = trial.fit(rng, count, other_axis)
        except InputError:
            continue
        good += fit.verdict == "good"
        for name, truth in simulation.truth.items():
            result = fit[name]
            if result.stderr is None and result.low is None and result.high is None:
                continue
            low = -np.inf if result.low is None else result.low
            high = np.inf if result.high is None else result.high
            held[name] += low <= truth <= high
            open_ended[name] += result.low is None or result.high is None
    return Coverage(
        {name: held[name] / trials for name in simulation.truth},
        {name: open_ended[name] / trials for name in simulation.truth},
        good / trials,
    )

"""Made-up sound tests of every fitted model, as a technician would type them.

Each follows a law of its own kind with random constants, a scatter of 0.5 % and the rounding of a
dial gauge. The load curves follow one of three laws, so most do not follow the model's own.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from groundfit.theory import uplift
from groundfit.theory.tilt.footing import Footing, respond

SCATTER = 0.005
Random = np.random.Generator


class Sheet(NamedTuple):
    """`columns` holds each header's values, and the decimals to which they are written."""

    columns: dict[str, tuple[np.ndarray, int]]
    settings: dict[str, Any]

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(
            {name: np.round(values, decimals) for name, (values, decimals) in self.columns.items()}
        )


def _read(rng: Random, values: np.ndarray) -> np.ndarray:
    return values * (1 + rng.normal(0, SCATTER, values.size))


def _steps(rng: Random, sizes: tuple[float, ...]) -> np.ndarray:
    return rng.choice(sizes) * np.arange(rng.integers(7, 12) + 1.0)


def _softening(rng: Random, load: np.ndarray) -> np.ndarray:
    """A hyperbola, an exponential or a cubic, with an initial slope of one at the greatest load."""
    share, reach = load / load.max(), rng.uniform(0.45, 0.8)
    laws = (
        share / (1 - reach * share),
        -np.log1p(-1.15 * reach * share) / (1.15 * reach),
        share + 2 * reach * share**3,
    )
    return _read(rng, laws[rng.integers(3)])


def _plate(rng: Random, **settings: Any) -> Sheet:
    pressure = _steps(rng, (25, 35, 40, 50, 60, 75))
    settlement = rng.uniform(2.5, 7) * _softening(rng, pressure)
    columns = {"pressure (kPa)": (pressure, 0), "settlement (mm)": (settlement, 2)}
    return Sheet(columns, {"plate_diameter": "300 mm"} | settings)


def _forecast(rng: Random) -> Sheet:
    sheet = _plate(rng)
    target = 1.4 * sheet.columns["settlement (mm)"][0][-1]
    return Sheet(sheet.columns, sheet.settings | {"target_settlement": f"{target:.1f} mm"})


def _pile(rng: Random, **settings: Any) -> Sheet:
    load = _steps(rng, (120, 150, 200, 250, 400))
    settlement = rng.uniform(5, 14) * _softening(rng, load)
    columns = {"load (kN)": (load, 0), "settlement (mm)": (settlement, 2)}
    return Sheet(columns, settings)


def _pile_unloaded(rng: Random, **settings: Any) -> Sheet:
    """The load comes off in three to five steps, of which the later ones rebound more."""
    sheet = _pile(rng, **settings)
    load, settlement = (values for values, _ in sheet.columns.values())
    removed = np.linspace(0, 1, rng.integers(4, 7))[1:]
    rebound = rng.uniform(0.2, 0.7) * settlement[-1] * _read(rng, removed ** rng.uniform(1.1, 1.9))
    columns = {
        "load (kN)": (np.append(load, load[-1] * (1 - removed)), 0),
        "settlement (mm)": (np.append(settlement, settlement[-1] - rebound), 2),
    }
    return Sheet(columns, settings)


def _timed_dials(rng: Random) -> Sheet:
    """Three dials on a plate that tilts, each read four times in a step while it creeps."""
    sheet = _plate(rng)
    pressure, settlement = (values for values, _ in sheet.columns.values())
    to_come = rng.uniform(0.05, 0.2) * np.outer(np.diff(settlement), [1, 0.45, 0.1, 0])
    moved = np.append(0, settlement[1:, None] - to_come)
    columns = {
        "time (min)": (np.append(0, np.tile([1, 2, 4, 8], pressure.size - 1)), 0),
        "pressure (kPa)": (np.append(0, np.repeat(pressure[1:], 4)), 0),
    }
    for number, share in enumerate(1 + rng.normal(0, 0.08, 3), start=1):
        dial = rng.uniform(0.5, 4) + share * moved + rng.normal(0, 0.003, moved.size)
        columns[f"dial {number} (mm)"] = (dial, 2)
    return Sheet(columns, sheet.settings)


def _two_loadings(rng: Random) -> Sheet:
    """The steps of DIN 18134."""
    first, second = (
        np.array([10, 80, 160, 250, 330, 420, 500.0]),
        np.array([80, 160, 250, 330, 420.0]),
    )
    peak, back, bend = rng.uniform(1.5, 5), rng.uniform(0.35, 0.5), rng.uniform(0.1, 0.5)

    def parabola(pressure: np.ndarray) -> np.ndarray:
        share = (pressure - 10) / 490
        return share * (1 + bend * (1 - share))

    loading = peak * _read(rng, parabola(first))
    unloading = peak * (1 - back * np.array([0.2, 0.45, 1.0]))
    reloading = unloading[-1] + peak * back * _read(rng, parabola(second))
    pressure = np.concatenate([first, [250, 125, 10], second]) / 1000
    settlement = np.concatenate([loading, unloading, reloading])
    columns = {"pressure (MPa)": (pressure, 3), "settlement (mm)": (settlement, 2)}
    return Sheet(columns, {"plate_diameter": "300 mm"})


def _elastic(rng: Random) -> Sheet:
    load = _steps(rng, (2.5, 4, 6))
    settlement = _read(rng, rng.uniform(1, 4) * load / load.max())
    columns = {"load (kN)": (load, 1), "settlement (mm)": (settlement, 2)}
    return Sheet(columns, {"width": "0.3 m", "length": "0.3 m", "poisson_ratio": 0.3})


def _embankment(rng: Random) -> Sheet:
    time = rng.choice([7, 14, 30]) * np.arange(rng.integers(12, 28) + 1.0)
    scaled, final = rng.uniform(2, 4) * time / time.max(), rng.uniform(200, 900)
    degree = scaled / (1 + scaled) if rng.random() < 0.5 else -np.expm1(-scaled)
    settlement = final * (degree + (time > 0) * rng.normal(0, SCATTER / 2, time.size))
    return Sheet({"time (d)": (time, 0), "settlement (mm)": (settlement, 0)}, {})


def _oedometer(rng: Random) -> Sheet:
    """Terzaghi's series, with creep after it."""
    time = np.array([0, 0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440])
    factor, roots = time / rng.uniform(8, 40), np.pi * (np.arange(200) + 0.5)
    degree = 1 - np.exp(-np.outer(factor, roots**2)) @ (2 / roots**2)
    settlement = rng.uniform(0.3, 1.5) * (degree + 0.08 * np.log10(1 + factor)) * (time > 0)
    settlement += (time > 0) * rng.normal(0, 0.001, time.size)
    columns = {"time (min)": (time, 2), "settlement (mm)": (settlement, 3)}
    return Sheet(columns, {"drainage_path": "10 mm"})


def _repeated(rng: Random, **settings: Any) -> Sheet:
    cycle = np.array([1, 2, 3, 5, 10, 15, 20, 30, 40, 60, 80, 100.0])
    settlement = _read(rng, rng.uniform(4, 20) * -np.expm1(-cycle / rng.uniform(12, 28)))
    return Sheet({"cycle": (cycle, 0), "settlement (mm)": (settlement, 2)}, settings)


def _saturating(rng: Random, cause: np.ndarray, limit: float) -> np.ndarray:
    return _read(rng, limit * cause / (cause + rng.uniform(0.2, 0.6) * cause.max()))


def _compaction(rng: Random, header: str, step: float, decimals: int) -> Sheet:
    cause = _steps(rng, (step,))[1:]
    settlement = _saturating(rng, cause, rng.uniform(6, 20))
    return Sheet({header: (cause, decimals), "settlement (mm)": (settlement, 2)}, {})


def _wall(rng: Random) -> Sheet:
    settlement = np.arange(13.0)
    pressure = _saturating(rng, settlement, rng.uniform(20, 90))
    columns = {"pressure (kPa)": (pressure, 1), "settlement (mm)": (settlement, 1)}
    return Sheet(columns, {"clay": "soft", "confining_pressure": "2.5 kPa"})


def _past_peak(rng: Random, movement: np.ndarray, peak: float) -> np.ndarray:
    """A rise to a peak at a quarter to a half of the movement, and a fall after it."""
    scaled = movement / (rng.uniform(0.25, 0.5) * movement.max())
    return _read(rng, peak * 2 * scaled / (1 + scaled**2))


def _specimen(rng: Random) -> Sheet:
    strain, peak = np.array([0, 0.5, 1, 1.5, 2, 3, 4, 5, 6, 8, 10, 12, 15]), rng.uniform(30, 180)
    stress = (_past_peak if rng.random() < 0.5 else _saturating)(rng, strain, peak)
    return Sheet({"strain (%)": (strain, 1), "stress (kPa)": (stress, 1)}, {})


_SLAB = {"slab_diameter": 1.0, "shaft_diameter": 0.3, "unit_weight": 18.0, "friction_angle": 36.0}


def _pull(rng: Random) -> Sheet:
    moved = np.array([0, 1, 2, 3, 5, 7, 10, 14, 20, 26, 32, 40.0])
    load = _past_peak(rng, moved, rng.uniform(90, 160))
    settings = {
        "slab_diameter": "1 m", "shaft_diameter": "0.3 m", "depth": "1.5 m",
        "unit_weight": "18 kN/m3", "friction_angle": "36 deg", "cohesion": "0 kPa",
    }  # fmt: skip
    return Sheet({"load (kN)": (load, 0), "displacement (mm)": (moved, 1)}, settings)


def _capacities(rng: Random) -> Sheet:
    depth = 1.0 + 0.25 * np.arange(rng.integers(6, 10))
    inputs = {name: np.full(depth.size, value) for name, value in _SLAB.items()}
    computed = uplift.capacity(uplift.make_cases(**inputs, depth=depth, cohesion=0 * depth)).total
    capacity = computed * rng.uniform(0.8, 1.1) * np.exp(rng.normal(0, 0.06, depth.size))
    settings = {name: value for name, value in _pull(rng).settings.items() if name != "depth"}
    return Sheet({"depth (m)": (depth, 2), "capacity (kN)": (capacity, 0)}, settings)


def _bearing(rng: Random) -> Sheet:
    confining, strength = np.tile([0, 2.5, 5, 7.5], 3), np.repeat([1.5, 3.5, 5.5], 4)
    bearing = 5 * confining - 0.2 * confining**2 + rng.uniform(8, 12) * strength
    columns = {
        "confining pressure (kPa)": (confining, 1),
        "undrained strength (kPa)": (strength, 1),
        "bearing pressure (kPa)": (bearing + rng.normal(0, 0.2, bearing.size), 1),
    }
    return Sheet(columns, {})


def _footing(rng: Random) -> Sheet:
    footing = Footing(rng.uniform(1e4, 6e4), rng.uniform(130, 400), 1.2, 0.6)
    offset, count = rng.choice([0.12, 0.24, 0.36]), rng.integers(7, 11)
    reach = rng.choice([0.45, 0.9]) * respond(footing, 0.0, offset).ultimate_load
    load = np.floor(10 * reach / count) / 10 * np.arange(count + 1)
    columns = {"load (kN)": (load, 1), "tilt": (_read(rng, respond(footing, load, offset).tilt), 6)}
    return Sheet(columns, {"width": "1.2 m", "length": "0.6 m", "eccentricity": f"{offset} m"})


def _calibration(rng: Random) -> Sheet:
    load = _steps(rng, (5, 10, 25))
    share = load / load.max()
    reading = rng.uniform(12, 40) * (share + 0.01 * share**2 + rng.normal(0, 3e-4, load.size))
    return Sheet({"reading (mV)": (reading, 2), "reference (kN)": (load, 0)}, {})


_FOOTING = {"soil": "sand", "footing_width": "2 m"}
SOUND_TESTS: dict[str, tuple[Callable[[Random], Sheet], ...]] = {
    "subgrade": (_plate, _timed_dials),
    "strain-modulus": (_two_loadings,),
    "hyperbola": (_plate, _pile),
    "forecast": (_forecast,),
    "failure-load": (
        partial(_pile, pile_diameter="300 mm"),
        partial(_pile_unloaded, pile_diameter="300 mm"),
    ),
    "allowable": (partial(_plate, **_FOOTING),),
    "settlement-time": (_embankment,),
    "consolidation": (_oedometer,),
    "repeated-load": (partial(_repeated, stress="150 kPa"),),
    "repeated-impact": (partial(_repeated, energy="50 J"),),
    "vibration": (partial(_compaction, header="acceleration (g)", step=0.08, decimals=2),),
    "impact": (partial(_compaction, header="energy (J)", step=15, decimals=0),),
    "bearing-polynomial": (_bearing,),
    "wall-test": (_wall,),
    "unconfined": (_specimen,),
    "uplift": (_pull, _capacities),
    "half-space": (_elastic,),
    "tilt": (_footing,),
    "sensor": (_calibration,),
}
"""For each fitted model, the makers of its kinds of test."""

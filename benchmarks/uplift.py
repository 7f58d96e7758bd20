"""How much faster 100,000 uplift cases are in one call than in a loop over single calls.

Both sides run the same code, from plain numbers through the input checks to the capacity. The loop
is timed on the first cases and scaled, since a single call costs the same wherever it stands.
"""

from timeit import repeat

import numpy as np

from groundfit.theory import uplift

CASES = 100_000
LOOPED = 500


def speed_up(method: str) -> float:
    random = np.random.default_rng(0)
    limits = {
        "slab_diameter": (1.5, 4),
        "shaft_diameter": (0.2, 0.6),
        "depth": (1, 4),
        "unit_weight": (14, 22),
        "friction_angle": (25, 45),
        "cohesion": (0, 20),
    }
    inputs = {name: random.uniform(*ends, CASES) for name, ends in limits.items()}
    singles = [{name: float(inputs[name][case]) for name in inputs} for case in range(LOOPED)]

    def batch() -> list[float]:
        return list(uplift.capacity(uplift.make_cases(**inputs), method).total[:LOOPED])

    def loop() -> list[float]:
        return [float(uplift.capacity(uplift.make_cases(**one), method).total) for one in singles]

    np.testing.assert_allclose(batch(), loop(), rtol=1e-6)
    batch_time, loop_time = (min(repeat(run, number=1, repeat=3)) for run in (batch, loop))
    return loop_time * CASES / LOOPED / batch_time


def rows() -> list[tuple[str, float, str]]:
    what = f"{CASES:,} single calls (scaled from {LOOPED}) over one call"
    return [(f"uplift, {name}: {what}", speed_up(name), "at least 50") for name in uplift.METHODS]

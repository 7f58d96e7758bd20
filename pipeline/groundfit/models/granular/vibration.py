"""Settlement of a granular layer against the acceleration of a vibration."""

from groundfit.models.granular.hyperbolic_law import SingleLoad
from groundfit.settings import Quantity

_GRAVITY = 9.80665
"""In m/s²."""

MODEL = SingleLoad(
    "ε = α / (μ_1 α + μ_2)",
    Quantity(
        "acceleration",
        "peak acceleration. In the law, α is this divided by g",
        "m/s²",
        "not negative",
        label="Peak acceleration",
    ),
    Quantity(
        "mu1",
        "reciprocal of the settlement that the law tends to",
        "1/m",
        "any",
        label="Reciprocal of the limiting settlement",
        symbol="μ_1",
    ),
    Quantity(
        "mu2",
        "initial slope of acceleration, in g, against settlement",
        "1/m",
        label="Initial resistance to vibration",
        symbol="μ_2",
    ),
    scale=_GRAVITY,
    valid_below=_GRAVITY,
).model(
    name="vibration",
    title="Vibration test on a granular layer",
    known_as="gravel, ballast, compaction",
    summary="Settlement of a granular layer under vibration",
    valid_for="accelerations below 1 g",
)

"""Settlement of a granular layer against the energy of one blow."""

from groundfit.models.base.roles import ENERGY
from groundfit.models.granular.hyperbolic_law import SingleLoad
from groundfit.settings import Quantity

MODEL = SingleLoad(
    "ε = Wh / (ν_1 Wh + ν_2)",
    ENERGY,
    Quantity(
        "nu1",
        "reciprocal of the settlement that the law tends to",
        "1/m",
        "any",
        label="Reciprocal of the limiting settlement",
        symbol="ν_1",
    ),
    Quantity(
        "nu2",
        "initial slope of energy against settlement",
        "kN",
        label="Initial resistance to impact",
        symbol="ν_2",
    ),
).model(
    name="impact",
    title="Impact test on a granular layer",
    known_as="gravel, rammer, compaction",
    summary="Settlement of a granular layer under one blow",
    valid_for="one blow on a fresh layer, within the tested energies",
)

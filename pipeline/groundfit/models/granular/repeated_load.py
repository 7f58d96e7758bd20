"""Settlement of a granular layer under a repeated stress."""

from groundfit.models.base.declaration import need
from groundfit.models.base.roles import RIG, SPECIMEN_HEIGHT
from groundfit.models.granular.buried_gauges import CRITICAL_DEPTH, Gradients
from groundfit.models.granular.repeated_law import Repeated
from groundfit.settings import Choice, Quantity, Values

_STRESS = Quantity(
    "stress",
    "pressure applied in each cycle",
    "kPa",
    required=True,
    label="Repeated stress",
    symbol="σ",
)
_LAYER = Choice(
    "layer",
    "whether the layer's sides are held. It selects Mogami's change of the constants with depth",
    ("unconfined", "confined"),
    label="Confinement of the layer",
)
_UNCONFINED_GRADIENTS = (-8.0, 8.0)
"""Mogami's gradients [1/m] of eps_m and of A."""
_CYCLE_READING = Choice(
    "cycle_reading",
    "where in each cycle of a continuous log the settlement is read",
    ("unloaded", "loaded"),
    default="unloaded",
)


def _published_gradients(values: Values) -> Gradients:
    need(values, _LAYER)
    gradients = (0.0, 0.0) if values["layer"] == "confined" else _UNCONFINED_GRADIENTS
    return Gradients(gradients, CRITICAL_DEPTH)


MODEL = Repeated("repeated-load", _STRESS, "σ", "stresses", _published_gradients).model(
    title="Repeated load test",
    known_as="gravel, ballast, cyclic, traffic",
    summary="Settlement of a granular layer under a repeated stress",
    settings=(_CYCLE_READING, _LAYER, *RIG, SPECIMEN_HEIGHT),
)

"""Settlement of a granular layer under repeated blows."""

from dataclasses import replace

from groundfit.models.base.declaration import need
from groundfit.models.base.roles import ENERGY, GAUGE_ZEROS, SPECIMEN_HEIGHT
from groundfit.models.granular.buried_gauges import Gradients
from groundfit.models.granular.repeated_law import Repeated
from groundfit.settings import Choice, Quantity, Values

_ENERGY = replace(ENERGY, sign="positive", required=True)
_BASE = Choice(
    "base",
    "what the layer lies on. It selects Mogami's change of the constants with depth",
    ("soft", "hard"),
    label="Base under the layer",
)
_THICKNESS = Quantity("layer_thickness", "thickness of the layer above a hard base", "m")


def _published_gradients(values: Values) -> Gradients:
    need(values, _BASE)
    if values["base"] == "soft":
        return Gradients((0.0, 0.0))
    need(values, _THICKNESS)
    return Gradients((-1 / values["layer_thickness"], 0.0))


MODEL = Repeated("repeated-impact", _ENERGY, "Wh", "energies", _published_gradients).model(
    title="Repeated impact test",
    known_as="gravel, tamping, blows",
    summary="Settlement of a granular layer under repeated blows",
    settings=(_BASE, _THICKNESS, GAUGE_ZEROS, SPECIMEN_HEIGHT),
)

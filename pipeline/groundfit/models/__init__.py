"""The registry of models."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module

from groundfit.errors import InputError, UsageError, quote, suggestion
from groundfit.models.base.declaration import Model

_MODULES = (
    "plate.subgrade.model",
    "plate.strain_modulus.model",
    "plate.hyperbola",
    "plate.forecast",
    "plate.failure_load.model",
    "plate.allowable",
    "settlement_time.model",
    "settlement_time.consolidation",
    "granular.repeated_load",
    "granular.vibration",
    "granular.impact",
    "granular.repeated_impact",
    "sand_wall.bearing_polynomial",
    "sand_wall.load_test",
    "sand_wall.unconfined",
    "sand_wall.slip_lines",
    "uplift.model",
    "half_space.model",
    "tilt.model",
    "tilt.gravity_wall",
    "sensor",
)

MODELS: dict[str, Model] = {
    model.name: model for model in (import_module(f"{__name__}.{name}").MODEL for name in _MODULES)
}
FITTED = [name for name, model in MODELS.items() if model.calibrate]
JOINT = {joint.model.name: joint.model for model in MODELS.values() for joint in model.joints}
CALIBRATION = MODELS["sensor"]
"""The model whose constants are a sensor's polynomial, lowest power first."""
_IN_USE: ContextVar[Model | None] = ContextVar("model in use", default=None)


@contextmanager
def using(model: Model | None) -> Iterator[None]:
    """Inside this block, `model` is found by its name, although it is not in the registry.

    The stages pass a model on by its name. A caller's own law has a name only in that caller's
    calls, so it can never be mistaken for another law of the same name.
    """
    token = _IN_USE.set(model)
    try:
        yield
    finally:
        _IN_USE.reset(token)


def find_model(name: str, error: type[InputError] = UsageError, *, joint: bool = False) -> Model:
    """A model by name. With `joint`, also one that is only fitted to several tests together."""
    if (own := _IN_USE.get()) and own.name == name:
        return own
    known = JOINT | MODELS if joint else MODELS
    if name not in known:
        raise error(f"{quote(name)} is not a model.", suggestion(name, list(known)))
    return known[name]


def find_fitted(name: str, error: type[InputError] = UsageError) -> Model:
    model = find_model(name, error)
    if not model.calibrate:
        raise error(f"{name} is a theory with nothing to fit.", f"Use: groundfit predict {name}")
    return model

"""The registry of models."""

from importlib import import_module

from groundfit.errors import InputError, UsageError, quote, suggestion
from groundfit.models.declaration import Model

_MODULES = (
    "subgrade",
    "hyperbola",
    "repeated_load",
    "bearing_polynomial",
    "sensor",
)

MODELS: dict[str, Model] = {
    model.name: model for model in (import_module(f"{__name__}.{name}").MODEL for name in _MODULES)
}


def find_model(name: str, error: type[InputError] = UsageError) -> Model:
    if name not in MODELS:
        raise error(f"{quote(name)} is not a model.", suggestion(name, list(MODELS)))
    return MODELS[name]

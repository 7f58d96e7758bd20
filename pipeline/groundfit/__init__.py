"""From a soils laboratory's load-test files to fitted, traceable parameter sets.

    >>> import groundfit
    >>> results = groundfit.fit("subgrade", "PLT 1.csv", plate_diameter="300 mm")
    >>> results[0]["k_plate"].value

Only the names in `__all__` are public.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from groundfit.errors import InputError
from groundfit.version import __version__

if TYPE_CHECKING:
    from groundfit.api.fitting import Results, fit
    from groundfit.api.predicting import Prediction, load_parameters, predict
    from groundfit.api.reading import read
    from groundfit.stages.runner import check, run

__all__ = [
    "InputError",
    "Prediction",
    "Results",
    "__version__",
    "check",
    "fit",
    "load_parameters",
    "predict",
    "read",
    "run",
]
# Imported on first use, so that the command line starts without the numerical libraries.
_HOMES = {
    "api.fitting": ("Results", "fit"),
    "api.predicting": ("Prediction", "load_parameters", "predict"),
    "api.reading": ("read",),
    "stages.runner": ("check", "run"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"groundfit.{module}"), name)
    raise AttributeError(f"module 'groundfit' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

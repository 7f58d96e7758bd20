"""A model of a load curve works on pressure, or on load where the loaded area is not known."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

from groundfit import units
from groundfit.models.base.declaration import Model
from groundfit.models.base.roles import LOAD, PRESSURE, SETTLEMENT, plate_area
from groundfit.settings import Quantity, Values


def load_or_pressure(declare: Callable[[Quantity], Model], default: Quantity = PRESSURE) -> Model:
    """Declare a model for both. It then adapts to the units of the columns or values at hand."""

    def adapt(given: Mapping[str, str]) -> Model:
        if LOAD.name in given or any(is_of_load(*item) for item in given.items()):
            return on_load
        return on_pressure if SETTLEMENT.name in given or default is PRESSURE else on_load

    @lru_cache(maxsize=1024)
    def is_of_load(name: str, unit: str) -> bool:
        own, other = on_load.unit(name), on_pressure.unit(name)
        return bool(own) and own != other and (not other or units.measures(unit, own))

    on_load, on_pressure = (replace(declare(action), adapt=adapt) for action in (LOAD, PRESSURE))
    return on_pressure if default is PRESSURE else on_load


def load_as_pressure(model: Model, given: Values, fitted: Values) -> Values:
    """A law that was fitted to the pressure on a plate also takes the load on that plate.

    `given` holds a prediction's inputs as text, and `fitted` the settings and results of the fit.
    """
    if "load" not in given or "load" in model.variables or "pressure" in given:
        return given
    is_footing = "footing_width" in given or fitted.keys() >= {"footing_width", "k_plate"}
    if is_footing or not (area := plate_area(fitted)):
        return given
    others = {name: text for name, text in given.items() if name != "load"}
    return others | {"pressure": f"{LOAD.parse(given['load']) / area:.15e} kPa"}

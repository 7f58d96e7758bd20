"""What the menus offer: kinds of test, roles with their usual units, and what a cell may hold."""

from collections.abc import Sequence
from typing import NamedTuple

from groundfit import units
from groundfit.models import FITTED, MODELS
from groundfit.models.base.declaration import Model
from groundfit.readers.columns.roles import ROLE_UNITS
from groundfit.reduction.grouping import needed_roles
from groundfit.serve.fields import FACTS, Fields
from groundfit.settings import Quantity, Setting

_USUAL_UNITS = {
    "m": ("mm", "cm", "m", "in", "1/100 mm"),
    "kPa": ("kPa", "MPa", "kgf/cm²", "tf/m²", "psi"),
    "kN": ("kN", "tf", "kgf", "N", "kip"),
    "s": ("s", "min", "h", "d", "h:mm", "mm:ss"),
}
_ON_A_CERTIFICATE = {"test": "The test's name", **FACTS, "depth": "Depth"}


class Offer(NamedTuple):
    """A role or a setting that one click gives, in one of its usual units."""

    name: str
    title: str
    units: Sequence[str] = ()
    is_usual: bool = False


def kinds() -> dict[str, str]:
    """Each kind's title, with the words that people look for."""
    models = (MODELS[name] for name in FITTED)
    return {m.name: m.title + f" ({m.known_as})" * bool(m.known_as) for m in models}


def _offer(setting: Setting, unit: str = "", is_usual: bool = False) -> Offer:
    usual = () if unit in ("", "1", "*") else _USUAL_UNITS.get(unit, (units.shown(unit),))
    return Offer(setting.name, setting.title, usual, is_usual)


def role_offers(models: Sequence[Model]) -> list[Offer]:
    """The roles that these models read, with the ones that they need first."""
    declared = {r.name: r for model in models for r in (*model.roles, *model.optional_roles)}
    of_steps = ("time", "step", "cycle") * any(model.reduction.has_steps for model in models)
    names = dict.fromkeys([*declared, *sorted(needed_roles(models)), *of_steps, "test"])
    usual = {role.name for model in models for role in model.roles} | {"load", "time"}
    return [
        _offer(declared.get(name) or Setting(name, ""), ROLE_UNITS[name], name in usual)
        for name in names
        if name in ROLE_UNITS
    ]


def fact_offers(fields: Fields) -> list[Offer]:
    """The amounts that the test is asked for are the usual ones."""
    asked = (fields.declared[name] for name in fields.asked)
    usual = [_offer(s, s.unit, is_usual=True) for s in asked if isinstance(s, Quantity)]
    settings = {s.name: s.title for model in fields.models for s in model.settings}
    return usual + [Offer(*pair) for pair in (_ON_A_CERTIFICATE | settings).items()]

"""What a new campaign starts with: the models that suit its columns, and the usual settings."""

import re
from collections.abc import Collection, Sequence

from groundfit.models import FITTED, MODELS
from groundfit.settings import Setting

_FOR_LOAD_CURVES = ["subgrade", "hyperbola"]
_FOR_PILES = ["failure-load"]
TITLED = {
    "failure-load": r"\bpiles?\b[ -]*(?:static|load|test)|pfahlprobe|杭の.*載荷",
    "consolidation": r"o?edomet|ödomet|consolidation test|圧密試験",
}
"""The kinds whose columns are those of another, and the words of a title that tell them apart."""
_USUAL_SETTINGS = ("plate_diameter", "soil", "stress", "width", "length", "eccentricity", "degree")
SIZES = ("plate_diameter", "pile_diameter")
"""A fit may do without these, but most of its results then cannot be given."""


def models_for(
    roles: Collection[str], facts: Collection[str] = (), titles: Collection[str] = ()
) -> list[str]:
    """The models for a table with these roles, facts and lines above it. Empty if none suits it."""
    found = set(roles)
    for name, words in TITLED.items():
        is_titled = any(re.search(words, title, re.IGNORECASE) for title in titles)
        if is_titled and "settlement" in found:
            return [name]
    is_load_curve = "settlement" in found and bool(found & {"pressure", "load", "oil_pressure"})
    is_repeated = "cycle" in found and "step" not in found
    if is_load_curve and not is_repeated and "tilt" not in found:
        return _FOR_PILES if any(name.startswith("pile_") for name in facts) else _FOR_LOAD_CURVES
    return [name for name in FITTED if {role.name for role in MODELS[name].roles} <= found][:1]


def usual_settings(models: Sequence[str]) -> list[Setting]:
    """The settings that most campaigns with these models need."""
    declared = {setting.name: setting for name in models for setting in MODELS[name].settings}
    return [setting for setting in declared.values() if setting.name in _USUAL_SETTINGS]

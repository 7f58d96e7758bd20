"""Describes the models from their declarations."""

from collections.abc import Sequence
from typing import NamedTuple

from groundfit import units
from groundfit.models import MODELS
from groundfit.models.base.declaration import Model
from groundfit.models.base.fit_settings import controls
from groundfit.readers.options import spell_size
from groundfit.report.text import aligned
from groundfit.settings import Limit, Quantity, Setting


class Row(NamedTuple):
    name: str
    takes: str
    meaning: str


def overview() -> str:
    rows = [
        [name, "fit, predict" if model.calibrate else "predict", model.summary]
        for name, model in MODELS.items()
    ]
    return aligned(rows) + "\n\nFor a model's columns, settings and units: groundfit models MODEL"


def describe(model: Model) -> str:
    blocks = [
        f"{model.name}: {model.summary}\nSource: {model.source}\nValid for: {model.valid_for}"
    ]
    heading = "Controls of a fit (also fix.NAME, min.NAME, max.NAME and accept.NAME)"
    blocks += [
        f"{title}\n{aligned([list(row(item)) for item in items])}"
        for title, items in (sections(model) | {heading: controls_of(model)}).items()
        if items
    ]
    blocks += [
        f"Over several tests, {joint.model.name}: {joint.model.summary}" for joint in model.joints
    ]
    return "\n\n".join(blocks)


def sections(model: Model) -> dict[str, Sequence[Setting]]:
    """What a model takes and gives, by heading."""
    return {
        "Columns" if model.calibrate else "Inputs": model.roles,
        "Optional columns": model.optional_roles,
        "Settings": model.settings,
        "Constants": model.constants,
        "Derived values": model.derived,
        "Only in predict": model.prediction.values,
        "Recorded by a fit": model.recorded,
        **_other_kind_of_file(model),
    }


def controls_of(model: Model) -> list[Setting]:
    """The controls of a fit, without those that each constant or result has."""
    return [each for each in controls(model) if "." not in each.name] if model.calibrate else []


def _other_kind_of_file(model: Model) -> dict[str, Sequence[Setting]]:
    """What a model takes and gives in addition, if its optional columns make another test."""
    given = {role.name: role.unit for role in model.optional_roles}
    other = model.in_units(given) if given else model
    if other.summary == model.summary:
        return {}
    items = {item.name: item for item in (*other.settings, *other.derived)}
    listed = {item.name for item in (*model.settings, *model.derived)}
    further = [item for name, item in items.items() if name not in listed]
    return {f"{other.summary}: further settings and results": further}


def row(item: Setting) -> Row:
    remark = "" if item.default is None else f" (default: {_as_typed(item, item.default)})"
    return Row(item.name, item.takes, item.meaning + (" (required)" if item.required else remark))


def _as_typed(item: Setting, value: object) -> str:
    """A setting's value as it is written after --set."""
    if isinstance(value, tuple | list):
        return "; ".join(_as_typed(item, each) for each in value)
    if isinstance(item, Quantity) and isinstance(value, float):
        return units.show(value, item.unit)
    if isinstance(item, Limit) and isinstance(value, int):
        return spell_size(value)
    return str(value).lower() if isinstance(value, bool) else str(value)

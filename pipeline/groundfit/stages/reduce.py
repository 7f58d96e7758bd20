"""Records to curves."""

from typing import Any

from groundfit.errors import InputError
from groundfit.models import find_model
from groundfit.project.folder import safe_name
from groundfit.project.outputs import Stored
from groundfit.record import Record
from groundfit.reduction.curves import reduce_records
from groundfit.reduction.resolution import Given
from groundfit.settings import Linked, Values
from groundfit.stages.messages import ReducedTest
from groundfit.stages.storage import Store, load, refuse, save


def reduce_test(
    store: Store,
    campaign: str,
    test: str,
    model: str,
    records: list[Stored],
    general: Values,
    specific: Values,
    origin: str,
) -> list[ReducedTest]:
    """The curves of one test for one model. `origin` names where the settings were given."""
    loaded = [load(store, stored, Record) for stored in records]
    given = Given(_with_links(general), _with_links(specific), origin)
    curves = []
    for curve in reduce_records(loaded, test, find_model(model), given):
        if isinstance(curve, InputError):
            refuse(store, curve)
            continue
        stem = f"{campaign}/{safe_name(curve.test)}.{model}"
        stored = save(store, f"curves/{stem}.parquet", curve)
        curves.append(
            ReducedTest(test=curve.test, place=curve.place, stem=stem, is_joint=False, curve=stored)
        )
    return curves


def _with_links(settings: Values) -> dict[str, Any]:
    """A task's arguments are JSON, so a linked value arrives as a dictionary."""
    return {
        name: Linked(**value["linked"]) if isinstance(value, dict) and "linked" in value else value
        for name, value in settings.items()
    }

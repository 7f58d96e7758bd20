"""The results of many tests as one table, with one row a result."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa

from groundfit.models.base.solution import has_value_or_bound
from groundfit.readers.particulars import particulars
from groundfit.results import ParameterSet

_TEXT, _NUMBER = pa.string(), pa.float64()
_SCHEMA = pa.schema(
    {
        "campaign": _TEXT,
        "test": _TEXT,
        "model": _TEXT,
        "result": _TEXT,
        "value": _NUMBER,
        "unit": _TEXT,
        "low": _NUMBER,
        "high": _NUMBER,
        "basis": _TEXT,
        "readings": _TEXT,
        "verdict": _TEXT,
        "date": _TEXT,
        "place": _TEXT,
        "layer": _TEXT,
        "cautions": _TEXT,
        "superseded_by": _TEXT,
        "made_up": pa.bool_(),
    }
)


def results_table(parameter_sets: Iterable[ParameterSet]) -> pa.Table:
    return pa.Table.from_pylist([row for each in parameter_sets for row in _rows(each)], _SCHEMA)


def _rows(parameters: ParameterSet) -> Iterator[dict[str, Any]]:
    for fit in parameters.fits + parameters.joint_fits:
        about = particulars(fit.facts)
        of_test = {
            "campaign": parameters.campaign,
            "test": fit.test,
            "model": fit.model,
            "readings": fit.readings,
            "verdict": fit.verdict,
            "date": about.date.isoformat() if about.date else fit.facts.get("date"),
            "place": about.place or None,
            "layer": about.layer or None,
            "superseded_by": fit.superseded_by,
            "made_up": parameters.made_up,
        }
        for name, result in fit.results.items():
            if not (name in fit.main or has_value_or_bound(result)):
                continue
            row = {"result": name, "unit": result.unit, "basis": result.basis}
            row["cautions"] = " ".join(dict.fromkeys(each.code for each in fit.cautions(name)))
            # As in every export, an unusable fit gives no number that could end up in a mean.
            numbers = {"value": result.value, "low": result.low, "high": result.high}
            yield of_test | row | (numbers if fit.verdict != "unusable" else {})

"""Fits and curves to measured, computed and residual values, with each theory's scores."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pyarrow as pa

from groundfit.calibration.comparison import compare
from groundfit.project.ledger import Stored, Workspace
from groundfit.stages.storage import arrow_table, load_fitted, write_table

_SKETCHED = 60
"""The most points of one test that the campaign's figures draw."""


def compare_test(workspace: Workspace, item: dict[str, Any]) -> list[dict[str, Any]]:
    curve, fit = load_fitted(workspace, item)
    comparison = compare(curve, fit)
    scores = {theory: asdict(score) for theory, score in comparison.scores().items()}
    units = {name: curve.units[name] for name in comparison.inputs if name in curve.units}
    units |= dict.fromkeys(("measured", "computed", "residual"), comparison.unit)
    about = {"test": fit.test, "model": fit.model, "response": comparison.response}
    table = arrow_table(comparison.columns(), units, about | {"scores": scores})
    stored = write_table(workspace, f"comparisons/{item['stem']}.parquet", table)

    rows = np.unique(np.linspace(0, comparison.measured.size - 1, _SKETCHED).astype(int))
    roles, points = curve.model.roles, curve.used
    sketch = {
        "across": points[roles[0].name][rows].tolist(),
        "upright": points[roles[-1].name][rows].tolist(),
        "measured": comparison.measured[rows].tolist(),
        "computed": {
            theory: values[rows].tolist() for theory, values in comparison.computed.items()
        },
    }
    grouped = [
        {"by": by, "group": group, "theory": theory, **asdict(score)}
        for by, groups in comparison.group_scores().items()
        for group, theories in groups.items()
        for theory, score in theories.items()
    ]
    return [
        item
        | about
        | {"comparison": stored, "unit": comparison.unit, "scores": scores, "sketch": sketch}
        | {"group_scores": grouped}
    ]


def score_campaign(
    workspace: Workspace, campaign: str, items: list[dict[str, Any]]
) -> list[Stored]:
    tables: dict[str, list[dict[str, Any]]] = {"scores": [], "group_scores": []}
    for item in items:
        about = {key: item[key] for key in ("test", "model", "response", "unit")}
        tables["scores"] += [about | {"theory": name, **s} for name, s in item["scores"].items()]
        tables["group_scores"] += [about | row for row in item["group_scores"]]
    return [
        write_table(
            workspace,
            f"comparisons/{campaign}/{name}.parquet",
            arrow_table({key: pa.array([row[key] for row in rows]) for key in rows[0]}, {}, {}),
        )
        for name, rows in tables.items()
        if rows
    ]

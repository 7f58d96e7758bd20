"""Fits and curves to measured, computed and residual values, with each theory's scores."""

from dataclasses import asdict
from typing import Any

import pyarrow as pa

from groundfit.calibration.comparison import Comparison, compare
from groundfit.curve import Curve
from groundfit.exports.results_table import results_table
from groundfit.models.base.solution import sample_rows
from groundfit.project.outputs import Stored, Workspace
from groundfit.results import Fit, Overview, ParameterSet
from groundfit.stages.messages import Compared, Fitted
from groundfit.stages.storage import arrow_table, load, save, write_table

_MOST_SAMPLED = 60
"""The most points of one test that the campaign's figures draw."""


def compare_test(workspace: Workspace, item: Fitted) -> list[Compared]:
    curve, fit = load(workspace, item["curve"], Curve), load(workspace, item["fit"], Fit)
    comparison = compare(curve, fit)
    stored = save(workspace, f"comparisons/{item['stem']}.parquet", comparison)
    overview = overview_of(curve, comparison, item["is_joint"])
    return [{"fitted": item, "comparison": stored, "overview": overview}]


def overview_of(curve: Curve, comparison: Comparison, is_joint: bool) -> Overview:
    rows = sample_rows(comparison.measured.size, _MOST_SAMPLED)
    roles, points = curve.model.roles, curve.used
    return {
        "test": comparison.test,
        "model": comparison.model,
        "is_joint": is_joint,
        "response": comparison.response,
        "unit": comparison.unit,
        "is_secant": comparison.is_secant,
        "scores": {theory: asdict(score) for theory, score in comparison.scores().items()},
        "group_scores": [
            {"by": grouping, "group": group, "theory": theory, **asdict(score)}
            for grouping, groups in comparison.group_scores().items()
            for group, theories in groups.items()
            for theory, score in theories.items()
        ],
        "across": points[roles[0].name][rows].tolist(),
        "upright": points[roles[-1].name][rows].tolist(),
        "measured": comparison.measured[rows].tolist(),
        "computed": {theory: own[rows].tolist() for theory, own in comparison.computed.items()},
    }


def score_campaign(workspace: Workspace, campaign: str, overviews: list[Overview]) -> list[Stored]:
    tables: dict[str, list[dict[str, Any]]] = {"scores": [], "group_scores": []}
    for each in overviews:
        about = {
            "test": each["test"],
            "model": each["model"],
            "response": each["response"],
            "unit": each["unit"],
        }
        tables["scores"] += [about | {"theory": name, **s} for name, s in each["scores"].items()]
        tables["group_scores"] += [about | row for row in each["group_scores"]]
    return [
        write_table(
            workspace,
            f"comparisons/{campaign}/{name}.parquet",
            arrow_table({key: pa.array([row[key] for row in rows]) for key in rows[0]}, {}, {}),
        )
        for name, rows in tables.items()
        if rows
    ]


def tabulate_results(workspace: Workspace, parameter_sets: list[Stored]) -> list[Stored]:
    """Every result of the project in one table."""
    table = results_table(load(workspace, stored, ParameterSet) for stored in parameter_sets)
    columns = dict(zip(table.column_names, table.columns, strict=True))
    whole = {name: column.combine_chunks() for name, column in columns.items()}
    return [write_table(workspace, "results.parquet", arrow_table(whole, {}, {}))]

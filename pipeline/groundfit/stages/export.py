"""A campaign's parameter set to the files that other programs load."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from groundfit.curve import Curve
from groundfit.exports import opensees, tables
from groundfit.exports.ags4 import Plate, Transfer, ags4_text, plate_of, without_piles
from groundfit.exports.schema import schema_text
from groundfit.exports.springs import springs_of
from groundfit.exports.workbook import workbook
from groundfit.project.outputs import Stored, Workspace
from groundfit.results import About, ParameterSet
from groundfit.stages.storage import load


def export_plate(workspace: Workspace, curves: list[Stored]) -> list[Plate]:
    """One test's share of the AGS4 file. A task of its own, so that no curve is loaded twice."""
    plates = (plate_of(load(workspace, curve, Curve)) for curve in curves)
    return next(([plate] for plate in plates if plate), [])


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A large set is many small objects. Searching them for cycles doubles the exports' time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def export_campaign(
    workspace: Workspace,
    campaign: str,
    about: About,
    parameters: Stored,
    plates: list[Plate],
) -> list[Stored]:
    files = export_files(load(workspace, parameters, ParameterSet), about, plates)
    return [workspace.write(f"exports/{campaign}/{name}", file) for name, file in files.items()]


def export_files(stored: ParameterSet, about: About, plates: list[Plate]) -> dict[str, bytes | str]:
    """Each export's content, by its name."""
    files: dict[str, bytes | str] = {
        "parameters.json": stored.to_json(),
        "parameters.schema.json": schema_text(),
        "parameters.xlsx": workbook(stored, about),
        "parameters.csv": tables.parameters_csv(stored),
    }
    # A campaign that has ceased to pool its tests keeps the file that programs open.
    if stored.campaign_values or stored.not_pooled:
        files["campaign_values.csv"] = tables.campaign_csv(stored)
    if plates := without_piles(plates, stored):
        transfer = Transfer(**about["ags4"])
        if not transfer.recipient:
            transfer = transfer.model_copy(update={"recipient": about["customer"]})
        files["plate_tests.ags"] = ags4_text(
            stored, plates, about["laboratory"], about["job"], transfer, about["issued"]
        )
    if springs := springs_of(stored):
        files["springs.csv"] = tables.springs_csv(stored, springs)
        files["springs.tcl"] = opensees.tcl_script(stored, springs)
        files["springs.py"] = opensees.python_script(stored, springs)
    return files

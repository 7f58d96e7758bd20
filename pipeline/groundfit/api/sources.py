"""Loose files and DataFrames, with what a call or a config says of them."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from groundfit.errors import InputError, UsageError
from groundfit.project.config import Config, FilePlan, checked, load_config
from groundfit.project.folder import file_hash, readable
from groundfit.readers.columns.channels import typed_table
from groundfit.readers.columns.roles import check_role
from groundfit.readers.files import read_tables
from groundfit.readers.formats.arrays import frame_table
from groundfit.readers.layout.given import merged_layouts
from groundfit.readers.layout.pointed import give_units
from groundfit.readers.options import ReadOptions
from groundfit.readers.tables import Table
from groundfit.record import Source
from groundfit.settings import flattened

if TYPE_CHECKING:
    import pandas as pd

FilePath: TypeAlias = str | PathLike[str]
Data: TypeAlias = "FilePath | pd.DataFrame"
Columns: TypeAlias = Mapping[str, str | int | Sequence[str | int]]
_FRAME = "DataFrame"


@dataclass(frozen=True)
class Loose:
    data: Data
    label: str
    plan: FilePlan

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(self.plan.reading_settings, self.plan.columns, self.plan.sensors)

    def read(self) -> tuple[list[Table], Source]:
        options = self.options
        if isinstance(self.data, str | PathLike):
            path = Path(self.data)
            return read_tables(path, self.label, options), Source(self.label, file_hash(path))
        raw = frame_table(self.data)
        give_units(raw, options.layout.units)
        table = typed_table(raw, self.label, self.label, options)
        content = self.data.to_csv().encode("utf-8")
        return [table], Source(self.label, hashlib.sha256(content).hexdigest())


def loose(
    data: Sequence[Data],
    columns: Columns | None,
    config: FilePath | None,
    settings: Mapping[str, Any],
) -> list[Loose]:
    """Each input with its plan. What the call says overrides the config."""
    named = {
        role: [str(each) for each in ([headers] if isinstance(headers, str | int) else headers)]
        for role, headers in (columns or {}).items()
    }
    for role in named:
        check_role(role, UsageError)
    loaded = read_config(Path(config)) if config else None
    found = []
    for number, each in enumerate(data, start=1):
        is_file = isinstance(each, str | PathLike)
        if not is_file and not hasattr(each, "iloc"):
            raise UsageError(
                f"a {type(each).__name__} cannot be read.", "Pass a path or a DataFrame."
            )
        label = readable(str(each)) if is_file else _FRAME
        if not is_file and len(data) > 1:
            label += f" {number}"
        plan = loaded.plan(Path(label).name) if loaded else FilePlan([])
        given = flattened(settings)
        if "layout" in settings:
            given["layout"] = merged_layouts(plan.specific.get("layout", {}), settings["layout"])
        plan = replace(plan.overridden(given), columns=plan.columns | named)
        found.append(Loose(each, label, plan))
    return found


def read_config(path: Path) -> Config:
    loaded = checked(load_config(path, str(path)))
    if loaded.links:
        raise InputError(
            "this config links to other campaigns.", "Use `groundfit run`.", file=str(path)
        )
    return loaded

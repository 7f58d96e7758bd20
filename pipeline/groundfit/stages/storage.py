"""Saves and loads the stages' outputs. Parquet holds each column's unit in its metadata."""

import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, fields
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from groundfit.calibration.comparison import Comparison
from groundfit.curve import Curve
from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.project.outputs import Stored, Workspace
from groundfit.record import Column, Fact, Record, Source
from groundfit.results import Fit, Overruled, ParameterSet, SourceFile, UsedCalibration
from groundfit.settings import Linked
from groundfit.stages.in_memory import Memory

SCHEMA = 1
_SMALL, _MOST_REMEMBERED = 200, 3000
_RECENT: dict[str, pa.Table | Curve] = {}
"""Small tables by their file's hash, since Parquet opens slowly. Four stages read each curve, so
a curve takes the place of its table."""
Store = Workspace | Memory
"""Where a task keeps its outputs: in files for a project, and in memory for loose files."""
_ARRAYS = ("values", "written")
_AS_WRITTEN = " as written"
_Output = TypeVar("_Output")
_CURVE_LISTS = {"sources": SourceFile, "overruled": Overruled, "calibrations": UsedCalibration}


def _array(values: Any) -> pa.Array:
    if isinstance(values, pa.Array):
        return values
    # `from_pandas` turns NaN into null. NumPy is much quicker to see that there is none.
    may_have_gaps = values.dtype.kind != "f" or bool(np.isnan(values).any())
    kind = pa.string() if values.dtype == object else None
    return pa.array(values, kind, from_pandas=may_have_gaps)


def arrow_table(
    columns: Mapping[str, Any], units: Mapping[str, str], about: Mapping[str, Any]
) -> pa.Table:
    arrays = [_array(values) for values in columns.values()]
    schema = pa.schema(
        [
            pa.field(name, array.type, metadata={"unit": units[name]} if units.get(name) else None)
            for name, array in zip(columns, arrays, strict=True)
        ],
        # pandas.read_parquet gives the second entry as `DataFrame.attrs`.
        {
            "groundfit": json.dumps({"schema": SCHEMA, **about}),
            "PANDAS_ATTRS": json.dumps({"units": dict(units)}),
        },
    )
    return pa.Table.from_arrays(arrays, schema=schema)


def write_table(workspace: Workspace, name: str, table: pa.Table) -> Stored:
    if table.num_rows >= _SMALL:
        texts = [field.name for field in table.schema if not pa.types.is_primitive(field.type)]
        with workspace.writing(name) as file:
            pq.write_table(table, file, write_statistics=False, use_dictionary=texts)
        return workspace.stored(name)
    # Dictionaries and compression cost a small table more time than they save it space.
    content = pa.BufferOutputStream()
    pq.write_table(table, content, write_statistics=False, use_dictionary=False, compression=None)
    stored = workspace.write(name, content.getvalue().to_pybytes())
    _remember(stored, table)
    return stored


def _remember(stored: Stored, table: pa.Table) -> None:
    if len(_RECENT) >= _MOST_REMEMBERED:
        _RECENT.clear()
    _RECENT[stored[1]] = table


def _read(
    workspace: Workspace, stored: Stored, skipped: tuple[str, ...] = ()
) -> tuple[dict[str, Any], dict[str, Any]]:
    if not isinstance(table := _RECENT.get(stored[1]), pa.Table):
        with pq.ParquetFile(workspace.path(stored), pre_buffer=False) as file:
            names = [name for name in file.schema_arrow.names if name not in skipped]
            table = file.read(names, use_threads=False)
        if table.num_rows < _SMALL:
            _remember(stored, table)
    pairs = zip(table.column_names, table.columns, strict=True)
    columns = {name: column.to_numpy() for name, column in pairs if name not in skipped}
    return columns, json.loads(table.schema.metadata[b"groundfit"])


def _stored_findings(findings: Iterable[Finding]) -> list[dict[str, Any]]:
    return [asdict(finding) | {"verdict": finding.verdict} for finding in findings]


def _loaded_findings(stored: Iterable[Mapping[str, Any]]) -> list[Finding]:
    """The first release stored only a text and a verdict."""
    return [
        Finding(
            each.get("code", "remark"),
            each["text"],
            each.get("level", "note" if each["verdict"] == "good" else each["verdict"]),
            each.get("lines", ()),
            each.get("results", ()),
            each.get("statement", ""),
            each.get("remedy", ""),
        )
        for each in stored
    ]


def _repeated(text: str, count: int) -> pa.Array:
    return pa.DictionaryArray.from_arrays(np.zeros(count, np.int32), pa.array([text]))


def record_table(record: Record) -> pa.Table:
    count = record.lines.size
    written = {
        name + _AS_WRITTEN: column.written
        for name, column in record.columns.items()
        if column.written is not None
    }
    columns = {
        "test": _repeated(record.test, count),
        **{name: column.values for name, column in record.columns.items()},
        **written,
        "source_file": _repeated(record.source.file, count),
        "source_row": record.lines,
        "source_sha256": _repeated(record.source.sha256, count),
    }
    described = {
        name: {f.name: getattr(column, f.name) for f in fields(column) if f.name not in _ARRAYS}
        for name, column in record.columns.items()
    }
    about = {
        "test": record.test,
        "source": record.source._asdict(),
        "place": record.place,
        "header_line": record.header_line,
        "columns": described,
        "facts": [fact._asdict() for fact in record.facts],
        "notes": _stored_findings(record.findings),
        "advice": record.advice,
    }
    return arrow_table(columns, {name: c.unit for name, c in record.columns.items()}, about)


def _load_record(workspace: Workspace, stored: Stored) -> Record:
    columns, about = _read(workspace, stored, ("test", "source_file", "source_sha256"))
    return Record(
        about["test"],
        Source(**about["source"]),
        about["place"],
        about["header_line"],
        columns["source_row"],
        {
            name: Column(columns[name], written=columns.get(name + _AS_WRITTEN), **rest)
            for name, rest in about["columns"].items()
        },
        [Fact(**fact) for fact in about["facts"]],
        _loaded_findings(about["notes"]),
        about.get("advice", ""),
    )


def _save_curve(workspace: Workspace, name: str, curve: Curve) -> Stored:
    about = {f.name: getattr(curve, f.name) for f in fields(curve) if f.name != "points"}
    about |= {key: [each.model_dump() for each in about[key]] for key in _CURVE_LISTS}
    about["notes"] = _stored_findings(about.pop("findings"))
    # A joint curve's own column `test`, if it has one, names the test of each point.
    named = {} if curve.members else {"test": _repeated(curve.test, len(curve.points["used"]))}
    columns = named | curve.points
    return write_table(workspace, name, arrow_table(columns, curve.units, about))


def _load_curve(workspace: Workspace, stored: Stored) -> Curve:
    if isinstance(curve := _RECENT.get(stored[1]), Curve):
        return curve
    points, about = _read(workspace, stored)
    if not about.get("members"):
        points.pop("test", None)
    del about["schema"]
    for key, kind in _CURVE_LISTS.items():
        about[key] = [kind(**each) for each in about.get(key, ())]
    about["findings"] = _loaded_findings(about.pop("notes"))
    about["links"] = {name: Linked(*link) for name, link in about["links"].items()}
    curve = Curve(points=points, **about)
    if stored[1] in _RECENT:
        _RECENT[stored[1]] = curve
    return curve


def _save_comparison(workspace: Workspace, name: str, comparison: Comparison) -> Stored:
    described = ("test", "model", "response", "unit", "is_secant", "units")
    about = {key: getattr(comparison, key) for key in described}
    about["scores"] = {theory: asdict(score) for theory, score in comparison.scores().items()}
    return write_table(workspace, name, arrow_table(comparison.columns(), comparison.units, about))


def save(store: Store, name: str, output: Curve | Fit | ParameterSet | Comparison) -> Stored:
    if isinstance(store, Memory):
        return store.keep(name, output)
    match output:
        case Curve():
            return _save_curve(store, name, output)
        case Comparison():
            return _save_comparison(store, name, output)
        case ParameterSet():
            return store.write(name, output.to_json())
    return store.write(name, f'{{\n "schema": {SCHEMA},{output.model_dump_json(indent=1)[1:]}')


# Three tasks read each fit, and three the parameter set.
_parsed_fit = lru_cache(_MOST_REMEMBERED // 3)(Fit.model_validate_json)
_parsed_set = lru_cache(1)(ParameterSet.model_validate_json)
_LOADERS: dict[type, Callable[[Workspace, Stored], Any]] = {
    Record: _load_record,
    Curve: _load_curve,
    Comparison: lambda workspace, stored: Comparison.from_columns(*_read(workspace, stored)),
    Fit: lambda workspace, stored: _parsed_fit(workspace.path(stored).read_bytes()),
    ParameterSet: lambda workspace, stored: _parsed_set(workspace.path(stored).read_bytes()),
}


def load(store: Store, stored: Stored, kind: type[_Output]) -> _Output:
    """Other tasks may get the same object, so it must not be changed."""
    found = store.outputs[stored[0]] if isinstance(store, Memory) else _LOADERS[kind](store, stored)
    assert isinstance(found, kind)
    return found


def refuse(store: Store, error: InputError) -> None:
    """Record a refusal that does not end the task."""
    if isinstance(store, Memory):
        store.refuse(error)
    else:
        store.refusals.append(str(error))

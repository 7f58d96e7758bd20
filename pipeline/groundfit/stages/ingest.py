"""Raw files to records."""

import hashlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from groundfit.errors import InputError
from groundfit.project.folder import safe_name
from groundfit.project.outputs import Workspace
from groundfit.readers.files import read_records
from groundfit.readers.formats.streaming import Irregular, record_pieces
from groundfit.readers.options import ReadOptions
from groundfit.readers.records import Refused
from groundfit.record import Record, Source
from groundfit.stages.messages import Ingested, Unread, ingested
from groundfit.stages.storage import record_table, write_table

_LARGEST_COPY = 16_000_000
"""A larger file is read in place, since a copy would be slow. The runner sees if it was edited."""


def ingest_file(
    workspace: Workspace,
    campaign: str,
    path: str,
    source: list[str],
    options: dict[str, Any],
    needed: list[str],
) -> list[Ingested | Unread]:
    """One record for each test of a file."""
    with _as_hashed(workspace, workspace.root / path, source[1]) as own:
        return _ingest(workspace, campaign, own, Source(*source), ReadOptions(**options), needed)


@contextmanager
def _as_hashed(workspace: Workspace, path: Path, expected: str) -> Iterator[Path]:
    """A copy of a raw file that has the expected hash, and that nobody edits while it is read."""
    if len(expected) != 64 or path.stat().st_size > _LARGEST_COPY:
        yield path
        return
    content = path.read_bytes()
    if hashlib.sha256(content).hexdigest() != expected:
        workspace.is_blocked = True
        raise InputError("this file changed while it was being read.", "Run again.")
    with workspace.scratch() as copy:
        copy.write_bytes(content)
        yield copy


def _ingest(
    workspace: Workspace,
    campaign: str,
    path: Path,
    source: Source,
    options: ReadOptions,
    needed: list[str],
) -> list[Ingested | Unread]:
    file = path, source, options, needed
    with suppress(Irregular):
        return [_store_pieces(workspace, campaign, record_pieces(*file))]
    tests: list[Ingested | Unread] = []
    for record in read_records(*file):
        if isinstance(record, Refused):
            refusals = list(map(str, record.errors))
            workspace.refusals += refusals
            tests.append(Unread(test=record.test, refusals=refusals))
        else:
            stored = write_table(workspace, _name(campaign, record), record_table(record))
            tests.append(ingested(record, stored))
    return tests


def _name(campaign: str, record: Record) -> str:
    return f"records/{campaign}/{safe_name(record.test, record.source.file)}.parquet"


def _store_pieces(workspace: Workspace, campaign: str, pieces: Iterable[Record]) -> Ingested:
    rest = iter(pieces)
    first = next(rest)
    name = _name(campaign, first)
    table = record_table(first)
    # Building dictionaries of readings would double the time for a long log.
    repeated = [column for column in Record.PROVENANCE if column != "source_row"]
    with (
        workspace.writing(name) as file,
        pq.ParquetWriter(
            file, table.schema, use_dictionary=repeated, write_statistics=False
        ) as writer,
        ThreadPoolExecutor(1) as thread,
    ):
        # Each piece is written while the next is read.
        written = thread.submit(writer.write_table, table)
        for piece in map(record_table, rest):
            written.result()
            written = thread.submit(writer.write_table, piece)
        written.result()
    return ingested(first, workspace.stored(name))

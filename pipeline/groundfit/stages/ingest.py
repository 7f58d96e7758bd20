"""Raw files to records."""

from typing import Any

from groundfit.project.folder import safe_name
from groundfit.project.ledger import Workspace
from groundfit.readers.files import read_records
from groundfit.readers.options import ReadOptions
from groundfit.readers.records import Refused
from groundfit.record import Source
from groundfit.stages.storage import record_table, write_table


def ingest_file(
    workspace: Workspace,
    campaign: str,
    path: str,
    source: list[str],
    options: dict[str, Any],
    needed: list[str],
) -> list[dict[str, Any]]:
    """One record for each test of a file."""
    tests = []
    for record in read_records(
        workspace.root / path, Source(*source), ReadOptions(**options), needed
    ):
        if isinstance(record, Refused):
            workspace.refusals += map(str, record.errors)
            continue
        name = f"records/{campaign}/{safe_name(record.test, record.source.file)}.parquet"
        stored = write_table(workspace, name, record_table(record))
        tests.append({"test": record.test, "part_of": record.part_of, "record": stored})
    return tests

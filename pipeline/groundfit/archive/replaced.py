"""The earlier versions of raw files, each in a numbered folder with the reason and the date."""

import datetime
import json
from pathlib import Path

from groundfit.project.folder import Project, RawFile, caseless, file_hash
from groundfit.project.saving import Content

_NOTE = "replacement.json"


def next_folder(project: Project, campaign: str, skipped: int = 0) -> Path:
    folder = project.archive_of(campaign) / "replaced"
    taken = (int(path.name) for path in folder.glob("*") if path.name.isdecimal())
    return folder / f"{max(taken, default=0) + 1 + skipped:03}"


def kept(earlier: RawFile, later: Path, reason: str, by: str) -> dict[str, Content]:
    """What the folder of one replaced file holds."""
    name = earlier.path.name
    note = {
        "schema": 1,
        "file": earlier.label,
        "date": datetime.date.today().isoformat(),
        "by": by,
        "reason": reason,
        "sha256": earlier.sha256,
        "replaced_by_sha256": file_hash(later),
    }
    return {
        f"earlier {name}" if caseless(name) == _NOTE else name: earlier.path,
        _NOTE: f"{json.dumps(note, indent=1, ensure_ascii=False)}\n".encode(errors="replace"),
    }

"""Writes the reference page of the codes: python -m groundfit.findings.reference FILE"""

import re
import sys
from collections import defaultdict
from pathlib import Path

from groundfit.findings.kinds import Kind, catalogue

_HEAD = """\
# Findings

This page is made from the catalogue in `pipeline/groundfit/findings/`. A finding has a `code` and
a `level` for programs, a `statement` for the client, a `remedy`, and a `text` that holds both.
Words in *italics* are filled in. Where a code has several wordings, the first is shown.

| Level | Means |
|---|---|
| `note` | For information |
| `caution`, `unusable` | It limits the use of the results that it names. The test may be sound |
| `doubtful`, `faulty` | It is about [the readings](readings.md), and lowers every verdict |
"""


def page() -> str:
    wordings: dict[str, list[Kind]] = defaultdict(list)
    topics: dict[str, list[str]] = defaultdict(list)
    for topic, kinds in catalogue().items():
        for kind in kinds:
            wordings[kind.code].append(kind)
            if not kind.is_variant:
                topics[topic].append(kind.code)
    parts = [_HEAD]
    for topic, codes in topics.items():
        rows = (_row(sorted(wordings[code], key=lambda kind: kind.is_variant)) for code in codes)
        header = "| Code | Level | Statement | Remedy |\n|---|---|---|---|"
        parts.append("\n".join([f"## {topic.rstrip('.')}\n", header, *sorted(rows), ""]))
    return "\n".join(parts)


def _row(kinds: list[Kind]) -> str:
    levels = ", ".join(dict.fromkeys(kind.level for kind in kinds))
    remedy = next(
        (kind.remedy for kind in kinds if kind.statement == kinds[0].statement and kind.remedy), ""
    )
    return f"| `{kinds[0].code}` | {levels} | {_cell(kinds[0].statement)} | {_cell(remedy)} |"


def _cell(template: str) -> str:
    escaped = re.sub(r"([|\[\]*])", r"\\\1", template)
    filled = re.sub(r"(?<!\{)\{(\w+)[^{}]*\}", lambda field: f"*{field[1]}*", escaped)
    return filled.replace("{{", "{").replace("}}", "}").replace("\n", " ")


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8", newline="\n")

"""Ingest of a made-up log of 2 million rows and 16 channels, against pyarrow alone."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.processes import GROUNDFIT, Cost, cost

_ROWS, _BLOCK = 2_000_000, 20_000
_HEADERS = [
    "time (s)",
    "load (kN)",
    *(f"dial {n} (mm)" for n in range(1, 5)),
    *(f"CH{n} (V)" for n in range(10)),
]
_JAPANESE = ["時間 (s)", "荷重 (kN)", *(f"変位計{n} (mm)" for n in range(1, 5)), *_HEADERS[6:]]
_PYARROW = (
    "import sys, pyarrow.csv as c, pyarrow.parquet as p; "
    "p.write_table(c.read_csv(sys.argv[1]), sys.argv[2])"
)


def write_log(project: Path, count: int, form: str = "clean") -> Path:
    (project / "raw_data" / "log").mkdir(parents=True)
    (project / "configs").mkdir()
    (project / "configs" / "log.toml").write_text('fit = ["hyperbola"]', encoding="utf-8")
    noise = np.random.default_rng(0).normal(10, 2, (_BLOCK, 15))
    readings = [",".join(f"{value:.4f}" for value in row) for row in noise]
    path = project / "raw_data" / "log" / "log.csv"
    spelling = {44: ";", 46: ","} if form == "commas" else {}
    with path.open("w", encoding="cp932") as file:
        head = "載荷試験 第1回\n\n" + ",".join(_JAPANESE) if form == "cp932" else ",".join(_HEADERS)
        file.write(head.translate(spelling) + "\n")
        for start in range(0, count, _BLOCK):
            block = "".join(f"{(start + n) / 10:.1f},{row}\n" for n, row in enumerate(readings))
            file.write(block.translate(spelling))
    return path


def ingest(project: Path, count: int, form: str = "clean") -> Cost:
    write_log(project, count, form)
    empty = partial(shutil.rmtree, project / "processed", ignore_errors=True)
    return cost(*GROUNDFIT, "run", project, "--until", "ingest", before=empty)


def rows() -> list[tuple[str, float, str]]:
    with tempfile.TemporaryDirectory() as scratch:
        clean, tenth = (
            ingest(Path(scratch, "clean"), _ROWS),
            ingest(Path(scratch, "tenth"), _ROWS // 10),
        )
        alone = cost(
            "-c", _PYARROW, Path(scratch, "clean/raw_data/log/log.csv"), Path(scratch, "out")
        )
        japanese, commas = (
            ingest(Path(scratch, form), _ROWS, form) for form in ("cp932", "commas")
        )
    return [
        ("Ingest of the log, over pyarrow's time", clean.seconds / alone.seconds, "at most 2"),
        ("The same, over pyarrow's memory", clean.peak_memory / alone.peak_memory, "at most 1"),
        (
            "In cp932 with a title, over the clean file",
            japanese.seconds / clean.seconds,
            "at most 2",
        ),
        ("With decimal commas, over the clean file", commas.seconds / clean.seconds, "at most 2"),
        ("Ten times the rows: time", clean.seconds / tenth.seconds, "at most 11"),
        ("Ten times the rows: peak memory", clean.peak_memory / tenth.peak_memory, "at most 2"),
    ]

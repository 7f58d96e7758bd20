"""Ingest of a made-up log of 2 million rows and 16 channels, against pyarrow alone, and of a
workbook of 100,000 rows, against calamine alone."""

import shutil
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import xlsxwriter
from python_calamine import CalamineWorkbook

import groundfit
from benchmarks.processes import GROUNDFIT, Cost, cost

_ROWS, _BLOCK = 2_000_000, 20_000
_WORKBOOK_ROWS = 100_000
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


def write_workbook(path: Path, count: int) -> None:
    """A log of six channels. One is hidden, one shows percentages and one has error cells."""
    noise = np.random.default_rng(0).normal(10, 2, (count, 4)).round(4).tolist()
    with xlsxwriter.Workbook(path) as book:
        sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0.0%"})
        sheet.merge_range("A1:F1", "Made-up log")
        sheet.write_row(2, 0, [*_HEADERS[:4], "CH1 (V)", "humidity"])
        sheet.set_column("E:E", options={"hidden": True})
        for row, readings in enumerate(noise, start=3):
            sheet.write_row(row, 0, [row / 10, *readings])
            sheet.write(row, 5, readings[0] / 20, percent)
            if row % 1000 == 0:
                sheet.write_formula(row, 3, "=1/0", None, "#DIV/0!")


def _processor_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def workbook_ratio(path: Path) -> float:
    """The processor time of `groundfit.read` over calamine's own read, each the best of five."""
    works = (
        lambda: groundfit.read(path),
        lambda: CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python(),
    )
    ours, alone = np.min([[*map(_processor_seconds, works)] for _ in range(5)], axis=0)
    return float(ours / alone)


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
        write_workbook(Path(scratch, "log.xlsx"), _WORKBOOK_ROWS)
        workbook = workbook_ratio(Path(scratch, "log.xlsx"))
    return [
        ("Ingest of the log, over pyarrow's time", clean.seconds / alone.seconds, "at most 1.6"),
        ("The same, over pyarrow's memory", clean.peak_memory / alone.peak_memory, "at most 1"),
        (
            "In cp932 with a title, over the clean file",
            japanese.seconds / clean.seconds,
            "at most 2",
        ),
        ("With decimal commas, over the clean file", commas.seconds / clean.seconds, "at most 2"),
        ("Ten times the rows: time", clean.seconds / tenth.seconds, "at most 11"),
        ("Ten times the rows: peak memory", clean.peak_memory / tenth.peak_memory, "at most 2"),
        ("A workbook of 100,000 rows, over calamine's time", workbook, "at most 3"),
    ]

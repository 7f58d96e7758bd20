"""Matsuo's 54 uplift tests: the one example that was measured."""

from collections.abc import Iterator
from pathlib import Path

from groundfit.examples.writing import File

TABLE = Path(__file__).with_name("matsuo_uplift_tests.csv")
_CONFIG = """\
# Real measurements: the 54 model tests in four sands of M. Matsuo, "On the uplift resistance to
# breaking out of mushroom foundations". The note column marks three corrected misprints. The
# columns that begin with "paper" are the loads that the paper computes, and are not used.
schema = 1
title = "54 measured tests from M. Matsuo, On the uplift resistance to breaking out of mushroom foundations"
fit = ["uplift"]

[columns]
capacity = "measured_kgf"
"""  # noqa: E501


def files() -> Iterator[File]:
    yield "configs/matsuo-uplift.toml", _CONFIG.encode("utf-8")
    yield "raw_data/matsuo-uplift/54 tests.csv", TABLE.read_bytes()

"""Speeds up a process that does nothing but run a project: the command's own, and each helper."""

import os
import sys

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""The matrices are small, and the last digit of a sum must not depend on which process takes it."""


class _NoPandas:
    """pyarrow and lmfit import pandas, if it is there, only to recognise types that no run has."""

    @staticmethod
    def find_spec(name: str, *_: object) -> None:
        if name == "pandas":
            raise ModuleNotFoundError("a run does without pandas", name=name)


def prepare() -> None:
    """It has an effect only before the numerical libraries are imported."""
    if "numpy" not in sys.modules:
        os.environ.update(ONE_THREAD)
        sys.meta_path.insert(0, _NoPandas)


def reveal_pandas() -> None:
    """For a program that has called the command line as a function, and goes on."""
    sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not _NoPandas]

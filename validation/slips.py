"""Puts gross slips at random into sound tests, and counts those that spoil a result unnoticed."""

import warnings
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import groundfit
from groundfit.errors import InputError
from groundfit.results import Fit, main_results
from validation.sound_tests import SOUND_TESTS, Random, Sheet

SPOILT = 0.1
"""A slip spoils a test if it moves a main result by more than this share."""


def _spike(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    values[row] *= rng.uniform(1.3, 2) ** rng.choice([-1, 1])


def _decimal_point(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    values[row] *= rng.choice([0.1, 10, 100])


def _exchanged_digits(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    digits = list(f"{round(abs(values[row]) * 10**decimals):03d}"[-9:])
    if decimals == 0:
        digits = list(f"{round(abs(values[row])):02d}")
    place = rng.integers(len(digits) - 1)
    digits[place : place + 2] = digits[place + 1], digits[place]
    values[row] = int("".join(digits)) / 10**decimals


def _knock(sign: int, rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    """The gauge is knocked, so that all later readings are off too."""
    values[row:] += sign * rng.uniform(0.15, 0.4) * np.ptp(values)


def _lost_sign(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    values[row] *= -1


def _repeated(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    values[row] = values[abs(row - 1)]


def _exchanged_rows(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    """Two neighbouring cells of one column change places."""
    other = abs(row - 1)
    values[[row, other]] = values[[other, row]]


def _skipped_row(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    """One cell was not copied, so the rest of its column stands a row too high."""
    values[row:] = np.append(values[row + 1 :], np.nan)


def _misread_turn(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    """One turn of a dial gauge's needle is a millimetre."""
    values[row] += rng.choice([-1, 1]) if values[row] >= 1 else 1


def _zeroed_again(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    values[row:] -= values[abs(row - 1)]


def _stuck(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    values[row:] = values[row]


def _dropped_digit(rng: Random, values: np.ndarray, row: int, decimals: int) -> None:
    typed = f"{values[row]:.{decimals}f}"
    place = rng.choice([index for index, sign in enumerate(typed) if sign.isdigit()])
    values[row] = float((typed[:place] + typed[place + 1 :]).rstrip("-") or 0)


KINDS: dict[str, Callable[[Random, np.ndarray, int, int], None]] = {
    "spike": _spike,
    "lost decimal point": _decimal_point,
    "exchanged digits": _exchanged_digits,
    "gauge knocked back": partial(_knock, -1),
    "gauge knocked forward": partial(_knock, 1),
    "lost sign": _lost_sign,
    "repeated reading": _repeated,
    "exchanged rows": _exchanged_rows,
    "skipped row": _skipped_row,
    "dial misread by a turn": _misread_turn,
    "gauge zeroed again": _zeroed_again,
    "gauge sticks": _stuck,
    "dropped digit": _dropped_digit,
}
_GAUGES = ("settlement", "displacement", "tilt", "strain", "reading", "dial")


class Trial(NamedTuple):
    model: str
    kind: str
    sound: Fit
    slipped: Fit | None
    """None if the test was refused."""
    frame: pd.DataFrame
    cell: tuple[int, str]
    settings: dict[str, Any]

    @property
    def is_spoilt(self) -> bool:
        """A test that is refused gives no result, so it is not counted."""
        if self.slipped is None:
            return False
        for name in ("c1",) if self.model == "sensor" else main_results(self.sound):
            sound, after = self.sound[name], self.slipped[name].value
            # Any change is a large share of a constant that cannot be told from zero.
            is_zero = not sound.value or (sound.low or 0) < 0 < (sound.high or 0)
            if not is_zero and after is not None and abs(after / sound.value - 1) > SPOILT:
                return True
        return False

    @property
    def is_missed(self) -> bool:
        return self.is_spoilt and self.slipped is not None and self.slipped.verdict == "good"


def fitted(model: str, frame: pd.DataFrame | Path, settings: dict[str, Any]) -> Fit | None:
    """None if the test, or a part of it, is refused."""
    try:
        with warnings.catch_warnings(action="error", category=UserWarning):
            return groundfit.fit(model, frame, **settings)[0].fit
    except (InputError, UserWarning):
        return None


def slipped(rng: Random, sheet: Sheet, kind: str) -> tuple[pd.DataFrame, tuple[int, str]] | None:
    """The sheet with one slip, in any column and any row but a zero. None if it has no gauge."""
    headers = [h for h in sheet.columns if "gauge" not in kind or h.startswith(_GAUGES)]
    if "dial" in kind:
        # A level that is read to the millimetre has no needle.
        headers = [each for each in headers if each.endswith("(mm)") and sheet.columns[each][1]]
    if not headers:
        return None
    frame, header = sheet.frame(), str(rng.choice(headers))
    values, decimals = frame[header].to_numpy(float, copy=True), sheet.columns[header][1]
    # A last row that is skipped leaves a shorter test, which is sound.
    row = int(rng.choice(np.flatnonzero(values[: -1 if kind == "skipped row" else None])))
    KINDS[kind](rng, values, row, decimals)
    return frame.assign(**{header: values.round(decimals + 1)}).dropna(), (row, header)


def trials(model: str, tests: int, seed: int = 0) -> Iterator[Trial]:
    """Each kind of slip, once in each of this many sound tests."""
    rng = np.random.default_rng([zlib.crc32(model.encode()), seed])
    for number in range(tests):
        makers = SOUND_TESTS[model]
        yield from trials_of(rng, model, makers[number % len(makers)](rng))


def trials_of(rng: Random, model: str, sheet: Sheet) -> Iterator[Trial]:
    sound = groundfit.fit(model, sheet.frame(), **sheet.settings)[0].fit
    for kind in KINDS:
        if changed := slipped(rng, sheet, kind):
            frame, cell = changed
            fit = fitted(model, frame, sheet.settings)
            yield Trial(model, kind, sound, fit, frame, cell, sheet.settings)

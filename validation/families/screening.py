"""The screening of the readings: slips that it misses, and sound tests that it doubts."""

import tomllib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import groundfit
from groundfit.findings import Finding
from groundfit.models import FITTED
from groundfit.reduction.screening import screen
from groundfit.reduction.screening.rules import RULES, Rule
from groundfit.results import Fit
from validation.cases import Comparison, Simulation
from validation.mishaps import MISHAPS
from validation.slips import KINDS, Trial, fitted, trials, trials_of
from validation.sound_tests import Sheet

SIMULATIONS: list[Simulation] = []
TESTS = 20
"""Sound tests of each model. Each gets every kind of slip once."""
REAL = {
    "137 real plate and pile curves (Wu and Xin)": (
        "load-curves/plates.csv",
        "load-curves/piles.csv",
    ),
    "134 rougher real piles (Wu and Xin)": ("load-curves/more_piles.csv",),
    "the seven A96 tests": ("ags4/a96_plate_tests.ags",),
    "30 real piles, most loaded toward failure": (
        "piles/to_failure.csv",
        "piles/h_pile.csv",
        "piles/amaliahaven.csv",
    ),
}
TARGETS = ("at least 92 %", "at least 92 %", "all", "")
"""The share of each of these that must be sound."""
_SLIPPED = (
    ("subgrade", "load-curves/plates.csv", {"plate_diameter": "300 mm"}),
    ("failure-load", "load-curves/piles.csv", {}),
    ("failure-load", "load-curves/more_piles.csv", {}),
    ("failure-load", "piles/to_failure.csv", {}),
    ("repeated-load", "repeated-load/ballast.csv", {"stress": "230 kPa"}),
)
_CASES = Path(__file__).parents[2] / "tests" / "data" / "cases"
_SPOIL = "screening: slips that move a main result by over 10 %, and are `good`"


def real_fits(public: Path, files: tuple[str, ...]) -> list[Fit]:
    return [result.fit for file in files for result in groundfit.fit("hyperbola", public / file)]


def repeated_load_fits(public: Path) -> list[Fit]:
    folder = public / "repeated-load"
    ballast = groundfit.fit("repeated-load", folder / "ballast.csv")
    soils = groundfit.fit("repeated-load", folder / "soils.csv", specimen_height="200 mm")
    return [result.fit for result in (*ballast, *soils)]


def _share(part: int, whole: int) -> str:
    return f"{part} of {whole} ({part / whole:.1%})"


def _missed(spoilt: Sequence[Trial]) -> str:
    return _share(sum(trial.is_missed for trial in spoilt), len(spoilt))


def _missed_by(label: str, names: Sequence[str], spoilt: Sequence[Trial]) -> str:
    whole = Counter(getattr(trial, label) for trial in spoilt)
    part = Counter(getattr(trial, label) for trial in spoilt if trial.is_missed)
    return "; ".join(f"{name} {part[name]} of {whole[name]}" for name in names if whole[name])


def _only_by(fit: Fit | None, is_mild: Callable[[Finding], bool]) -> bool:
    """Whether the verdict is lowered, and only by such findings."""
    reasons = [each for each in fit.findings if each.text in fit.reasons] if fit else []
    return bool(reasons) and all(map(is_mild, reasons))


def _is_possible_slip(finding: Finding) -> bool:
    return finding.code in ("possible-slip", "last-reading") and finding.level == "caution"


def _in_made_up_tests(done: list[Trial]) -> Iterator[Comparison]:
    against = f"{TESTS} made-up sound tests of each of the {len(FITTED)} fitted models"
    spoilt = [trial for trial in done if trial.is_spoilt]
    yield Comparison(_SPOIL, against, _missed(spoilt), "at most 3 %")
    for label, names in (("kind", list(KINDS)), ("model", list(FITTED))):
        by_label = _missed_by(label, names, spoilt)
        yield Comparison(f"screening: slips missed, by {label}", "the made-up tests", by_label)
    sound = [trial.sound for trial in done if trial.kind == "spike"]
    doubted = _share(sum(fit.readings != "sound" for fit in sound), len(sound))
    yield Comparison("screening: false doubts", "the made-up tests, without a slip", doubted)


def slips_in_real_curves(public: Path) -> dict[str, list[Trial]]:
    """Real curves are rougher than the made-up ones, so a slip hides better in them."""
    rng, done = np.random.default_rng(0), {}
    for model, file, chosen in _SLIPPED:
        frame = pd.read_csv(public / file, index_col="test").drop(
            columns="stress (kPa)", errors="ignore"
        )
        if "settlement (m)" in frame:
            frame["settlement (mm)"] = 1000 * frame.pop("settlement (m)")
        cause, effect = frame.columns[:2]
        sheets = (
            Sheet(
                {cause: (rows[cause].to_numpy(), 0), effect: (rows[effect].to_numpy(), 2)}, chosen
            )
            for _, rows in frame.groupby("test")
        )
        done[f"`{Path(file).name}` as `{model}`"] = [
            trial for sheet in sheets for trial in trials_of(rng, model, sheet)
        ]
    return done


def _in_real_curves(by_file: dict[str, list[Trial]]) -> Iterator[Comparison]:
    done = [trial for own in by_file.values() for trial in own]
    spoilt, sound = [t for t in done if t.is_spoilt], [t.sound for t in done if t.kind == "spike"]
    against = f"{len(sound)} real curves of plates, piles and ballast"
    yield Comparison(_SPOIL, against, _missed(spoilt), "at most 3 %")
    files = (f"{name} {_missed([t for t in own if t.is_spoilt])}" for name, own in by_file.items())
    yield Comparison("screening: slips missed, by file", "the real curves", "; ".join(files))
    by_kind = _missed_by("kind", list(KINDS), spoilt)
    yield Comparison("screening: slips missed, by kind", "the real curves", by_kind)
    without = sum(t.is_missed or _only_by(t.slipped, _is_possible_slip) for t in spoilt)
    cautioned = sum(any(map(_is_possible_slip, fit.findings)) for fit in sound)
    yield Comparison(
        "screening: what the caution for a possible slip costs and gains",
        "the real curves",
        f"{_share(cautioned, len(sound))} get it as they are. Without it, "
        f"{_share(without, len(spoilt))} of the slips would be `good`",
    )


def _soundness(fits: list[Fit], against: str, target: str) -> Comparison:
    others = [
        f"{fit.test} (`{finding.code}`)"
        for fit in fits
        for finding in fit.findings
        if finding.readings != "sound"
    ]
    result = _share(sum(fit.readings == "sound" for fit in fits), len(fits))
    result += f". The others: {', '.join(dict.fromkeys(others))}" if others else ""
    return Comparison("screening: tests with `sound` readings", against, result, target)


def mishaps() -> list[Callable[[], Fit]]:
    """For each made-up mishap, a function that fits it."""
    groups = tomllib.loads((_CASES / "cases.toml").read_text(encoding="utf-8"))
    cases = [
        (case["model"], file, case.get("settings", {}))
        for group in ("mishaps", "slips")
        for name, case in groups[group].items()
        for file in (_CASES / group).glob(f"{name}.*")
    ]
    return [partial(fitted, *each) for each in (*cases, *MISHAPS.values())]


def own_catches(rule: Rule, caught: Sequence[tuple[Callable[[], Fit], Fit]]) -> int:
    """How many of these fits become `good` when they are made again without this rule."""
    suspects = [again for again, fit in caught if _only_by(fit, lambda f: f.code in rule.codes)]
    with patch.object(screen, "RULES", [other for other in RULES if other is not rule]):
        return sum(
            fit is not None and fit.verdict == "good" for fit in (each() for each in suspects)
        )


def _each_rule_switched_off(done: list[Trial]) -> Comparison:
    slips = [
        (partial(fitted, t.model, t.frame, t.settings), t.slipped) for t in done if t.is_spoilt
    ]
    others = [(again, again()) for again in mishaps()]
    own = {r.check.__name__: (own_catches(r, slips), own_catches(r, others)) for r in RULES}
    result = "; ".join(f"`{name}` {a} + {b}" for name, (a, b) in own.items() if a + b)
    if idle := [f"`{name}`" for name, catches in own.items() if not any(catches)]:
        result += f". None: {', '.join(idle)}"
    against = f"the slips above, and {len(others)} made-up mishaps, none with a footing's gauges"
    return Comparison("screening: slips + mishaps that only one rule catches", against, result)


def comparisons(public: Path | None) -> Iterator[Comparison]:
    done = [trial for model in FITTED for trial in trials(model, TESTS)]
    yield from _in_made_up_tests(done)
    if public is not None:
        real = slips_in_real_curves(public)
        done += [trial for own in real.values() for trial in own]
        yield from _in_real_curves(real)
        for (against, files), target in zip(REAL.items(), TARGETS, strict=True):
            yield _soundness(real_fits(public, files), against, target)
        yield _soundness(repeated_load_fits(public), "16 real repeated-load tests", "at least 14")
    yield _each_rule_switched_off(done)

"""Settlement forecasts, scored by hiding the end of a record, and the consolidation of one step."""

import math
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import groundfit
from groundfit.results import Fit
from groundfit.theory import Array
from validation import soft_ground
from validation.cases import Comparison, Simulation, fit_points
from validation.families.plates import noisy
from validation.soft_ground import DAY

CUTS = (1 / 3, 1 / 2, 2 / 3)
"""The shares of a stage's length that a forecast is allowed to see."""
PLATES = 100
"""The number of simulated plates of each kind. The rule was tuned on other seeds."""
YEAR = 365.25 * DAY
REAL_STAGES: dict[str, dict[str, Any]] = {
    "E790M.csv": {"columns": {"time": "#2", "settlement": "#7 (m)", "fill_height": "#8 (m)"}},
    "deltares.csv": {"stage_start": "379 d"},
}
_CREDITS = {"E790M.csv": "cemsbv/BAEC", "deltares.csv": "Deltares/GEOLib"}
_MADE_UP = "made-up ground that follows none of the fitted laws"


class Trial(NamedTuple):
    """One forecast. Its error and its band's span are shares of what was still to come."""

    held: bool
    error: float
    span: float


class Score(NamedTuple):
    """The share of the bands that held, and the medians of the rest."""

    held: float
    error: float
    span: float

    def __str__(self) -> str:
        return (
            f"band holds {self.held:.0%}; of what was still to come, the median error is "
            f"{self.error:.0%} and the median span {self.span:.2f} times"
        )


def score(trials: Sequence[Trial]) -> Score:
    held, errors, spans = np.array(trials).T
    return Score(float(held.mean()), float(np.median(errors)), float(np.median(spans)))


def _points(time: Array, settlement: Array) -> dict[str, Array]:
    return {"time": time, "settlement": settlement, "since": time - time[0]}


def _cut(time: Array, settlement: Array, share: float) -> tuple[Fit, float]:
    """The fit to the first part of a stage, and the last reading that it saw."""
    seen = time <= time[0] + share * np.ptp(time)
    points = _points(time[seen], settlement[seen])
    fit = fit_points("settlement-time", points, {"target_time": float(time[-1])})
    return fit, float(settlement[seen][-1])


def forecasts(time: Array, settlement: Array) -> Iterator[Trial]:
    """Forecast the last reading of a stage from each of the `CUTS`."""
    for share in CUTS:
        fit, last_seen = _cut(time, settlement, share)
        result, truth = fit["forecast_settlement"], settlement[-1]
        to_come = max(truth - last_seen, 1e-9)
        yield Trial(
            result.low <= truth <= result.high,
            abs(result.value - truth) / to_come,
            (result.high - result.low) / to_come,
        )


def plates(kind: str, count: int) -> Iterator[soft_ground.Plate]:
    for index in range(count):
        yield soft_ground.plate(kind, np.random.default_rng([zlib.crc32(kind.encode()), index]))


def simulated_forecasts(kind: str, count: int = PLATES) -> list[Trial]:
    return [
        trial for each in plates(kind, count) for trial in forecasts(each.time, each.settlement)
    ]


def _real_fit(public: Path, file: str, **settings: Any) -> Any:
    settings = REAL_STAGES[file] | settings
    return groundfit.fit("settlement-time", public / "embankment" / file, **settings)[0]


def real_forecasts(public: Path, file: str, **settings: Any) -> list[Trial]:
    stage = _real_fit(public, file, **settings).points().query("used")
    return list(forecasts(stage["time"].to_numpy(), stage["settlement"].to_numpy()))


def _finals(some: Iterable[soft_ground.Plate]) -> Iterator[Comparison]:
    """The expected final settlement from half of each stage and from all of it."""
    groups: dict[str, list[tuple[bool, float]]] = {"levels off": [], "does not level off": []}
    for each in some:
        for share in (0.5, 1.0):
            result = _cut(each.time, each.settlement, share)[0]["expected_final_settlement"]
            if result.value is not None:
                held = result.low <= each.final <= (result.high or np.inf)
                group = "does not level off" if result.high is None else "levels off"
                groups[group].append((held, result.value / each.final - 1))
    for group, outcomes in groups.items():
        what = f"settlement-time: expected final settlement, where the record {group}"
        yield Comparison(what, _MADE_UP, _summary(outcomes))


LAWS = {
    "Terzaghi": soft_ground.terzaghi,
    "drains": lambda age: -np.expm1(-2.5 * age),
    "hyperbolic": lambda age: age / (age + 0.2),
    "creep": lambda age: 0.8 * soft_ground.terzaghi(2 * age) + 0.1 * np.log10(1 + 10 * age),
}
"""Shares of the final settlement. An age of 0.1 has about a third, and an age of 1 nine tenths."""
AGES = {"early": (0.1, 0.35), "late": (0.35, 1.5)}


class Survey(NamedTuple):
    """A sound record, in days and mm, and its true latest rate [m/s] where that is known."""

    table: pd.DataFrame
    rate: float | None = None


def _table(days: Array, settlement: Array) -> pd.DataFrame:
    return pd.DataFrame({"time (d)": days.round(), "settlement (mm)": settlement.round()})


def sound_survey(law: str, cut: str, rng: np.random.Generator) -> Survey:
    """Read 8 to 40 times, every one to four weeks, with 1 to 3 mm of noise."""
    days = np.arange(rng.integers(8, 41)) * rng.choice([7.0, 14.0, 28.0])
    pace, size = rng.uniform(*AGES[cut]) / days[-1], rng.uniform(200, 1500)
    noise = rng.normal(0, rng.uniform(1, 3), days.size) * (days > 0)
    last_day = np.diff(size * LAWS[law](pace * (days[-1] + np.array([-0.5, 0.5]))))[0]
    return Survey(_table(days, size * LAWS[law](pace * days) + noise), last_day / 1000 / DAY)


def sound_surveys(count: int) -> Iterator[tuple[str, list[Survey]]]:
    """`count` of each of `LAWS`, and of each kind of layered ground, cut early and late."""
    for cut, share in zip(AGES, (0.5, 1.0), strict=True):
        rng = np.random.default_rng(zlib.crc32(cut.encode()))
        for law in LAWS:
            yield f"{law}, {cut}", [sound_survey(law, cut, rng) for _ in range(count)]
        layered = (each for kind in soft_ground.KINDS for each in plates(kind, count // 4))
        tables = (_table(each.time / DAY, 1000 * each.settlement) for each in layered)
        seen = (table[table["time (d)"] <= share * table["time (d)"].max()] for table in tables)
        yield f"layered ground, {cut}", [Survey(table) for table in seen]


def verdicts(count: int = 40) -> Iterator[Comparison]:
    """From the readings on, so that the screening counts too."""
    errors = []
    for name, surveys in sound_surveys(count):
        fits = [groundfit.fit("settlement-time", each.table)[0].fit for each in surveys]
        good = np.mean([fit.verdict == "good" for fit in fits])
        final = np.mean(["expected_final_settlement" in fit.main for fit in fits])
        causes = Counter(f.code for fit in fits for f in fit.findings if f.text in fit.reasons)
        why = f"; cautions: {', '.join(f'{n} {code}' for code, n in causes.most_common())}"
        yield Comparison(
            f"settlement-time: verdict, {name}",
            f"{len(fits)} sound made-up surveys",
            f"{good:.0%} are good; {final:.0%} have a final settlement among the main results"
            f"{why if causes else ''}",
        )
        errors += [
            fit["settlement_rate"].value / each.rate - 1
            for fit, each in zip(fits, surveys, strict=True)
            if each.rate
        ]
    yield Comparison(
        "settlement-time: latest rate",
        f"the true rate on the last day of {len(errors)} of those surveys",
        f"median error {np.median(np.abs(errors)):.0%}, and bias {np.median(errors):+.0%}",
    )


def _summary(outcomes: Sequence[tuple[bool, float]]) -> str:
    """For each fit, whether its interval held the truth, and its relative error."""
    held, errors = np.array(outcomes).T
    return (
        f"of {len(outcomes)} intervals, {held.mean():.0%} hold; median error "
        f"{np.median(np.abs(errors)):.1%}, and bias {np.median(errors):+.1%}"
    )


def _load_step(cv: float, creep: float = 0.0, errors: Array | float = 0.0) -> Fit:
    """A step of 1 mm on a drainage path of 10 mm. `creep` [mm a log cycle] sets in at t90."""
    time = 60 * np.array([0.1, 0.25, 0.5, 1, 2, 4, 8, 15, 30, 60, 120, 240, 480, 1440])
    factor = cv * time / 0.01**2
    settlement = soft_ground.terzaghi(factor) + creep * np.log10(np.maximum(factor / 0.848, 1))
    points = {"time": time, "since": time, "settlement": (settlement + errors) / 1000}
    return fit_points("consolidation", points, {"drainage_path": 0.01})


def _noisy_steps(count: int = 200) -> Iterator[Comparison]:
    rng, outcomes = np.random.default_rng(15), {"cv": [], "cv_casagrande": [], "creep_rate": []}
    for _ in range(count):
        cv, creep = np.exp(rng.uniform(np.log(1), np.log(10))) / YEAR, rng.uniform(0.03, 0.15)
        fit = _load_step(cv, creep, rng.normal(0, 0.003, 14))
        for name, truth in zip(outcomes, (cv, cv, creep / 1000), strict=True):
            if (result := fit[name]).low is not None:
                outcomes[name].append(
                    (result.low <= truth <= result.high, result.value / truth - 1)
                )
    against = f"{count} made-up steps with creep, read at doubling times with 0.3 % of noise"
    for name, own in outcomes.items():
        yield Comparison(f"consolidation: {name}", against, _summary(own))


def _terzaghi_errors() -> Comparison:
    errors = []
    for cv in np.geomspace(0.2, 20, 15) / YEAR:
        fit = _load_step(cv)
        errors.append([abs(fit[name].value / cv - 1) for name in ("cv", "cv_casagrande")])
    taylor, casagrande = np.max(errors, axis=0)
    return Comparison(
        "consolidation: cv of 0.2 to 20 m²/yr, read at doubling times",
        "Terzaghi's exact curve",
        f"within {taylor:.1%} by Taylor's construction, and {casagrande:.1%} by Casagrande's",
    )


def comparisons(public: Path | None) -> Iterator[Comparison]:
    for kind in soft_ground.KINDS:
        trials = simulated_forecasts(kind)
        against = f"{len(trials)} cuts of {_MADE_UP}"
        yield Comparison(f"settlement-time: forecast, {kind}", against, str(score(trials)))
    yield from _finals(each for kind in soft_ground.KINDS for each in plates(kind, PLATES // 2))
    yield from verdicts()
    yield _terzaghi_errors()
    yield from _noisy_steps()
    if public is None:
        return
    for file, credit in _CREDITS.items():
        against = f"3 cuts of a real plate ({credit}), which was seen while the rule was chosen"
        result = str(score(real_forecasts(public, file)))
        yield Comparison(f"settlement-time: forecast, {Path(file).stem}", against, result)
        verdict = _real_fit(public, file).verdict
        yield Comparison(f"settlement-time: verdict, {Path(file).stem}", "the whole plate", verdict)
    yield Comparison(
        "settlement-time: forecast, deltares from day 512",
        "3 cuts of the same plate, after 0.3 m of fill was taken off",
        str(score(real_forecasts(public, "deltares.csv", stage_start="512 d"))),
    )
    (step,) = groundfit.fit("consolidation", public / "oedometer/step.csv", drainage_path="9 mm")
    yield Comparison(
        "consolidation: one oedometer step",
        "a real step (snakesonabrain/groundhog), whose own construction gives 6.3 m²/yr",
        f"{step['cv'].value * YEAR:.1f} m²/yr by Taylor's construction and "
        f"{step['cv_casagrande'].value * YEAR:.1f} by Casagrande's; creep "
        f"{step['creep_rate'].value * 1000:.3f} mm a log cycle",
    )


def _stage(law):
    def points(rng, count, other_axis):
        time = np.linspace(0, 180 * DAY, count + 1)
        found = noisy(rng, other_axis, ("time", time), ("settlement", law(time / DAY)), 0.002)
        return found | {"since": time}

    return points


# These two hold only the scatter about their own law. The forecasts above hold its error too.
SIMULATIONS = [
    Simulation(
        "settlement-time, hyperbolic",
        "settlement-time",
        "a hyperbola from 300 toward 800 mm over 180 days, with 1.4 mm of noise on every reading",
        {"final_settlement": 0.8, "time_to_share": 210 * DAY},
        _stage(lambda days: 0.3 + days / (80 + days / 0.5)),
        {"method": "hyperbolic"},
    ),
    Simulation(
        "settlement-time, Asaoka",
        "settlement-time",
        "an exponential from 300 toward 800 mm over 180 days, with 1.5 mm of noise",
        {"final_settlement_asaoka": 0.8, "time_to_share_asaoka": 90 * math.log(6.25) * DAY},
        _stage(lambda days: 0.8 - 0.5 * np.exp(-days / 90)),
        {"method": "asaoka"},
    ),
]

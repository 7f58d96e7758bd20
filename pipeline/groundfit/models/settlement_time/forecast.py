"""How much settlement is still to come, and when. A fit and a prediction both answer from here."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from groundfit import units
from groundfit.errors import InputError
from groundfit.findings import Finding
from groundfit.findings import settlement as say
from groundfit.models.base.solution import Estimate, Points
from groundfit.models.base.wording import about, the
from groundfit.models.settlement_time.methods import speeds_up
from groundfit.models.settlement_time.results import EXPECTED, FORECAST, RESULTS
from groundfit.settings import Values
from groundfit.theory.settlement_forecast import (
    LOGARITHM,
    TERZAGHI,
    Band,
    Outlook,
    outlook,
    thinned,
)

_FINAL = RESULTS[EXPECTED[0]]
_LEVELLED_OFF = 0.6
"""A record levels off once the stage has made this share of its expected settlement."""
_FOLLOWS = 0.6
"""A record follows a law that has more weight than this. On a logarithm, it never levels off."""
_STEADY = 0.95
"""A record is not slowing down if its second half settles this share of its first, or more."""
_FAR_AHEAD = 4.0
"""The band was scored on forecasts to about three times the length of the record."""
_MOST_RECORDED = 200


class Answers(NamedTuple):
    results: dict[str, Estimate]
    findings: list[Finding]


def readings_to_record(points: Points) -> dict[str, list[float]]:
    """The readings that a stored fit needs to forecast again. Nothing, if there are too few."""
    time, settlement = thinned(points["time"], points["settlement"])
    if np.unique(time).size < 3:
        return {}
    return {"stage_times": time.tolist(), "stage_settlements": settlement.tolist()}


@lru_cache(maxsize=4)
def _outlook(time: tuple[float, ...], settlement: tuple[float, ...]) -> Outlook:
    is_counted = len(set(time)) >= 3 and len(time) == len(settlement) <= _MOST_RECORDED
    if not is_counted or list(time) != sorted(time):
        raise InputError(
            f"stage_times must be 3 to {_MOST_RECORDED} rising times, each with a value in "
            "stage_settlements.",
            "Remove both, and take them from a fit with --from.",
        )
    return outlook(np.array(time), np.array(settlement))


def outlook_of(values: Values) -> Outlook | None:
    """The weighted curves of the recorded readings. A fit of an earlier version has none."""
    if "stage_times" not in values:
        return None
    return _outlook(tuple(values["stage_times"]), tuple(values.get("stage_settlements", ())))


def follows_terzaghi(values: Values) -> bool:
    found = outlook_of(values)
    return found is not None and found.law_weights[TERZAGHI] > _FOLLOWS


def answers(found: Outlook, target: float | None) -> Answers:
    """The expected final settlement and what follows from it, and the forecast at `target` [s]."""
    results, findings = _final(found, target)
    if target is None:
        return Answers(results, findings)
    if target < found.time[0]:
        raise InputError(
            f"target_time lies before {units.show(found.time[0], 's')} of the record, where the "
            "forecast begins.",
            "Set a later date, or a time counted from the record's start.",
        )
    value, low, high = found.at(target)
    is_ahead = target > found.time[-1]
    results[FORECAST] = Estimate(
        value, "m", low=low, high=high, basis="extrapolated" if is_ahead else "measured"
    )
    return Answers(results, [*findings, *_forecast_limits(found, target)])


def _final(found: Outlook, target: float | None) -> Answers:
    band = found.final(-np.inf if target is None else target)
    if found.made < -found.noise or band.value <= 0:
        return Answers({}, [say.NOT_SETTLING(result=_FINAL, results=(*EXPECTED, FORECAST))])
    if _is_not_slowing(found):
        finding = say.NOT_SLOWING(the_result=the(_FINAL), results=(*EXPECTED, FORECAST))
        return Answers(_estimates(found, None, max(band.low, found.greatest), None), [finding])
    if not levels_off(found, band):
        finding = say.NOT_LEVELLED_OFF(the_result=the(_FINAL), results=EXPECTED)
        return Answers(_estimates(found, band.value, band.low, None), [finding])
    finding = say.PRESENT_LOAD_ONLY(the_result=the(_FINAL), results=EXPECTED)
    return Answers(_estimates(found, *band), [finding])


def _is_not_slowing(found: Outlook) -> bool:
    time, settlement = found.time, found.settlement
    first, second = np.diff(np.interp(np.linspace(time[0], time[-1], 3), time, settlement))
    is_steady = second > found.noise and second >= _STEADY * first
    return bool(is_steady) or speeds_up(time, settlement)


def levels_off(found: Outlook, final: Band) -> bool:
    to_come = final.value - max(found.present, found.greatest)
    has_end = found.law_weights[LOGARITHM] <= _FOLLOWS
    return has_end and (
        to_come <= found.noise or found.made >= _LEVELLED_OFF * (found.made + to_come)
    )


def _estimates(
    found: Outlook, value: float | None, low: float, high: float | None
) -> dict[str, Estimate]:
    """The final settlement, and the same as what remains after the last reading and as a degree."""
    last = float(found.settlement[-1])

    def remaining(final: float | None) -> float | None:
        return None if final is None else max(final - last, 0.0)

    def degree(final: float | None) -> float | None:
        if final is None:
            return None
        return max(last, 0.0) / final if final > max(last, 0.0) else 1.0

    results = (
        Estimate(value, "m", low=low, high=high),
        Estimate(remaining(value), "m", low=remaining(low), high=remaining(high)),
        Estimate(degree(value), "1", low=degree(high), high=degree(low)),
    )
    return dict(zip(EXPECTED, results, strict=True))


def _forecast_limits(found: Outlook, target: float) -> Iterator[Finding]:
    ahead = (target - found.time[0]) / np.ptp(found.time)
    if ahead < 1:
        yield about(say.FORECAST_WITHIN_RECORD, RESULTS[FORECAST])
    elif ahead > _FAR_AHEAD:
        yield about(say.FORECAST_FAR_AHEAD, RESULTS[FORECAST], ahead=ahead)

"""The results of `settlement-time`."""

from functools import partial

from groundfit.models.base.declaration import Output
from groundfit.settings import Quantity

SO_FAR = ("greatest_settlement", "settlement_rate")
EXPECTED = ("expected_final_settlement", "remaining_settlement", "degree_of_consolidation")
FORECAST = "forecast_settlement"
FINALS = {"hyperbolic": "final_settlement", "asaoka": "final_settlement_asaoka"}
TIMES = {"hyperbolic": "time_to_share", "asaoka": "time_to_share_asaoka"}

_measured = partial(Output, sign="any", basis="measured", cautious_side="high")
_future_settlement = partial(Output, unit="m", basis="extrapolated", cautious_side="high")

CONSTANTS = (
    Quantity(
        "a", "reciprocal of the hyperbola's initial rate of settlement", "s/m",
        label="Intercept of the hyperbolic method", symbol="a",
    ),
    Quantity(
        "b", "reciprocal of the settlement that the stage adds", "1/m", "any",
        label="Slope of the hyperbolic method", symbol="b",
    ),
    Output(
        "s0", "settlement at the stage's first reading", "m", "any",
        basis="measured", label="Settlement at the start of the stage", symbol="s_0",
    ),
    Quantity(
        "b0", "intercept of Asaoka's line", "m", "any",
        label="Intercept of Asaoka's line", symbol="β_0",
    ),
    Quantity(
        "b1", "slope of Asaoka's line", "1", "any", label="Slope of Asaoka's line", symbol="β_1"
    ),
)  # fmt: skip
DERIVED = (
    _measured(
        "greatest_settlement", "greatest settlement that has been read so far", "m",
        label="Settlement so far",
    ),
    _measured(
        "settlement_rate", "mean rate of settlement over the latest readings", "m/s",
        label="Rate of settlement",
    ),
    _future_settlement(
        "expected_final_settlement",
        "final settlement from five laws; its interval includes the error of the law",
        label="Expected final settlement", symbol="s_f",
    ),
    _future_settlement(
        "remaining_settlement", "expected final settlement minus the last reading",
        sign="not negative", label="Settlement still to come", symbol="s_r",
    ),
    Output(
        "degree_of_consolidation", "last reading divided by the expected final settlement",
        sign="not negative", basis="extrapolated", label="Degree of consolidation", symbol="U",
        at_most=1.0,
    ),
    _future_settlement(
        FORECAST, "settlement that is expected at target_time",
        sign="any", label="Forecast settlement", symbol="s_t", read_at=("target_time",),
    ),
    _future_settlement(
        "final_settlement", "final settlement by the hyperbolic method",
        label="Final settlement by the hyperbolic method",
    ),
    _future_settlement(
        "final_settlement_asaoka", "final settlement by Asaoka's method",
        label="Final settlement by Asaoka's method",
    ),
    Quantity(
        "time_to_share", "time to reach the set share of final_settlement", "s",
        label="Time to that share by the hyperbolic method",
    ),
    Quantity(
        "time_to_share_asaoka", "time to reach the set share of final_settlement_asaoka", "s",
        label="Time to that share by Asaoka's method",
    ),
    Quantity(
        "cv", "coefficient of consolidation, from Asaoka's slope and drainage_path", "m²/s",
        label="Coefficient of consolidation", symbol="c_v",
    ),
    Output(
        "creep_rate", "creep per log cycle of time, ds/dlog10(t)", "m", "any",
        cautious_side="high", label="Creep per log cycle of time",
    ),
)  # fmt: skip
RESULTS = {result.name: result for result in DERIVED}


def creep_knee(action: Quantity) -> Quantity:
    meaning = "load at which the creep rate of the steps turns upward"
    return Quantity("creep_knee", meaning, action.unit, label=f"Creep {action.name}")

"""Settlement with time under the last load stage: how much is still to come, and when."""

from dataclasses import replace
from functools import partial

from groundfit.models.base.declaration import Model, Predictor
from groundfit.models.base.load_or_pressure import load_or_pressure
from groundfit.models.base.roles import CREEP, FILL_HEIGHT, RIG, SETTLEMENT, SPECIMEN_HEIGHT, TIME
from groundfit.models.settlement_time.calibrate import calibrate
from groundfit.models.settlement_time.figures import draw, draw_prediction
from groundfit.models.settlement_time.predict import derive, law, predict, theories
from groundfit.models.settlement_time.results import (
    CONSTANTS,
    DERIVED,
    EXPECTED,
    FINALS,
    FORECAST,
    SO_FAR,
    TIMES,
    creep_knee,
)
from groundfit.models.settlement_time.settings import (
    CLOCK_START,
    DRAINAGE_PATH,
    STAGE,
    TARGET_TIME,
)
from groundfit.settings import Choice, Quantities, Quantity

_SETTINGS = (
    replace(TARGET_TIME, touches=(FORECAST, *EXPECTED)),
    *STAGE,
    replace(DRAINAGE_PATH, touches=("cv",)),
    Quantity(
        "interval", "time step of Asaoka's method; if not set, the readings decide it", "s",
        label="Asaoka's interval", symbol="Δt", touches=(FINALS["asaoka"], TIMES["asaoka"], "cv"),
    ),
    Quantity(
        "share", "time_to_share is the time to reach this share of the final settlement",
        default=0.9, label="Share of the final settlement", touches=tuple(TIMES.values()),
    ),
    Choice(
        "method", "classical methods that are given with the forecast", ("both", *FINALS),
        default="both", label="Classical methods", touches=(),
    ),
    *CREEP,
    *RIG,
    SPECIMEN_HEIGHT,
)  # fmt: skip


def _declare(action: Quantity) -> Model:
    recorded = (
        Quantity("t0", "time of the stage's first reading", "s", "any", label="First reading"),
        Quantity("last_time", "time of the last reading", "s", "any", label="Last reading"),
        CLOCK_START,
        Quantities(
            "stage_times",
            "times of the readings that the forecast uses",
            "s",
            "any",
            label="Times read",
        ),
        Quantities(
            "stage_settlements", "settlements at stage_times", "m", "any", label="Settlements read"
        ),
        Quantities("step_loads", "load of each timed step", action.unit, label="Timed load steps"),
        Quantities(
            "step_creep_rates",
            "creep rate of each timed step",
            "m",
            "any",
            label="Creep of each step",
        ),
    )
    return Model(
        name="settlement-time",
        title="Settlement monitoring",
        known_as="embankment, settlement plate, survey, Asaoka",
        asks=(TARGET_TIME.name, DRAINAGE_PATH.name),
        summary="How much settlement is still to come, and when, from settlement with time",
        source="A weighted forecast from five laws of consolidation and creep; beside it the "
        "hyperbolic method and Asaoka's; creep knee after Matsuo",
        valid_for="a load that stays as it is. The final settlement has an upper limit only once "
        "the record levels off",
        readings="times",
        # In a prediction, a time takes the place of the target_time that the fit stored.
        roles=(replace(TIME, conflicts_with=TARGET_TIME.name), SETTLEMENT),
        optional_roles=(action, FILL_HEIGHT),
        settings=_SETTINGS,
        constants=CONSTANTS,
        derived=(*DERIVED, creep_knee(action)),
        recorded=recorded,
        headline=(*SO_FAR, *EXPECTED, FORECAST, *FINALS.values(), "cv", "creep_rate"),
        law=law,
        calibrate=partial(calibrate, action),
        sees_all_points=True,
        derive=derive,
        theories=theories,
        draw=partial(draw, action),
        predictor=Predictor(predict, draw=draw_prediction),
    )


MODEL = load_or_pressure(_declare)

"""The tilt of a rigid base under an eccentric load, on springs that lift and yield."""

from dataclasses import replace

from groundfit.findings import Finding
from groundfit.findings import tilt as say
from groundfit.models.base.declaration import Estimates, Model, Output, Predictor
from groundfit.models.base.roles import LOAD, SETTLEMENT, TRIBUTARY_AREA
from groundfit.models.base.solution import Points
from groundfit.models.base.springs import Springs
from groundfit.models.tilt import (
    calibrate,
    design_charts,
    figures,
    from_plate,
    joint_fit,
    law,
    predict,
)
from groundfit.models.tilt import quantities as named
from groundfit.models.tilt.from_tilt import SOFTENS
from groundfit.models.tilt.springs import yielding_spring
from groundfit.settings import Quantity, Values

_STRAIGHT = 0.95
"""Below this slope of log load against log tilt, a curve is not straight."""


def _review(points: Points, results: Estimates, values: Values) -> list[Finding]:
    findings = list(from_plate.estimate_warnings(values))
    if from_plate.elastic_modulus(values) and not from_plate.half_space(values):
        findings.append(say.HALF_SPACE_NOT_COMPARED())
    slope = results["load_tilt_slope"].high
    if "q_u" not in values and slope is not None and slope < _STRAIGHT:
        findings.append(SOFTENS)
    return findings


MODEL = Model(
    name="tilt",
    title=named.TITLE,
    known_as="footing, tilt, overturning, pressure cells",
    asks=("eccentricity",),
    summary="Tilt of a rigid base under an eccentric load",
    source=named.SOURCE,
    valid_for=named.VALID_FOR,
    readings="footing",
    roles=(LOAD, named.TILT),
    optional_roles=(SETTLEMENT,),
    settings=(
        named.WIDTH,
        named.LENGTH,
        named.ECCENTRICITY,
        named.ECCENTRICITY_LENGTH,
        *(replace(setting, touches=("K_blind", "q_u_blind")) for setting in named.BLIND),
        *named.RIG,
    ),
    springs=Springs(yielding_spring, (TRIBUTARY_AREA,)),
    recorded=named.RECORDED,
    constants=(named.K, named.Q_U, named.K_SETTLEMENT),
    derived=(
        named.YIELD_LOAD,
        named.ULTIMATE_LOAD,
        Quantity(
            "K_ratio",
            "K divided by K_settlement: 1 on springs, and 2.5 to 3.3 on an elastic half-space",
            label="Ratio of the two moduli",
        ),
        Output(
            "K_blind",
            "K estimated from k30, by Terzaghi's correction on the effective area",
            "kN/m³",
            label="Subgrade modulus estimated from the plate",
            basis="correlated",
        ),
        Output(
            "q_u_blind",
            "q_u without the footing test: ultimate_pressure, or else Meyerhof's estimate",
            "kPa",
            label="Ultimate pressure estimated without the test",
            basis="correlated",
        ),
        Quantity(
            "load_tilt_slope",
            "slope of log load against log tilt",
            sign="any",
            label="Log-log slope of load against tilt",
        ),
        Quantity(
            "load_settlement_slope",
            "slope of log load against log settlement",
            sign="any",
            label="Log-log slope of load against settlement",
        ),
    ),
    headline=("K", "q_u", "K_settlement"),
    calibrate=calibrate.calibrate,
    sees_all_points=True,
    law=lambda values: law.SETTLEMENT_LAW if law.is_central(values) else law.TILT_LAW,
    derive=calibrate.derive,
    review=_review,
    theories=from_plate.theories,
    draw=figures.draw,
    predictor=Predictor(
        predict.predict, values=named.PREDICTED, draw=design_charts.draw_prediction
    ),
    joints=(joint_fit.JOINT,),
)

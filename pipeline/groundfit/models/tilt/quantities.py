"""The settings and results that the footing test, its joint fit and the wall share."""

from dataclasses import replace

from groundfit.models.base.declaration import Output
from groundfit.models.base.roles import (
    CREEP,
    GAUGE_ZEROS,
    LOAD_CELLS,
    RAM_AREA,
    SEATING_LOAD,
    UNIT_WEIGHT,
)
from groundfit.settings import Choice, Quantity, Tangent

TILT = Tangent("tilt", "slope of the base as a tangent, downward towards the load", "1", "any")
K = Quantity(
    "K",
    "modulus of subgrade reaction, from the tilt",
    "kN/m³",
    label="Subgrade modulus for tilt",
    symbol="K",
)
K_SETTLEMENT = Quantity(
    "K_settlement",
    "modulus of subgrade reaction, from the settlement before yield",
    "kN/m³",
    label="Subgrade modulus for settlement",
    symbol="K_s",
)
Q_U = Quantity(
    "q_u",
    "contact pressure at which the ground yields",
    "kPa",
    label="Ultimate contact pressure",
    symbol="q_u",
)
WIDTH = Quantity(
    "width",
    "side B of the base, along x",
    "m",
    required=True,
    label="Width of the base",
    symbol="B",
)
LENGTH = Quantity(
    "length",
    "side L of the base, along y",
    "m",
    required=True,
    label="Length of the base",
    symbol="L",
)
ECCENTRICITY = Quantity(
    "eccentricity",
    "distance of the load from the centre of the base, along the width",
    "m",
    "any",
    symbol="e",
)
ECCENTRICITY_LENGTH = Quantity(
    "eccentricity_length",
    "distance of the load from the centre of the base, along the length",
    "m",
    "any",
    default=0.0,
    label="Eccentricity along the length",
    symbol="e_L",
)
YIELD_LOAD = Output(
    "yield_load", "load at which the ground first yields", "kN", symbol="P_y", is_capacity=True
)
ULTIMATE_LOAD = Output(
    "ultimate_load",
    "load at which the base collapses",
    "kN",
    symbol="P_u",
    is_capacity=True,
)
SAFETY_FACTOR = Quantity("safety_factor", "ultimate load divided by the vertical load", symbol="F")
REQUIRED_SAFETY_FACTOR = Quantity(
    "required_safety_factor",
    "least safety factor that keeps the tilt small, by Sawaguchi and Takahashi's rule",
    symbol="F_req",
)
RULE_MET = Quantity(
    "safety_factor_met",
    "1 if safety_factor reaches required_safety_factor, and 0 if it does not",
    sign="not negative",
    label="Required safety factor met",
)
SAFETY = (SAFETY_FACTOR, REQUIRED_SAFETY_FACTOR, RULE_MET)

BLIND = (
    Quantity(
        "k30",
        "subgrade modulus of a 30 cm plate, from which the tilt is predicted for comparison",
        "kN/m³",
        label="Subgrade modulus of a 30 cm plate",
        symbol="K_30",
    ),
    Choice(
        "soil", "kind of soil, which selects Terzaghi's size correction of k30", ("sand", "clay")
    ),
    Quantity(
        "ultimate_pressure",
        "q_u for the prediction from k30, in place of Meyerhof's estimate",
        "kPa",
        label="Assumed ultimate pressure",
    ),
    Quantity("unit_weight", "unit weight of the sand, for Meyerhof's q_u", UNIT_WEIGHT, symbol="γ"),
    Quantity("friction_angle", "friction angle of the sand, for Meyerhof's q_u", "deg", symbol="φ"),
    Quantity(
        "n_gamma",
        "bearing capacity factor Nγ, in place of the one from friction_angle",
        label="Bearing capacity factor",
        symbol="N_γ",
    ),
    Quantity(
        "youngs_modulus",
        "Young's modulus for the elastic theories, in place of the one from k30",
        "kPa",
        label="Young's modulus",
        symbol="E",
    ),
    Quantity(
        "poisson_ratio",
        "Poisson's ratio, used with youngs_modulus",
        "1",
        "not negative",
        default=0.3,
        label="Poisson's ratio",
        symbol="ν",
    ),
)
"""For a blind prediction, which uses nothing that the footing test measured."""
_STABLE_IN_THE_PAPER = {"stable_settlement": 1e-5, "stable_window": 300.0}
RIG = (
    RAM_AREA,
    GAUGE_ZEROS,
    LOAD_CELLS,
    replace(SEATING_LOAD, conflicts_with=""),
    Quantity(
        "gauge_tolerance",
        "how far a sound gauge may differ from a rigid motion of the base. If not set, 1 % of the "
        "greatest movement, and at least 0.05 mm",
        "m",
    ),
    *(replace(setting, default=_STABLE_IN_THE_PAPER.get(setting.name)) for setting in CREEP),
)
PREDICTED = (
    Quantity(
        "tilt_width",
        "tilt along the width, with its sign",
        "1",
        "any",
        label="Tilt along the width",
    ),
    Quantity(
        "tilt_length",
        "tilt along the length, with its sign",
        "1",
        "any",
        label="Tilt along the length",
    ),
    Quantity(
        "max_settlement",
        "settlement of the lowest corner",
        "m",
        "not negative",
        label="Greatest settlement",
    ),
    Quantity(
        "state",
        "the source's number, 1 to 13, for which corners are in contact and which have yielded",
        label="State of contact and yield",
    ),
    *SAFETY,
)
RECORDED = (
    Quantity(
        "q_u_at_least",
        "lower bound of q_u, from a test that showed no yield",
        "kPa",
        label="Lower bound of the ultimate pressure",
    ),
    Quantity(
        "elastic_up_to",
        "greatest contact pressure in a test that showed no yield",
        "kPa",
        label="Greatest contact pressure tested",
    ),
    Quantity("tested_area", "area of the base that was tested", "m²"),
)
TITLE = "Eccentric load test on a footing"
SOURCE = "Sawaguchi and Takahashi (1974), Tilting movement of gravity walls"
VALID_FOR = "first loading of a rigid rectangular base, on springs that yield and take no tension"

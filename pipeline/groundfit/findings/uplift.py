"""Uplift."""

from groundfit.findings import sand_wall, shared
from groundfit.findings.kinds import Kind

WEIGHT_NOT_SET = Kind(
    "weight-not-set", "note", "{weight} is not set, so nothing is subtracted from the load for it."
)
NO_FAILURE = Kind(
    "no-failure",
    "caution",
    "The load shows no peak and the movement does not run away, so the test gives only a lower "
    "bound of the capacity.",
    "Pull further.",
)
NO_YIELD_LOAD = shared.NO_VALUE.variant(
    "There is no {result}. It needs five or more timed load steps, and a creep rate that turns "
    "clearly upward."
)
FACTOR_NEEDS = shared.NO_VALUE.variant(
    "There is no {result}: it needs {settings}.",
    "Set {settings}.",
    "Fill in the sizes of the slab and the constants of the soil.",
)
NO_FAILURE_SURFACE = Kind(
    "no-failure-surface",
    "caution",
    "There is no {result}: the method finds no failure surface for this slab.",
    "The reason: {cause} {remedy}",
)
ROWS_WITHOUT_SURFACE = NO_FAILURE_SURFACE.variant(
    "The method {method} finds no failure surface for line {listed}, which is left out.",
    "Try another method.",
)
OUTSIDE_MODEL_TESTS = sand_wall.OUTSIDE_SOLVER_RANGE.variant(
    "{quantity} {found} is outside the range of Matsuo's model tests in sand, {low:.3g} to "
    "{high:.3g}.",
)
IMPLAUSIBLE_FACTOR = Kind(
    "implausible-factor",
    "caution",
    "The measured capacity is {factor:.3g} times the computed one.",
    "Check the units, and that the slab's size is a diameter.",
)
CURVES_LEFT_OUT = shared.TESTS_LEFT_OUT.variant(
    "These tests have no capacity or lack a setting, and are left out: {tests}."
)

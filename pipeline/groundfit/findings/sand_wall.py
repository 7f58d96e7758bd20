"""Sand walls, and the unconfined tests of their clay."""

from groundfit.findings import shared
from groundfit.findings.kinds import Kind

_FILL_IN = "Fill in the wall's width, both unit weights and the friction angle."

NOT_ZEROED = Kind(
    "not-zeroed",
    "faulty",
    "The settlement does not start from zero on line {line}. It seems to continue from an earlier "
    "loading.",
    "Begin each curve with a reading at no load.",
)
SETTLEMENT_NOT_REACHED = Kind(
    "settlement-not-reached",
    "unusable",
    "The curve gives no pressure at {missed}: it runs from {first} to {last}.",
    "Load further, or change failure_settlements.",
    'Load further, or change "Failure settlements".',
)
NO_COMPRESSION = Kind(
    "no-compression",
    "unusable",
    "The stress or the strain is never positive.",
    "Write compression as positive.",
)
PEAK_AT_FIRST_READING = Kind(
    "peak-at-first-reading",
    "caution",
    "The greatest stress is the first reading under load, on line {line}, so the true peak may "
    "have been missed.",
    "Check it. If it is right, read at smaller strains.",
)
NO_PEAK = Kind(
    "no-peak",
    "note",
    "The curve has no peak, so the {result} is that at the end of the test, at a strain of "
    "{strain}.",
)
READ_PAST_PEAK = Kind(
    "read-past-peak",
    "note",
    "The stress peaks at a strain of {strain}, and the {result} is read after that, at {level}, so "
    "it is lower than the {peak}.",
)
STRAIN_NOT_REACHED = Kind(
    "strain-not-reached",
    "note",
    "The curve gives no strength at a strain of {level}: it runs from {first} to {last}.",
    "Use peak_strength, or change failure_strains.",
    'Use the strength at the peak, or change "Failure strains".',
)
STOPPED_SHORT = STRAIN_NOT_REACHED.variant(
    f"{STRAIN_NOT_REACHED.statement} It shows no peak either.",
    "Compress the specimen further, or change failure_strains.",
    'Compress the specimen further, or change "Failure strains".',
    level="unusable",
)
NOT_SIGNIFICANT = Kind(
    "not-significant", "note", "Not significantly different from zero at the 5 % level: {result}."
)
EFFECT_NOT_SHOWN = Kind(
    "effect-not-shown",
    "caution",
    "The tests do not show that the {role} raises the bearing pressure: the interval of the "
    "{result} reaches zero.",
    "Test over a wider range of {role}.",
)
SLIP_LINES_NEED = Kind(
    "theory-not-compared",
    "note",
    "The slip-line theory is not compared, for want of {settings}.",
    "To compare it, also set {settings}.",
    _FILL_IN,
)
NO_SLIP_LINES = SLIP_LINES_NEED.variant(
    "The slip-line theory is not compared, because it has no solution for this wall.",
    "The reason: {cause} {remedy}",
)
OUTSIDE_SOLVER_RANGE = Kind(
    "outside-tested-range",
    "note",
    "{quantity} = {value} is outside the range in which the solver was tested, {tested}.",
)
FRICTION_ANGLE_FITTED = Kind(
    "friction-angle-fitted",
    "note",
    "The slip-line theory agrees best at a friction angle of {angle:.2f}°, and is shown for that "
    "angle.",
)
TOO_FEW_TESTS = Kind(
    "too-few-tests",
    "unusable",
    "There is no law yet: the tests are too few, or too much alike.",
    "Test at three or more confining pressures, each on two or more clay strengths.",
)
CRITERION_NEEDS = shared.NO_VALUE.variant(
    "There is no best criterion, for want of {settings}.",
    "To find it, give all wall tests the same {settings}.",
    _FILL_IN,
)
NO_CRITERION = shared.NO_VALUE.variant(
    "There is no best criterion, because the slip-line theory has no solution for this wall.",
    "The reason: {cause} {remedy}",
)
CRITERION_UNCERTAIN = Kind(
    "criterion-uncertain",
    "note",
    "The best criterion is often poorly determined, and it changes with the friction angle.",
    "Check in the figure whether the difference has a clear minimum.",
)
THEORY_DISAGREES = Kind(
    "theory-disagrees",
    "note",
    "Even at the best criterion, the theory differs from the tests by {misfit:.0%}, so that "
    "criterion means little.",
    "Check friction_angle and roughness.",
    "Check the friction angle and the roughness.",
)
STRENGTH_EXACT = Kind("strength-exact", "note", "The intervals take each clay's strength as exact.")
WALLS_LEFT_OUT = shared.TESTS_LEFT_OUT.variant(
    "These tests are left out, because no usable unconfined test names their clay: {tests}.",
    level="caution",
)
SPECIMENS_LEFT_OUT = WALLS_LEFT_OUT.variant(
    "These tests are left out, because they did not reach all of {strains}: {tests}."
)

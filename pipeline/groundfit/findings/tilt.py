"""The tilt of a footing, and the half-space."""

from groundfit.findings import load_tests, read_off, sand_wall, shared
from groundfit.findings.kinds import Kind

TILTS_AWAY = Kind(
    "tilts-away",
    "faulty",
    "The base does not tilt towards the load.",
    "Check the gauges and the eccentricity.",
)
CENTRAL_LOAD = Kind(
    "central-load",
    "unusable",
    "A load at the centre does not tilt the base, and no settlement was measured, so this test "
    "gives no constant.",
    "Set the eccentricity, or add the settlement.",
    'Set "Eccentricity", or give a column the role of settlement.',
)
ONLY_SETTLES = shared.NO_VALUE.variant(
    "A load at the centre does not tilt the base: it gives {gives}, and no {result}."
)
PAST_COLLAPSE = Kind(
    "past-collapse",
    "note",
    "Readings at or past collapse are drawn, but not fitted: {readings} (line {listed}).",
)
CARRIED_MORE = PAST_COLLAPSE.variant(
    "The {q_u} that was given puts collapse at {ultimate}, but the base carried {carried}. The "
    "theory does not fit the readings from there on, so they are drawn, but not fitted: "
    "{readings} (line {listed}).",
    "Raise {setting} above {least}, or remove it.",
    "Raise the value that was given for the ultimate contact pressure, or empty its field.",
    level="caution",
)
BEND_IS_NO_COLLAPSE = Kind(
    "bend-without-collapse",
    "caution",
    "The fitted readings put {q_u} at {fitted}, but the base went on to carry a load that needs "
    "{least}. That is given as a lower bound.",
    "Check the later readings, and fit them too if they are sound.",
)
SOFTENS = Kind(
    "gradual-softening",
    "caution",
    "The ground softens from the start: the tilt grows faster than the load, with no yield point. "
    "The theory does not follow that, so {K} is an average over the tested loads, and the greatest "
    "load that the ground carried gives a lower bound of {q_u}.",
)
SOFTENS_WITH_Q_U_FIXED = SOFTENS.variant(
    "The ground softens from the start: the tilt grows faster than the load, with no yield point. "
    "The theory does not follow that, whatever {q_u} is fixed at, so {K} is an average over the "
    "tested loads."
)
NO_YIELD = Kind(
    "no-yield",
    "note",
    "The readings show no yield, so they give {K} and only a lower bound of {q_u}.",
    "To find {q_u}, load until the tilt grows clearly faster than the load.",
)
YIELD_ON_ONE_READING = read_off.RESTS_ON_ONE_READING.variant(
    "{q_u} rests on one reading, the tilt {where}: the other readings do not confirm it.",
    "Check that the gauges were not disturbed, and add load steps near that load.",
    level="caution",
)
YIELD_UNCERTAIN = Kind(
    "yield-uncertain",
    "caution",
    "Ground that softens from the start would fit these readings about as well, and its {q_u} "
    "could be much higher.",
    "Use this {q_u} as a lower estimate, or load further.",
)
FROM_FAILURE_LOAD = Kind(
    "from-failure-load",
    "note",
    "{q_u} is computed from the load at which the base failed, as the earlier readings do not "
    "give a lower value. Near that load, the measured tilt may differ from the theory's.",
)
ECCENTRICITIES_DISAGREE = shared.TESTS_DISAGREE.variant(
    "{result} of the single tests runs from {least} to {most}, so one value does not describe "
    "them all. It changes with the effective width.",
    "Use the test nearest to your eccentricity.",
)
NEEDS_SOIL = shared.NO_VALUE.variant(
    "The modulus from {k30} needs the kind of soil, because the size corrections differ.",
    "Set {soil} = sand or clay.",
    'Set "Soil".',
)
NEEDS_SAND_STRENGTH = shared.NO_VALUE.variant(
    "Meyerhof's {q_u} needs {weight}, and {angle} or {factor}.",
    "Set them.",
    'Set "Unit weight", and "Friction angle" or "Bearing capacity factor".',
)
ONLY_FOR_SAND = shared.NO_VALUE.variant(
    "Meyerhof's {q_u} is for sand.",
    "On clay, set {setting}.",
    'On clay, set "Assumed ultimate pressure".',
)
ESTIMATED_Q_U = Kind(
    "estimated-q-u",
    "note",
    "The estimated {q_u} is Meyerhof's, for a strip on the surface of sand. In Sawaguchi and "
    "Takahashi's test, such an estimate gave 1.8 times the load at failure.",
    "Do not design on it alone.",
)
FAILS_ACROSS_LENGTH = ESTIMATED_Q_U.variant(
    "Meyerhof's {q_u} takes the effective width, {width}, but the ground can fail across the "
    "shorter length, {length}. The estimate is then too high, which is unsafe.",
    "Set ultimate_pressure to a value of your own.",
    'Set "Assumed ultimate pressure" to a value of your own.',
)
HALF_SPACE_NOT_COMPARED = sand_wall.SLIP_LINES_NEED.variant(
    "The half-space theory is not compared: the base is too long and narrow, or the load is too "
    "near its edge.",
)
SQUARE_ASSUMED = Kind(
    "square-assumed", "note", "{length} is not set, so the base is taken as square."
)
NOT_ELASTIC = Kind(
    "curve-softens",
    "caution",
    "The curve softens, so {result} is an average over the whole test.",
    "For the elastic modulus, fit only the straight first part, as with fit_to = {limit}.",
    'For the elastic modulus, set "Fitted up to" to the end of the straight first part.',
)
BEDS_IN = load_tests.CURVE_STIFFENS.variant(
    "The curve stiffens, as it does while a plate beds in, so {result} may be too low.",
    "Zero the gauges under a seating load.",
)

"""Plate tests: the subgrade modulus, the strain moduli and the allowable pressure."""

from groundfit.findings import fits, shared
from groundfit.findings.kinds import Kind

NO_PLATE_SIZE = shared.NO_VALUE.variant(
    "No value for {result}: the size of the plate is not stated.",
    "Set plate_diameter or plate_width.",
    'Set "Plate diameter" or "Plate width".',
)
NO_SOIL = shared.NO_VALUE.variant(
    "No value for {result}: the soil is not stated, and the size corrections for sand and clay "
    "differ.",
    "Set soil = sand or clay.",
    'Set "Soil".',
)
NO_FOOTING_WIDTH = shared.NO_VALUE.variant(
    "No value for {result}: the width of the footing is not stated.",
    "Set footing_width.",
    'Set "Footing width".',
)
NO_FOOTING_PRESSURE = shared.NO_VALUE.variant(
    "No value for {result}: the load on the footing is not stated.",
    "Set footing_pressure or footing_load.",
    'Set "Pressure under the footing" or "Load on the footing".',
)
FOOTING_NOT_TESTED = shared.NO_VALUE.variant(
    "No value for {result}: the plate was not loaded to {pressure}.", "Load further."
)
NO_ROUND_PLATE = shared.NO_VALUE.variant(
    "No value for {result}: the correlation is for a round plate of known diameter.",
    "Set plate_diameter, if the plate is round.",
    'Set "Plate diameter", if the plate is round.',
)
NO_STANDARD_SECANT = shared.NO_VALUE.variant(
    "No value for {result}: the curve gives no secant at 1.25 mm."
)
BOTH_BEDDINGS = Kind(
    "bedding-both-values",
    "note",
    "{the_result} is {recorded} from the readings as recorded, and {corrected} with the bedding "
    "error taken off. The {reported} is reported.",
)

_NO_SECANT = "The curve gives no secant at {level}: "
SECANT_NOT_REACHED = Kind(
    "no-secant",
    "unusable",
    _NO_SECANT + "its greatest pressure is {greatest}.",
    "Load further, or change {setting}.",
    "Load further, or take the secant at a lower pressure.",
)
SECANT_ONLY_BOUNDED = SECANT_NOT_REACHED.variant(
    "The plate settled only {settled} under {greatest}, and did not reach {level}. So the modulus "
    "is given as a lower bound: that pressure divided by {level}.",
    "For a value, load further or set secant_pressure.",
    'For a value, load further or set "Pressure of the secant".',
    "note",
)
FAILED_BEFORE_SECANT = SECANT_NOT_REACHED.variant(
    _NO_SECANT + "the ground failed first, at {greatest} (line {line}).",
    "Lower {setting}.",
    "Take the secant at a smaller settlement or pressure.",
)
NOT_SETTLED_AT_SECANT = SECANT_NOT_REACHED.variant(
    _NO_SECANT + "the plate has not settled under load there.",
    "Check the readings, or change {setting}.",
    "Check the readings, or take the secant at another point.",
)
NO_ULTIMATE_FOR_SECANT = SECANT_NOT_REACHED.variant(
    "The curve does not soften, so it has no ultimate pressure for the safety factor to divide.",
    "Load further, or choose another secant than secant_safety_factor.",
    'Load further, or empty "Safety factor of the secant".',
)
FEW_STEPS = shared.TOO_FEW_POINTS.variant(
    "There {count}, so a wrong reading would not show.", "Record more steps."
)
NO_INITIAL_TANGENT = shared.POOR_FIT.variant(
    "No hyperbola follows these readings, so the curve is irregular and has no initial tangent.",
    "Look at the curve before you use the modulus.",
)
ROUGH_INITIAL_TANGENT = shared.POOR_FIT.variant(
    "The hyperbola does not follow these readings well, so {the_result} is only approximate.",
    level="note",
)
USUAL_SOIL = Kind("usual-soil", "note", "Under a 75 cm plate, this modulus is usual for {soil}.")
SIZE_RULES_DIFFER = Kind(
    "size-rules-differ",
    "note",
    "{the_result} is an estimate by Terzaghi's correction for sand. If the footing settles the "
    "same share of its width as the plate (equal s/B), the modulus is about {other}, and the "
    "footing settles {ratio:.1f} times as much.",
)
ABOVE_FAILURE = Kind(
    "above-failure",
    "caution",
    "The plate failed at {failure}, so it gives no {result} under {pressure}.",
    "Lower the pressure.",
)
FAILED_BEFORE_SETTLEMENT = ABOVE_FAILURE.variant(
    "The plate failed at {failure}, before the straight line reaches this settlement."
)
BEYOND_THE_TEST = Kind(
    "beyond-the-test",
    "caution",
    "The plate was not loaded to {pressure}, so {the_result} is extrapolated.",
    "Load further.",
)
LINE_CONTRADICTS_CURVE = Kind(
    "line-contradicts-curve",
    "caution",
    "The straight line contradicts the test's own curve. At {pressure} the plate settled "
    "{measured}, but the modulus gives {straight}. So {the_result} is too {side}.",
    "Set {secant}, and fit again.",
    'Set "Pressure of the secant" to that pressure.',
)
UNLIKE_PLATES = Kind(
    "unlike-plates",
    "note",
    "Left out of this fit, because the kind of soil, or the point at which the modulus is read, is "
    "not given as for the others: {tests}.",
    "If the ground is the same, give all tests the same values.",
)
ONE_SOIL_ASSUMED = Kind(
    "one-soil-assumed", "note", "These tests are assumed to stand on one uniform soil."
)

NO_RELOADING = Kind(
    "no-modulus",
    "caution",
    "There is no {result}: the test has no reloading.",
    "Unload the plate, and load it again.",
)
RELOADING_NOT_NEEDED = NO_RELOADING.at_level("note")
PLATE_DOES_NOT_SETTLE = NO_RELOADING.variant(
    "There is no {result}: the plate does not settle as the pressure rises.",
    "Check the readings.",
    level="unusable",
)
FEW_STEPS_IN_LOADING = NO_RELOADING.variant(
    "There is no {result}: the {loading} loading has fewer than three steps.", "Record more."
)
LOADING_TOO_SHORT = NO_RELOADING.variant(
    "There is no {result}: the {loading} loading does not span {start} to {end}.", "Load further."
)
INTERVAL_NOT_SPANNED = LOADING_TOO_SHORT.variant(
    LOADING_TOO_SHORT.statement,
    "Load further, or set pressure_from and pressure_to.",
    'Load further, or set "Lower pressure of the interval" and "Upper pressure of the interval".',
)
FEW_STEPS_IN_FIRST_LOADING = FEW_STEPS_IN_LOADING.at_level("unusable")
FIRST_LOADING_TOO_SHORT = LOADING_TOO_SHORT.at_level("unusable")
FIRST_INTERVAL_NOT_SPANNED = INTERVAL_NOT_SPANNED.at_level("unusable")
SOFT_START_OF_RELOADING = fits.OUTLIER.variant(
    "Its first step, from line {line}, is softer than the rest, as is usual.", level="note"
)
START_OF_RELOADING_APART = fits.OUTLIER.variant(
    "Its first reading, on line {line}, lies far from the parabola that the others give.",
    "The method needs this reading, so keep it. Check it against the field sheet.",
)
SHORT_LOADING = Kind(
    "short-loading",
    "caution",
    "The {loading} loading covers only {low:.0%} to {high:.0%} of the greatest pressure, so its "
    "modulus is extrapolated.",
    "Cover 30 to 70 % at least.",
)
MODULUS_UNBOUNDED = shared.POORLY_DETERMINED.variant(
    "The readings set no upper bound on {the_result}.", "Record more steps."
)
ITALIAN_MODULUS = Kind(
    "italian-modulus",
    "note",
    "{the_result} is the Italian modulus Md, taken from {start} to {end}.",
)
ITALIAN_MODULI = ITALIAN_MODULUS.variant(
    ITALIAN_MODULUS.statement + " That of the second loading is M′d, and Md/M′d = {ratio:.2f}."
)
INTERVAL_IGNORED = shared.SETTING_IGNORED.variant(
    "The {setting} that was given has no effect with this method of evaluation.",
    "Set method = interval to use it.",
    'Set "Method of evaluation" to interval to use it.',
    "caution",
)
WAIVER_IGNORED = shared.SETTING_IGNORED.variant(
    "The rule of ZTV E-StB for the ratio has no effect, because no Ev2 is required.",
    "Set accept.ev2.",
    'Set a limit on "Strain modulus, second loading".',
)

ALLOWABLE_NEEDS_PLATE = NO_PLATE_SIZE.at_level("caution")
ALLOWABLE_NEEDS_FOOTING = NO_FOOTING_WIDTH.at_level("caution")
ALLOWABLE_NEEDS_SOIL = NO_SOIL.at_level("caution")
SETTLED_WITHOUT_PRESSURE = shared.NOT_POSITIVE.variant(
    "The plate settled that far under no pressure.", "Check the zero of the gauges."
)
_SETTLED = (
    "Settlement governs. The plate settled {settlement} under {pressure}, and by Terzaghi's size "
    "correction the footing then settles "
)
_STOPPED_SHORT = " The test stopped short, so {the_result} is at least this."
SETTLEMENT_GOVERNS = Kind("governs", "note", _SETTLED + "{allowed}.")
SETTLEMENT_GOVERNS_AT_FAILURE = SETTLEMENT_GOVERNS.variant(_SETTLED + "at most {allowed}.")
SETTLEMENT_BOUNDS = SETTLEMENT_GOVERNS.variant(
    _SETTLED + "at most {allowed}." + _STOPPED_SHORT, "Load further to raise it."
)
FAILURE_GOVERNS = SETTLEMENT_GOVERNS.variant(
    "Strength governs. The plate failed at {pressure}, and the safety factor is {factor:g}."
)
TENTH_OF_WIDTH_GOVERNS = SETTLEMENT_GOVERNS.variant(
    "Strength governs. The plate settled a tenth of its width under {pressure}, and the safety "
    "factor is {factor:g}."
)
STRENGTH_BOUNDS = SETTLEMENT_GOVERNS.variant(
    "Strength governs. The plate carried {pressure} without failure, and the safety factor is "
    "{factor:g}." + _STOPPED_SHORT,
    "Load further to raise it.",
)
BY_EQUAL_STRAIN = SIZE_RULES_DIFFER.variant(
    "If the footing settles the same share of its width as the plate (equal s/B), the pressure by "
    "settlement is {about} {other}."
)
LESS_BY_EQUAL_STRAIN = SIZE_RULES_DIFFER.variant(
    BY_EQUAL_STRAIN.statement
    + " That is less than the allowable pressure, so the choice of size correction matters."
)
DEPTH_TESTED = Kind(
    "depth-tested",
    "note",
    "The test says nothing of the ground deeper than about {depth}, twice the plate's width.",
)

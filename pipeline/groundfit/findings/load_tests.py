"""Load tests on piles and plates: settlements, failure criteria and forecasts."""

from groundfit.findings import granular, read_off, shared
from groundfit.findings.kinds import Kind

_no_value = shared.NO_VALUE.variant

NOT_FAILED = _no_value(
    "The test carried {greatest} without failure, so {the_result} is at least that."
)
NO_PILE_DATA = _no_value(
    "No value for {result}: it needs the pile's diameter, length and axial stiffness.",
    "Set {missing} for the pile.",
    'Set "Diameter of the pile", "Length of the pile" and "Axial stiffness of the pile".',
)
PILE_DATA_WANTED = Kind(
    "setting-needed",
    "note",
    "Davisson's limit is not given, as the pile's length and axial stiffness are not stated.",
    "Set pile_length and pile_stiffness.",
    'Set "Length of the pile" and "Axial stiffness of the pile".',
)
NOT_A_PILE = _no_value(
    "No value for {result}: it needs the load on the pile, not a pressure.",
    "Set no plate size.",
    'Empty "Plate diameter" and "Plate width".',
)
SHORT_OF_LIMIT_LINE = _no_value(
    "No value for {result}: the curve stops short of the limit line, which is at {needed} under "
    "the greatest load."
)
SETTLEMENT_NOT_REACHED = _no_value(
    "No value for {result}: the loading curve does not reach {settlement}."
)
NO_TARGET_SETTLEMENT = _no_value(
    "No value for {result}: no settlement is stated for it.",
    "Set target_settlement.",
    'Set "Stated settlement".',
)
NO_WIDTH = _no_value(
    "No value for {result}: the width of the pile or plate is not stated.",
    "Set pile_diameter, plate_diameter or plate_width.",
    'Set "Diameter of the pile", "Plate diameter" or "Plate width".',
)
NO_WORKING_LOAD = _no_value(
    "No value for {result}: the working load is not stated.",
    "Set working_load or working_pressure.",
    'Set "Working load" or "Working pressure".',
)
NO_AREA_FOR_WORKING_LOAD = _no_value(
    "No value for {result}: a load and a pressure cannot be compared without the plate's size.",
    "Set plate_diameter or plate_width, or else working_{action}.",
    'Set "Plate diameter" or "Plate width".',
)
FAILED_BELOW_WORKING_LOAD = _no_value(
    "No value for {result}: the test failed at {greatest}, and did not carry {working}."
)
ZEROED_ABOVE_WORKING_LOAD = _no_value(
    "No value for {result}: the gauges were zeroed under more than {working}."
)
SHORT_OF_WORKING_LOAD = _no_value(
    "No value for {result}: the test stopped at {greatest}, short of {working}.", "Load further."
)
NOT_UNLOADED = _no_value(
    "No value for {result}: no reading that is used shows an unloading after the greatest "
    "settlement.",
    "Record the unloading.",
)
PARTLY_UNLOADED = _no_value(
    "No value for {result}: in the readings that are used, the unloading goes down only to "
    "{least}.",
    "Record a reading without load.",
)

_LINE_FROM = (
    "line_from can leave early steps out.",
    "The least load on the fitted lines can be set, to leave early steps out.",
)
DOES_NOT_SOFTEN = _no_value("No value for {result}: the curve is straight or stiffens.")
FEW_STEPS_FOR_LINE = _no_value("No value for {result}: its line needs three load steps or more.")
NO_SLOPE_TO_FAILURE = _no_value(
    "No value for {result}: its line does not clearly slope toward a failure.", *_LINE_FROM
)
NOT_ON_A_LINE = _no_value("No value for {result}: its points do not lie on a line.", *_LINE_FROM)
LAW_DOES_NOT_FOLLOW = _no_value("No value for {result}: its law does not follow the readings.")
FEW_STEPS_FOR_KNEE = _no_value("No value for {result}: its two lines need four load steps or more.")
NO_KNEE = _no_value("No value for {result}: the curve has no clear knee on logarithmic axes.")
TANGENTS_DO_NOT_MEET = _no_value(
    "No value for {result}: the first and last tangents do not meet at a clear angle within the "
    "test."
)
LIMIT_WAS_CARRIED = _no_value(
    "No value for {result}: the limit lies below a {action} that was carried."
)
LIMIT_TOO_FAR = _no_value(
    "No value for {result}: the limit is over {most:g} times the greatest {action}.",
    "Load further.",
)
STRAIGHT_CURVE = granular.STRAIGHT_CURVE.variant(
    "The curve is straight or stiffens, so no failure {action} can be extrapolated from it.",
    "Load further if one is needed.",
)
NO_CRITERION = Kind(
    "no-criterion",
    "note",
    "No criterion gives a failure {action}.",
    "To judge a proof test by its settlement, set working_load or working_pressure.",
    'To judge a proof test by its settlement, set "Working load" or "Working pressure".',
)
EXTRAPOLATED = Kind(
    "extrapolated", "note", "Extrapolated beyond the greatest applied {action}: {criteria}."
)
CRITERIA_FAR_BEYOND = shared.FAR_EXTRAPOLATION.variant(
    EXTRAPOLATED.statement + " Their median is {ratio:.1f} times that {action}.", "Load further."
)
NO_CRITERION_FITS = shared.POOR_FIT.variant(
    "The intervals of {criteria} are unreliable, because the readings are too few or do not lie "
    "well on the fitted lines.",
    "Judge them in the figures.",
)
SOME_CRITERIA_MISFIT = NO_CRITERION_FITS.at_level("note")
ERROR_AXIS_IGNORED = shared.SETTING_IGNORED.variant(
    "The axis that was given for the errors does not apply: each construction has its own axes.",
    "Remove error_on.",
    "Leave the axis of the errors empty.",
)

NO_GROWTH = Kind(
    "no-growth",
    "unusable",
    "The settlement does not grow with the load.",
    "Check the gauges and the columns.",
)
WITHIN_THE_TEST = Kind(
    "within-the-test", "note", "{target} lies within the test, so the {action} is interpolated."
)
TARGET_BEFORE_FIRST_STEP = read_off.BEFORE_FIRST_STEP.variant(
    "The curve is taken as straight up to the first step.", "Use smaller steps."
)
BEYOND_FAILURE = Kind(
    "beyond-failure",
    "unusable",
    "The ground failed at {greatest}, and {target} lies beyond the last reading. The last "
    "{action} is given, and the ground may carry less.",
    "Use the peak of failure-load instead.",
    'Choose the kind of test "Static load test", which gives the failure load.',
)
TARGET_FAR_BEYOND = shared.FAR_EXTRAPOLATION.variant(
    "{target} is {reach:.3g} times the last step's settlement, which is too far for a reliable "
    "forecast.",
    "Load until the settlement is {needed}.",
)
TARGET_OUT_OF_REACH = TARGET_FAR_BEYOND.at_level("unusable")
CURVE_STIFFENS = Kind(
    "curve-stiffens",
    "caution",
    "The curve stiffens at its end, and the forecast is for curves that soften, so it may be too "
    "low.",
    "Load further, or fit hyperbola with form = stiffening.",
    'Load further, or choose the kind of test "Load test: hyperbolic fit".',
)

"""Checks of the readings

These come from the rules of `reduction/screening`, before any law is fitted.
"""

from groundfit.findings.kinds import Kind

_MEND = "Correct it, leave it out with the setting exclude, or if it is right set confirm."
_MEND_ON_PAGE = 'Correct it in the file, or click it and choose "Leave out" or "Confirm".'
_CORRECT = (
    "Check every number on that line. Correct it, or leave it out with the setting exclude.",
    'Check every number on that line. Correct it in the file, or click it and choose "Leave out".',
)
"""The remedies of a fault, which cannot be confirmed."""
_RESET = "If so, declare a reset under [sensors] in the config."
_RESET_ON_PAGE = 'If so, click that row and choose "Reset here".'
_NAME_COLUMNS = "Click each column's header, and choose its role."

PEAK = Kind(
    "peak",
    "note",
    "The test reached failure. After a peak of {carried}, the {cause} falls while the {effect} "
    "grows from {start} to {end} (line {last}).",
)
PLUNGE = Kind(
    "plunge",
    "note",
    "The test reached failure. Under {carried}, the {effect} grows from {start} to {end} "
    "(line {last}), which is a plunge.",
)
FAILURE_ON_ONE_READING = Kind(
    "failure-on-one-reading",
    "doubtful",
    "After {carried} is reached, the {effect} has grown from {start} to {end}. Only line {line} "
    "shows this, so it may be a failure or a mistyped reading. It is taken as a failure.",
    "Check that line against the field sheet, and add any later readings.",
)

STRAY = Kind(
    "stray-reading",
    "doubtful",
    "The reading on {reading} lies off the curve of the others: its {effect} is too {size} for "
    "its {cause}.",
    f"Check both for a lost decimal point or exchanged digits. {_MEND}",
    f"Check it for a lost decimal point or exchanged digits. {_MEND_ON_PAGE}",
)
GROSS_STRAY = STRAY.variant(STRAY.statement, *_CORRECT, level="faulty")
OFF_PLAN = STRAY.variant(
    "The {cause} on {reading} breaks the even steps of the others, and its {effect} suits "
    "{expected}.",
    f"Check it for a lost decimal point or exchanged digits. {_MEND}",
    STRAY.on_page,
)
STRAY_ROW = STRAY.variant(
    "The {effect} on line {line} is {value}, but the other rows suggest about {expected}.",
    f"Check every number on that line. {_MEND}",
    f"Check every number on that line. {_MEND_ON_PAGE}",
)
LAST_READING = Kind(
    "last-reading",
    "doubtful",
    "The last reading, on {reading}, leaves the trend of the others: its {effect} is too {size} "
    "for its {cause}. No later reading checks it, and the results rest on it.",
    f"Check the {{cause}} on that line, and the {{effect}}. {_MEND}",
    f"Check it against the field sheet. {_MEND_ON_PAGE}",
)
SOFT_END = LAST_READING.variant(
    "The last load step, on {reading}, moves far more than those before it. The ground may have "
    "begun to yield, or the reading may be wrong.",
    "Check that line against the field sheet. If it is right, set confirm.",
    'Check that line against the field sheet. If it is right, choose "Confirm".',
    "caution",
)
POSSIBLE_SLIP = Kind(
    "possible-slip",
    "caution",
    "The {effect} on {reading} seems too {size} for its {cause}, but the other readings cannot "
    "tell a slip from scatter.",
    SOFT_END.remedy,
    SOFT_END.on_page,
)
STEP = Kind(
    "step-in-record",
    "doubtful",
    "The {effect} steps {way} by about {error} at line {line}, and then goes on as before.",
    f"Check whether the gauge, its beam or its benchmark was moved. {_RESET}",
    f"Check whether the gauge, its beam or its benchmark was moved. {_RESET_ON_PAGE}",
)
ROW_SKIPPED = Kind(
    "row-skipped",
    "doubtful",
    "From line {line} on, each {column} suits the next row, as if one value had been skipped.",
    "Check that column against the field sheet, and whether a gauge was knocked there.",
)
REPEATED = Kind(
    "repeated-reading",
    "doubtful",
    "The {effect} on {reading} repeats the reading before it, although the {cause} changes.",
    f"Check that it was not copied, and that the gauge did not stick. {_MEND}",
    f"Check that it was not copied, and that the gauge did not stick. {_MEND_ON_PAGE}",
)
REPEATED_LOAD = REPEATED.variant(
    "Line {line} repeats the load of line {before}, but the {effect} changes by {moved}, as in a "
    "load step.",
    "Check both loads. If the load was held, leave out line {before}.",
)
REPEATED_CAUSE = REPEATED.variant(
    "Line {line} repeats the {cause} of line {before}, but the {effect} grows by {moved}.",
    "Check both against the field sheet.",
)

FALLS = Kind(
    "settlement-falls",
    "doubtful",
    "The {effect} falls although the {cause} rises. The reading on {reading} is the most likely "
    "to be wrong.",
    f"Check the {{cause}} on that line, and the {{effect}}. {_MEND}",
    f"Check it against the field sheet. {_MEND_ON_PAGE}",
)
FALLS_AT_START = FALLS.variant(
    FALLS.statement, "Correct it. Do not exclude it, as the next loading starts from it."
)
JUMPS_BACK = FALLS.variant(
    "The {effect} jumps back by {moved} at line {line}, although the {cause} rises, and then goes "
    "on as before.",
    f"Check whether the gauge was knocked, or zeroed again. {_RESET}",
    f"Check whether the gauge was knocked, or zeroed again. {_RESET_ON_PAGE}",
)
FALLS_IN_HOLD = FALLS.variant(
    "The {effect} {moves} by {moved} under a held load, from line {before} to line {line}.",
    f"Check both readings, and whether a gauge was reset. {_RESET}",
    f"Check both readings, and whether a gauge was reset. {_RESET_ON_PAGE}",
)
FALLS_BELOW = FALLS.variant(
    "The {effect} falls from {highest} to {lowest}.",
    f"Check both readings, and whether the gauge or its benchmark was moved. {_RESET}",
    f"Check both readings, and whether the gauge or its benchmark was moved. {_RESET_ON_PAGE}",
)
LOAD_FALLS = Kind(
    "load-falls",
    "doubtful",
    "The {cause} falls although the {effect} grows, and that is no failure. The reading on "
    "{reading} is the most likely to be wrong.",
    FALLS.remedy,
    FALLS.on_page,
)
GROSSLY_FALLS = FALLS.variant(FALLS.statement, *_CORRECT, level="faulty")
GROSSLY_JUMPS_BACK = JUMPS_BACK.at_level("faulty")
LOAD_GROSSLY_FALLS = LOAD_FALLS.variant(LOAD_FALLS.statement, *_CORRECT, level="faulty")
NEGATIVE = Kind(
    "negative-movement",
    "doubtful",
    "The {effect} is negative on {reading}, but loaded ground cannot rebound past where it began.",
    f"Check its sign, and whether the gauge was zeroed again. {_RESET}",
    f"Check its sign, and whether the gauge was zeroed again. {_RESET_ON_PAGE}",
)
STANDSTILL = Kind(
    "standstill",
    "doubtful",
    "The {effect} stands still from line {first} while the {cause} grows.",
    "Check that the gauge did not stick or run out of travel.",
)
SECOND_TEST = Kind(
    "second-test",
    "doubtful",
    "The settlement starts again from zero at line {line}, and what follows is taken as reloading.",
    "If it is another test, add a column headed test.",
)
OUT_OF_ORDER = Kind(
    "rows-out-of-order",
    "doubtful",
    "Where the load falls, from line {first} on, no settlement remains after unloading.",
    "Check that the rows are in the order of the test.",
)
MISPLACED = OUT_OF_ORDER.variant(
    "The {cause} on {reading} is out of order with the rows around it, whose {effect} it "
    "continues.",
    f"Check it for a lost decimal point or exchanged digits. {_MEND}",
    STRAY.on_page,
)

GAUGE_KNOCKED = Kind(
    "gauge-knocked",
    "doubtful",
    "The gauge {gauge} moves {error} more than the other gauges suggest, at line {line}.",
    f"Check whether it was knocked, or misread by a turn. {_RESET}",
    f"Check whether it was knocked, or misread by a turn. {_RESET_ON_PAGE}",
)
GAUGE_JUMPS_BACK = Kind(
    "gauge-jumps-back",
    "doubtful",
    "The gauge {gauge} jumps back by {error} at line {line}, and the other gauges do not.",
    f"Check the reading, and whether the gauge was reset. {_RESET}",
    f"Check the reading, and whether the gauge was reset. {_RESET_ON_PAGE}",
)
GAUGE_JUMPS_FAR_BACK = GAUGE_JUMPS_BACK.at_level("faulty")
GAUGES_PART = Kind(
    "gauges-part",
    "doubtful",
    "At line {line} the gauges part by {error} more than in the readings around it.",
    f"Check that row. {_MEND}",
    f"Check that row. {_MEND_ON_PAGE}",
)
GAUGES_DISAGREE = Kind(
    "gauges-disagree",
    "doubtful",
    "The gauges disagree: {least}, and {most}. The plate tilted, or one of them is wrong or does "
    "not measure settlement.",
)
NOT_RIGID = GAUGES_DISAGREE.variant(
    "The gauges differ from the movement of a rigid base by {misfit}. {which} wrong, or the base "
    "bends, and the readings cannot tell which.",
    "Check each one's position and counts, and take a faulty one out of [sensors].",
    "Click each gauge's header and check its position. Take the role from a faulty one.",
)
FAR_FROM_RIGID = NOT_RIGID.at_level("faulty")
GAUGES_CONTRADICT = Kind(
    "gauges-contradict",
    "doubtful",
    "The column {column} is used, but it moves {ours} and the gauges beside it {theirs}.",
    "Check which is right.",
)
INCREMENTS = Kind(
    "increments",
    "faulty",
    "{gauge} holds increments, and {total} their total.",
    "Set settlement = {total} under [columns] in the config.",
    _NAME_COLUMNS,
)
GAUGE_OVERLOOKED = Kind(
    "gauge-overlooked",
    "doubtful",
    "{column} moves like a gauge, but is not in the mean.",
    "Name the settlement's columns under [columns] in the config.",
    _NAME_COLUMNS,
)
TILT_ACROSS = Kind(
    "tilt-across",
    "doubtful",
    "The base also tilts across the eccentricity, by over half as much as along it.",
    "Check where the load stood, and set both eccentricity and eccentricity_length.",
    "Check where the load stood, and set the eccentricity in both directions.",
)

SEATING_AT_FIRST_ROW = Kind(
    "load-at-first-row",
    "note",
    "The first row, line {line}, has {load} and no {effect}. It is taken as the seating load, at "
    "which the gauges were zeroed.",
)
LOAD_AT_FIRST_ROW = SEATING_AT_FIRST_ROW.variant(
    "The first row, line {line}, has {load} and no {effect}. Either the gauges were zeroed under "
    "a seating load, or the load cell has an offset, which makes every load too high.",
    "If it is a seating load, {declare}. If it is an offset, give the load cell's zero under "
    "[sensors] in the config.",
    'If it is a seating load, set "Seating load". If it is an offset, click the header of the '
    "load and give its zero.",
    "doubtful",
)
SLIGHT_BEDDING = Kind(
    "bedding",
    "note",
    "The first load step, line {line}, is much softer than the next two. The plate or platen "
    "may have bedded in by {size}. The readings are used as they are.",
)
BEDDING = SLIGHT_BEDDING.variant(
    f"{SLIGHT_BEDDING.statement} That makes the ground seem softer than it is.",
    "Check the line. To take the bedding error off, set correct_bedding = true.",
    'Check the line. To take the bedding error off, set "Bedding error corrected".',
    "caution",
)
BEDDING_AS_READ = BEDDING.variant(BEDDING.statement, "Check the line.")
BEDDING_CORRECTED = SLIGHT_BEDDING.variant(
    "A bedding error of {size} is taken off every settlement from line {line} on."
)
STEP_NOT_STABLE = Kind(
    "step-not-stable",
    "caution",
    "{steps} ended while still settling (line {where}), so the ground seems stiffer than it is.",
    "Hold each step longer, or change stable_settlement and stable_window.",
    'Hold each step longer, or change "Stable settlement" and "Stable window".',
)
UNLIKELY_SIZE = Kind(
    "unlikely-size",
    "doubtful",
    "The {column} of {value} on line {line} is too {size} for a test on soil.",
    "Check the units in the column headings, and those of the loaded area's size.",
)
UNLIKELY_PLATE = UNLIKELY_SIZE.variant(
    "The plate's size is given as {size}, which is unlikely.", "Check that size and its unit."
)
UNLIKELY_STIFFNESS = UNLIKELY_SIZE.variant(
    "The reading on {reading} gives a stiffness of {stiffness}, which is unlikely for any soil.",
    UNLIKELY_SIZE.remedy,
)
UNLIKELY_TILT = UNLIKELY_SIZE.variant(
    UNLIKELY_STIFFNESS.statement, f"{UNLIKELY_SIZE.remedy} A tilt without a unit must be a tangent."
)

_SPEEDS_UP = "The settlement speeds up after {moment} (line {line}), as if fill or load was added"
LIFT_STARTS_STAGE = Kind(
    "undeclared-lift",
    "doubtful",
    f"{_SPEEDS_UP}, so the last stage is taken to start there.",
    "Check the fill records. Then set stage_start, or add a column of the fill height.",
    'Check the fill records. Then set "Start of the stage", or add a column of the fill height.',
)
LIFT_IN_STAGE = LIFT_STARTS_STAGE.variant(
    f"{_SPEEDS_UP}, but the methods need a constant load. If nothing was added, the ground may be "
    "unstable.",
    "Check the fill records, and set stage_start or stage_end.",
    'Check the fill records, and set "Start of the stage" or "End of the stage".',
)
LOAD_NOT_CONSTANT = Kind(
    "load-not-constant",
    "caution",
    "The {cause} changes within the stage, but the methods need it constant.",
    "Check stage_start and stage_end.",
    'Check "Start of the stage" and "End of the stage".',
)
LONG_GAP = Kind(
    "long-gap",
    "doubtful",
    "There is a gap of {span} with no readings, from line {before} to line {line}. It is "
    "{share:.0%} of the stage, and a change of load in it would not show.",
    "Check both times, and the fill records.",
)
PEAKS_VARY = Kind(
    "peak-pressure-varies",
    "faulty",
    "The peak pressure varies by more than a tenth of {stress}.",
    "Give each level a test of its own.",
)
STRESS_DIFFERS = Kind(
    "stress-differs",
    "doubtful",
    "The stress is set to {given}, but the log peaks at {stress}.",
    "Check the setting and the plate's size.",
)

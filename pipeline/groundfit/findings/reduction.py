"""What the reduction did to the readings"""

from groundfit.findings.kinds import Kind

ROWS_SKIPPED = Kind("rows-skipped", "note", "{rows} a reading, and {are} skipped: line {where}.")
MANY_ROWS_SKIPPED = ROWS_SKIPPED.variant(
    ROWS_SKIPPED.statement, "Fill in the empty cells if you have their readings.", level="doubtful"
)
SIGN_REVERSED = Kind(
    "sign-reversed", "note", "Compression is negative in {column}, so its sign is reversed."
)
LOAD_CELL_ZERO = Kind(
    "load-cell-zero",
    "note",
    "The first {cause}, {offset}, is taken as the load cell's zero, and taken off every step.",
)
LARGE_LOAD_CELL_ZERO = LOAD_CELL_ZERO.at_level("doubtful")
FIRST_LOAD_MISSING = Kind(
    "first-load-missing",
    "doubtful",
    "There is no load on line {line}, so that row is taken as the gauges' zero.",
    "Fill it in.",
)
RAMP_AVERAGED = Kind(
    "ramp-averaged", "note", "The load is never held, so the log is averaged to {count} points."
)
COUNTS_DOWN = Kind(
    "counts-down", "note", "Taken as counting down while the plate settles: {gauges}."
)
LEVER = Kind(
    "lever", "note", "The settlement is the gauges' movement times the lever ratio, {ratio}."
)
GAUGE_HAS_GAPS = Kind(
    "gauge-has-gaps",
    "doubtful",
    "Left out of the mean for lack of readings: {gauges}. The mean is wrong if the plate tilted.",
    "Fill in the readings if you have them.",
)
GAUGE_STICKS = Kind(
    "gauge-sticks",
    "doubtful",
    "The gauge {gauge} sticks from line {line}, while the others move. It is left out of the "
    "mean, which is wrong if the plate tilted.",
    "Check the gauge.",
)
CYCLES_COUNTED = Kind(
    "cycles-counted", "note", "{count} cycles were found in the log, and read {when}."
)

STAGE_FOUND = Kind(
    "stage-found", "note", "The {cause} shows that the last stage starts at {moment}."
)
LOAD_REMOVED = Kind(
    "load-removed",
    "note",
    "The {cause} is reduced after {moment}, so the fitted stage ends there.",
    "Set stage_start to fit a later one.",
    'Set "Start of the stage" to fit a later one.',
)
FILL_REMOVED = LOAD_REMOVED.at_level("caution")
PRIMARY_IN_STEPS = Kind(
    "primary-in-steps",
    "note",
    "The load steps show primary consolidation, which is not creep, so they get no creep rates.",
    "Set creep_from to a time well after it ends.",
    'Set "Creep from" to a time well after it ends.',
)
CREEP_OF_STEPS = Kind("creep-of-steps", "note", "Creep per log cycle of time at {steps}.")

FILES_JOINED = Kind("files-joined", "note", "{file} is joined by {way}.")
STEP_NOT_JOINED = Kind(
    "step-not-joined", "note", "{file} has no reading for {steps} (line {where})."
)
JOINED_LOADS_DIFFER = Kind(
    "joined-loads-differ",
    "doubtful",
    "{file} shows another load at line {where} of this file, so its readings may belong to other "
    "steps.",
    "Check the steps, clocks and load cells.",
)
STEP_SKIPPED = Kind(
    "step-skipped",
    "note",
    "The step on line {where} is skipped, as it lacks the readings that fix the tilt.",
)
TILT_TURNED = Kind("sign-turned", "note", "The tilt is negative, and is taken as towards the load.")
CELLS_TURNED = TILT_TURNED.variant("Compression is negative in the cells, so their sign is turned.")
CENTRE_SETTLEMENT = Kind(
    "centre-settlement", "note", "{column} is taken as the downward movement of the base's centre."
)
GAUGE_NOT_PLACED = Kind(
    "gauge-not-placed", "note", "These gauges have no position, so they are not used: {gauges}."
)
GAUGES_COUNT_DOWN = Kind(
    "gauge-counts-down",
    "note",
    "The vertical gauges are taken as counting down as the base settles.",
)
GAUGE_NOT_READ = Kind(
    "gauge-not-read", "doubtful", "The gauge {gauge} has no readings, or no zero. It is left out."
)
GAUGE_LEFT_OUT = Kind(
    "gauge-left-out",
    "doubtful",
    "The gauges differ from the movement of a rigid base by {misfit}. {gauge} {fault}, and is "
    "left out.",
    "Check it.",
)
CELL_LEFT_OUT = Kind(
    "cell-left-out", "note", "{state}: {cells}. They are listed, but left out of the resultant."
)
CELL_LIFTED = Kind(
    "cell-lifted", "note", "These cells read nothing because the base has lifted there: {cells}."
)
NO_RESULTANT = Kind(
    "no-resultant", "note", "Too few sound cells are in contact to give a resultant."
)
CELL_RESULTANT = Kind(
    "cell-resultant",
    "note",
    "The cells' resultant is {share:.0%} of the load, at x = {x} and y = {y}.",
)
CELLS_OUT_OF_BALANCE = CELL_RESULTANT.variant(
    CELL_RESULTANT.statement, "Check their calibration and bedding."
)
END_OF_CONTACT = Kind(
    "end-of-contact", "note", "Contact ends between the cells at {axis} = {inner} and {outer}."
)

"""What the columns and the lines around a table mean."""

from groundfit.findings import shared
from groundfit.findings.kinds import Kind

_ASIDE = shared.SET_ASIDE.variant

# What is not used

COLUMNS_ASIDE = _ASIDE("{subject} not used, as {why}: {columns}.")
HEADINGS_ASIDE = _ASIDE("These headings do not change how a column is read: {headings}.")
FACTS_ASIDE = _ASIDE("These lines are not used, as they name no setting: {facts}.")
COLUMN_IN_DOUBT = Kind(
    "column-in-doubt",
    "doubtful",
    "{column} rises in step with {load}, but its {part} is not known, so it is not used. It may "
    "be the real load or a part of it, and a pressure may be that of the jack's oil.",
    "Name the right columns under [columns] in the config, as in {role} = {load}.",
    "Give the right column its role in the menu on its header.",
)
FACTOR_NOT_APPLIED = Kind(
    "factor-not-applied",
    "doubtful",
    "Line {line} says {fact}, and this is not applied to the readings.",
    "If it should be, set lever_ratio for a lever at the gauge, or a factor under [sensors] in the "
    "config. To confirm the readings as they stand, name the columns of the load and the "
    "settlement under [columns].",
    'If it should be, set "Lever ratio", or a factor in the column\'s menu. Else click "Confirm".',
)
FACTOR_COLUMN_NOT_APPLIED = FACTOR_NOT_APPLIED.variant(
    "The column {column} gives a factor, and this is not applied to the readings.",
    FACTOR_NOT_APPLIED.remedy,
    FACTOR_NOT_APPLIED.on_page,
)

# Unknown words

ROLES_BY_UNITS = Kind(
    "roles-by-units",
    "doubtful",
    "Some headers are not known, so their columns are taken by their units: {columns}.",
    "Check that, and name them under [columns] in the config or with --column, as in "
    "{role} = {header}.",
    "Check that, and give each its role in the menu on its header.",
)

# Loads

LOAD_CELLS = Kind("load-cells", "note", "The load is the {rule} of {columns}.")
OIL_PRESSURE = Kind(
    "oil-pressure", "note", "{column} is taken as the oil pressure of the jack: {evidence}."
)
OIL_OR_GROUND = Kind(
    "oil-or-ground",
    "doubtful",
    "{column} is taken as the pressure on the ground, but it may be the oil pressure of the jack: "
    "{evidence}.",
    "If so, set oil_pressure = {column} under [columns] in the config, and set ram_area. If not, "
    "set pressure = {column} there.",
    'Choose its role in the menu on its header. For an oil pressure, also set "Ram area".',
)
LOAD_ONCE_A_STEP = Kind(
    "load-once-a-step",
    "note",
    "{column} is written once a step, and holds for each of its readings.",
)
LOAD_ONCE_A_STEP_UNSURE = LOAD_ONCE_A_STEP.variant(
    LOAD_ONCE_A_STEP.statement
    + " But the gauges do not show that each load was applied on its own row, and then held.",
    "Check this, and write the load on every row.",
    level="doubtful",
)
REVERSED = Kind("reversed", "note", "The table is read from the bottom up, because {why}.")
LOAD_ONLY_FALLS = Kind(
    "load-only-falls",
    "doubtful",
    "The load only falls, and the settlement follows it as in an unloading.",
    "Add the loading above it. If this is the loading, put its least load first.",
)

# Gauges

LEVER_OVERRULED = _ASIDE("{fact} is not applied, because the lever ratio is set to 1.")
LEVER_NOT_APPLIED = Kind(
    "lever-not-applied",
    "doubtful",
    "{fact} on line {line} gives a lever, but {column} is used as it stands.",
    "If that column holds the readings of the gauge, set lever_ratio = {ratio:g}. If it includes "
    "the lever, set lever_ratio = 1.",
    'Set "Lever ratio" to that ratio if the column holds the readings of the gauge, or else to 1.',
)
DIAL_PASSES_ZERO = Kind(
    "dial-passes-zero",
    "note",
    "The gauge {column} passes zero at line {where}, so its range of {length} is added from there.",
)
DIAL_PASSES_ZERO_UNSURE = DIAL_PASSES_ZERO.variant(
    DIAL_PASSES_ZERO.statement + " But the readings around it do not confirm that.",
    "Check them. To confirm it, or if the gauge was reset, declare a reset under [sensors] in the "
    "config.",
    'Check them. Click "Confirm", or "Reset here" if the gauge was reset.',
    "doubtful",
)
ZEROED_AGAIN = Kind(
    "zeroed-again",
    "note",
    "The gauges were zeroed again before line {where}. From there on, the settlement that remained "
    "after the unloading is added to their readings.",
)
ZEROED_AGAIN_UNSURE = ZEROED_AGAIN.variant(
    ZEROED_AGAIN.statement,
    "If this is a reloading, confirm it with a column headed cycle. If it is another test, tell "
    "the two apart with a column headed test.",
    level="doubtful",
)

RAW_DIAL = Kind(
    "raw-dial",
    "note",
    "{column} is taken as a dial that counts down from {zero} as the ground settles.",
)
RAW_DIAL_UNSURE = RAW_DIAL.variant(
    RAW_DIAL.statement + " If it is a settlement, the ground swells.",
    'If it is a dial, head the column "dial", or give its first reading as gauge_zeros.',
    'If it is a dial, click "Confirm".',
    "doubtful",
)
ROD_EXTENDED = Kind(
    "rod-extended",
    "note",
    "{column} jumps up at line {where}. The rod is taken as extended there, by {lengths}.",
)
ROD_EXTENDED_UNSURE = ROD_EXTENDED.variant(
    ROD_EXTENDED.statement + " The settlement over that interval is estimated from its neighbours.",
    "Give the levels before and after the extension as a reset under [sensors] in the config.",
    'Click "Reset here", and give the levels before and after the extension.',
    "doubtful",
)
FROM_FIRST_READING = Kind(
    "from-first-reading",
    "note",
    "{column} holds times of day, so time is counted from its first reading.",
)
SHARED_TIME = Kind(
    "shared-time",
    "doubtful",
    "Different readings share the same time in {column}: line {where}.",
    "The clock may have lost its seconds. Give each reading its own time.",
)
GAUGE_DEPTH = Kind(
    "gauge-depth", "note", "{column} is taken as a gauge at a depth of {depth} below the plate."
)
DEPTHS_OF_TESTS = Kind(
    "depths-of-tests",
    "doubtful",
    "These columns are taken as tests at different depths, but they may be gauges that are buried "
    "under one plate: {columns}.",
    "This method needs the settlement of the plate itself.",
)

# Tests one under another

SEPARATE_STEPS = Kind(
    "separate-steps", "note", "Each held load step is a test of its own: {steps}."
)
STEPS_ASIDE = _ASIDE(
    "Steps that are unloadings, or have fewer than five readings, are not fitted. They begin at "
    "line {where}."
)
COUNT_STARTS_AGAIN = SEPARATE_STEPS.variant(
    "The count of cycles starts again at line {where}, so each part is a test of its own."
)

# Columns side by side

MEAN_OR_SEPARATE = (
    'If they are gauges on one body, set settlement_columns = "mean". If each is a test of its '
    'own, set settlement_columns = "separate". Or choose the columns with settlement = "HEADER" '
    "under [columns] in the config."
)
_MEAN_OR_SEPARATE_ON_PAGE = (
    'Set "Settlement columns" to "mean" for gauges on one body, or to "separate" for different '
    "tests. Or choose the columns in the menus on their headers."
)
_CHOOSE_ON_PAGE = "Choose the settlement in the menu on its header."
SEPARATE_TESTS = Kind(
    "separate-tests",
    "note",
    "These columns are taken as separate tests, and are not averaged: {columns}.",
)
CYCLES_SIDE_BY_SIDE = Kind(
    "cycles-side-by-side",
    "note",
    "These columns are taken as parts of one test, one after the other: {columns}.",
)
CYCLES_OUT_OF_ORDER = CYCLES_SIDE_BY_SIDE.variant(
    CYCLES_SIDE_BY_SIDE.statement + " But the first of them does not look like a first loading.",
    'Check their order, or choose one with settlement = "HEADER" under [columns] in the config.',
    f"Check their order. {_CHOOSE_ON_PAGE}",
    "doubtful",
)
CYCLES_BY_READINGS = CYCLES_SIDE_BY_SIDE.variant(
    CYCLES_SIDE_BY_SIDE.statement + " Only their readings show that, and their headings do not.",
    MEAN_OR_SEPARATE,
    _MEAN_OR_SEPARATE_ON_PAGE,
    "doubtful",
)
STEPS_BY_READINGS = SEPARATE_TESTS.variant(
    "{columns} take different courses in time, so they are taken as load steps and not as gauges "
    "on one specimen. Only their readings show that.",
    MEAN_OR_SEPARATE,
    _MEAN_OR_SEPARATE_ON_PAGE,
    "doubtful",
)
GAUGES_ELSEWHERE = Kind(
    "gauges-elsewhere",
    "doubtful",
    "The settlement is taken from {columns}, under the heading {heading}.",
    "If that is not the plate or pile that is tested, choose the columns with "
    'settlement = "HEADER" under [columns] in the config.',
    _CHOOSE_ON_PAGE,
)
MEAN_IN_DOUBT = Kind(
    "mean-in-doubt",
    "doubtful",
    "The settlement is the mean of {columns}, but {why}.",
    MEAN_OR_SEPARATE,
    _MEAN_OR_SEPARATE_ON_PAGE,
)
REMARK_ON_GAUGE = MEAN_IN_DOUBT.variant(
    "Line {line} says {remark} under {column}, but that gauge is in the mean. Without it, the "
    "settlement would be {change}.",
    'Name the gauges that count with settlement = ["HEADER", ...] under [columns] in the config.',
    'To leave that gauge out, change its role in the menu on its header. Else click "Confirm".',
)

# Quantities as they are recorded

FROM_STRAIN = Kind(
    "from-strain", "note", "The settlement is {columns} times the specimen's height, {height}."
)
FROM_BARE_STRAIN = FROM_STRAIN.variant(
    FROM_STRAIN.statement + " The strain has no unit, and is taken as a fraction.",
    'Head the column "strain (%)" or "strain (mm/mm)", or give that unit under [columns] in the '
    "config.",
    "Give the unit % or mm/mm in the menu on the column's header.",
    "doubtful",
)
FROM_LEVELS = Kind(
    "from-levels", "note", "The settlement is the fall of {column} from its first reading."
)
FROM_RISING_LEVELS = FROM_LEVELS.variant(
    FROM_LEVELS.statement
    + " But this level rises, as heave, the top of the fill or a staff reading does.",
    "Check that it is the level of the plate.",
    level="doubtful",
)
FROM_LOAD = Kind(
    "from-load",
    "note",
    "The stress is {column} over an area that grows from {area} as 1 / (1 - strain).",
)
FROM_SHORTENING = Kind(
    "from-shortening", "note", "The strain is {columns} over the specimen's height, {height}."
)
CONFINED = Kind(
    "confined",
    "doubtful",
    "{column} gives a confining pressure of {pressure}, so this is a triaxial test. Its deviator "
    "stress is used, which gives an undrained strength only if the specimen could not drain.",
    "Check that the test was undrained.",
)
CONFINED_AND_SUBTRACTED = CONFINED.variant(
    "{column} gives a confining pressure of {pressure}, so this is a triaxial test. {stress} "
    "starts from that pressure, which is therefore subtracted. The deviator stress that is left "
    "gives an undrained strength only if the specimen could not drain.",
    CONFINED.remedy,
)
MAY_BE_CONFINED = CONFINED.variant(
    "{column} starts from about {start} at no strain. If that is the cell pressure of a triaxial "
    "test, the strength is too high by half of it.",
    'If so, state it above the table, as in "Cell pressure: {start}", or give the deviator stress.',
)

"""Reading a file: its sheets, tables and cells."""

from groundfit.findings import shared
from groundfit.findings.kinds import Kind

_ASIDE = shared.SET_ASIDE.variant

# Text and loggers

ENCODING_UNKNOWN = Kind(
    "encoding-unknown",
    "note",
    "Text such as {sample} looks garbled when it is read as {encoding}.",
    "Set encoding to the file's code page, such as cp1253 for Greek or cp874 for Thai, or save "
    "the file as UTF-8.",
    'Set "Encoding" to the file\'s code page, or save the file as UTF-8.',
)
LAST_LINE_CUT = Kind(
    "last-line-cut",
    "note",
    "The last line, {line}, has no line end and seems cut short, so it is not read: {cells}.",
    "Is the file still being written?",
)
LAST_NUMBER_SHORT = Kind(
    "last-number-short",
    "note",
    "The last line, {line}, has no line end and its last number is short.",
    "Check that {cell} is whole.",
)
EXTRA_CELLS = Kind(
    "extra-cells",
    "doubtful",
    "There are more cells on line {where} than on the others.",
    "Look for a decimal comma between commas, which would put the readings in the wrong columns.",
)
SAMPLE_NUMBERS = Kind(
    "sample-numbers",
    "note",
    "The first column counts samples. They are taken to be {interval:g} s apart.",
)
FILE_CUT_SHORT = Kind(
    "file-cut-short",
    "doubtful",
    "The file was cut short. Its whole readings are used.",
    "Copy it from the logger again.",
)
JOINED_BY_TIME = Kind(
    "joined-by-time",
    "note",
    "The channels have different clocks, and are joined by time: {channels} interpolated at the "
    "times of {pace}.",
)
CHANNELS_UNMATCHED = Kind(
    "channels-unmatched",
    "doubtful",
    "These channels differ in length and do not all have a clock, so they are paired row by row: "
    "{lengths}.",
    "Check that they were sampled together.",
)
TEST_WITHOUT_READINGS = _ASIDE("Test {test} is in PLTG, but has no readings.")

# Workbooks

_READ_OR_SKIP = (
    'Set hidden_cells = "read" to read such cells, or "skip" to confirm this.',
    'Set "Hidden cells" to "read" to read such cells, or click "Confirm".',
)
HIDDEN_COLUMN = Kind(
    "hidden-column", "doubtful", "Column {column} is hidden, so it is not read.", *_READ_OR_SKIP
)
HIDDEN_COLUMN_ASIDE = _ASIDE(HIDDEN_COLUMN.statement)
HIDDEN_ROWS = Kind(
    "hidden-rows",
    "doubtful",
    "Hidden rows are not read: line {where}. They hold numbers.",
    *_READ_OR_SKIP,
)
HIDDEN_ROWS_ASIDE = _ASIDE("Hidden rows are not read: line {where}.")
STRUCK_CELLS = Kind(
    "struck-cells",
    "doubtful",
    "Cells that are struck through are not read: {cells}.",
    *_READ_OR_SKIP,
)
STRUCK_BY_RULE = STRUCK_CELLS.variant(
    "Conditional formatting may strike through cells in {cells}, and all of them are read.",
    'Look at the sheet, and leave out what is struck through. Else set hidden_cells = "read".',
    'Look at the sheet, and leave out what is struck through. Else click "Confirm".',
)
STRUCK_CELLS_ASIDE = _ASIDE(STRUCK_CELLS.statement)
SCALED_BY_FORMAT = Kind(
    "scaled-by-format",
    "note",
    "The format of these cells divides their stored numbers, and they are read as shown: {cells}.",
)
FAR_CELLS = _ASIDE("Sheet {sheet} has {count} far from the table, not read: {cells}.")
FORMULA_NOT_SAVED = Kind(
    "formula-not-saved",
    "note",
    "The workbook has no saved value for {count}: {cells}.",
    "Open it in a spreadsheet program, and save it again.",
)
MINUTES_STORED_AS_HOURS = Kind(
    "minutes-stored-as-hours",
    "note",
    "Column {column} is stored as hours and minutes. It is read as minutes and seconds, as its "
    "header says mm:ss.",
)
SHEETS_LEFT_OUT = _ASIDE("Left out ({why}): {sheets}.")
SAME_READINGS = Kind(
    "same-readings",
    "note",
    "The readings of sheet {sheet} are repeated in {others}, and count once.",
)
SAME_READINGS_OTHER_SIZES = SAME_READINGS.variant(
    SAME_READINGS.statement + " But these sheets state different sizes or units.",
    "Leave the wrong one out with skip_sheets under [layout].",
    'Leave the wrong one out under "Sheets".',
    "doubtful",
)
SCRATCH_SHEET = Kind(
    "scratch-sheet",
    "doubtful",
    "By its name, sheet {sheet} may not be a test.",
    "To leave it out, write skip_sheets = [{sheet}] under [layout] in the config, or pass "
    "--layout {option}. If it is a test, list it under `sheets`.",
    'Take it or leave it out under "Sheets".',
)
FACT_FROM_COVER = Kind("fact-from-cover", "note", "{fact} is taken from sheet {sheet}.")

# Tables

LAYOUT_UNMET = Kind(
    "layout-unmet",
    "doubtful",
    "The layout that was given does not fit this table.",
    "In it, {cause} {advice}",
    'Correct it under "Layout".',
)
READINGS_BEYOND_RANGE = Kind(
    "readings-beyond-range",
    "doubtful",
    "The range of cells that was given ends before line {line}, but the readings seem to go on "
    "there.",
    'To read them all, write cells = "{cells}" under [layout].',
    'To read them all, leave the end of the cells open under "Layout".',
)
READINGS_BELOW = Kind(
    "readings-below",
    "doubtful",
    "Lines {first} to {line} are taken as workings under the table, and are not read. But they "
    "have the form of its readings.",
    "If they are readings, delete the rows that part them from the table. If not, give the table's "
    'range under [layout], as in cells = "A5:D20".',
    'If they are readings, delete the rows that part them from the table. If not, click "Confirm".',
)
ROWS_WITHOUT_UNITS = _ASIDE("These rows have no known words or units, and are not read: {labels}.")
TABLE_NOT_READ = Kind("table-not-read", "note", "A table was not read.", "{refusal}")
TABLES_PASSED_OVER = _ASIDE("{tables} not used, for lack of the columns that are needed.")
LINE_SKIPPED = _ASIDE("Line {line} was not taken as readings: {cells}.")
MORE_LINES_SKIPPED = _ASIDE("{count} not taken as readings: {where}.")
NUMBERS_BESIDE = _ASIDE("The numbers beside the table are not used: {cells}.")
READINGS_ACROSS = Kind(
    "readings-across",
    "note",
    "The readings run across the page, so each column of the sheet counts as a line: the first "
    "reading, in column {column}, is number {first}.",
)
TIMES_ACROSS = Kind(
    "times-across",
    "note",
    "Each row is taken as one load step, read at the {count} times in the header.",
)

# Cells

UNIT_OVERRIDDEN = Kind(
    "unit-overridden",
    "note",
    "Column {column} is read in {unit}, as was given, although the file says {stated}.",
)
MARK_BY_SIZE = Kind(
    "mark-by-size",
    "note",
    "The {mark} in {column} is taken as the decimal mark. As a thousands separator it would give "
    "sizes that no test has.",
)
METRIC_TONS = Kind(
    "metric-tons", "note", "The tons of {column} are taken as metric, as they are in its language."
)
SENSOR_UNUSED = Kind(
    "sensor-unused", "note", "The sensor {sensor} that was described matches no column."
)
WORD_FOR_ZERO = Kind(
    "word-for-zero", "note", "{word} is taken as zero in column {column}, at line {where}."
)
WORD_AT_END = Kind(
    "word-at-end",
    "doubtful",
    "On line {line}, {word} stands {where}. The numbers are used as they are.",
    "If the test failed there, do not use a capacity above that load.",
)
FAULT_IN_UNUSED_COLUMN = _ASIDE("In {where}, which is not used: {cause}")
OVER_RANGE = Kind(
    "over-range",
    "note",
    "In {where}, {cell} marks a failed or over-range reading. It is skipped{more}.",
)
MOSTLY_OVER_RANGE = OVER_RANGE.variant(
    OVER_RANGE.statement + " That is much of the column.",
    "Check its gauge or its formula.",
    level="doubtful",
)
CLOCK_JUMPS_BACK = Kind(
    "clock-jumps-back", "note", "The clock in column {column} jumps back at line {where}."
)
TIME_OF_DAY = Kind(
    "time-of-day",
    "note",
    "Column {column} begins at {cell}, so it is taken as the time of day, in hours and minutes.",
)
MINUTES_OR_HOURS = Kind(
    "minutes-or-hours",
    "doubtful",
    "Column {column} counts in minutes, but times such as {cell} are read as hours, minutes and "
    "seconds.",
    'If minutes were typed and stored as hours, write time = "{name} (m:s)" under [columns]. If '
    'not, write time = "{name} (h:mm:ss)".',
    "In the column's menu, give the unit m:s if minutes were stored as hours, and else h:mm:ss.",
)

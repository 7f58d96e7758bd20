"""Sensors, their calibrations, and values that are linked to another campaign."""

from groundfit.findings.kinds import Kind

SENSOR_ZEROS = Kind("sensor-applied", "note", "A zero is taken off the readings: {values}.")
SENSOR_FACTORS = SENSOR_ZEROS.variant("The readings are multiplied by {values}.")
SENSOR_POLYNOMIAL = SENSOR_ZEROS.variant(
    "The readings of {column} are converted by a polynomial with the coefficients {coefficients}."
)
GAUGE_RESET = Kind(
    "gauge-reset", "note", "{column} was reset before line {line}, so {shift} is added from there."
)
CALIBRATION_IN_DOUBT = Kind("calibration", "doubtful", "The calibration of {column}: {doubt}")
BEYOND_CALIBRATION = CALIBRATION_IN_DOUBT.variant(
    "The calibration of {column}: The readings go beyond the calibrated range.",
    "Calibrate further.",
)
CALIBRATION_NOT_VALID = Kind(
    "calibration-not-valid",
    "doubtful",
    "No calibration of {column} was valid on {day}, the date of the test. {run} is used, which "
    "was valid {period}.",
    "Check the date, or add the run that was valid then to the campaign {campaign}.",
)
TEST_NOT_DATED = CALIBRATION_NOT_VALID.variant(
    "The date of the test is not known for certain, so the calibration of {column} may not have "
    "been valid. {run} is used, which was valid {period}.",
    'Give the date with its year first, in the file or as facts.date under [tests."NAME"].',
    "Give the date of the test, with its year first.",
)
VALIDITY_NOT_UNDERSTOOD = CALIBRATION_NOT_VALID.variant(
    "The calibration of {column} has {text}, which is not one certain date.",
    "Set date_order in the config of the sensor's campaign, or write that date in the run's file "
    "with its year first, as in 2026-03-31.",
    "Write that date in the run's file with its year first, as in 2026-03-31.",
)
CALIBRATION_ERROR = Kind(
    "calibration-error",
    "caution",
    "The reading on line {line} misses the polynomial by {misfit:.1%} of the calibrated range.",
    "Check it, or raise the degree.",
    'Check it, or raise "Degree".',
)
LINKED_VALUE = Kind("linked-value", "caution", "{setting} comes from {source}")

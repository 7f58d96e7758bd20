"""Mogami's laws of granular layers, the hyperbola and the forecast of repeated loading."""

from groundfit.findings import shared
from groundfit.findings.kinds import Kind

STRAIGHT_CURVE = Kind(
    "straight-curve",
    "note",
    "The curve is straight, or nearly so. It gives the initial stiffness, and shows that the "
    "ultimate {action} is at least {greatest}.",
    "To find the ultimate {action}, load further, until the curve bends.",
)
DOES_NOT_SOFTEN = shared.NO_VALUE.variant(
    "There is no ultimate value: the curve does not soften up to {greatest}.",
    "To find the ultimate {action}, load further.",
)
ULTIMATE_FAR = shared.FAR_EXTRAPOLATION.variant(
    "The ultimate {action} is {times:.1f} times the greatest applied, so it is extrapolated.",
    "Load to at least {needed} to confirm it.",
)
BEYOND_THE_LAW = Kind(
    "outside-valid-range",
    "caution",
    "The law holds below {limit}, and the {cause} reaches {reached}.",
    "Use fit_to to leave out the readings above that.",
    'Set "Fitted up to", to leave out the readings above that.',
)

NOT_LEVELLING_OFF = Kind(
    "not-levelling-off",
    "caution",
    "The settlement is not levelling off: the {law}, which has no limit, fits the readings "
    "better. The fitted limit is therefore no final settlement.",
    "Expect the settlement to exceed eps_m, and set target_cycle for a forecast.",
    'Set "Number of cycles to forecast" for a forecast.',
)
NOT_LEVELLING_TO_FIXED = NOT_LEVELLING_OFF.variant(
    "The settlement is not levelling off: the {law}, which has no limit, fits the readings "
    "better. They do not confirm the fixed {limit}."
)
GROWS_STEADILY = NOT_LEVELLING_OFF.variant(
    "The settlement is not levelling off: it grows steadily or speeds up, so there is no {limit}.",
    "Apply more cycles, until it slows down.",
    level="unusable",
)
NO_SETTLEMENT_LIMIT = NOT_LEVELLING_OFF.variant(
    "The curve does not level off as the law expects, so the settlement has no limit.",
    "Use the law only within the tested range.",
)
LIMIT_FAR = shared.FAR_EXTRAPOLATION.variant(
    "The settlement reached only {share:.0%} of {limit}, so that limit is extrapolated.",
    "Test at a greater {cause}.",
)
LIMIT_NOT_REACHED = shared.FAR_EXTRAPOLATION.variant(
    "The settlement reached only {share:.0%} of {limit}, so that limit is extrapolated.",
    "Apply more cycles, until it levels off.",
)
LIMIT_OUT_OF_REACH = LIMIT_NOT_REACHED.at_level("unusable")
LIMIT_EXCEEDED = Kind(
    "limit-exceeded",
    "caution",
    "The measured settlement exceeds {limit} by {excess:.0%}: the layer does not level off as "
    "the law does.",
    "Do not take {limit} as its final settlement.",
    "Do not take that limit as its final settlement.",
)
FIXED_LIMIT_EXCEEDED = LIMIT_EXCEEDED.variant(
    "The measured settlement exceeds the fixed {limit} by {excess:.0%}.",
    "Check the fixed value, or let it be fitted.",
)
FIXED_LIMIT_TOO_HIGH = Kind(
    "levels-off-lower",
    "caution",
    "The readings level off at about {level}, below the fixed {limit} of {fixed}.",
    "Check the fixed value, or let it be fitted.",
)

NO_TARGET = shared.NO_VALUE.variant(
    "There is no forecast, because no number of cycles was named for it.",
    "Set target_cycle.",
    'Set "Number of cycles to forecast".',
)
NO_TREND = shared.NO_VALUE.variant(
    "There is no forecast: fewer than three cycle counts show a settlement.",
    "Read the settlement after more cycles.",
)
FORECAST_FAR = shared.FAR_EXTRAPOLATION.variant(
    "The forecast is for {times:.0f} times the cycles that were applied. Its band has not been "
    "checked on real tests so far ahead.",
    "Apply at least {needed:.0f} cycles.",
)
RATE_RISING = Kind(
    "rate-rising",
    "caution",
    "The settlement per tenfold of cycles is rising at the end of the test. A layer that goes on "
    "so may collapse, and exceed the forecast.",
    "Apply more cycles, and design for the top of the band.",
)
FORECAST_ONLY = Kind(
    "forecast-only",
    "caution",
    "The law does not describe this test, so its constants are not given. The forecast rests on "
    "the last readings alone.",
)

LEVELS_AGREE = Kind(
    "tests-agree", "note", "The {levels} share one {first} and {second}, within their scatter."
)
LEVELS_DISAGREE = shared.TESTS_DISAGREE.variant(
    "The {levels} do not share one {first} and {second}: separate fits are clearly better.",
    "Use the fit of the {level} that you need.",
)
DEPTHS_DISAGREE = shared.TESTS_DISAGREE.variant(
    "The constants of the single depths scatter about the fitted lines more than their readings "
    "can explain, so the intervals are too narrow.",
    "Check the figures.",
)
NO_CHANGE_WITH_DEPTH = Kind(
    "no-change-with-depth",
    "note",
    "The readings show no change of {constants} with depth: any change down to {deepest} is less "
    "than {share:.0%}.",
)
CHANGE_NOT_DETERMINED = Kind(
    "change-not-determined",
    "caution",
    "The change of {constant} with depth is not determined: down to {deepest}, it may be "
    "anything from {low:+.0%} to {high:+.0%}.",
    "Take more readings at each depth, over a wider range.",
)
CHANGE_NOT_STRAIGHT = CHANGE_NOT_DETERMINED.variant(
    "{constant} changes with depth, between {least} and {greatest}, but the fitted line does not "
    "follow that change. Its gradient is therefore not determined.",
    "Use the fits of the single depths.",
)
CRITICAL_DEPTH_BOUND = Kind(
    "critical-depth-bound",
    "caution",
    "The constants stop changing by the second gauge, so {critical} is at most {depth} and the "
    "gradients may be steeper.",
    "Add a gauge above it.",
)
NO_CRITICAL_DEPTH = shared.NO_VALUE.variant(
    "There is no {critical}: down to {deepest}, the gauges do not show that the constants stop "
    "changing.",
    "That needs gauges at three or more depths, with one below the critical depth.",
)
NO_DEPTH_LAW = Kind(
    "no-depth-law",
    "note",
    "The constants are only plotted: no law is known for how this settlement changes with depth.",
)

"""The settings and the results of `failure-load`."""

from functools import cache

from groundfit.models.base.declaration import Output
from groundfit.models.base.roles import LOAD_STEP_RIG
from groundfit.models.plate.failure_load.criteria import CURVES, LINES
from groundfit.settings import Choice, Quantity, Setting

CRITERIA = {
    "chin": ("Chin-Kondner", "the reciprocal of the slope of s/Q against s"),
    "decourt": ("Decourt", "where Q/s against Q meets the Q axis"),
    "hansen": ("Brinch Hansen 80 %", "the peak of sqrt(s)/Q = C1 s + C2"),
    "de_beer": ("De Beer", "where two lines meet on logarithmic axes"),
    "tangents": ("Tangents", "where the first and last tangents meet"),
    "tenth_of_width": ("A tenth of the width", "where the settlement is a tenth of the width"),
    "van_der_veen": ("Van der Veen", "the limit of Q = Qu (1 - exp(-alpha s))"),
    "creep_knee": ("Creep knee", "where two lines meet in creep rate against load"),
}
"""The name and the rule of each criterion."""
YIELD_POINTS = ("de_beer", "tangents", "creep_knee")
"""These mark where yielding begins. The ground carries more, so they are no failure loads."""


def settings(action: Quantity) -> tuple[Setting, ...]:
    return (
        Quantity(
            "working_load",
            "the load at which working_settlement is read",
            "kN",
            conflicts_with="working_pressure",
            label="Working load",
            touches=("working_settlement",),
        ),
        Quantity(
            "working_pressure",
            "the pressure at which working_settlement is read",
            "kPa",
            conflicts_with="working_load",
            label="Working pressure",
            touches=("working_settlement",),
        ),
        Quantity(
            "target_settlement",
            "the settlement at which load_at_settlement is read",
            "m",
            label="Stated settlement",
            touches=("load_at_settlement",),
        ),
        Quantity(
            "pile_diameter",
            "diameter of the pile. Results stay in kN",
            "m",
            label="Diameter of the pile",
            symbol="D",
        ),
        Quantity("pile_length", "length of the pile", "m", label="Length of the pile", symbol="L"),
        Quantity(
            "pile_stiffness",
            "the pile's modulus of elasticity times the area of its section",
            "kN",
            label="Axial stiffness of the pile",
            symbol="EA",
            touches=("davisson",),
        ),
        Choice(
            "davisson_offset",
            "offset of the limit line: Davisson's 3.81 mm + D/120, or D/30 as for large piles",
            ("davisson", "d/30"),
            default="davisson",
            label="Offset of the limit line",
            touches=("davisson",),
        ),
        Quantity(
            "line_from",
            f"fit the lines of chin, decourt and hansen only from this {action.name} on",
            action.unit,
            label=f"Least {action.name} on the fitted lines",
            touches=tuple(LINES),
        ),
        Quantity(
            "tangent_points",
            "number of readings on each tangent. If not set, a sixth of all, and at least two",
            label="Readings on each tangent",
            touches=("tangents",),
        ),
        Choice(
            "criterion",
            "the criterion whose curve predict follows",
            tuple(CURVES),
            label="Criterion for predictions",
            touches=(),
        ),
        *LOAD_STEP_RIG,
    )


def constants(unit: str) -> tuple[Quantity, ...]:
    lines = (
        ("chin_a", "a of s/Q = a + b s", f"m/{unit}", "Intercept of Chin's line"),
        ("chin_b", "b of s/Q = a + b s", f"1/{unit}", "Slope of Chin's line"),
        ("decourt_a", "a of Q/s = a + b Q", f"{unit}/m", "Intercept of Decourt's line"),
        ("decourt_b", "b of Q/s = a + b Q", "1/m", "Slope of Decourt's line"),
        ("hansen_c1", "C1 of √s/Q = C1 s + C2, s in m", f"1/({unit} m)", "Slope of Hansen's line"),
        ("hansen_c2", "C2 of √s/Q = C1 s + C2, s in m", f"1/{unit}", "Intercept of Hansen's line"),
    )
    return (
        *(Quantity(name, meaning, own, "any", label=label) for name, meaning, own, label in lines),
        Output(
            "van_der_veen_qu",
            "Qu of van der Veen's law",
            unit,
            is_capacity=True,
            label="Limit of van der Veen's law",
        ),
        Quantity(
            "van_der_veen_alpha",
            "alpha of van der Veen's law",
            "1/m",
            label="Rate of van der Veen's law",
            symbol="α",
        ),
    )


@cache
def results(action: Quantity) -> dict[str, Output]:
    """In the order in which they are shown: what was measured comes first."""

    def load(name: str, meaning: str, label: str, *read_at: str) -> Output:
        return Output(
            name,
            meaning,
            action.unit,
            basis="measured",
            is_capacity=True,
            label=label,
            read_at=read_at,
        )

    def settlement(name: str, meaning: str, label: str, *read_at: str) -> Output:
        return Output(
            name,
            meaning,
            "m",
            "any",
            basis="measured",
            cautious_side="high",
            label=label,
            read_at=read_at,
        )

    def label_of(name: str, title: str) -> str:
        if name == "tenth_of_width":
            return f"{action.title} at a settlement of a tenth of the width"
        return f"{'Yield' if name in YIELD_POINTS else 'Failure'} {action.name}: {title}"

    declared = (
        load(
            "peak",
            f"the {action.name} at which the test failed, by a peak or a plunge. If it did not "
            "fail, only a lower bound",
            f"Measured failure {action.name}",
        ),
        settlement(
            "working_settlement",
            "settlement at working_load or working_pressure",
            f"Settlement at the working {action.name}",
            "working_load",
            "working_pressure",
        ),
        load(
            "davisson",
            "where the curve meets the pile's elastic shortening plus davisson_offset",
            "Offset limit load, after Davisson",
        ),
        load(
            "load_at_settlement",
            f"the {action.name} at target_settlement",
            f"{action.title} at the stated settlement",
            "target_settlement",
        ),
        settlement("greatest_settlement", "greatest settlement of the test", "Greatest settlement"),
        settlement(
            "residual_settlement", "settlement that remains after unloading", "Residual settlement"
        ),
        *(
            Output(
                name,
                f"{title}: {rule}",
                action.unit,
                is_capacity=True,
                is_ultimate=name in CURVES,
                label=label_of(name, title),
            )
            for name, (title, rule) in CRITERIA.items()
        ),
    )
    return {result.name: result for result in declared}

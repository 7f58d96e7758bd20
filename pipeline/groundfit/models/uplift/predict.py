"""The inputs of the uplift methods, and what they predict for one slab or for a table of them."""

from dataclasses import fields

import numpy as np

from groundfit.errors import InputError, counted
from groundfit.findings import Finding
from groundfit.findings import uplift as say
from groundfit.findings.kinds import Term
from groundfit.models.base.declaration import Predicted, need
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.roles import UNIT_WEIGHT
from groundfit.settings import Choice, Quantity, Values
from groundfit.theory import Array, uplift

INPUTS = (
    Quantity(
        "depth",
        "depth D from the ground surface to the top of the slab",
        "m",
        label="Depth of the slab",
        symbol="D",
    ),
    Quantity(
        "slab_diameter",
        "diameter B of the slab; for a square, 1.128 times its side",
        "m",
        symbol="B",
    ),
    Quantity("shaft_diameter", "diameter of the shaft", "m", "not negative"),
    Quantity("unit_weight", "unit weight of the soil", UNIT_WEIGHT, symbol="γ"),
    Quantity("friction_angle", "friction angle of the soil", "deg", "not negative", symbol="φ"),
    Quantity("cohesion", "cohesion of the soil", "kPa", "not negative", symbol="c"),
)
THICKNESS = Quantity(
    "slab_thickness",
    "thickness of the slab, which only the cone method uses",
    "m",
    "not negative",
    default=0.0,
)
METHOD = (
    Choice("method", "method of calculation", tuple(uplift.METHODS), default="matsuo"),
    Quantity(
        "spiral_angle",
        "angle swept by the logarithmic spiral, for the method matsuo",
        "deg",
        default=60.0,
        symbol="θ_0",
    ),
    Quantity(
        "earth_pressure",
        "coefficient of earth pressure at rest on the shaft, for the method matsuo-search",
        "1",
        "not negative",
        default=0.5,
        label="Coefficient of earth pressure",
        symbol="K_0",
    ),
)
CAPACITY = Quantity(
    "capacity",
    "ultimate uplift resistance of the soil, without the foundation's weight",
    "kN",
    label="Uplift capacity",
    symbol="R",
)
FACTOR = Quantity(
    "factor", "measured capacity divided by computed capacity", label="Model factor", symbol="f"
)
EXPONENT = Quantity(
    "depth_exponent", "power of D / B by which the factor changes", "1", "any", symbol="n"
)
PARTS = (
    Quantity("weight_part", "weight of the soil that is lifted", "kN", label="Weight of soil"),
    Quantity("friction_part", "friction on the failure surface", "kN", "any", label="Friction"),
    Quantity(
        "cohesion_part",
        "cohesion on the failure surface",
        "kN",
        "not negative",
        label="Cohesive resistance",
    ),
)
CRITICAL_ANGLE = Quantity(
    "critical_angle",
    "spiral angle that the method matsuo-search finds",
    "deg",
    label="Critical spiral angle",
)
_RANGE_NAMES = {
    "depth_ratio": Term("depth / slab_diameter", "depth over diameter"),
    "friction_angle": Term("friction_angle in degrees", "the friction angle in degrees"),
    "cohesion_ratio": Term("cohesion / (unit_weight × depth)", "cohesion / (unit weight × depth)"),
}


def cases_of(values: Values) -> uplift.Cases:
    return uplift.make_cases(**{item.name: values[item.name] for item in fields(uplift.Cases)})


def capacities(cases: uplift.Cases, method: str) -> Array:
    """The capacity of each of a row of cases, and NaN for any that the method refuses."""
    try:
        return uplift.capacity(cases, method).total
    except InputError:
        if cases.depth.size == 1:
            return np.array([np.nan])
    halves = (
        uplift.Cases(**{name: values[rows] for name, values in vars(cases).items()})
        for rows in np.array_split(np.arange(cases.depth.size), 2)
    )
    return np.concatenate([capacities(half, method) for half in halves])


def multiplier(cases: uplift.Cases, values: Values) -> Array:
    exponent = values.get(EXPONENT.name, 0.0)
    return np.asarray(values.get(FACTOR.name, 1.0) * cases.depth_ratio**exponent)


def method_text(values: Values) -> str:
    """Names the method and its own setting. A fitted factor is valid only for these."""
    own = {"matsuo": "spiral_angle", "matsuo-search": "earth_pressure"}.get(values["method"])
    return f"{values['method']}, {own} {values[own]:.6g}" if own else str(values["method"])


def method_applied(values: Values) -> str:
    return f"Capacity computed by the method: {uplift.METHODS[values['method']].title}"


def outside_tested_range(cases: uplift.Cases) -> list[Finding]:
    findings = []
    for name, outside in uplift.untested(cases).items():
        low, high = uplift.TESTED_RANGE[name]
        if outside.any():
            found = (
                f"in {counted(int(outside.sum()), 'row')}"
                if outside.ndim
                else f"= {getattr(cases, name):.3g}"
            )
            fields: Values = {"quantity": _RANGE_NAMES[name], "low": low, "high": high}
            findings.append(say.OUTSIDE_MODEL_TESTS(found=found, results=["factor"], **fields))
    return findings


def predict(values: Values) -> Predicted:
    need(values, *INPUTS)
    method = method_text(values)
    if values.get("calibrated_for", method) != method:
        raise InputError(
            f"the factor was fitted to {values['calibrated_for']}, and does not hold for {method}.",
            "Fit again with this method, or leave out --from.",
        )
    cases = cases_of(values)
    parts, scale = uplift.capacity(cases, values["method"]), multiplier(cases, values)
    found = {CAPACITY.name: float(scale * parts.total)}
    found |= {part.name: float(scale * force) for part, force in zip(PARTS, parts, strict=True)}
    if values["method"] == "matsuo-search":
        found[CRITICAL_ANGLE.name] = float(uplift.critical_angle(cases))
    warnings = [finding.text for finding in outside_tested_range(cases)]
    if "calibrated_for" in values:
        warnings.append(
            "This is the typical capacity. Single foundations scatter about it, as the tests did."
            if FACTOR.name in values
            else "This test gave no factor, so the capacity is that of the method, uncalibrated."
        )
    return found, warnings


def surface_panel(values: Values) -> Panel:
    """A section through the foundation, with the failure surface that the method assumes."""
    surface = uplift.failure_surface(cases_of(values), values["method"])
    depth, slab, shaft = values["depth"], values["slab_diameter"] / 2, values["shaft_diameter"] / 2
    base, reach = depth + values["slab_thickness"], 1.15 * float(surface.radius.max())

    def mirrored(radius: Array, depths: Array) -> tuple[Array, Array]:
        return np.hstack([-radius, np.nan, radius]), np.hstack([depths, np.nan, depths])

    outline = np.array([[0, shaft, shaft, slab, slab, 0], [0, 0, depth, depth, base, base]])
    # Both axes span one length, so that they are shown in one unit.
    size = max(reach, base)
    return Panel(
        f"Failure surface: {uplift.METHODS[values['method']].title}",
        Axis("Distance from the axis", "m", limits=(-size, size)),
        Axis("Depth", "m", downward=True, limits=(0, size)),
        (
            Trace([-size, size], [0, 0], "guide", "ground"),
            Trace(*mirrored(*outline), "line", "foundation"),
            Trace(*mirrored(surface.radius, depth - surface.height), "line", "failure surface", 1),
        ),
        to_scale=True,
    )


def draw_prediction(values: Values) -> list[Panel]:
    forces = (*PARTS, CAPACITY)
    bars = tuple(
        Trace([0, values[force.name]], [row, row], "joined", series=int(force is CAPACITY))
        for row, force in enumerate(forces)
    )
    names = tuple(force.title for force in forces)
    parts = Panel(
        "Parts of the capacity", Axis("Force", "kN"), Axis("", downward=True, names=names), bars
    )
    return [surface_panel(values), parts]

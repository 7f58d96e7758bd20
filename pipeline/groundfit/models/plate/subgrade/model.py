"""The subgrade modulus: a secant of the first loading, and Terzaghi's size correction."""

from dataclasses import replace

from groundfit.findings import Finding
from groundfit.findings import plates as say
from groundfit.models.base.declaration import Absent, Derived, Estimates, Model, Predictor
from groundfit.models.base.figures import Panel, Trace
from groundfit.models.base.roles import (
    FOOTING,
    LOAD_STEP_RIG,
    PRESSURE,
    SETTLEMENT,
    TRIBUTARY_AREA,
)
from groundfit.models.base.solution import Estimate, Law, Points
from groundfit.models.base.springs import Springs
from groundfit.models.base.wording import about
from groundfit.models.plate.load_curve import ORIGIN, LoadCurve, corner, recorded_curve
from groundfit.models.plate.springs import linear_spring
from groundfit.models.plate.subgrade.footing import (
    against_the_curve,
    footing_results,
    methods_differ,
    predict,
)
from groundfit.models.plate.subgrade.plate_sizes import sizes_joint
from groundfit.models.plate.subgrade.results import HEADLINE, K_PLATE, OF_FOOTING, RESULTS
from groundfit.models.plate.subgrade.secants import (
    fit_secants,
    footing_pressure,
    least_modulus,
    secant_point,
)
from groundfit.models.plate.subgrade.size_correction import is_standard_plate, k30_of
from groundfit.settings import Choice, Quantity, Values, with_unit
from groundfit.theory import Array
from groundfit.theory.plate import STANDARD_SETTLEMENT, equivalent_cbr

_USUAL = ((8.3, "gravel"), (5.5, "sand"), (2.8, "lean silt or clay"), (1.4, "fat silt or clay"))
"""The least modulus [kgf/cm³] that is usual for each soil under a 75 cm plate."""
_LARGE_PLATE = (0.7, 0.8)
"""The diameters [m] to which those values apply."""
_KGF_PER_CM3 = 9806.65


def _law(values: Values) -> Law:
    def pressure(points: Points, constants: Values) -> Array:
        line: Array = values.get(ORIGIN, 0.0) + constants["k_plate"] * points["settlement"]
        return line

    equation = "Δp = k_plate s" if ORIGIN in values else "p = k_plate s"
    return Law(equation, "pressure", ("settlement",), pressure, is_secant=True)


def _draw(main: Panel, points: Points, values: Values) -> list[Panel]:
    if values.get("secant") == "initial":
        traces = (
            t._replace(label="initial tangent") if t.style == "line" else t for t in main.traces
        )
        return [replace(main, title="Readings and initial tangent", traces=tuple(traces))]
    main = replace(main, title="Readings and secant")
    if "k_plate" not in values:
        return [main]
    modulus, origin = values["k_plate"], values.get(ORIGIN, 0.0)
    if initial := values.get("k_initial"):
        reach = min(points["pressure"].max() - origin, initial * points["settlement"].max())
        ends = [origin, origin + reach], [0, reach / initial]
        main = main.plus(Trace(*ends, "dashed", "initial tangent", 2))
    role, level = secant_point(values)
    pressure = level if role is PRESSURE else origin + modulus * level
    return [main.plus(*corner(pressure, (pressure - origin) / modulus, "point of the secant"))]


def _review(points: Points, results: Estimates, values: Values) -> list[Finding]:
    if "k_plate" not in values:
        return []
    values = {**values, **{name: r.value for name, r in results.items() if r.value is not None}}
    findings = methods_differ(values)
    if _LARGE_PLATE[0] <= values.get("plate_diameter", 0.0) <= _LARGE_PLATE[1]:
        usual = (soil for least, soil in _USUAL if values["k_plate"] >= least * _KGF_PER_CM3)
        findings.append(say.USUAL_SOIL(soil=next(usual, "very soft soil"), results=["k_plate"]))
    if "k_footing" in values and (pressure := footing_pressure(values)) is not None:
        findings += against_the_curve(pressure, RESULTS["footing_settlement"], values)
    return findings


def _cbr(curve: LoadCurve | None, values: Values) -> float | Absent:
    if "plate_diameter" not in values:
        return Absent(about(say.NO_ROUND_PLATE, RESULTS["cbr"]), only_if_asked=True)
    if "k_standard" in values:
        return equivalent_cbr(values["k_standard"], values["plate_diameter"])
    if curve and (least := least_modulus(curve, STANDARD_SETTLEMENT)):
        return Absent(low=equivalent_cbr(least, values["plate_diameter"]))
    return Absent(about(say.NO_STANDARD_SECANT, RESULTS["cbr"]), only_if_asked=True)


def _derive(values: Values) -> Derived:
    curve = LoadCurve.stored(PRESSURE, values)
    if curve and "k_plate" not in values:
        return {**_bounds(curve, values), "cbr": _cbr(curve, values)}
    k30 = k30_of(values)
    return {"k30": k30, **footing_results(k30, values), "cbr": _cbr(curve, values)}


def _bounds(curve: LoadCurve, values: Values) -> Derived:
    """What follows from the least modulus of a plate that did not settle as far as the secant."""
    values = {**values, "k_plate": least_modulus(curve, values["secant_settlement"])}
    k30 = k30_of(values)
    found = {"k_plate": values["k_plate"], "k30": k30, **footing_results(k30, values)}
    bounds: dict[str, Absent | Estimate] = {
        name: least if isinstance(least, Absent) else Absent(low=least)
        for name, least in found.items()
    }
    if isinstance(most := found.get("footing_settlement"), float):
        is_tested = (footing_pressure(values) or 0.0) <= curve.greatest * (1 + 1e-9)
        pressure = with_unit(footing_pressure(values) or 0.0, "kPa", values)
        untested = Absent(
            about(say.FOOTING_NOT_TESTED, RESULTS["footing_settlement"], pressure=pressure)
        )
        bounds["footing_settlement"] = Estimate(None, "m", high=most) if is_tested else untested
    return bounds


def _by_size(values: Values) -> tuple[str, ...]:
    """The results that the size correction changes."""
    return OF_FOOTING if is_standard_plate(values) else ("k30", *OF_FOOTING)


def _by_footing(values: Values) -> tuple[str, ...]:
    return _BY_SECANT if values.get("secant") == "footing" else OF_FOOTING


_BY_SECANT = ("k_plate", "k30", "ultimate", *OF_FOOTING)
_TOUCHED = {"soil": _by_size, "round_plate": lambda values: ("k30", *OF_FOOTING)}
_SETTINGS = (
    Quantity(
        "secant_settlement",
        "settlement at which the secant is taken",
        "m",
        default=STANDARD_SETTLEMENT,
        conflicts_with="secant_pressure",
        defines_result=True,
        label="Settlement of the secant",
        touches=_BY_SECANT,
    ),
    Quantity(
        "secant_pressure",
        "pressure at which the secant is taken",
        "kPa",
        conflicts_with="secant_settlement",
        label="Pressure of the secant",
        touches=_BY_SECANT,
    ),
    Quantity(
        "secant_safety_factor",
        "takes the secant at the plate's ultimate pressure divided by this factor",
        conflicts_with="secant_settlement",
        label="Safety factor of the secant",
        touches=_BY_SECANT,
    ),
    Choice(
        "secant",
        "takes the secant at the footing's pressure, or takes the initial tangent",
        ("footing", "initial"),
        conflicts_with="secant_settlement",
        label="Kind of secant",
        touches=_BY_SECANT,
    ),
    *(replace(each, touches=_TOUCHED.get(each.name, _by_footing)) for each in FOOTING),
    Quantity(
        "eccentricity",
        "distance of the footing's load from its centre, along its width",
        "m",
        "any",
        label="Eccentricity of the load",
        touches=_by_footing,
        symbol="e",
    ),
    Quantity(
        "footing_pressure",
        "pressure on the footing's contact area",
        "kPa",
        conflicts_with="footing_load",
        label="Pressure under the footing",
        touches=_by_footing,
    ),
    Quantity(
        "footing_load",
        "the footing's greatest load",
        "kN",
        conflicts_with="footing_pressure",
        label="Load on the footing",
        touches=_by_footing,
    ),
    *LOAD_STEP_RIG,
)
_SINGLE = Model(
    name="subgrade",
    title="Plate load test: modulus of subgrade reaction",
    known_as="K30, k value, CBR, road, slab",
    asks=("plate_diameter", "soil"),
    summary="Subgrade modulus of a plate, a 30 cm plate and a footing",
    source="Secant after JIS A 1215 and DIN 18134; Terzaghi's size correction; CBR after IAN 73/06",
    valid_for="uniform sand or clay, near the secant's pressure. The secant is read off the "
    "curve, and its interval holds the errors of the instruments and of interpolation",
    readings="load steps",
    roles=(PRESSURE, SETTLEMENT),
    settings=_SETTINGS,
    constants=(K_PLATE,),
    derived=tuple(RESULTS.values()),
    recorded=recorded_curve(PRESSURE),
    headline=HEADLINE,
    calibrate=fit_secants,
    derive=_derive,
    review=_review,
    law=_law,
    springs=Springs(linear_spring, (TRIBUTARY_AREA,)),
    draw=_draw,
    predictor=Predictor(predict, takes_from=("subgrade-sizes",)),
)
MODEL = replace(_SINGLE, joints=(sizes_joint(_SINGLE, footing_results),))

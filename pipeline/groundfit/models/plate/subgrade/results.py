"""The results of `subgrade`."""

from groundfit.models.base.declaration import Output

K_PLATE = Output(
    "k_plate",
    "secant modulus of the plate as tested",
    "kN/m³",
    basis="measured",
    label="Modulus of subgrade reaction",
    symbol="k",
    read_at=("secant_settlement", "secant_pressure"),
)
_DERIVED = (
    Output(
        "k30",
        "modulus of a 30 cm square plate. For another size it comes from Terzaghi's correction",
        "kN/m³",
        basis="measured",
        size_free=True,
        label="Modulus of subgrade reaction of a 30 cm plate",
        symbol="K_30",
    ),
    Output(
        "k_footing",
        "modulus of the footing, by Terzaghi's size correction",
        "kN/m³",
        size_free=True,
        basis="correlated",
        label="Modulus of subgrade reaction of the footing",
        symbol="K_f",
    ),
    Output(
        "k_footing_equal_strain",
        "on sand, the footing's modulus if it settles the same share of its width as the plate",
        "kN/m³",
        size_free=True,
        basis="correlated",
        label="Modulus of the footing at equal s/B",
    ),
    Output(
        "cbr",
        "equivalent California bearing ratio, from the secant at 1.25 mm",
        "%",
        size_free=True,
        basis="correlated",
        label="Equivalent California bearing ratio",
        symbol="CBR",
    ),
    Output(
        "footing_settlement",
        "settlement of the footing under footing_pressure or footing_load",
        "m",
        basis="correlated",
        cautious_side="high",
        label="Settlement of the footing",
        symbol="s_f",
        read_at=("footing_pressure", "footing_load"),
    ),
    Output(
        "k_initial",
        "initial tangent of the fitted hyperbola",
        "kN/m³",
        label="Initial tangent modulus",
        symbol="k_0",
    ),
    Output(
        "ultimate",
        "ultimate pressure for secant_safety_factor: a measured failure, or the hyperbola's limit",
        "kPa",
        is_capacity=True,
        is_ultimate=True,
        label="Ultimate pressure",
        symbol="p_u",
    ),
)
RESULTS = {result.name: result for result in _DERIVED}
HEADLINE = ("k_plate", "k30", "k_footing", "cbr")
OF_FOOTING = ("k_footing", "k_footing_equal_strain", "footing_settlement")

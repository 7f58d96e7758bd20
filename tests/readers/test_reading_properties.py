"""Random tables read back as written, and damaged files never crash."""

import csv
import io
from pathlib import Path

import numpy as np
import pint
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from validation.forms.containers import as_ods as ods
from validation.forms.containers import as_xls as xls

import groundfit
from groundfit import units
from groundfit.examples import example_files
from one_plate import SHEET, xlsx

NAMES = {
    "utf-8": ["Load", "Dial 1", "Dial 2", "温度"],
    "utf-8-sig": ["pressure", "SETTLEMENT", "CH3", "CH4"],
    "utf-16": ["Carga", "Asiento", "Tensión ", "Canal"],
    "cp1252": ["Prüfkraft", "Setzung", "Messuhr 2", "Höhe"],
    "cp1250": ["Obciążenie", "Osiadanie", "Czujnik", "Kanał"],
    "cp932": ["荷重", "変位計１", "変位計２", "温度"],
}


@st.composite
def tables(draw):
    encoding = draw(st.sampled_from(list(NAMES)))
    width = draw(st.integers(2, 4))
    decimals = draw(st.lists(st.integers(0, 4), min_size=width, max_size=width))
    whole = st.lists(st.integers(-(10**6), 10**6), min_size=width, max_size=width)
    values = np.array(draw(st.lists(whole, min_size=2, max_size=12))) / 10.0 ** np.array(decimals)
    delimiter, mark = draw(st.sampled_from(",;\t ")), draw(st.sampled_from(".,"))
    # Between commas, a lone "1.000" is one by the rule, and not a thousand.
    grouped = draw(st.booleans()) and not delimiter == mark == ","
    minus = draw(st.sampled_from("-−")) if encoding.startswith("utf") else "-"
    plus = draw(st.sampled_from(["", "", "+", "+  " if delimiter != " " else "+"]))

    def spell(value, places):
        text = f"{abs(value):{',' * grouped}.{places}f}"
        text = text.translate({44: ".", 46: ","}) if mark == "," else text
        return (minus if value < 0 else plus) + text

    names = [name.strip() for name in NAMES[encoding][:width]]
    unit = [
        "kPa" if names[0] == "pressure" else "kN",
        "mm",
        "kPa" if names[0] == "Carga" else "mm",
        "V",
    ]
    forms = [[f"{n} ({u})" for n, u in zip(names, unit, strict=False)]], [names, unit[:width]]
    rows = [
        *draw(st.sampled_from(forms)),
        *([spell(*c) for c in zip(row, decimals, strict=True)] for row in values),
    ]
    if draw(st.booleans()):
        rows.insert(draw(st.integers(len(rows) - len(values), len(rows))), [])
    above = draw(
        st.sampled_from(
            [
                [],
                [["Site A"]],
                [["Site A, test 3"], ["Date:", "04.03.2026"], []],
                [["Depth", "0.4", "m"]],
            ]
        )
    )
    rows = above + rows + draw(st.sampled_from([[], [[], ["Checked by:", ""]], [["End"]]]))
    ending, text = draw(st.sampled_from(["\n", "\r\n", "\r"])), io.StringIO()
    if delimiter == " ":
        text.writelines("".join(f"{cell:>22}" for cell in row) + ending for row in rows)
    else:
        quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
        margins = [""] * draw(st.integers(0, 1)), [""] * draw(st.integers(0, 2))
        writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=ending)
        writer.writerows([*margins[0], *row, *margins[1]] for row in rows)
    return text.getvalue().encode(encoding), values


@settings(max_examples=300)
@given(tables())
def test_a_random_table_reads_back_or_names_its_ambiguity(tmp_path_factory, table):
    content, values = table
    path = tmp_path_factory.getbasetemp() / "random.csv"
    path.write_bytes(content)
    reading = groundfit.read(path)
    (frame,) = reading.frames().values()
    read = frame.to_numpy(float)
    told = " ".join(reading.refused + reading.warnings)
    assume("sizes that no test has" not in told)  # a dial of 5 m is not read as written
    unread = np.isnan(read)
    assert np.allclose(read[~unread], values[~unread], rtol=1e-12)
    assert not unread.any() or "is ambiguous" in told or "over-range" in told
    assert all("is ambiguous" in text for text in reading.refused)


SOUND = [
    *(path.read_bytes() for path in sorted((Path(__file__).parents[1] / "data/traps").iterdir())),
    *(
        content
        for name, content in example_files().items()
        if name.startswith("raw") and len(content) < 3000
    ),
    xlsx({"one": SHEET}),
    xls(SHEET),
    ods(SHEET),
]


@settings(max_examples=100)
@given(
    st.integers(0, len(SOUND) - 1),
    st.randoms(use_true_random=False),
    st.sampled_from(["subgrade", "hyperbola"]),
)
def test_a_damaged_file_is_fitted_or_refused(tmp_path_factory, call, which, random, model):
    content = bytearray(SOUND[which])
    for _ in range(random.randint(0, 5)):
        at = random.randrange(len(content))
        content[at : at + random.randint(0, 3)] = random.choice(
            [random.randbytes(2), b",", b"\n", b'"', b"-", b"e9", b" "]
        )
    path = tmp_path_factory.getbasetemp() / "damaged.csv"
    path.write_bytes(content[: random.choice([None, random.randrange(len(content))])])
    assert call("read", path, "--json").status in (0, 1)
    done = call("fit", model, path, "--set", "plate_diameter=300 mm", "--json")
    assert done.json["fits"] or done.status == 1


@pytest.fixture(scope="module")
def reference():
    return pint.UnitRegistry()


FORCES = {
    "N": "N",
    "kN": "kN",
    "MN": "MN",
    "daN": "daN",
    "kg": "kgf",
    "t": "metric_ton_force",
    "gf": "gf",
    "lb": "lbf",
    "kip": "kip",
}
LENGTHS = {"m": "m", "cm": "cm", "mm": "mm", "in": "inch", "ft": "foot", "μm": "um"}


@given(
    st.sampled_from(list(FORCES)),
    st.sampled_from(list(LENGTHS)),
    st.sampled_from(["2", "²", "^2", "**2"]),
    st.booleans(),
)
def test_a_force_over_an_area_agrees_with_pints_own_registry(
    reference, force, length, square, upper
):
    text = f"{force}/{length}{square}"
    if force == "t" and length in ("in", "ft"):
        with pytest.raises(groundfit.InputError, match="short or long tons"):
            units.require(text)
        return
    expected = reference(f"{FORCES[force]} / {LENGTHS[length]}**2").to("kPa").magnitude
    assert units.factor(text.upper() if upper else text, "kPa") == pytest.approx(
        expected, rel=1e-12
    )


@pytest.mark.parametrize(
    ("text", "target", "expected"),
    [
        ("psi", "kPa", 6.894757),
        ("psf", "kPa", 0.04788026),
        ("tsf", "kPa", 95.76052),
        ("ksf", "kPa", 47.88026),
        ("1/100mm", "m", 1e-5),
        ("×10⁻² mm", "m", 1e-5),
        ("0.001 in", "m", 2.54e-5),
        ("㎜", "m", 1e-3),
        ("kgf/cm3", "kN/m³", 9806.65),
        ("g", "m/s²", 9.80665),
    ],
)
def test_units_of_the_trade_against_nist_sp_811(text, target, expected):
    assert units.factor(text, target) == pytest.approx(expected, rel=1e-6)


@given(st.text("0123456789mkNPa/*^()- .x%µ²", max_size=12))
def test_any_text_is_a_unit_or_is_not(text):
    unit = units.parse(text)
    assert unit is None or 0 < unit.size < np.inf

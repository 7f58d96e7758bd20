"""Figure files, and numbers and names as people read them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import groundfit
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.solution import Estimate
from groundfit.report.style import abridged, drawable, scaled, text_width
from groundfit.report.text import design_value, setting_summary, shown
from groundfit.results import UsedSetting
from plate_projects import HOSTILE, project, readings


def test_hostile_names_appear_as_typed_in_the_terminal_and_the_plot(call, write):
    names = HOSTILE[:8]
    file = write("a.csv", readings(dict.fromkeys(names, 1e5)))
    out = call("fit", "hyperbola", file).out
    assert all(f"{name}: hyperbola" in out for name in names)
    figure = groundfit.fit("hyperbola", file).plot()
    assert [part.get_suptitle().rpartition(": ")[0] for part in figure.subfigs] == names
    assert not any(text.get_parse_math() for part in figure.subfigs for text in part.texts)
    axes = figure.axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Pressure (kPa)", "Settlement (mm)")
    assert axes.yaxis_inverted()


def test_the_config_writes_figure_files_with_a_japanese_font(tmp_path):
    config = 'fit = "hyperbola"\nfigure_files = ["pdf", "png"]'
    project(tmp_path, config, {"a.csv": readings({"載荷 $\\x$": 1e5})}, "report")
    folder = tmp_path / "processed" / "report" / "campaigns" / "site"
    (pdf,), (png,) = folder.glob("*.pdf"), folder.glob("*.png")
    assert b"IPAexGothic" in pdf.read_bytes() and b"CreationDate" not in pdf.read_bytes()
    assert png.read_bytes().startswith(b"\x89PNG")
    assert f'href="{pdf.name}"' in (folder / f"{pdf.name.partition('.')[0]}.html").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    ("estimate", "expected"),
    [
        (Estimate(89_163.8, "kN/m³", 441, 88_084.8, 90_242.7), ("89.2", "MN/m³", "88.1 to 90.2")),
        (Estimate(623.6, "kPa", 90, 481.0, None), ("620", "kPa", "at least 480")),
        (Estimate(None, "kPa", None, 250.0, None), ("none", "kPa", "at least 250")),
        (Estimate(None, "kPa"), ("none", "", "")),
        (Estimate(-1.4e-11, "1", 0.0047, -0.0109, 0.0109), ("0.000", "", "-0.011 to 0.011")),
    ],
)
def test_a_value_has_only_the_digits_that_its_interval_supports(estimate, expected):
    assert shown(estimate) == expected


def test_a_design_value_has_the_digits_and_unit_of_its_mean():
    mean = Estimate(12_000.0, "kPa", 900, 9_500.0, 15_000.0)
    assert design_value(9_876.5, mean, "si")[:2] == ("9.9", "MPa")


@given(st.floats(-1e9, 1e9), st.floats(1e-9, 1e9))
def test_each_tick_is_labelled_with_its_own_value(start, span):
    trace = Trace([start, start + span], [0, 1], "points")
    axis = scaled(Panel("", Axis("x"), Axis("y"), (trace,)), "si").x
    slack = np.ptp(axis.limits) / 100
    assert list(map(float, axis.tick_labels)) == pytest.approx(axis.ticks, abs=slack)


@given(st.text(min_size=1, max_size=200))
def test_a_long_name_keeps_both_ends(name):
    short = abridged(name, 12)
    assert text_width(short) <= 12
    assert (short[0], short[-1]) == (drawable(name[0]), drawable(name[-1]))


def test_a_long_list_is_counted_and_a_short_one_is_shown():
    cells = [{"name": f"cell {count}", "x": 0.1 * count, "state": "sound"} for count in range(16)]
    long, short = (UsedSetting(value=v, unit="m", origin="") for v in (cells, [0.007, 0.01]))
    assert setting_summary(long, "si") == "16 entries, listed in parameters.json"
    assert setting_summary(short, "si") == "7 mm; 10 mm"

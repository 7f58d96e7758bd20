"""`groundfit diff`. The expected changes are those made to the readings, or worked out by hand."""

import pytest

from groundfit.results import ParameterSet
from plate_projects import BOTH, PLATE, built, project, readings


def compared(call, write, old, new, *options):
    files = [write(f"{i}.json", ParameterSet(fits=[f]).to_json()) for i, f in enumerate((old, new))]
    return call("diff", *files, *options)


def test_it_names_what_moved_and_why(call, tmp_path):
    files = {f"{name}.csv": readings({name: 1e5}, noise=0.01) for name in ("[exit]", "B", "C", "D")}
    old = project(tmp_path / "old", BOTH + PLATE, files) / "parameters.json"
    files["E.csv"] = files.pop("D.csv").replace("D,", "E,")
    files["[exit].csv"] = readings({"[exit]": 1.2e5}, noise=0.01)
    entry = '[[files]]\nmatch = "B.csv"\nsettings = { secant_settlement = "2.5 mm" }'
    new = project(tmp_path / "new", BOTH + PLATE + entry, files) / "parameters.json"

    found = call("diff", old, new, "--json").json
    fits = {(fit["test"], fit["model"]): fit for fit in found["fits"]}
    assert found["unchanged"] == 3
    assert [fits[test, "subgrade"]["status"] for test in "BDE"] == ["changed", "removed", "added"]
    stiffer, secant = fits["[exit]", "hyperbola"], fits["B", "subgrade"]
    (move,) = (move for move in stiffer["results"] if move["name"] == "lambda2")
    assert move["relative_change"] == pytest.approx(0.2, abs=0.005) and move["beyond_interval"]
    assert [file["file"] for file in stiffer["inputs"]] == ["raw_data/site/[exit].csv"]
    assert (stiffer["settings"], secant["inputs"]) == ([], [])
    assert "hyperbola lambda2, mean" in [move["name"] for move in found["campaign_values"]]

    text = call("diff", old, new)
    assert text.status == 0
    assert "The file raw_data/site/[exit].csv changed." in text.out
    assert "secant_settlement: 1.25 mm -> 2.5 mm" in text.out
    assert call("diff", old, old).out == "Nothing changed in 8 fits.\n"


@pytest.mark.parametrize(
    ("value", "high", "intervals", "beyond"),
    [(110.0, 120.0, 0.5, False), (85.0, 120.0, -1.5, True), (500.0, None, None, False)],
)
def test_a_change_is_measured_on_its_own_side(call, write, value, high, intervals, beyond):
    old = built("tilt", {"q_u": (100.0, "kPa", 7.0, 90.0, high)})
    new = built("tilt", {"q_u": (value, "kPa")})
    (move,) = compared(call, write, old, new, "--json").json["fits"][0]["results"]
    assert (move["intervals"], move["beyond_interval"]) == (intervals, beyond)


def test_a_bound_without_a_value_is_shown(call, write):
    old, new = (built("tilt", {"q_u": (None, "kPa", None, low)}) for low in (200.0, 250.0))
    out = compared(call, write, old, new).out
    assert "at least 200 kPa -> at least 250 kPa" in out
    assert "No raw file, setting or column differs" in out


def test_values_in_different_units_are_not_subtracted(call, write):
    old, new = (built("hyperbola", {"ultimate": (50.0, unit)}) for unit in ("kN", "kPa"))
    (move,) = compared(call, write, old, new, "--json").json["fits"][0]["results"]
    assert (move["new"]["unit"], move["relative_change"]) == ("kPa", None)


def test_another_kind_of_file_is_refused(call, write):
    done = call("diff", write("a.json", "{}"), "absent.json")
    assert done.status == 1 and "a.json: this is not a whole parameter set" in done.err


def test_of_a_long_list_only_the_changed_entries_are_shown(call, write):
    cells = [{"name": f"cell {count}", "state": "sound"} for count in range(16)]
    changed = [*cells[:15], cells[15] | {"state": "dead"}]
    old, new = (built("tilt", {"K": (2.0, "kN/m³")}, {"cells": own}) for own in (cells, changed))
    assert (
        "cells: name cell 15, state sound; 15 unchanged -> name cell 15, state dead; 15 unchanged"
    ) in compared(call, write, old, new).out

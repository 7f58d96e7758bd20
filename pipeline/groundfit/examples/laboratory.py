"""Campaigns of a laboratory's daily work: a road's layers, an allowable pressure, an oedometer."""

import math
from collections.abc import Iterator

from groundfit.examples.writing import File, Noise, config, table

_ROAD = {
    "C 1": ("Capping", 100, 2, 62.0),
    "C 2": ("Capping", 200, 2, 41.0),
    "C 2R": ("Capping", 200, 5, 66.0),
    "C 3": ("Capping", 300, 3, 58.0),
    "C 4": ("Capping", 400, 3, 190.0),
    "S 1": ("Sub-base", 120, 16, 104.0),
    "S 2": ("Sub-base", 250, 16, 97.0),
    "S 3": ("Sub-base", 380, 17, 111.0),
}
"""Each test's layer, chainage [m], day of March, and secant modulus at 1.25 mm [MN/m³]."""


def files() -> Iterator[File]:
    yield from _road()
    yield from _allowable()
    yield from _consolidation()


def _road() -> Iterator[File]:
    yield config(
        "example-road",
        "Capping and sub-base of an access road",
        "Hyperbolas with k30 near 62 MN/m3 (capping) and 104 MN/m3 (sub-base), plus noise.",
        """
        fit = ["subgrade"]
        laboratory = "Example laboratory"
        customer = "Example contractor"
        job = "R26"
        specification = "Example earthworks specification, table 6"

        [[files]]
        match = "C *.csv"
        settings.accept.k30 = "at least 50 MN/m3"

        [[files]]
        match = "S *.csv"
        settings.accept.k30 = "at least 90 MN/m3"

        # C 2 failed. The place was rolled again, and tested again.
        [tests."C 2R"]
        retest_of = "C 2"

        [tests."C 4"]
        withdrawn = "the plate stood on a buried slab"
        """,
    )
    for name, (layer, chainage, day, secant) in _ROAD.items():
        noise, ultimate = Noise(name), 9 * secant
        initial = secant / (1 - 1.25 * secant / ultimate)
        rows: list[list[object]] = [["Pressure (kPa)", "Settlement (mm)"]]
        for pressure in range(0, 246, 35):
            settled = pressure / initial / (1 - pressure / ultimate)
            rows.append([pressure, f"{settled + noise(0.008, exact=not pressure):.2f}"])
        facts = {
            "Date": f"2026-03-{day:02}",
            "Location": "Centre line",
            "Chainage": f"{chainage} m",
            "Layer": layer,
            "Plate diameter": "300 mm",
        }
        yield table(f"example-road/{name}.csv", facts, rows)


def _allowable() -> Iterator[File]:
    yield config(
        "example-allowable",
        "Allowable pressure under a pad footing",
        "A hyperbola from 60 MN/m3 toward 800 kPa: 554 kPa at a tenth of the width. Plus noise.",
        """
        fit = ["allowable"]

        [settings]
        soil = "sand"
        footing_width = "2 m"
        accept.allowable = "at least 150 kPa"
        """,
    )
    noise = Noise("allowable")
    rows: list[list[object]] = [["Pressure (kPa)", "Settlement (mm)"]]
    for pressure in range(0, 601, 50):
        settled = pressure / 60 / (1 - pressure / 800)
        rows.append([pressure, f"{settled + noise(0.02, exact=not pressure):.2f}"])
    yield table("example-allowable/Pad 1.csv", {"Plate diameter": "300 mm"}, rows)


def _consolidation() -> Iterator[File]:
    yield config(
        "example-consolidation",
        "One load step on a clay specimen",
        "Terzaghi's curve with cv = 2 m2/yr to 0.8 mm, then 0.04 mm a log cycle, plus noise.",
        """
        fit = ["consolidation"]

        [settings]
        specimen_height = "20 mm"
        drainage_path = "10 mm"
        """,
    )
    noise = Noise("consolidation")
    rows: list[list[object]] = [["Time (min)", "Settlement (mm)"], [0, "0.000"]]
    for minutes in (0.25, 0.5, 1, 2, 4, 6, 9, 12, 16, 20, 25, 36, 60, 120, 240, 480, 1440):
        factor = 2 / (365.25 * 1440) * minutes / 0.01**2
        terms = (math.pi * (n + 0.5) for n in range(200))
        degree = 1 - sum(2 / m**2 * math.exp(-m * m * factor) for m in terms)
        settled = 0.8 * degree + 0.04 * math.log10(max(factor / 1.5, 1))
        rows.append([minutes, f"{settled + noise(0.001):.3f}"])
    yield table("example-consolidation/Step 3.csv", {}, rows)

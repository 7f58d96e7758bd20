"""Formats the measured figures as the page docs/validation.md."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from validation.cases import COUNTS, Comparison, Coverage, Simulation

_LEAST_GOOD = 0.9
_CREDIT = """\
The data is read in place from the folder that `GROUNDFIT_PUBLIC_DATA` names, and is not part of
groundfit. The A96 tests are by Terra Tek for Transport Scotland, from the British Geological
Survey's pyagsapi (data supplied by the Natural Environment Research Council, Open Government
Licence v3.0). The plate and pile curves are from Xing Zheng Wu's PileBetaGR (Wu and Xin 2019,
2021). The piles loaded toward failure are Nejad and Jaksa's compilation, through
jaChatsky/pile-settlement-model; the H-pile is Olson's, through nickmachairas/edafos; and the
Amaliahaven pile is by Duffy, Gavin, Korff, de Lange and Roubos (CC BY 4.0). The settlement plates
are from cemsbv/BAEC and Deltares/GEOLib, the oedometer step from snakesonabrain/groundhog, and the
certified sets from NIST's Statistical Reference Datasets. The repeated-load tests are from Sun and
others (2016), through erolsson/railway_ballast, and from felipesilva91/preditor-dp."""
_METHOD = """\
Each trial makes readings from the stated truth, and adds seeded normal noise. Its load cell and
gauges have errors of scale that are drawn from the default accuracies. The readings are fitted with
the functions that `groundfit fit` uses, from the reduced points on. A trial that is refused, or
gives no interval, counts as a miss. The seed follows from the simulation's name and its number of
points, so the figures do not depend on the number of workers.

The first two columns have the noise that the fit assumes. The target there is 93 to 97 %, and at
least 93 % for an interval that is open-ended in 1 % of the trials or more. The last two put similar
noise on the other axis, which the fit does not assume: they have no target, and show what a wrong
`error_on` costs. The results of one simulation share its trials, so they tend to miss together.

A simulation shows that the intervals hold where the law is true. Only the comparisons with outside
data say anything of the law itself. [Uncertainty](uncertainty.md) says how intervals are found.
"""


class Measured(NamedTuple):
    """One simulation's coverage, by the number of points and by which axis has the noise."""

    simulation: Simulation
    coverage: Mapping[tuple[int, bool], Coverage]


CONDITIONS = [(count, other_axis) for other_axis in (False, True) for count in COUNTS]
_HEADS = [
    f"{count} points, other axis" if other_axis else f"{count} points"
    for count, other_axis in CONDITIONS
]


def trials_for(trials: int, other_axis: bool) -> int:
    """The other axis has no target to meet, so fewer trials are enough."""
    return (trials + 9) // 10 if other_axis else trials


def misses(measured: Iterable[Measured]) -> Iterator[str]:
    for simulation, coverage in measured:
        for count in COUNTS:
            found = coverage[count, False]
            for name in found.misses():
                yield f"{simulation.name}, {count} points: {name} is held in {found.held[name]:.1%}"
            if found.good < _LEAST_GOOD:
                yield f"{simulation.name}, {count} points: {found.good:.1%} are good"


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |"
        for row in (heads, ["---"] * len(heads), *rows)
    )


def _share(share: float, is_miss: bool) -> str:
    return f"**{100 * share:.1f} (miss)**" if is_miss else f"{100 * share:.1f}"


def _held(measured: Measured) -> Iterator[list[str]]:
    for name in measured.simulation.truth:
        row = [measured.simulation.name, f"`{name}`"]
        for count, other_axis in CONDITIONS:
            found = measured.coverage[count, other_axis]
            share = _share(found.held[name], not other_axis and name in found.misses())
            open_ended = round(100 * found.open_ended[name])
            row.append(f"{share}, open in {open_ended}" if open_ended else share)
        yield row


def _good(measured: Measured) -> list[str]:
    shares = ((measured.coverage[key].good, key[1]) for key in CONDITIONS)
    cells = (_share(good, not other_axis and good < _LEAST_GOOD) for good, other_axis in shares)
    return [measured.simulation.name, measured.simulation.described, *cells]


def page(
    comparisons: Sequence[Comparison], measured: Sequence[Measured], trials: int, has_public: bool
) -> str:
    error = 100 * (0.95 * 0.05 / trials) ** 0.5
    aimed = [row for row in comparisons if row.target]
    heads = ("What", "On", "Result", "Target")
    parts = [
        "# Validation",
        "`make validate` writes this page. Do not edit it.",
        "## Targets, on real data",
        _table(heads, (row for row in aimed if "made-up" not in row.against)),
        "## Targets, on made-up data",
        _table(heads, (row for row in aimed if "made-up" in row.against)),
        "## Comparisons with outside data",
        *(
            []
            if has_public
            else ["The public data was absent, so the rows that need it are missing."]
        ),
        _table(("What", "Against", "Result"), (row[:3] for row in comparisons if not row.target)),
        _CREDIT,
        "## Coverage of the 95 % intervals",
        f"The percentage of {trials:,} trials in which the interval holds the truth. Chance alone "
        f"gives it a standard error of {error:.1f}. The other axis has "
        f"{trials_for(trials, True):,} trials.",
        _table(("Simulation", "Result", *_HEADS), (row for m in measured for row in _held(m))),
        "## Verdicts on data that follow the law",
        f"The percentage of the same trials that are `good`. The target is {_LEAST_GOOD * 100:g}.",
        _table(("Simulation", "Truth and noise", *_HEADS), map(_good, measured)),
        "## Method",
        _METHOD,
    ]
    return "\n\n".join(parts)

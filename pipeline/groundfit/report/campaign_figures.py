"""The figures of a campaign: all its curves, each result across its tests, and the theories."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from groundfit.models.base.declaration import Model, Output
from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.base.solution import Estimate, has_interval
from groundfit.report.panels import agreement_panel, spans_decades
from groundfit.results import CampaignValue, Fit, Overview, main_results, model_of

_MOST_NAMED = 10
"""Beyond this many tests, a figure's legend would be larger than the figure."""
_MOST_ROWS = 30


class ListedFit(NamedTuple):
    fit: Fit
    overview: Overview
    page: str


Listed = Sequence[ListedFit]


def main_of(listed: Listed) -> list[str]:
    """The results that are main ones of any of these tests."""
    return list(dict.fromkeys(name for fit, _, _ in listed for name in main_results(fit)))


def panels_across(listed: Listed, pooled: Sequence[CampaignValue]) -> list[Panel]:
    """The figures of one model's fits. `pooled` holds that model's campaign values."""
    model = model_of(listed[0].fit)
    panels = [_curves(model, listed)] if len(model.roles) == 2 else []
    panels += [
        _across_tests(model.results[name], listed, [v for v in pooled if v.result == name])
        for name in main_of(listed)
        if sum(fit[name].value is not None for fit, _, _ in listed) > 1
    ]
    return panels + [agreement_panel(*key, pairs) for key, pairs in _agreement(listed).items()]


def is_scored(fit: Fit, overview: Overview) -> bool:
    return fit.verdict != "unusable" and not fit.superseded_by and not overview["is_secant"]


def _curves(model: Model, listed: Listed) -> Panel:
    curves = [(fit.test, item["across"], item["upright"]) for fit, item, _ in listed]
    across = np.concatenate([[*x, np.nan] for _, x, _ in curves])
    if len(curves) <= _MOST_NAMED:
        style: Any = "points" if model.reduction.is_table else "joined"
        traces = [Trace(x, y, style, name, series) for series, (name, x, y) in enumerate(curves)]
    else:
        traces = [Trace(across, np.concatenate([[*y, np.nan] for _, _, y in curves]), "thin")]
    is_log = model.roles[0].name in ("time", "cycle") and spans_decades(across)
    return Panel(
        "Measured curves of all tests",
        Axis.of(model.roles[0], is_log),
        Axis.of(model.roles[-1]),
        tuple(traces),
    )


def _shows_interval(result: Estimate) -> bool:
    return result.value is not None and result.basis != "correlated" and has_interval(result)


def _across_tests(output: Output, listed: Listed, pooled: Sequence[CampaignValue]) -> Panel:
    name = output.name
    groups = {test: number for number, value in enumerate(pooled) for test in value.members}
    fits = [fit for fit, _, _ in listed if fit.verdict != "unusable" and not fit.superseded_by]
    fits.sort(key=lambda fit: groups.get(fit.test, len(pooled)))
    values, lows, highs = (
        np.array([getattr(fit[name], end) for fit in fits], float)
        for end in ("value", "low", "high")
    )
    is_drawn = np.array([_shows_interval(fit[name]) for fit in fits], bool)
    bounds = np.where(np.isnan(values), np.fmax(lows, highs), np.nan)
    known = np.append(values, bounds)
    known = known[np.isfinite(known)]
    reach = 1.5 * max(float(np.ptp(known)), 0.3 * float(np.abs(known).max())) if known.size else 1.0
    floor, ceiling = (known.min() - reach, known.max() + reach) if known.size else (0.0, 1.0)
    floor = max(floor, 0.0) if np.all(known > 0) else floor
    # An open or very long interval runs off the edge.
    lows = np.where(is_drawn, np.fmax(lows, floor), np.nan)
    highs = np.where(is_drawn, np.fmin(highs, ceiling), np.nan)
    rows, gaps = np.arange(len(fits), dtype=float), np.full(len(fits), np.nan)
    traces = [
        Trace(
            np.ravel([lows, highs, gaps], "F"),
            np.ravel([rows, rows, gaps], "F"),
            "line" if len(fits) <= _MOST_ROWS else "thin",
            "95 % interval" if is_drawn.any() else "",
        ),
        Trace(values, rows, "points"),
        Trace(bounds, rows, "hollow", "a bound only" if np.isfinite(bounds).any() else ""),
    ]
    for number, value in enumerate(pooled):
        # Each group's lines span its own tests.
        own = [row for row, fit in enumerate(fits) if groups.get(fit.test) == number]
        ends = [min(own, default=0) - 0.4, max(own, default=len(fits) - 1) + 0.4]
        design = min(max(value.design_mean, floor), ceiling)
        traces += [
            Trace([value.mean.value or 0.0] * 2, ends, "guide", "" if number else "mean"),
            Trace([design] * 2, ends, "dashed", "" if number else "design value", 1),
        ]
    labels = tuple(fit.test for fit in fits) if len(fits) <= _MOST_ROWS else ()
    tests = Axis("" if labels else "Test, by group and name", downward=True, names=labels)
    return Panel("Across the tests", Axis(output.title, output.unit), tests, tuple(traces))


def _agreement(listed: Listed) -> dict[tuple[str, str], dict[str, tuple[Any, Any]]]:
    """Measured and computed values over all usable tests, for each response and theory."""
    pairs: dict[tuple[str, str], dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
    for fit, item, _ in listed:
        for theory, computed in item["computed"].items():
            if is_scored(fit, item) and np.isfinite(computed).any():
                pairs[item["response"], item["unit"]][theory].append([item["measured"], computed])
    joined = {
        key: {name: np.hstack(parts) for name, parts in theories.items()}
        for key, theories in pairs.items()
    }
    return {
        key: {name: (both[0], both[1]) for name, both in theories.items()}
        for key, theories in joined.items()
    }

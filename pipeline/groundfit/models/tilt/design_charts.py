"""The design charts, computed by the solver. They hold for any base, ground and size."""

from collections.abc import Iterator

import numpy as np

from groundfit.models.base.figures import Axis, Panel, Trace
from groundfit.models.tilt import law
from groundfit.models.tilt.safety import safety_panel
from groundfit.settings import Values
from groundfit.theory import Array
from groundfit.theory.tilt.footing import Footing, respond

_UNIT = Footing(1.0, 1.0, 1.0, 1.0)
_LOAD = Axis("Load, P / (q_u B L)", limits=(0, 1))
_ACROSS = Axis("Eccentricity along the width, e / B", limits=(0, 0.5))
_ALONG = Axis("Eccentricity along the length, e / L", limits=(0, 0.5))
_OFFSETS = np.linspace(0, 0.495, 45)


def loads_to_collapse(ultimate_load: float) -> Array:
    """Loads from zero to near collapse, spaced more closely where the curve turns upward."""
    return np.asarray(ultimate_load * (1 - np.linspace(1, 0.01, 70) ** 2))


def _tilt_curves() -> Panel:
    traces = []
    for series, offset in enumerate((0.02, 0.1, 0.2, 0.3, 0.4)):
        loads = loads_to_collapse(1 - 2 * offset)
        tilts = respond(_UNIT, loads, offset).tilt
        traces.append(Trace(loads, tilts, "line", f"e / B = {offset:g}", series))
    tilt = Axis("Tilt, tan φ · K B / q_u", limits=(0, 6))
    return Panel("One-way tilt against load", _LOAD, tilt, tuple(traces))


def _limits() -> Iterator[Panel]:
    along = np.array([0, 0.1, 0.2, 0.3, 0.4])[:, None]
    limits = respond(_UNIT, 0.0, _OFFSETS, along)
    at_yield = respond(_UNIT, limits.yield_load * (1 - 1e-6), _OFFSETS, along).tilt
    for title, axis, rows in (
        ("Yield load", _LOAD, limits.yield_load),
        ("Ultimate load", _LOAD, limits.ultimate_load),
        ("Tilt of a square at yield", Axis("Tilt, tan φ · K B / q_u", limits=(0, 6)), at_yield),
    ):
        traces = (
            Trace(_OFFSETS, row, "line", f"e / L = {along[series, 0]:g}", series)
            for series, row in enumerate(rows)
        )
        yield Panel(title, _ACROSS, axis, tuple(traces))


def _map_of_states(share: float) -> Panel:
    x, y = np.meshgrid(*[np.linspace(0.01, 0.49, 21)] * 2)
    states = respond(_UNIT, share * respond(_UNIT, 0.0, x, y).ultimate_load, x, y).state
    traces = (
        Trace(x[states == state], y[states == state], "points", f"state {state}", int(state) - 1)
        for state in np.unique(states)
    )
    return Panel(f"States at {share:.3g} of the ultimate load", _ACROSS, _ALONG, tuple(traces))


def draw_prediction(values: Values) -> list[Panel]:
    load, tilt = values["load"], abs(values["tilt"])
    yield_area, ultimate_area = law.unit_limits(values)
    q_u = values.get("q_u") or values["elastic_up_to"]
    has_q_u = "q_u" in values
    loads = loads_to_collapse(q_u * ultimate_area) if has_q_u else np.array([0, q_u * yield_area])
    tilts = law.response(values, loads).tilt
    top = max(1.2 * tilt, 3 * float(law.response(values, 0.999 * q_u * yield_area).tilt))
    traces = [Trace(loads, tilts, "line", "theory"), Trace([load], [tilt], "mark", "this load")]
    if has_q_u:
        traces.append(Trace([q_u * yield_area] * 2, [0, top], "dashed", "yield load", 2))
        traces.append(Trace([q_u * ultimate_area] * 2, [0, top], "guide", "ultimate load"))
    axes = Axis("Load", "kN"), Axis("Tilt", limits=(0, top) if has_q_u else None)
    share = load / (q_u * ultimate_area) if has_q_u else 0.5
    panels = [Panel("This base", *axes, tuple(traces))]
    if load:
        panels.append(safety_panel(values, load))
    return [*panels, _tilt_curves(), *_limits(), _map_of_states(share)]

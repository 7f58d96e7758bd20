"""A fit's figure, with a place to click on each of its readings."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from groundfit import units
from groundfit.calibration.comparison import compare
from groundfit.curve import Curve
from groundfit.models.base.figures import Panel
from groundfit.report.analysis import Analysis
from groundfit.report.panels import panels_of
from groundfit.report.svg import Target, svg
from groundfit.report.text import system_of
from groundfit.results import Fit

_MOST_IN_A_STEP = 60
"""A longer step is a logger's, whose readings nobody leaves out one by one."""


def figure(curve: Curve, fit: Fit, file: str) -> Markup:
    """The first figure that shows the readings themselves. They stand on the lines of `file`."""
    panels: Sequence[Panel] = panels_of(Analysis(curve, fit, compare(curve, fit)))
    options = ((panel, _targets(curve, fit, panel, file)) for panel in panels if file)
    panel, targets = next((option for option in options if option[1]), (panels[0], []))
    return svg(panel, system_of(fit), targets)


def _targets(curve: Curve, fit: Fit, panel: Panel, file: str) -> list[Target]:
    """The curve's points that this panel draws, which for a long log are only a sample."""
    points, roles = curve.points, curve.model.roles
    if not points.keys() >= {"source_row", "excluded", roles[0].name, roles[-1].name}:
        return []
    x, y = points[roles[0].name], points[roles[-1].name]
    drawn = [
        np.atleast_1d(trace.x) + 1j * np.atleast_1d(trace.y)
        for trace in panel.traces
        if trace.style in ("points", "hollow", "crosses", "joined")
    ]
    system, targets = system_of(fit), []
    doubted = {line for each in fit.findings if each.level == "doubtful" for line in each.lines}
    for row in np.flatnonzero(np.isin(x + 1j * y, np.concatenate([*drawn, []]))):
        line, reason = int(points["source_row"][row]), points["excluded"][row]
        first = int(points.get("first_row", points["source_row"])[row])
        if reason and row and "first_row" in points:
            # A step that is wholly left out is drawn at its last reading, and comes back whole.
            first = min(first, int(points["source_row"][row - 1]) + 1)
        values = (units.show(v[row], a.unit, system) for v, a in ((x, panel.x), (y, panel.y)))
        label = f"Line {line}: {', '.join(values)}"
        marks = {"step": 0 < line - first < _MOST_IN_A_STEP, "doubted": line in doubted}
        data = {
            "line": line,
            "first_line": first,
            "is": " ".join(mark for mark, holds in marks.items() if holds),
            "menu": "include" if reason else "exclude",
            "title": f"{label}. Left out: {reason}" if reason else label,
        }
        targets.append(Target(float(x[row]), float(y[row]), str(data["title"]), data))
    return targets

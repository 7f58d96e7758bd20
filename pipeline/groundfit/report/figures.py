"""Draws panels with matplotlib, without pyplot, so that no window or global state is involved."""

import io
import logging
import math
import re
import textwrap
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

from groundfit.errors import UsageError, quote
from groundfit.models.base.figures import Panel
from groundfit.report.style import Scaled, abridged, look, scaled, text_width
from groundfit.report.text import system_of
from groundfit.results import About, Fit

_SIZE = (5.2, 4.3)
_COLUMN = (85 / 25.4, 2.6)
"""One column of a journal, in inches. Each row of the legend adds to the height."""
_LEGEND_ROW = 0.16
_MADE_UP = " (made-up data)"
_MOST_FITS = 24
_NO_CLOCK: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
    "png": {},
}


@cache
def _fonts() -> list[str]:
    """The usual font, and one for Japanese. Importing its package would change global settings."""
    spec = find_spec("matplotlib_fontja")
    files = sorted(Path(spec.origin or "").parent.rglob("*.ttf")) if spec else []
    for file in files:
        font_manager.fontManager.addfont(file)
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    return ["DejaVu Sans", *(["IPAexGothic"] if files else [])]


@contextmanager
def _style(font_size: float = 9) -> Iterator[None]:
    settings: Any = {
        "font.family": _fonts(),
        "font.size": font_size,
        "svg.hashsalt": "groundfit",
        "pdf.fonttype": 42,
    }
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _draw(axes: Axes, panel: Scaled, shrink: float = 1.0) -> list[tuple[Any, str]]:
    """Draws the panel, and gives the legend's entries. `shrink` scales the lines and markers."""
    handles = []
    for trace in panel.traces:
        style = look(trace)
        if style.fill:
            handle: Any = axes.fill(
                trace.x, trace.y, color=style.colour, alpha=style.fill, linewidth=0
            )[0]
        else:
            (handle,) = axes.plot(
                trace.x,
                trace.y,
                color=style.colour,
                linewidth=style.width * shrink,
                linestyle=(0, style.dashes) if style.dashes else "-" if style.width else "none",
                marker=style.marker,
                markersize=style.size * shrink,
                markeredgewidth=shrink,
                markerfacecolor="white" if style.hollow else style.colour,
            )
        if trace.label:
            handles.append((handle, trace.label))
    for axis, scale in ((axes.xaxis, panel.x), (axes.yaxis, panel.y)):
        name = "x" if axis is axes.xaxis else "y"
        axes.set(**{f"{name}scale": "log" if scale.log else "linear"})
        axis.set_ticks(scale.ticks, scale.tick_labels, parse_math=False)
        axis.set_ticks([], minor=True)
        axes.set(**{f"{name}lim": scale.limits})
        axis.set_label_text(scale.label, parse_math=False)
    axes.set_title(
        panel.title, loc="left", fontsize=mpl.rcParams["font.size"] * 1.1, parse_math=False
    )
    axes.grid(color="#e3e6ea", linewidth=0.6)
    axes.set_axisbelow(True)
    if panel.to_scale:
        axes.set_aspect("equal")
    return handles


def _legend_columns(labels: Sequence[str], ems: float) -> int:
    return int(np.clip(ems // (4 + max(map(text_width, labels), default=0)), 1, 3))


def _legend(
    owner: Axes | Figure, entries: Sequence[tuple[Any, str]], ems: float, **place: Any
) -> None:
    if not entries:
        return
    artists, labels = zip(*entries, strict=True)
    legend = owner.legend(
        artists,
        [" "] * len(labels),
        frameon=False,
        fontsize=mpl.rcParams["font.size"] - 1,
        ncols=_legend_columns(labels, ems),
        **place,
    )
    # Set afterwards, because a legend drops a label that begins with an underscore.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)


def _fill(figure: FigureBase, panels: Sequence[Panel], system: str) -> None:
    rows = _rows(panels)
    for index, panel in enumerate(panels, start=1):
        axes = figure.add_subplot(rows, min(len(panels), 2), index)
        entries = _draw(axes, scaled(panel, system))
        _legend(axes, entries, 40, loc="upper center", bbox_to_anchor=(0.5, -0.16))


def _rows(panels: Sequence[Panel]) -> int:
    return (len(panels) + 1) // 2


def _blank(columns: int, rows: int) -> Figure:
    return Figure(figsize=(_SIZE[0] * columns, _SIZE[1] * rows), layout="constrained")


def panels_figure(panels: Sequence[Panel], system: str) -> Figure:
    with _style():
        figure = _blank(min(len(panels), 2), _rows(panels))
        _fill(figure, panels, system)
    return figure


def column_figure(panel: Panel, system: str, made_up: bool = False) -> Figure:
    """One panel alone, to be printed at its size in one column of a journal."""
    shown = scaled(panel, system)
    shown = shown._replace(
        title=textwrap.fill(shown.title, 38) + _MADE_UP.replace(" ", "\n", 1) * made_up,
        x=shown.x._replace(label=textwrap.fill(shown.x.label, 44)),
        y=shown.y._replace(label=textwrap.fill(shown.y.label, 32)),
    )
    labels, ems = [trace.label for trace in shown.traces if trace.label], 36
    rows = math.ceil(len(labels) / _legend_columns(labels, ems))
    with _style(font_size=8):
        figure = Figure((_COLUMN[0], _COLUMN[1] + _LEGEND_ROW * rows), layout="constrained")
        entries = _draw(figure.add_subplot(), shown, shrink=0.7)
        _legend(figure, entries, ems, loc="outside lower center", columnspacing=1.0)
    return figure


def fits_figure(fits: Sequence[tuple[Sequence[Panel], Fit]], made_up: bool = False) -> Figure:
    if len(fits) > _MOST_FITS:
        raise UsageError(
            f"one figure holds at most {_MOST_FITS} fits, and there are {len(fits)}.",
            "Plot fewer tests, or put the files in a project and read its report.",
        )
    heights = [_rows(panels) for panels, _ in fits]
    columns = min(max(len(panels) for panels, _ in fits), 2)
    with _style():
        figure = _blank(columns, sum(heights))
        parts = figure.subfigures(len(fits), 1, squeeze=False, height_ratios=heights)
        for part, (panels, fit) in zip(np.ravel(parts), fits, strict=True):
            title = f"{abridged(fit.test, 14 * columns)}: {fit.model}, {fit.verdict}"
            part.suptitle(title + _MADE_UP * made_up, fontsize=11, parse_math=False)
            _fill(part, panels, system_of(fit))
    return figure


def _content(figure: Figure, suffix: str) -> bytes:
    if suffix not in _NO_CLOCK:
        raise UsageError(
            f"a figure cannot be saved as {quote(suffix)}.", "End its name in .png, .pdf or .svg."
        )
    content, is_column = io.BytesIO(), figure.get_figwidth() <= _COLUMN[0]
    with _style():
        figure.savefig(
            content,
            format=suffix,
            dpi=min(400 if is_column else 200, 30000 // figure.get_figheight()),
            metadata=_NO_CLOCK[suffix],
        )
    return content.getvalue()


def save(figure: Figure, file: str | PathLike[str]) -> None:
    path = Path(file)
    path.write_bytes(_content(figure, path.suffix.lstrip(".").casefold()))


def figure_file(panels: Sequence[Panel], fit: Fit, suffix: str, made_up: bool) -> bytes:
    return _content(fits_figure([(panels, fit)], made_up), suffix)


def names_of(panels: Sequence[Panel]) -> list[str]:
    """A name for each panel: its title, and what tells it from others of that title."""
    titles, names, taken = Counter(panel.title for panel in panels), [], Counter[str]()
    for panel in panels:
        name = f"{panel.title}: {panel.x.label}" if titles[panel.title] > 1 else panel.title
        taken[name] += 1
        names.append(f"{name} {taken[name]}" if taken[name] > 1 else name)
    return names


def _file_name(title: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", title.casefold()))[:100] or "figure"


def fit_files(panels: Sequence[Panel], fit: Fit, about: About) -> Iterator[tuple[str, bytes]]:
    """A fit's whole figure, and a folder with each panel alone. Each name follows the fit's own."""
    figures = {"": fits_figure([(panels, fit)], about["made_up"])} | {
        f"/{number}-{_file_name(panel.title)}": column_figure(
            panel, system_of(fit), about["made_up"]
        )
        for number, panel in enumerate(panels, start=1)
    }
    return _files(figures, about)


def campaign_files(
    panels: Iterable[tuple[str, Panel, str]], about: About
) -> Iterator[tuple[str, bytes]]:
    """Each of a campaign's panels alone. A panel comes with its model's name and unit system."""
    figures, by_model = {}, defaultdict(list)
    for model, panel, system in panels:
        by_model[model].append((panel, system))
    for model, own in by_model.items():
        for name, (panel, system) in zip(names_of([each[0] for each in own]), own, strict=True):
            figure = column_figure(panel, system, about["made_up"])
            figures[f"figures/{model}.{_file_name(name)}"] = figure
    return _files(figures, about)


def _files(figures: dict[str, Figure], about: About) -> Iterator[tuple[str, bytes]]:
    for name, figure in figures.items():
        for suffix in about["figure_files"]:
            yield f"{name}.{suffix}", _content(figure, suffix)

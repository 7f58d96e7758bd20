"""A panel as SVG for the pages.

matplotlib takes many times as long for each (benchmarks/presenting.py), so figures
would be most of a run's cost. Here text stays text, so that the browser draws any script and can
search it.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from markupsafe import Markup, escape

from groundfit.models.base.figures import Panel, Trace
from groundfit.report.style import Look, Scale, Scaled, abridged, look, scaled, text_width
from groundfit.theory import Array

_WIDTH, _LEFT, _RIGHT, _TOP, _HEIGHT = 480, 66, 22, 26, 250
_FONT = 11.5
"""Pixels, as in the style sheet."""
_POINT = 1.2
"""Pixels in one of the points in which looks are given."""
_SHAPES = {
    "o": "m{r},0a{r},{r} 0 1 0-{d},0a{r},{r} 0 1 0 {d},0",
    "s": "m-{r},-{r}h{d}v{d}h-{d}z",
    "^": "m0,-{r}l{r},{d}h-{d}z",
    "v": "m0,{r}l{r},-{d}h-{d}z",
    "D": "m0,-{r}l{r},{r}l-{r},{r}l-{r},-{r}z",
    "x": "m-{r},-{r}l{d},{d}m0,-{d}l-{d},{d}",
}
Mapper = Callable[[Array], Array]


class Target(NamedTuple):
    """A point that can be clicked, in stored units. `data` become its data- attributes."""

    x: float
    y: float
    label: str
    data: Mapping[str, object]


def svg(panel: Panel, system: str, targets: Sequence[Target] = ()) -> Markup:
    # As a band, the targets are scaled with the traces but do not widen the axes.
    spots = Trace([target.x for target in targets], [target.y for target in targets], "band")
    drawn = scaled(panel.plus(spots) if targets else panel, system)
    spots = drawn.traces.pop() if targets else spots
    widest = _FONT * max(map(text_width, drawn.y.tick_labels), default=0)
    left = max(_LEFT, widest + (28 if drawn.y.label else 10))
    width = _WIDTH - left - _RIGHT
    height: float = max(_HEIGHT, 16 * len(panel.y.names))
    if drawn.to_scale:
        aspect = float(np.ptp(drawn.y.limits) / np.ptp(drawn.x.limits))
        height = max(min(width * aspect, 340), 20)
        width = min(width, height / aspect)
    # A flat or slim drawing still needs room for the titles of its axes.
    spare = max(_FONT * text_width(drawn.y.label) - height, 0) / 2
    top, left = _TOP + spare, max(left, (_FONT * text_width(drawn.x.label) - width) / 2)
    bottom = top + height + max(spare - 40, 0)
    across, upright = _mapper(drawn.x, 0, width), _mapper(drawn.y, height, 0)
    legend, legend_height = _legend(drawn.traces, bottom + 54)
    role, whole = "group" if targets else "img", bottom + 48 + legend_height
    parts = [
        f'<svg class="figure" viewBox="0 0 {_WIDTH} {whole:.0f}" role="{role}">',
        f"<title>{escape(drawn.title)}</title>",
        f'<text class="heading" x="4" y="14">{escape(abridged(drawn.title, 34))}</text>',
        f'<g transform="translate({left:.0f},{top:.0f})">',
        *_axes(drawn, across, upright, width, height, left),
        f'<svg width="{width:.0f}" height="{height:.0f}">',  # an inner svg clips what it holds
        *(_trace(across(np.asarray(t.x)), upright(np.asarray(t.y)), look(t)) for t in drawn.traces),
        "</svg>",
        *_targets(
            targets, across(np.asarray(spots.x)), upright(np.asarray(spots.y)), width, height
        ),
        f"</g>{legend}</svg>",
    ]
    return Markup("".join(parts))


def _targets(
    targets: Sequence[Target], xs: Array, ys: Array, width: float, height: float
) -> Iterator[str]:
    for target, x, y in zip(targets, xs.tolist(), ys.tolist(), strict=True):
        if 0 <= x <= width and 0 <= y <= height:
            data = "".join(f' data-{name}="{escape(text)}"' for name, text in target.data.items())
            yield (
                f'<circle class="target" role="button" tabindex="-1" r="10" cx="{x:.1f}" '
                f'cy="{y:.1f}"{data}><title>{escape(target.label)}</title></circle>'
            )


def _mapper(scale: Scale, start: float, end: float) -> Mapper:
    low, high = np.log(scale.limits) if scale.log else scale.limits

    def pixels(values: Array) -> Array:
        share = ((np.log(values) if scale.log else values) - low) / (high - low)
        return np.asarray(start + np.clip(share, -100, 100) * (end - start))

    return pixels


def _axes(
    drawn: Scaled, across: Mapper, upright: Mapper, width: float, height: float, left: float
) -> Iterator[str]:
    xs, ys = across(np.array(drawn.x.ticks)), upright(np.array(drawn.y.ticks))
    grid = "".join(
        [*(f"M{x:.1f},0V{height:.0f}" for x in xs), *(f"M0,{y:.1f}H{width:.0f}" for y in ys)]
    )
    yield (
        f'<path class="grid" d="{grid}"/><rect class="frame" width="{width:.0f}" '
        f'height="{height:.0f}"/>'
    )
    # On a short axis, every other label is left out so that none touch.
    room = _FONT * max(map(text_width, drawn.x.tick_labels), default=0) + 4
    skipped = int(room // np.abs(np.diff(xs)).min(initial=width))
    for x, label in list(zip(xs, drawn.x.tick_labels, strict=True))[:: 1 + skipped]:
        yield f'<text class="middle" x="{x:.1f}" y="{height + 15:.0f}">{escape(label)}</text>'
    for y, label in list(zip(ys, drawn.y.tick_labels, strict=True))[
        :: 1 + int(len(ys) * 12 // height)
    ]:
        yield f'<text class="end" x="-6" y="{y + 4:.1f}">{escape(label)}</text>'
    yield (
        f'<text class="middle" x="{width / 2:.0f}" '
        f'y="{height + 34:.0f}">{escape(drawn.x.label)}</text>'
    )
    turned = f"translate({14 - left:.0f},{height / 2:.0f}) rotate(-90)"
    yield f'<text class="middle" transform="{turned}">{escape(drawn.y.label)}</text>'


def _trace(x: Array, y: Array, style: Look) -> str:
    known = np.isfinite(x) & np.isfinite(y)
    spots = [f"{a:.1f},{b:.1f}" for a, b in zip(x[known].tolist(), y[known].tolist(), strict=True)]
    if not spots:
        return ""
    if style.fill:
        return f'<path d="M{"L".join(spots)}z" fill="{style.colour}" fill-opacity="{style.fill}"/>'
    parts = ""
    if style.width:
        pens = np.where(np.append(False, known[:-1])[known], "L", "M")
        dashes = " ".join(f"{dash * style.width * _POINT:.1f}" for dash in style.dashes) or "none"
        parts = (
            f'<path d="{"".join(map(str.__add__, pens.tolist(), spots))}" fill="none" '
            f'stroke="{style.colour}" stroke-width="{style.width * _POINT:.1f}" '
            f'stroke-dasharray="{dashes}"/>'
        )
    if style.marker:
        size = round(style.size * _POINT, 1)
        shape = _SHAPES[style.marker].format(r=size / 2, d=size)
        parts += (
            f'<path d="{"".join(f"M{spot}{shape}" for spot in spots)}" stroke="{style.colour}" '
            f'stroke-width="1.2" fill="{"#fff" if style.hollow else style.colour}"/>'
        )
    return parts


def _legend(traces: list[Trace], top: float) -> tuple[str, float]:
    parts, x, y = [], 20.0, top
    for trace in (trace for trace in traces if trace.label):
        room = 38 + _FONT * text_width(trace.label)
        if x + room > _WIDTH + 10:
            x, y = 20.0, y + 17
        sample = _sample(x, y, look(trace))
        parts.append(f'{sample}<text x="{x + 27:.0f}" y="{y + 4:.0f}">{escape(trace.label)}</text>')
        x += room
    return "".join(parts), y - top + 18 if parts else 0


@lru_cache(maxsize=256)
def _sample(x: float, y: float, style: Look) -> str:
    """A legend's piece of a trace. The tests of one model mostly have the same legend."""
    if style.fill:
        return _trace(x + np.array([0, 22, 22, 0]), y + np.array([-5, -5, 5, 5]), style)
    line = _trace(x + np.array([0.0, 22]), np.array([y, y]), style._replace(marker=""))
    return line + _trace(np.array([x + 11]), np.array([y]), style._replace(width=0))

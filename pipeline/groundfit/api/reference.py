"""Writes the reference page of the models: python -m groundfit.api.reference FILE"""

import re
import sys
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from groundfit.api.catalogue import Row, controls_of, row, sections
from groundfit.models import FITTED, MODELS
from groundfit.models.base.declaration import Model
from groundfit.project.config import TEST_NAME
from groundfit.readers.layout.given import LayoutSetting
from groundfit.readers.options import PLACEMENT, READING_SETTINGS
from groundfit.settings import Setting

_HEAD = """\
# Models, settings and results

`make docs` writes this page from the declarations in the code. `groundfit models NAME` prints one
model's part. A setting goes under `[settings]` in [a config](config.md), after `--set`, or in the
raw file. Give it in any [unit](files.md#units) of its kind, as in `"300 mm"`. Results are stored in
the unit shown, and where a model is fitted to a load, kN takes the place of kPa.
"""
_PER_RESULT = (
    Row("fix.NAME", "as the constant", "holds a constant at this value"),
    Row("min.NAME", "as the constant", "least value of a constant"),
    Row("max.NAME", "as the constant", "greatest value of a constant"),
    Row("accept.NAME", '"at least VALUE" or "at most VALUE"', "acceptance limit on a result"),
)
_FEWEST_TO_SHARE = 3
"""A setting of this many models is described once, and only named under each."""


def page() -> str:
    counts = Counter(row(each) for model in MODELS.values() for each in _settings(model))
    shared = [each for each, count in counts.items() if count >= _FEWEST_TO_SHARE]
    example = MODELS[FITTED[0]]
    controls = [row(each) for each in controls_of(example) if each not in _settings(example)]
    reading = [each for each in READING_SETTINGS if not isinstance(each, LayoutSetting)]
    parts = [
        _HEAD,
        "| Model | Gives |\n|---|---|",
        *(f"| [`{name}`](#{name}) | {model.summary} |" for name, model in MODELS.items()),
        "\n## Shared settings\n\nEach model names those that it takes.\n",
        _table("Setting", shared),
        "## Controls of a fit\n\nEvery fit takes these. The range is that of the model's first "
        f"column, here for `{example.name}`.\n",
        _table("Setting", [*controls, *_PER_RESULT]),
        "## Reading a file\n\nA [layout](files.md#layout) has keys of its own.\n",
        _table("Setting", map(row, [*reading, TEST_NAME])),
        "## Sensors on a rig\n\nThese keys of a `[sensors]` entry place a sensor on "
        "[a footing](footings.md#describe-the-rig).\n",
        _table("Key", map(row, PLACEMENT)),
        *(part for model in MODELS.values() for part in _model(model, shared)),
    ]
    return "\n".join(parts)


def _settings(model: Model) -> Sequence[Setting]:
    return (*model.settings, *(model.springs.settings if model.springs else ()))


def _model(model: Model, shared: Collection[Row]) -> Iterator[str]:
    yield f"## {model.name}\n"
    yield _plain(f"{model.summary}.{'' if model.calibrate else ' It only predicts.'}\n")
    yield _plain(f"- Source: {model.source}.\n- Valid for: {model.valid_for}.")
    if model.headline:
        yield f"- Main results: {_names(model.headline)}."
    also = [each.name for each in _settings(model) if row(each) in shared]
    yield f"- [Shared settings](#shared-settings): {_names(also)}.\n" if also else ""
    listed = sections(model) | {"Settings": [s for s in _settings(model) if s.name not in also]}
    yield from (_table(title, map(row, items)) for title, items in listed.items() if items)
    for joint in (each.model for each in model.joints):
        if joint.name == model.name:
            continue
        yield _plain(f"Over several tests, `{joint.name}`: {joint.summary}.\n")
        further = [row(each) for name, each in joint.results.items() if name not in model.variables]
        if further and joint.name not in MODELS:
            yield _table("Further results", further)


def _table(title: str, rows: Iterable[Row]) -> str:
    lines = (
        f"| `{each.name}` | {_plain(each.takes)} | {_plain(each.meaning)} |\n" for each in rows
    )
    return f"| {title} | Unit or values | Meaning |\n|---|---|---|\n{''.join(lines)}"


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _plain(text: str) -> str:
    return re.sub(r"([|\[\]*<])", r"\\\1", text)


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), encoding="utf-8", newline="\n")

"""Fills the pages' templates. Users' text is always escaped."""

import re
from functools import cache, lru_cache
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from groundfit import units
from groundfit.errors import listing, shorten
from groundfit.report.mathml import mathml
from groundfit.report.outcomes import WORDS, outcome_of
from groundfit.report.remarks import with_remedy
from groundfit.report.text import design_value, shown
from groundfit.version import __version__


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("groundfit.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals |= {"version": __version__, "show": units.show}
    environment.filters |= {
        "with_remedy": with_remedy,
        "outcome": outcome_of,
        "outcome_words": lambda state: WORDS.get(state, ""),
        "css_class": lambda state: (state or "").replace(" ", "-"),
        "design_value": design_value,
        "file_name": lambda path: path.replace("\\", "/").rpartition("/")[2],
        "symbol": symbol_markup,
        "css_text": _css_text,
        "link": quote,
        "listing": listing,
        "mathml": mathml,
        "shown": shown,
    }
    return environment


def _css_text(text: str) -> str:
    """Text for a CSS string, with every character escaped so that none can end it."""
    return "".join(f"\\{ord(character):06x}" for character in shorten(text, 90))


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(**values)


@lru_cache(maxsize=1024)
def symbol_markup(symbol: str) -> Markup:
    """A symbol such as "E_v2/E_v1", with what follows each underscore as a subscript."""
    return Markup(re.sub(r"_([^\W_]+(?:,[^\W_]+)?)", r"<sub>\1</sub>", str(Markup.escape(symbol))))

"""The campaign's limits, and the results that may have one."""

from typing import NamedTuple

from groundfit import units
from groundfit.models.base.controls import LIMIT_WORDS
from groundfit.models.base.fit_settings import BOUND, side_of
from groundfit.report.text import system_of
from groundfit.results import main_results, model_of
from groundfit.serve.draft import Draft
from groundfit.settings import flattened


class LimitOffer(NamedTuple):
    name: str
    title: str
    unit: str
    """The one in which the result is shown."""
    is_main: bool
    side: str
    """The usual one: "max" where a high value is the cautious one, as for a settlement."""


class Bound(NamedTuple):
    """One side of a limit."""

    name: str
    title: str
    side: str
    text: str


def limit_offers(draft: Draft) -> list[LimitOffer]:
    """The main results come first. A pile's are loads where a plate's are pressures."""
    fits = {fit.model: fit for fit in reversed(draft.run.parameters.fits)}
    offers: dict[str, LimitOffer] = {}
    for declared in draft.all_models:
        fit = fits.get(declared.name)
        model = model_of(fit) if fit else declared
        main = (*(main_results(fit) if fit else ()), *model.headline)
        for name in (*main, *model.results):
            output, estimate = model.results[name], fit.results.get(name) if fit else None
            size = (estimate.value or estimate.low or 0.0) if estimate else 0.0
            unit = units.shown(output.unit, system_of(fit) if fit else "si", size)
            unit = "" if unit == "1" else unit
            side = "max" if output.cautious_side == "high" else "min"
            offers.setdefault(name, LimitOffer(name, output.title, unit, name in main, side))
    return list(offers.values())


def limit_parts(text: object) -> dict[str, str]:
    """The "min" and the "max" of a limit, as they are written."""
    found = filter(None, map(BOUND.fullmatch, str(text or "").strip().split(" and ")))
    return {side_of(part): part[2] for part in found}


def bounds(draft: Draft, offers: list[LimitOffer]) -> list[Bound]:
    given = flattened(draft.config.settings)
    return [
        Bound(offer.name, offer.title, side, f"{LIMIT_WORDS[side]} {text}")
        for offer in offers
        for side, text in limit_parts(given.get(f"accept.{offer.name}")).items()
    ]

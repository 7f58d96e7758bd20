"""The readers against made-up forms, in every language that they know."""

import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, Literal

from groundfit.api.fitting import fit_with
from validation.cases import Comparison, Simulation
from validation.forms.sheets import LANGUAGES, Form, made_up_form

SIMULATIONS: list[Simulation] = []
TRIALS = 2000
_TOLERANCE = 0.01
Outcome = Literal["right", "right, with a doubt", "refused", "wrong, with a warning", "wrong"]
RIGHT = ("right", "right, with a doubt")


def outcome(form: Form, folder: Path, **settings: Any) -> Outcome:
    """How a form is read. It is plainly "wrong" if a wrong number has the verdict good."""
    path = folder / f"form{form.suffix}"
    path.write_bytes(form.content)
    results = fit_with(form.test.model, [path], None, None, settings)
    wrong = [
        result
        for result in results
        if any(
            abs((result[name].value or 0) / truth - 1) > _TOLERANCE
            for name, truth in form.test.truth.items()
        )
    ]
    if wrong or len(results) > 1:
        is_good = any(result.verdict == "good" for result in wrong or results)
        return "wrong" if is_good else "wrong, with a warning"
    if not results or results.refused:
        return "refused"
    return "right" if results[0].fit.readings == "sound" else "right, with a doubt"


def outcomes(seeds: Iterable[int]) -> dict[int, tuple[Outcome, Outcome]]:
    """For each seed, the outcome of its form untouched, and with its true layout."""
    with tempfile.TemporaryDirectory() as name:
        forms = ((seed, made_up_form(seed)) for seed in seeds)
        return {
            seed: (outcome(form, Path(name)), outcome(form, Path(name), layout=form.layout))
            for seed, form in forms
        }


def without_words(seeds: Iterable[int]) -> dict[int, Outcome]:
    """For each seed, the outcome of its form when every header is nonsense but for its unit."""
    with tempfile.TemporaryDirectory() as name:
        return {seed: outcome(made_up_form(seed, known_words=False), Path(name)) for seed in seeds}


def comparisons(public: Path | None) -> Iterator[Comparison]:
    untouched, pointed = zip(*outcomes(range(TRIALS)).values(), strict=True)
    unknown = without_words(range(TRIALS, TRIALS + TRIALS // 2)).values()
    for what, found, target in (
        ("untouched", untouched, "at least 90 % right; none wrong and good"),
        ("with their true layout", pointed, ""),
        ("with nonsense for headers", unknown, "at least 80 % right; none wrong and good"),
    ):
        counts = Counter(found)
        yield Comparison(
            f"readers: forms {what}",
            f"{len(found)} made-up forms in {len(LANGUAGES)} word lists, around known curves",
            f"{sum(counts[right] for right in RIGHT)} right to 1 % "
            f"({counts['right, with a doubt']} of them with a doubt), {counts['refused']} refused, "
            f"{counts['wrong, with a warning']} wrong with a warning, {counts['wrong']} wrong with "
            "the verdict good",
            target,
        )

"""Save: the files go to raw_data/ and the choices to configs/, and then the project is run."""

import queue
import threading
from collections.abc import Iterator
from pathlib import Path

from groundfit.api import projects
from groundfit.errors import InputError, listing, refusal
from groundfit.serve.draft import Draft
from groundfit.serve.fields import Fields
from groundfit.serve.remedies import of_refusal
from groundfit.stages import runner


def save(draft: Draft, base: str, seen: str, logo: Path | None) -> projects.Added:
    """Write the config and each file that gives a result, all or nothing.

    `base` is the hash of the config from which the draft began, and `seen` that of the preview.
    """
    require_as_seen(draft, seen)
    kept = draft.kept
    for file in (file for file in kept.dropped if file.name in kept.reasons):
        kept = kept.with_marks_pinned(file)
    beside = {kept.config.logo: logo} if logo and kept.config.logo else {}
    if not (draft.has_news or (beside and base)):
        cause = "no dropped file gives a result." if draft.dropped else "there is nothing new."
        raise InputError("\n".join([cause, *_problems(draft)]), "Nothing was saved.")
    shown = {test.name: test for test in draft.run.tests}
    held = {file.name for file in draft.held_back}
    others = (test for test in kept.run.tests if held.isdisjoint(test.files))
    if any(test.name not in shown or not test.is_like(shown[test.name]) for test in others):
        names = listing(sorted(held or kept.reasons))
        raise InputError(
            f"{names} cannot be saved, but bears on the other tests. Nothing was saved.",
            "Correct it or remove it, and check the results again.",
        )
    return projects.save(
        draft.project.root,
        draft.campaign,
        {file.name: file.path for file in kept.dropped},
        config=kept.text if kept.is_edited else None,
        base=base,
        replace=kept.reasons,
        beside=beside,
    )


def require_as_seen(draft: Draft, seen: str) -> None:
    if seen and seen != draft.run.inputs:
        raise InputError(
            "a file was changed elsewhere since these results were shown, so nothing was written.",
            "Load the page again, which keeps your choices, and check the results.",
        )


def _problems(draft: Draft) -> Iterator[str]:
    yield from (str(of_refusal(error)) for error in draft.blocked.values())
    for test in draft.dropped_tests:
        declared = Fields(draft, test).declared
        yield from (f"{test.name}: {of_refusal(error, declared)}" for error in test.errors)


Step = tuple[str, int, int]
"""What is being done, how much of it is done, and how much there is."""


def run_in_steps(root: Path, turn: threading.Lock) -> Iterator[Step | runner.Summary | InputError]:
    """The progress of a run, and then its outcome. The run goes on if nobody listens."""
    events: queue.SimpleQueue[Step | runner.Summary | InputError] = queue.SimpleQueue()

    def run() -> None:
        try:
            with turn:
                summary = runner.run(root, progress=lambda *step: events.put(step))
            events.put(summary)
        except Exception as error:
            events.put(refusal(error, ""))

    threading.Thread(target=run, daemon=True).start()
    while isinstance(event := events.get(), tuple):
        yield event
    yield event

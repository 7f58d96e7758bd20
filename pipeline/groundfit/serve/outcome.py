"""What the page says of a run: its progress, and the links to what it made."""

from collections.abc import Collection
from typing import Any

from groundfit.errors import InputError
from groundfit.serve.desk import exports_of
from groundfit.serve.dry_run import Runs
from groundfit.serve.rows import row_of
from groundfit.stages.runner import Summary

_DOING = {
    "ingest": "Reading the files",
    "reduce": "Reducing the readings",
    "fit": "Working out the results",
    "compare": "Comparing theory with the readings",
    "export": "Writing the exports",
    "report": "Writing the certificates and the report",
}


def step_text(doing: str, done: int, total: int) -> str:
    words = _DOING.get(doing, doing.capitalize())
    return f"{words}: {done} of {total}" if total > 1 else f"{words}…"


def of_run(
    runs: Runs, campaign: str, names: Collection[str], ended: Summary | InputError
) -> dict[str, Any]:
    """The values of the template. A run that failed links to nothing, as all may be stale.

    A test's refusals stand with that test, so only those of writing the results are given here.
    """
    values = {"campaign": campaign, "names": names, "rows": [], "exports": {}}
    if isinstance(ended, InputError):
        return values | {"refused": [str(ended)]}
    folders = (f"exports/{campaign}/", f"report/campaigns/{campaign}/") if campaign else ("",)
    starts = tuple(f"processed/{folder}" for folder in folders)
    values["refused"] = [text for text in ended.refused if text.startswith(starts)]
    if not names or campaign not in runs.project.configs:
        return values
    run = runs.of(campaign)
    own = [test for test in run.tests if not set(test.files).isdisjoint(names)]
    members = {test.name for test in own}
    own += [joint for joint in run.joints if members.intersection(joint.fits[0].members)]
    return values | {"rows": list(map(row_of, own)), "exports": exports_of(runs.project, campaign)}

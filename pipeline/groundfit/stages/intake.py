"""Has a campaign's files read. The refusal of a withdrawn test needs nobody's attention."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

from groundfit.errors import InputError
from groundfit.models import find_model
from groundfit.project.config import Config, FilePlan
from groundfit.project.folder import RawFile
from groundfit.project.survey import config_label
from groundfit.readers.options import ReadOptions
from groundfit.reduction.grouping import Entry, OwnTable, lineage, needed_roles
from groundfit.stages.links import Lookup, with_links_resolved
from groundfit.stages.messages import ProjectRunner, Unread
from groundfit.stages.workers import Task


def ingest_all(
    runner: ProjectRunner,
    root: Path,
    name: str,
    config: Config,
    files: Sequence[RawFile],
    lookup: Lookup,
) -> tuple[list[Entry], dict[str, OwnTable], dict[str, str]]:
    """The tests that were read, and the own table and the refusal of each that was not."""
    first_refusal, lookup, plans = len(runner.refusals), cache(lookup), {}
    unread: list[Unread] = []
    for file in files:
        try:
            plans[file] = with_links_resolved(config.plan(file.name), lookup, file.name)
        except InputError as error:
            runner.refuse(error.at(config_label(name)))
            unread.append(Unread(test=_lone_test(file, config), refusals=[str(error)]))
    outcomes = runner.run("ingest", [ingest_task(root, file, plan) for file, plan in plans.items()])
    entries = []
    for (file, plan), tests in zip(plans.items(), outcomes, strict=True):
        said = file.name, plan.models, plan.general, plan.specific
        for test in tests:
            if "record" in test:
                entries.append(
                    Entry(test["test"], test["part_of"], *said, test["record"], plan.tests)
                )
            else:
                unread.append(test | {"test": str(plan.specific.get("test", test["test"]))})
        if not tests:
            places = f"{file.label}:", f"{file.label},"
            own = [text for text in runner.refusals if text.startswith(places)]
            unread.append(Unread(test=_lone_test(file, config), refusals=own))
    tables = {test["test"]: config.own_tables.get(lineage(test["test"])[-1], {}) for test in unread}
    for text in (
        t for test in unread if "withdrawn" in tables[test["test"]] for t in test["refusals"]
    ):
        with suppress(ValueError):
            del runner.refusals[runner.refusals.index(text, first_refusal)]
    return entries, tables, {test["test"]: "".join(test["refusals"][:1]) for test in unread}


def _lone_test(file: RawFile, config: Config) -> str:
    """The name that a file's test has if the file holds no other."""
    return str(config.plan(file.name).specific.get("test", PurePosixPath(file.name).stem))


def ingest_task(root: Path, file: RawFile, plan: FilePlan) -> Task:
    options = {"settings": plan.reading_settings, "columns": plan.columns, "sensors": plan.sensors}
    # A file past the limit is refused at once, so it is not hashed first.
    is_past = file.size > ReadOptions(plan.reading_settings)["max_file_size"]
    # A file that was dropped on the page, and is not saved yet, lies outside the project.
    path = file.path.relative_to(root) if file.path.is_relative_to(root) else file.path
    arguments = {
        "campaign": file.campaign,
        "path": path.as_posix(),
        "source": [file.label, f"{file.size} bytes" if is_past else file.sha256],
        "options": options,
        "needed": sorted(needed_roles([find_model(name) for name in plan.models])),
    }
    return Task("ingest_file", file.label, arguments)

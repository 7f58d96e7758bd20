"""The tasks that compare, export and report one campaign, once it is fitted."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from groundfit.errors import InputError
from groundfit.project.folder import Project, hash_or_blank, safe_name
from groundfit.project.logo import find_logo
from groundfit.project.survey import config_label
from groundfit.results import About
from groundfit.stages.messages import Compared, Fitted, FittedCampaign
from groundfit.stages.workers import Started, Task, Workers


def present(
    workers: Workers,
    project: Project,
    name: str,
    about: About,
    fitted: FittedCampaign,
    stages: Collection[str],
) -> Started | None:
    """Run those of the last three stages that are in `stages`.

    A task for the whole campaign is started before those of its tests, which then keep the other
    cores busy. The last one, which gives the campaign's index entry, is left under way.
    """

    def start(stage: str, tasks: list[Task]) -> Started:
        return workers.start(stage, tasks if stage in stages else [])

    whole: dict[str, Any] = {"campaign": name, "about": about}
    parameters = {"parameters": fitted["parameters"]}
    comparing = start(
        "compare", [Task("compare_test", item["place"], {"item": item}) for item in fitted["fits"]]
    )
    compared: list[Compared] = workers.finish(comparing)
    plates = workers.finish(start("export", _plate_tasks(fitted["fits"])))
    overviews = [item["overview"] for item in compared]
    exporting = start(
        "export", [Task("export_campaign", name, whole | parameters | {"plates": plates})]
    )
    scoring = start(
        "compare", [Task("score_campaign", name, {"campaign": name, "overviews": overviews})]
    )
    if "report" in stages:
        whole["about"] = {**about, "logo": _logo(workers, name, about["logo"])}
    drawing = start("report", _page_tasks(whole, compared))
    exports, _, certificates = map(workers.finish, (exporting, scoring, drawing))
    if "report" not in stages:
        return None
    listed = {
        "overviews": overviews,
        "pages": [_page(name, each["fitted"]) for each in compared],
        "exports": [path for path, _ in exports],
        "certificates": dict(certificates),
        "issues": [
            [path.relative_to(project.root).as_posix(), hash_or_blank(path)]
            for path in project.issues_of(name)
        ],
    }
    return start("report", [Task("report_campaign", name, whole | parameters | listed)])


def _plate_tasks(fits: list[Fitted]) -> list[Task]:
    curves = defaultdict(list)
    for item in fits:
        if not item["is_joint"]:
            curves[item["test"]].append(item["curve"])
    return [Task("export_plate", test, {"curves": own}) for test, own in curves.items()]


def _page_tasks(whole: dict[str, Any], compared: list[Compared]) -> list[Task]:
    pages = defaultdict(list)
    for each in compared:
        pages[_page(whole["campaign"], each["fitted"])].append((each["fitted"], each["comparison"]))
    return [
        Task("report_test", own[0][0]["place"], whole | {"page": page, "items": own})
        for page, own in pages.items()
    ]


def _logo(workers: Workers, campaign: str, given: str) -> str:
    """Copy the campaign's logo into its report, and give the copy's name."""
    if not given:
        return ""
    try:
        logo = find_logo(workers.root, given)
    except InputError as error:
        workers.refuse(error.at(config_label(campaign)))
        return ""
    name = f"logo.{logo[0].rpartition('.')[2].casefold()}"
    arguments = {"campaign": campaign, "logo": logo, "name": name}
    workers.run("report", [Task("report_logo", logo[0], arguments)])
    return name


def _page(campaign: str, item: Fitted) -> str:
    name = safe_name(item["test"], "joint") if item["is_joint"] else safe_name(item["test"])
    return f"campaigns/{campaign}/{name}.html"

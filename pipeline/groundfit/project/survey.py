"""Which files belong to which campaign, and in which order the campaigns are processed."""

from collections import defaultdict
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path, PurePosixPath

from groundfit.errors import InputError, listing, quote
from groundfit.project.config import EXAMPLE_FIT, Config, load_config, matches
from groundfit.project.folder import Project, RawFile
from groundfit.readers.options import is_attachment


def config_label(campaign: str) -> str:
    return f"configs/{campaign}.toml"


def is_example(campaign: str) -> bool:
    """Whether a campaign has the name of one that groundfit ships."""
    return campaign.startswith("example-") or campaign == "matsuo-uplift"


class Survey:
    """`order` lists the campaigns that can be processed, each after those that it links to."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.refused = list(project.unreadable.values())
        self.remarks: list[str] = []
        self.configs = dict(self._sound_configs())
        self.files: dict[str, list[RawFile]] = defaultdict(list)
        self._sort_files()
        self.remarks += [*self._idle_entries(), *self._copies()]
        self.order = self._in_order()

    def _sound_configs(self) -> Iterator[tuple[str, Config]]:
        for name, path in self._project.configs.items():
            if name in self._project.unreadable:
                continue
            loaded = load_config(path, config_label(name))
            if isinstance(loaded, Config):
                yield name, loaded
            else:
                self.refused += loaded

    def _sort_files(self) -> None:
        uncovered: dict[str, list[RawFile]] = defaultdict(list)
        passed_over = []
        for file in self._project.files:
            config = self.configs.get(file.campaign)
            if is_data(file.path, file.name, config):
                (self.files if config else uncovered)[file.campaign].append(file)
            else:
                passed_over.append(file.label)
        if passed_over:
            self.remarks.append(f"Not read as data: {listing(passed_over, 30)}.")
        self.refused += [self._uncovered(*item) for item in uncovered.items()]

    def _uncovered(self, campaign: str, files: list[RawFile]) -> InputError:
        names, label = listing((file.label for file in files), 1000), config_label(campaign)
        if campaign in self._project.configs:
            return InputError(
                f"{names}: not processed, because {label} has a problem.", "Correct the config."
            )
        remedy = (
            f"Write {label}, with a line such as {EXAMPLE_FIT}, or let `groundfit add` draft it."
            if campaign
            else "Move each file into a campaign's folder, raw_data/CAMPAIGN/."
        )
        return InputError(f"{names}: no config covers this.", remedy)

    def _idle_entries(self) -> Iterator[str]:
        for campaign, config in self.configs.items():
            label = config_label(campaign)
            if not self.files[campaign]:
                yield f"{label}: there are no data files in raw_data/{campaign}/."
            names = [file.name for file in self._project.files if file.campaign == campaign]
            for entry in config.files:
                if not any(matches(name, entry.match) for name in names):
                    patterns = listing(map(quote, entry.match))
                    yield f"{label}: the [[files]] entry {patterns} matches no file."

    def _copies(self) -> Iterator[str]:
        by_content = defaultdict(list)
        for files in self.files.values():
            for file in files:
                if file.size and not file.is_huge and file.sha256 and not self._is_withdrawn(file):
                    by_content[file.sha256].append(file.label)
        for labels in by_content.values():
            if len(labels) > 1:
                yield (
                    "These files are identical, so one test may be counted twice: "
                    f"{listing(labels)}."
                )

    def _is_withdrawn(self, file: RawFile) -> bool:
        tables, stem = self.configs[file.campaign].own_tables, PurePosixPath(file.name).stem
        return any("withdrawn" in tables.get(name, {}) for name in (stem, f"{stem} ({file.name})"))

    def _in_order(self) -> list[str]:
        graph = {name: sorted(config.links) for name, config in self.configs.items()}
        while True:
            try:
                return [name for name in TopologicalSorter(graph).static_order() if name in graph]
            except CycleError as error:
                circle = error.args[1]
                cause = (
                    f"the links are circular: {' -> '.join(circle)}. None of these is processed."
                )
                self.refused.append(
                    InputError(cause, "Remove one link.", file=config_label(circle[0]))
                )
                graph = {name: links for name, links in graph.items() if name not in circle}


def is_data(path: Path, name: str, config: Config | None) -> bool:
    """Whether a file, called `name` inside its campaign, is read, or only kept beside the data."""
    if config and (matches(name, config.ignore) or not config.plan(name).models):
        return False
    try:
        return not (path.is_file() and is_attachment(path))
    except OSError:
        return True  # its reader will say why it cannot be opened

"""A campaign's config while it is being edited. Its text is all the state that the page has."""

import glob
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import tomlkit

from groundfit.api.sources import Loose
from groundfit.errors import InputError, quote
from groundfit.models import MODELS
from groundfit.models.base.declaration import Model
from groundfit.project.config import checked, matches, parse_config, read_config_text
from groundfit.project.folder import Project, caseless, file_hash
from groundfit.project.survey import config_label, is_data
from groundfit.results import ParameterSet
from groundfit.stages.links import with_links_resolved


def stored_config(project: Project, campaign: str) -> tuple[str, str]:
    """The config's text on disk, and the hash of its bytes. Both are empty if there is none."""
    path = project.config_path(campaign)
    if not path.exists():
        return "", ""
    # Hashed first: if the file changes in between, saving is refused.
    content_hash = file_hash(path)
    try:
        return read_config_text(path), content_hash
    except InputError as error:
        raise error.at(config_label(campaign)) from None


def last_results(project: Project, campaign: str) -> ParameterSet:
    path = project.root / "processed" / "fits" / campaign / "campaign.json"
    return ParameterSet.model_validate_json(path.read_bytes())


def spans_files(models: Sequence[Model]) -> bool:
    """Whether one test may need several files, so that one file alone need not give a result."""
    return any(model.reduction.spans_files for model in models)


def new_config(campaign: str, model: str) -> str:
    keys = {"schema": 1, "title": campaign, "fit": [model]}
    return f"# Begun on the page of `groundfit serve`. You may edit it.\n{tomlkit.dumps(keys)}"


class Draft:
    """The text of a config, for the `files` that are about to join its campaign."""

    def __init__(self, project: Project, campaign: str, files: Sequence[Path], text: str) -> None:
        self.project, self.campaign, self.files, self.text = project, campaign, files, text
        self.config = checked(parse_config(text, config_label(campaign)))

    def with_text(self, text: str) -> "Draft":
        return Draft(self.project, self.campaign, self.files, text)

    def is_data(self, file: Path) -> bool:
        return is_data(file, file.name, self.config)

    def models(self, file: Path) -> list[Model]:
        return [MODELS[name] for name in self.config.plan(file.name).models]

    def source(self, file: Path) -> Loose:
        plan = with_links_resolved(self.config.plan(file.name), self._linked_results)
        return Loose(file, file.name, plan)

    def _linked_results(self, campaign: str) -> ParameterSet:
        if campaign in self.project.configs:
            with suppress(OSError, ValueError):
                return last_results(self.project, campaign)
        raise InputError(
            f"this campaign links to {quote(campaign)}, which has no results yet.",
            "Process the project once with groundfit run, and drop the files again.",
        )

    @cached_property
    def other_files(self) -> list[Path]:
        """The campaign's saved files, whose results a choice must not change."""
        dropped = {caseless(file.name) for file in self.files}
        return [
            file.path
            for file in self.project.files
            if file.campaign == self.campaign
            and caseless(file.name) not in dropped
            and is_data(file.path, file.name, self.config)
        ]

    def form_of(self, file: Path) -> int | None:
        """The [[files]] entry that starts a file's form. None stands for the top of the config."""
        entries = enumerate(self.config.files)
        own = (n for n, entry in entries if entry.own_form and matches(file.name, entry.match))
        return max(own, default=None)

    def is_for_campaign(self, file: Path, key: str) -> bool:
        """Whether a choice under this key goes to the top of the config."""
        return not self.other_files and (self.form_of(file) is None or key == "settings")

    def put(self, file: Path, keys: Sequence[str], value: object, *, own: bool = False) -> "Draft":
        """Set one key, or remove it if `value` is None. Comments and order are kept.

        The key is set for the dropped files on this form: at the top if the campaign has no others,
        and otherwise in a [[files]] entry. With `own`, it is set for `file` alone.
        """
        document = tomlkit.parse(self.text)
        scopes = self._scopes(document, file, keys[0], own)
        # A later entry that sets the key would override the choice, so it is changed instead.
        scope = next((each for each in scopes[:0:-1] if _holds(each, keys)), scopes[0])
        if value is not None:
            _table_in(scope, keys[:-1], is_inline=scope is not document)[keys[-1]] = value
        elif _holds(scope, keys):
            del _table_in(scope, keys[:-1], is_inline=False)[keys[-1]]
        else:
            return self
        return self.with_text(tomlkit.dumps(document))

    def _scopes(self, document: Any, file: Path, key: str, own: bool) -> list[Any]:
        """The table that a choice belongs in, and then the later entries that cover the file."""
        form = self.form_of(file)
        entries = list(zip(document.get("files", ()), self.config.files, strict=True))[form:]
        covering = [entry for entry, parsed in entries if matches(file.name, parsed.match)]
        if not own and self.is_for_campaign(file, key):
            return [document, *covering]
        # A form's entry has a list of names, and one file's own entry has only its name.
        names = sorted(glob.escape(each.name) for each in self.files if self.form_of(each) == form)
        wanted = glob.escape(file.name) if own else names
        for index, entry in enumerate(covering):
            given = entry["match"]
            if wanted == (sorted(given) if isinstance(given, list) else given):
                return covering[index:]
        return [_new_entry(document, match=wanted)]

    def with_own_form(self, file: Path) -> "Draft":
        """Read a file afresh, without the layout and the columns of any other form."""
        document = tomlkit.parse(self.text)
        _new_entry(document, match=[glob.escape(file.name)], own_form=True)
        return self.with_text(tomlkit.dumps(document))

    def without_idle_entries(self) -> "Draft":
        """Forget the choices for files that were dropped, and then taken away unsaved."""
        stored = tomlkit.parse(stored_config(self.project, self.campaign)[0]).get("files", ())
        document: Any = tomlkit.parse(self.text)
        for index in reversed(range(len(stored), len(self.config.files))):
            if not any(matches(file.name, self.config.files[index].match) for file in self.files):
                del document["files"][index]
        return self.with_text(tomlkit.dumps(document))

    def with_form_of(self, index: int, file: Path) -> "Draft":
        """Let the [[files]] entry at `index` cover one more file."""
        document: Any = tomlkit.parse(self.text)
        entry = document["files"][index]
        entry["match"] = [*self.config.files[index].match, glob.escape(file.name)]
        return self.with_text(tomlkit.dumps(document))


def _new_entry(document: Any, **keys: object) -> Any:
    entries = document.setdefault("files", tomlkit.aot())
    is_inline = isinstance(entries, tomlkit.items.Array)
    entry = tomlkit.inline_table() if is_inline else tomlkit.table()
    entry.update(keys)
    if not is_inline:
        entry.trivia.indent = "\n"
    entries.append(entry)
    return entries[-1]


def _holds(table: Any, keys: Sequence[str]) -> bool:
    return not keys or (
        isinstance(table, dict) and keys[0] in table and _holds(table[keys[0]], keys[1:])
    )


def _table_in(table: Any, keys: Sequence[str], is_inline: bool) -> Any:
    for key in keys:
        if key not in table:
            table[key] = tomlkit.inline_table() if is_inline else tomlkit.table()
        table, is_inline = table[key], True
    return table

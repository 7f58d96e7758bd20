"""Adds files to a project, and saves a campaign's config. The page and `add` share it."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from types import MappingProxyType

from groundfit.api import renaming
from groundfit.api.fitting import fit_with
from groundfit.api.reading import Reading, read_loose
from groundfit.api.replacing import carried_over, counted_twice
from groundfit.api.sources import Loose
from groundfit.archive import replaced
from groundfit.errors import InputError, UsageError, listing, quote, refusal
from groundfit.models import FITTED
from groundfit.models.suggestions import models_for, usual_settings
from groundfit.project.config import FilePlan, checked, load_config, parse_config
from groundfit.project.editing import stored_config
from groundfit.project.folder import Project, RawFile, caseless, file_hash, readable
from groundfit.project.lock import locked
from groundfit.project.saving import Content, save_all
from groundfit.project.survey import config_label
from groundfit.readers.options import is_attachment, is_clutter
from groundfit.results import Fit

_UNSAFE = re.compile(r'[\\/:*?"<>|\x00-\x1f]|^[. ]|[. ]$|^(?i:con|prn|aux|nul|com\d|lpt\d)(\.|$)')
_LONGEST_CAMPAIGN = 100
_MOST_DRAFTED_COLUMNS = 60


@dataclass
class Added:
    done: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)


class NameTaken(InputError):
    """The campaign has a different file of this name."""


def is_safe_name(name: str) -> bool:
    """Whether this can name a file or a folder on every system, and leads nowhere else."""
    return bool(name) and not _UNSAFE.search(name) and not is_clutter(name)


def campaign_named(project: Project, name: str) -> str:
    """The campaign that a name stands for: one that exists, in any letter case, or a new one."""
    if name in project.configs:
        return name
    if not is_safe_name(name) or len(name) > _LONGEST_CAMPAIGN:
        raise UsageError(
            f"{quote(name)} cannot be a folder's name on every system.",
            "Name the campaign with letters, digits and hyphens.",
        )
    known = (*project.configs, *(file.campaign for file in project.files))
    return next((other for other in known if caseless(other) == caseless(name)), name)


def add_files(
    root: Path, files: Sequence[Path], campaign: str, replace: str | None = None, by: str = ""
) -> Added:
    """Check each file, and save the good ones together. `replace` is the reason for replacing."""
    if replace is not None and not replace.strip():
        raise UsageError("--replace needs a reason.", 'Write --replace "dial 2 was misread".')
    project, added = Project(root), Added()
    campaign = campaign_named(project, campaign)
    path = project.config_path(campaign)
    config = load_config(path, config_label(campaign)) if path.exists() else None
    if isinstance(config, list):
        return Added(refused=[str(problem) for problem in config])

    good: dict[str, Path] = {}
    readings: dict[str, Reading] = {}
    for file in files:
        if is_clutter(file.name):
            added.warnings.append(f"{file}: skipped, because it is a lock file or a hidden file.")
            continue
        try:
            name = _name_to_replace(project, campaign, file) if replace else readable(file.name)
            _check_once(name, file, good)
            reading = _read(file, config.plan(name) if config else FilePlan([]))
            earlier = project.file_named(campaign, name)
            if earlier and not replace and not _is_copy(earlier, file):
                raise _name_taken(earlier)
        except Exception as error:
            added.refused.append(str(refusal(error, str(file))))
            continue
        if reading and reading.refused:
            added.refused += reading.refused
            continue
        good[name] = file
        if reading:
            added.warnings += [f"{file}: {text}" for text in reading.warnings]
            readings[name] = reading
    if not good:
        return added

    draft = _draft(campaign, list(readings.values())) if readings and not config else None
    base = "" if draft else None
    saved = save(root, campaign, good, config=draft, base=base, replace=replace or "", by=by)
    added.done += saved.done
    added.warnings += saved.warnings
    if draft:
        added.done[-1] = f"Drafted {config_label(campaign)}. Open it, and check what it says."
        config = checked(parse_config(draft, config_label(campaign)))
    if config and readings:
        added.warnings += counted_twice(Project(root), campaign, config, readings.keys())
    if config and not config.links:
        for name in readings:
            for model in config.plan(name).models:
                refused = fit_with(model, [good[name]], None, path, {}).refused
                added.warnings += [f"Before {model} can be fitted: {text}" for text in refused]
    return added


def _read(file: Path, plan: FilePlan) -> Reading | None:
    """What the file holds. None for a photo or a document, which is only kept."""
    is_kept_only = file.is_file() and is_attachment(file)
    return None if is_kept_only else read_loose(Loose(file, str(file), plan))


def _name_to_replace(project: Project, campaign: str, file: Path) -> str:
    """The campaign's file of this name, which may be in a subfolder."""
    names = [other.name for other in project.files if other.campaign == campaign]
    wanted = caseless(readable(file.name))
    found = [name for name in names if caseless(name) == wanted] or [
        name for name in names if caseless(name.rpartition("/")[2]) == wanted
    ]
    if len(found) > 1:
        raise InputError(
            f"it could replace any of {listing(map(quote, found))}.", "Give those different names."
        )
    if not found:
        nearest = get_close_matches(file.name, names, n=1)
        example = f", such as {quote(nearest[0])}" if nearest else ""
        raise InputError(
            f"the campaign {quote(campaign)} has no file of this name to replace.",
            f"Give a correction its earlier name{example}. Add a new test without --replace.",
        )
    return found[0]


def _check_once(name: str, file: Path, others: Mapping[str, Path]) -> None:
    for other, path in others.items():
        if caseless(other) == caseless(name) and (other, file_hash(path)) != (
            name,
            file_hash(file),
        ):
            raise InputError(f"two files are called {quote(name)}.", "Rename one of them.")


def save(
    root: Path,
    campaign: str,
    files: Sequence[Path] | Mapping[str, Path] = (),
    *,
    config: str | None = None,
    base: str | None = None,
    replace: str | Mapping[str, str] = "",
    by: str = "",
    beside: Mapping[str, Path] = MappingProxyType({}),
) -> Added:
    """Copy files unchanged into a campaign and write its config, all or nothing.

    `files` may give each file's name inside the campaign. One that differs from the campaign's file
    of that name needs a reason in `replace`, which is one for all or one for each name. `config` is
    the config's new text, and `base` the hash of the config from which it was edited. `beside`
    holds files for `configs/`, such as the logo.
    """
    with locked(root) as project:
        campaign, added = campaign_named(project, campaign), Added()
        if campaign in project.unreadable:
            raise project.unreadable[campaign]
        stored, content_hash = stored_config(project, campaign)
        if base not in (None, content_hash):
            raise InputError(
                "this config was changed elsewhere in the meantime, so nothing was saved.",
                "Start again from the config as it is now.",
                file=config_label(campaign),
            )
        text = stored if config is None else config
        copies: dict[Path, Content] = {}
        archived: dict[Path, Content] = {}
        joining: list[RawFile] = []
        for name, file in _named(files).items():
            reason = (replace if isinstance(replace, str) else replace.get(name, "")).strip()
            earlier = project.file_named(campaign, name)
            if earlier and _is_copy(earlier, file):
                added.done.append(f"{earlier.label} is there already.")
                continue
            added.warnings += [
                f"{name} is identical to {other.label}, so one test may be counted twice."
                for other in project.files
                if _is_copy(other, file)
            ]
            if not earlier:
                folder = project.folder_of(campaign)
                copies[_inside(folder, name, file)] = file
                joining.append(RawFile(file, campaign, folder.name, name))
                added.done.append(f"Added raw_data/{folder.name}/{name}")
                continue
            if not reason:
                raise _name_taken(earlier)
            text, notes = carried_over(project, campaign, text, file, earlier.name)
            folder = replaced.next_folder(project, campaign, len(archived))
            archived[folder] = replaced.kept(earlier, file, reason, by.strip())
            copies[earlier.path] = file
            joining.append(RawFile(file, campaign, earlier.folder, earlier.name))
            added.warnings += notes
            kept_in = folder.relative_to(root).as_posix()
            added.done.append(f"Replaced {earlier.label}. The earlier file is in {kept_in}/")
        if stored and joining:
            text, notes = _with_names_followed(project, campaign, text, joining, config is not None)
            added.done[:0] = notes
        configs: dict[Path, Content] = {
            _inside(root / "configs", name, file): file for name, file in beside.items()
        }
        if text != stored:
            checked(parse_config(text, config_label(campaign)))
            path = project.config_path(campaign)
            newline = "\r\n" if stored and b"\r\n" in path.read_bytes() else "\n"
            configs[path] = text.replace("\n", newline).encode("utf-8")
            added.done.append(f"Wrote {config_label(campaign)}")
        # A file never arrives before its settings, or before the earlier one is safe.
        save_all(root, configs | archived | copies)
    return added


def _with_names_followed(
    project: Project, campaign: str, text: str, joining: Sequence[RawFile], is_edited: bool
) -> tuple[str, list[str]]:
    """The config for the names that the saved tests get beside `joining`, and a line on each."""
    config, fits = checked(parse_config(text, config_label(campaign))), list[Fit]()
    with suppress(InputError):
        fits = [] if is_edited else renaming.last_results(project, campaign).fits
    if not (config.tests or any(fit.retest_of for fit in fits)):
        return text, []
    saved = {file.name: file for file in project.files if file.campaign == campaign}
    new = {file.name: file for file in joining}
    before = renaming.names_in(project, config, saved.values(), new)
    after = renaming.names_in(project, config, (saved | new).values(), new)
    renaming.require_followed(config, before, after)
    # An edited config has the new names already, and one of those may have been another test's.
    taken = {each.test for each in after} if is_edited else ()
    renamed = {old: now for old, now in renaming.renames(before, after).items() if old not in taken}
    lines = [
        f"The test {quote(old)} is now called {listing(map(quote, now))}, and keeps its values."
        for old, now in renamed.items()
    ]
    return renaming.with_tables_moved(text, renamed, fits), lines


def _named(files: Sequence[Path] | Mapping[str, Path]) -> dict[str, Path]:
    pairs = files.items() if isinstance(files, Mapping) else ((readable(f.name), f) for f in files)
    named: dict[str, Path] = {}
    for name, file in pairs:
        _check_once(name, file, named)
        named[name] = file
    return named


def _inside(folder: Path, name: str, file: Path) -> Path:
    """Where a new file goes. A name other than its own must not lead out of the folder."""
    if name == readable(file.name):
        return folder / file.name
    if not all(map(is_safe_name, name.split("/"))):
        raise InputError(f"{quote(name)} cannot be a file's name on every system.", "Rename it.")
    return folder / name


def _name_taken(other: RawFile) -> NameTaken:
    return NameTaken(
        f"{other.label} exists, and is a different file.",
        'If this one corrects or extends it, add --replace "REASON". Rename another test\'s file.',
    )


def _is_copy(other: RawFile, file: Path) -> bool:
    return other.size == file.stat().st_size and other.sha256 == file_hash(file)


def _draft(campaign: str, readings: list[Reading]) -> str:
    channels = {
        json.dumps(channel["name"], ensure_ascii=False): channel
        for reading in readings
        for table in reading.to_dict()["tables"]
        for channel in table["channels"]
    }
    models = models_for({channel["role"] for channel in channels.values()})
    advice = "" if models else " No model's columns were recognised, so choose one."
    lines = [
        "# Drafted by `groundfit add`. To use a line that begins with #, remove the #.",
        "schema = 1",
        f"title = {json.dumps(campaign, ensure_ascii=False)}",
        f"# `groundfit models` lists what can be fitted.{advice}",
        f"fit = {json.dumps(models or FITTED[:1])}",
        "",
        "[settings]",
        *(f'# {s.name} = "{s.example}"  # {s.meaning}: {s.takes}' for s in usual_settings(models)),
        "",
        "[columns]",
        "# What was recognised. Name a column here only to give it another role.",
        *(
            f"# {channel['role'] or 'ROLE'} = {name}  # {channel['unit'] or 'no unit'}"
            for name, channel in list(channels.items())[:_MOST_DRAFTED_COLUMNS]
        ),
    ]
    return "\n".join(lines) + "\n"

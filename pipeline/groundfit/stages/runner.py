"""Runs a project's stages under its lock, and sums up the outcome."""

import tempfile
from collections import Counter
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path

from groundfit.errors import InputError, UsageError, counted, listing, quote, suggestion
from groundfit.findings import SOUNDNESS, VERDICTS
from groundfit.project import unfinished
from groundfit.project.folder import Project, hash_or_blank, readable, stamp
from groundfit.project.ledger import STAGES, Ledger, key_of
from groundfit.project.logo import logos
from groundfit.project.outputs import LEDGER, Sweep
from groundfit.stages.workers import Progress, Workers


@dataclass(frozen=True)
class Summary:
    """What a run found. `computed` counts, by stage, the tasks that were not up to date."""

    tests: int
    """The tables that were read. One may then be split into several tests."""
    processed: int
    """The tests that got at least one fit."""
    verdicts: dict[str, int]
    failed_limits: int
    refused: list[str]
    remarks: list[str]
    computed: dict[str, int] = field(default_factory=dict)
    report: Path | None = None
    readings: dict[str, int] = field(default_factory=dict)
    """How many tests have sound, doubtful and faulty readings."""
    not_assessed: int = 0
    """The tests with a limit that could not be assessed. They are not among `failed_limits`."""

    def __str__(self) -> str:
        parts = [f"{counted(self.tests, 'test')} read"]
        parts += [
            f"{self.readings[soundness]} with {soundness} readings"
            for soundness in ("faulty", "doubtful")
            if soundness in self.readings
        ]
        if self.failed_limits:
            parts.append(f"{self.failed_limits} outside a limit (failed)")
        if self.not_assessed:
            parts.append(f"{self.not_assessed} not assessed")
        if self.verdicts:
            each = ", ".join(f"{self.verdicts[v]} {v}" for v in VERDICTS if v in self.verdicts)
            parts.append(f"{counted(sum(self.verdicts.values()), 'fit')} ({each})")
        if self.refused:
            parts.append(counted(len(self.refused), "refusal"))
        return ", ".join(parts) + "."


def run(
    directory: str | PathLike[str] = ".",
    *,
    until: str = "report",
    jobs: int | None = None,
    progress: Progress = lambda *_: None,
) -> Summary:
    """Bring a project's `processed/` up to date with its raw files and configs.

    Parameters
    ----------
    directory
        The project's folder, which holds `raw_data/` and `configs/`.
    until
        The last stage to run: "ingest", "reduce", "fit", "compare", "export" or "report".
    jobs
        The number of worker processes. By default, all cores are used if there is enough work.
    progress
        Called with what is being done, how much of it is done, and how much there is.

    Returns
    -------
    Summary
        The counts of tests and verdicts. A refused file is listed in it, and raises nothing.

    Examples
    --------
    >>> import groundfit, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     site = pathlib.Path(folder, "raw_data", "site")
    ...     site.mkdir(parents=True)
    ...     pathlib.Path(folder, "configs").mkdir()
    ...     _ = pathlib.Path(folder, "configs", "site.toml").write_text('fit = "subgrade"')
    ...     readings = "p (kPa),s (mm)\\n0,0\\n50,0.6\\n100,1.3\\n150,2.1\\n200,3.0\\n"
    ...     _ = (site / "made-up.csv").write_text(readings)
    ...     summary = groundfit.run(folder, until="export")
    >>> summary.tests, summary.refused
    (1, [])
    """
    from groundfit.project.lock import locked  # filelock would slow `--help`

    if until not in STAGES:
        raise UsageError(f"{quote(until)} is not a stage.", suggestion(until, list(STAGES)))
    root = Path(directory).resolve()
    processed = root / "processed"
    with locked(root, lambda: progress("waiting for another run in this project", 0, 0)) as project:
        summary = _bring_up_to_date(project, processed, until, jobs, progress)
    return replace(
        summary, report=processed / "report" / "index.html" if until == "report" else None
    )


def check(directory: str | PathLike[str] = ".", *, progress: Progress = lambda *_: None) -> Summary:
    """Find every problem that a run would find, and leave the project untouched.

    Parameters
    ----------
    directory
        The project's folder, which holds `raw_data/` and `configs/`.
    progress
        Called with what is being done, how much of it is done, and how much there is.

    Returns
    -------
    Summary
        Its `refused` lists the problems, each with its file, cause and remedy.

    Examples
    --------
    >>> import groundfit, pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     site = pathlib.Path(folder, "raw_data", "site")
    ...     site.mkdir(parents=True)
    ...     (site / "PLT 1.csv").touch()
    ...     summary = groundfit.check(folder)
    >>> summary.refused[0].splitlines()[0]
    'raw_data/site/PLT 1.csv: no config covers this.'
    """
    project = Project(Path(directory).resolve())
    with tempfile.TemporaryDirectory() as scratch:
        return _bring_up_to_date(project, Path(scratch), "fit", None, progress)


def clean(root: Path) -> Sweep:
    """Delete what groundfit wrote under `processed/`. The sweep names what it left there."""
    from groundfit.project.lock import locked

    processed = root / "processed"
    with locked(root):
        unfinished.mark(processed, STAGES.values())
        sweep = Ledger(processed).sweep(STAGES)
        (processed / LEDGER).unlink(missing_ok=True)
        unfinished.unmark(processed, STAGES.values())
    return sweep


def is_up_to_date(root: Path) -> bool:
    """Whether a whole run would find that no input and no output has changed."""
    processed = root / "processed"
    return not unfinished.is_unfinished(processed) and Ledger(processed).is_whole(
        _inputs(Project(root), "report")
    )


def _inputs(project: Project, until: str) -> str:
    """One hash of all that a run depends on. Empty if that would mean reading a huge file."""
    if any(file.is_huge for file in project.files):
        return ""
    configs = {name: hash_or_blank(path) for name, path in project.configs.items()}
    raw = {file.label: file.sha256 for file in project.files}
    issues = {name: list(map(hash_or_blank, project.issues_of(name))) for name in project.configs}
    return key_of(until, configs, raw, logos(project.root), issues, project.unreadable)


def _bring_up_to_date(
    project: Project,
    processed: Path,
    until: str,
    jobs: int | None,
    progress: Progress,
    tries: int = 2,
) -> Summary:
    stages = list(STAGES)[: list(STAGES).index(until) + 1]
    folders = [STAGES[stage] for stage in stages]
    ledger = Ledger(processed)
    try:
        # Taken before any hash, so that an edit at any later moment of the run is seen.
        paths = [*project.configs.values(), *(file.path for file in project.files)]
        stamps = {path: stamp(path) for path in paths}
        inputs = _inputs(project, until)
    except InputError:
        unfinished.mark(processed, folders)
        raise
    if last := ledger.last_summary(inputs):
        sweep = ledger.sweep(stages, project.unreadable)
        unfinished.unmark(processed, folders, project.unreadable)
        return _with_sweep(Summary(**last), sweep)

    unfinished.mark(processed, folders)
    workers = Workers(project.root, ledger, jobs, progress)
    try:
        summary = _build(project, workers, stages)
    except KeyboardInterrupt:
        if not _edited(stamps):
            ledger.save(done=())
        raise
    if edited := _edited(stamps):
        ledger.forget("ingest")
        ledger.save(done=())
        if tries > 1:
            again = Project(project.root)
            return _bring_up_to_date(again, processed, until, jobs, progress, tries - 1)
        unfinished.mark(processed, folders)
        error = InputError(
            "this kept changing during the run, so the results are marked as unfinished.",
            "Run again when nothing writes to it.",
            file=listing(readable(path.relative_to(project.root).as_posix()) for path in edited),
        )
        return replace(summary, refused=[*summary.refused, str(error)])
    sweep = ledger.sweep(stages, project.unreadable)
    ledger.save(stages, inputs, asdict(summary))
    unfinished.unmark(processed, folders, project.unreadable)
    return _with_sweep(replace(summary, computed=dict(workers.computed)), sweep)


def _edited(stamps: dict[Path, tuple[int, ...]]) -> list[Path]:
    return [path for path, before in stamps.items() if stamp(path) != before]


def _build(project: Project, workers: Workers, stages: list[str]) -> Summary:
    try:
        workers.warm_up(len(project.files))
        from groundfit.stages.plan import Build

        build = Build(project, workers, stages)
        build.run()
    finally:
        workers.close()
    # The worst come last, so each test keeps the worst that any of its fits found.
    singles = [item for item in build.fits if not item["is_joint"]]
    by_soundness = sorted(singles, key=lambda item: SOUNDNESS.index(item["readings"] or "sound"))
    readings = {item["place"]: item["readings"] or "sound" for item in by_soundness}
    failed = {item["place"] for item in build.fits if item["fails_limit"]}
    unassessed = {
        item["place"]
        for item in build.fits
        if item["unassessed"] or (item["held_back"] and not item["superseded_by"])
    }
    # A joint fit that nobody asked for, and that came to nothing, is no cause for alarm.
    fits = (i for i in build.fits if not (i["is_aside"] and i["verdict"] == "unusable"))
    return Summary(
        build.tests,
        len(readings),
        dict(Counter(item["verdict"] for item in fits)),
        sum(item["fails_limit"] for item in build.fits),
        build.refused,
        build.remarks,
        readings=dict(Counter(readings.values())),
        not_assessed=len(unassessed - failed),
    )


def _with_sweep(summary: Summary, sweep: Sweep) -> Summary:
    """What the sweep says is not stored, because it does not follow from the inputs."""
    refused, remarks = summary.refused + sweep.refusals, summary.remarks + sweep.remarks
    return replace(summary, refused=refused, remarks=remarks)

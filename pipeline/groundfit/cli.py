"""The command line. Results go to standard output, and everything else to standard error.

Each command imports what it needs, so that `--help` starts without the numerical libraries.
"""

import atexit
import datetime
import gc
import glob
import io
import json
import os
import re
import signal
import sys
import threading
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from groundfit.console import printable
from groundfit.errors import UsageError, quote, refusal
from groundfit.version import __version__

if TYPE_CHECKING:
    from groundfit.stages.runner import Summary

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Directory = Annotated[Path, typer.Argument(metavar="[DIR]", help="The project's folder.")]
ProjectFolder = Annotated[Path, typer.Option(metavar="DIR", help="The project's folder.")]
ModelName = Annotated[str, typer.Argument(metavar="MODEL", help="One of `groundfit models`.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, in kN, m, kPa and s.")]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar='"NAME=VALUE UNIT"', help="A setting, with its unit. Repeat it for more."
    ),
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar='"ROLE=HEADER"',
        help='What a column measures, as in "load=CH1". By position: "load=#2 (kN)".',
    ),
]
LayoutKeys = Annotated[
    list[str] | None,
    typer.Option(
        "--layout",
        metavar='"KEY=VALUE"',
        help="Where the table and the facts are: sheets=NAME, skip_sheets=NAME, header=4:6, "
        "cells=A7:F, across=true, units.C=mm, facts.plate_diameter=C2.",
    ),
]
ConfigFile = Annotated[
    Path | None,
    typer.Option("--config", help="Take settings, columns, layout and sensors from a config."),
]
Plot = Annotated[
    Path | None, typer.Option("--plot", help="Draw the figure to a PNG, PDF or SVG file.")
]

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def _say(text: object, *, error: bool = False) -> None:
    """Print text with its control characters escaped, so that it cannot affect the terminal."""
    harmless = _CONTROL.sub(lambda match: repr(match[0])[1:-1], str(text))
    stream = sys.stderr if error else sys.stdout
    print(printable(harmless, stream), file=stream, flush=True)


def _say_json(text: str) -> None:
    """Print JSON in ASCII, which every console and redirection leaves as it is."""
    print(json.dumps(json.loads(text), indent=1, allow_nan=False))


def _conclude(warnings: Iterable[str], refused: list[str], closing: str = "") -> None:
    for text in warnings:
        _say(f"Warning: {text}", error=True)
    for text in refused:
        _say(f"\n{text}", error=True)
    if refused:
        if closing:
            _say(f"\n{closing}", error=True)
        raise typer.Exit(1)


def _others(count: int, read: int) -> str:
    if count > read:  # some tests were split into several, so the two counts do not compare
        return "The other tests were processed."
    return {0: "", 1: "The other test was processed."}.get(
        count, f"The other {count} tests were processed."
    )


def _pairs(options: list[str] | None, flag: str) -> dict[str, list[str]]:
    pairs = defaultdict(list)
    for option in options or ():
        name, equals, value = option.partition("=")
        if not equals or not name.strip():
            raise UsageError(
                f"{flag} {quote(option)} has no name and value.", f'Write {flag} "NAME=VALUE".'
            )
        pairs[name.strip()].append(value.strip())
    return dict(pairs)


def _settings(options: list[str] | None) -> dict[str, str]:
    """The last value of a name counts, except that exclusions and confirmations add up."""
    return {
        name: "; ".join(values) if name in ("exclude", "confirm") else values[-1]
        for name, values in _pairs(options, "--set").items()
    }


def _layout(options: list[str] | None) -> dict[str, object]:
    """The layout as a setting. The last value of a key counts, except that sheets add up."""
    pairs = _pairs(options, "--layout").items()
    keys = {key: values if key.endswith("sheets") else values[-1] for key, values in pairs}
    return {"layout": keys} if keys else {}


def _expanded(files: Iterable[Path]) -> list[Path]:
    """The files, with * and ? expanded, which a shell on Windows leaves to the program.

    Brackets stay as they are, because they are common in the names of files.
    """
    found: list[Path] = []
    for file in files:
        pattern = str(file).replace("[", "[[]")
        is_pattern = re.search(r"[*?]", pattern) and not os.path.lexists(file)
        matches = sorted(glob.glob(pattern, recursive=True)) if is_pattern else []  # noqa: PTH207
        found += [Path(match) for match in matches] or [file]
    return found


def _progress(doing: str, done: int, total: int) -> None:
    if not total:
        _say(f"{doing.capitalize()}...", error=True)
    elif sys.stderr.isatty():
        bar = "#" * (24 * done // total)
        line = f"{doing:8} [{bar:24}] {done}/{total}" if done < total else ""
        print(f"\r{line:50}\r", end="", file=sys.stderr, flush=True)


def _summarise(summary: "Summary", *lines: str) -> None:
    try:
        _conclude(summary.remarks, summary.refused, _others(summary.processed, summary.tests))
    finally:
        _say("\n".join([*filter(None, lines), str(summary)]))


def _print_version(asked: bool) -> None:
    if asked:
        _say(f"groundfit {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """From a soils laboratory's load-test files to fitted, traceable parameter sets.

    Exit status: 0 done, 1 some input was refused, 2 wrong use of the command.
    """


@app.command()
def init(
    directory: Annotated[Path, typer.Argument(metavar="DIR")],
    empty: Annotated[bool, typer.Option("--empty", help="Leave out the examples.")] = False,
) -> None:
    """Make a new project folder, with made-up examples."""
    from groundfit.examples import make_project

    make_project(directory, with_examples=not empty)
    _say(f"Made the project {directory}. Next: groundfit run {quote(directory)}")


@app.command()
def run(
    directory: Directory = Path(),
    until: Annotated[
        str,
        typer.Option(
            metavar="STAGE", help="The last stage: ingest, reduce, fit, compare, export or report."
        ),
    ] = "report",
    jobs: Annotated[
        int | None, typer.Option(min=1, max=256, help="Worker processes. Default: all cores.")
    ] = None,
) -> None:
    """Bring a project's results up to date."""
    from groundfit.stages import own_process, runner

    own_process.prepare()
    try:
        summary = runner.run(directory, until=until, jobs=jobs, progress=_progress)
    finally:
        own_process.reveal_pandas()
    work = ", ".join(f"{stage} {count}" for stage, count in summary.computed.items())
    _summarise(
        summary,
        f"Computed: {work}." if work else "Everything was up to date.",
        f"Report: {summary.report}"
        if summary.report
        else f"The stages after {until} were not run.",
    )


@app.command()
def check(directory: Directory = Path()) -> None:
    """List every problem in a project's raw files and configs. Writes nothing."""
    from groundfit.stages import runner

    summary = runner.check(directory, progress=_progress)
    _summarise(summary, "" if summary.refused else "Nothing is refused.")


@app.command()
def clean(directory: Directory = Path()) -> None:
    """Delete what groundfit wrote under processed/. Other files there, and archive/, stay."""
    from groundfit.stages import runner

    sweep = runner.clean(directory)
    _conclude(sweep.remarks, sweep.refusals)


@app.command()
def add(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    campaign: Annotated[str, typer.Option(metavar="NAME", help="The folder under raw_data/.")],
    project: ProjectFolder = Path(),
    replace: Annotated[
        str | None,
        typer.Option(
            metavar="REASON",
            help="Take each file in place of the one of its name, which is kept in archive/.",
        ),
    ] = None,
    by: Annotated[str, typer.Option(metavar="NAME", help="Who replaces the files.")] = "",
) -> None:
    """Check files, copy them into a campaign, and draft its config if it has none."""
    from groundfit.api.projects import add_files

    added = add_files(project, _expanded(files), campaign, replace, by)
    for text in added.done:
        _say(text)
    _conclude(added.warnings, added.refused, "What was refused was not copied.")


@app.command()
def issue(
    campaign: Annotated[str, typer.Argument(metavar="CAMPAIGN")],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who authorises the certificates.")],
    project: ProjectFolder = Path(),
    test: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Issue only this test. Repeat it for more."),
    ] = None,
    reason: Annotated[
        str, typer.Option(metavar="TEXT", help="Why issued certificates are amended.")
    ] = "",
    date: Annotated[
        datetime.datetime | None,
        typer.Option(metavar="YYYY-MM-DD", formats=["%Y-%m-%d"], help="Default: today."),
    ] = None,
) -> None:
    """Number a campaign's certificates, and freeze them with its exports in archive/."""
    from groundfit.api import issuing

    day = date.date() if date else None
    issued = issuing.issue(project, campaign, by=by, tests=test or (), reason=reason, date=day)
    _conclude(issued.warnings, [])
    _say("\n".join(issued.lines))


@app.command()
def serve(
    directory: Directory = Path(),
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="Default: any free port.")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the page's address.")
    ] = False,
) -> None:
    """Open a local page on which you add files, and check and correct how they are read."""
    from groundfit.serve import server

    def announce(address: str) -> None:
        _say(f"The page is at {address}")
        _say("Keep this window open. Ctrl-C ends the page.", error=True)

    server.serve(directory, port, not no_browser, announce)


@app.command()
def remove_examples(directory: Directory = Path()) -> None:
    """Remove the examples that were not changed, and that no other campaign links to."""
    from groundfit.examples import removal

    removed, kept = removal.remove_examples(directory)
    for name, reason in kept.items():
        _say(f"Kept {name}, because {reason}.")
    if removed:
        _say(f"Removed {', '.join(removed)}.\nThe next run removes their results.")
    else:
        _say("There is no example to remove.")


@app.command()
def read(
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    column: Columns = None,
    layout: LayoutKeys = None,
    settings: Settings = None,
    config: ConfigFile = None,
    as_json: AsJson = False,
) -> None:
    """Show the tables, columns and units that are found in one file."""
    from groundfit.api.reading import read_with

    given = {**_settings(settings), **_layout(layout)}
    reading = read_with(file, _pairs(column, "--column"), config, given)
    _say_json(json.dumps(reading.to_dict())) if as_json else _say(reading)
    _conclude(reading.warnings, reading.refused)


@app.command()
def fit(
    model: ModelName,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...")],
    settings: Settings = None,
    column: Columns = None,
    layout: LayoutKeys = None,
    config: ConfigFile = None,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Fit a model to files, without a project. Writes nothing unless asked to plot."""
    from groundfit.api.fitting import fit_with

    given = {**_settings(settings), **_layout(layout)}
    results = fit_with(model, _expanded(files), _pairs(column, "--column"), config, given)
    if as_json:
        _say_json(results.parameters.to_json())
    elif results:
        _say(results)
    if plot and results:
        results.plot(plot)
    warnings = [
        f"{result.test}: {text}"
        for result in [*results, *results.joint]
        for text in result.warnings
    ]
    # At a terminal, they have just been seen under their fits.
    _conclude(
        warnings if as_json or not sys.stderr.isatty() else [],
        results.refused,
        _others(len(results), len(results)),
    )


@app.command()
def predict(
    model: ModelName,
    source: Annotated[
        Path | None, typer.Option("--from", metavar="FILE", help="A parameters.json with the fit.")
    ] = None,
    test: Annotated[str | None, typer.Option(metavar="NAME", help="The test in it to use.")] = None,
    settings: Settings = None,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """Compute a model's results from given constants, or from those of an earlier fit."""
    from groundfit.api.predicting import predict_with

    prediction = predict_with(model, source, test, _settings(settings))
    _say_json(json.dumps(prediction.to_dict())) if as_json else _say(prediction)
    if plot:
        prediction.plot(plot)
    _conclude(prediction.warnings, [])


@app.command()
def diff(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A parameters.json.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="A later parameters.json.")],
    as_json: AsJson = False,
) -> None:
    """Show which constants moved between two parameter sets, and which input or setting changed."""
    from groundfit.api.predicting import load_parameters
    from groundfit.exports.changes import difference_text
    from groundfit.exports.diff import difference

    found = difference(load_parameters(old), load_parameters(new))
    _say_json(found.model_dump_json()) if as_json else _say(difference_text(found))


@app.command()
def models(model: Annotated[str | None, typer.Argument(metavar="[MODEL]")] = None) -> None:
    """List the models, or one model's columns, settings and units."""
    from groundfit.api import catalogue
    from groundfit.models import find_model

    _say(catalogue.describe(find_model(model, joint=True)) if model else catalogue.overview())


def _interrupt_again(ignored: "sys.UnraisableHookArgs") -> None:
    """Python would print a Ctrl-C that lands in a finaliser, and then go on."""
    if not issubclass(ignored.exc_type, KeyboardInterrupt):
        sys.__unraisablehook__(ignored)
        return
    later = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
    later.daemon = True
    with suppress(RuntimeError):  # no thread can start once Python is ending anyway
        later.start()


def main() -> None:
    sys.unraisablehook = _interrupt_again
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # By default, garbage collection over the libraries' objects takes a quarter of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        # On Windows, typer would expand every argument, and turn "PLT [1].csv" into "PLT 1.csv".
        arguments = [str(Path(a).expanduser()) if re.match(r"~[/\\]", a) else a for a in sys.argv]
        app(arguments[1:], prog_name="groundfit")
    except Exception as error:
        _say(refusal(error, str(getattr(error, "filename", None) or "")), error=True)
        sys.exit(2 if isinstance(error, UsageError) else 1)

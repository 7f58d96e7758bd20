"""Runs every family's comparisons and simulations, and writes docs/validation.md."""

import argparse
import os
import sys
from pathlib import Path

from joblib import Parallel, delayed

from validation.cases import Comparison, Coverage, all_families, coverage
from validation.page import CONDITIONS, Measured, misses, page, trials_for

_ROOT = Path(__file__).parents[1]
_PUBLIC = _ROOT.parent / "shared" / "data" / "public"
_TRIALS = 2000


def _comparisons(family: str, public: Path | None) -> list[Comparison]:
    return list(all_families()[family].comparisons(public))


def _coverage(family: str, index: int, count: int, other_axis: bool, trials: int) -> Coverage:
    return coverage(all_families()[family].SIMULATIONS[index], count, trials, other_axis)


def _options(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m validation",
        description=__doc__,
        epilog="A run with --trials or --family prints its page, unless it is given --output. "
        "GROUNDFIT_PUBLIC_DATA names the folder of the public data.",
    )
    parser.add_argument("--trials", type=int, default=_TRIALS, help="default: %(default)s")
    parser.add_argument("--family", action="append", choices=list(all_families()))
    parser.add_argument("--jobs", type=int, help="default: one for each core")
    parser.add_argument("--output", type=Path)
    options = parser.parse_args(arguments)
    if options.trials < 1 or (options.jobs is not None and options.jobs < 1):
        parser.error("--trials and --jobs must be at least 1")
    if options.trials == _TRIALS and not options.family:
        options.output = options.output or _ROOT / "docs" / "validation.md"
    return options


def main(arguments: list[str] | None = None) -> None:
    options = _options(arguments)
    public = Path(os.environ.get("GROUNDFIT_PUBLIC_DATA", _PUBLIC))
    families = {
        name: family
        for name, family in all_families().items()
        if not options.family or name in options.family
    }
    simulations = {
        (name, index): simulation
        for name, family in families.items()
        for index, simulation in enumerate(family.SIMULATIONS)
    }
    jobs = [delayed(_comparisons)(name, public if public.is_dir() else None) for name in families]
    jobs += [
        delayed(_coverage)(*key, *condition, trials_for(options.trials, condition[1]))
        for key in simulations
        for condition in CONDITIONS
    ]
    done = iter(Parallel(options.jobs or -1, batch_size=1, verbose=5)(jobs))
    comparisons = [row for _ in families for row in next(done)]
    measured = [
        Measured(simulation, {condition: next(done) for condition in CONDITIONS})
        for simulation in simulations.values()
    ]

    text = page(comparisons, measured, options.trials, public.is_dir())
    if options.output:
        options.output.parent.mkdir(parents=True, exist_ok=True)
        options.output.write_text(text, encoding="utf-8", newline="\n")
    else:
        print(text, end="")
    for miss in misses(measured):
        print(f"Miss: {miss}", file=sys.stderr)


if __name__ == "__main__":
    main()

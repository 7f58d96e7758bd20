"""The Makefile's main targets, for a computer without Make: `py make.py all` on Windows.

The Makefile installs through this file, so both ways give the same pinned versions.
"""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PYTHON = str(ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin") / "python")
PIP = [PYTHON, "-m", "pip", "install", "--quiet", "-c", "requirements.txt"]
INSTALLS = {
    ".installed": [
        [sys.executable, "-m", "venv", ".venv"],
        [*PIP, "-e", ".[tdms]"],
        [PYTHON, "-m", "compileall", "-q", "pipeline"],
    ],
    ".installed-dev": [[*PIP, "-e", ".[dev]"], [*PIP, "--no-deps", "python-ags4"]],
}
"""The commands of each installation, by the file in .venv that shows that it is done."""
TARGETS = {
    "all": ([".installed"], ["groundfit", "run"]),
    "check": ([".installed"], ["groundfit", "check"]),
    "clean": ([".installed"], ["groundfit", "clean"]),
    "serve": ([".installed"], ["groundfit", "serve"]),
    "remove-examples": ([".installed"], ["groundfit", "remove-examples"]),
    "test": ([".installed", ".installed-dev"], ["pytest", "-n", "auto"]),
    "install": ([".installed"], []),
    "install-dev": ([".installed", ".installed-dev"], []),
}
"""What each target needs installed, and the module that it then runs."""
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def run(command: list[str], **variables: str) -> None:
    if status := subprocess.call(command, cwd=ROOT, env={**os.environ, **variables}):
        sys.exit(status)


def install(stamps: list[str]) -> None:
    sources = [ROOT / "pyproject.toml", ROOT / "requirements.txt"]
    for name in stamps:
        stamp = ROOT / ".venv" / name
        if not stamp.exists() or any(s.stat().st_mtime > stamp.stat().st_mtime for s in sources):
            print("Installing into .venv. This takes a few minutes the first time.", flush=True)
            for command in INSTALLS[name]:
                run(command)
            stamp.touch()
        sources.append(stamp)


def main(target: str = "all", *arguments: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("groundfit needs Python 3.11 or later. With Make: make PYTHON=python3.11")
    if target not in TARGETS:
        sys.exit(f"Give one of these targets: {', '.join(TARGETS)}.")
    stamps, module = TARGETS[target]
    install(stamps)
    if module:
        run([PYTHON, "-m", *module, *arguments], **(ONE_THREAD if target == "test" else {}))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)

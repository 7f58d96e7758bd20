"""Imports point one way, theory is pure, and the quick paths stay quick to import."""

import ast
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest
from benchmarks.project import make_project

import groundfit
from groundfit.models.base.reductions import REDUCTIONS

PACKAGE = Path(groundfit.__file__).parent
LAYERS = [
    {"__main__", "__init__"},
    {"cli"},
    {"serve"},
    {"api", "examples"},
    {"stages"},
    {"archive"},
    {"project"},
    {"exports"},
    {"report"},
    {"readers", "reduction", "calibration"},
    {"curve"},
    {"record", "results"},
    {"models"},
    {"theory", "settings"},
    {"units"},
    {"findings"},
    {"console", "errors", "languages", "numerals", "version"},
]
LEVEL = {part: level for level, parts in enumerate(LAYERS) for part in parts}
IMPURE = {"lmfit", "matplotlib", "pandas", "pyarrow", "pathlib", "os", "io"}
MODULES = sorted(PACKAGE.rglob("*.py"))


def imports(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def test_imports_point_one_way():
    wrong = [
        (str(path.relative_to(PACKAGE)), name[1])
        for path in MODULES
        for name in imports(path)
        if name[0] == "groundfit"
        and name[1] != part_of(path)
        and LEVEL[name[1]] <= LEVEL[part_of(path)]
    ]
    assert not wrong


@pytest.mark.parametrize("part", ["theory", "models"])
def test_theory_and_models_touch_no_files_tables_solver_or_plots(part):
    used = {name[0] for path in MODULES if part_of(path) == part for name in imports(path)}
    assert "numpy" in used
    assert not used & IMPURE


def test_help_and_a_run_with_nothing_to_do_import_no_numerical_library(tmp_path):
    groundfit.run(make_project(tmp_path, 1, ("subgrade",)))
    for arguments in (["--help"], ["run", tmp_path]):
        command = [sys.executable, "-X", "importtime", "-m", "groundfit", *arguments]
        log = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stderr
        imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
        assert "typer" in imported
        assert not imported & {"lmfit", "numpy", "pandas", "pint"}


def test_no_two_subpackages_import_each_other():
    """Nor do three in a ring. Folders are compared with their siblings."""
    needs = defaultdict(set)
    for path in MODULES:
        own = path.relative_to(PACKAGE.parent).parent.parts
        for name in map(tuple, imports(path)):
            depth = 1 + sum(own[:n] == name[:n] for n in range(1, len(own) + 1))
            if len(own) >= depth > 1 and PACKAGE.parent.joinpath(*name[:depth]).is_dir():
                needs[own[:depth]].add(name[:depth])
    assert ("groundfit", "reduction", "signals") in needs["groundfit", "reduction", "screening"]
    TopologicalSorter(needs).prepare()  # raises CycleError, which names the ring


def test_only_the_table_of_reducers_knows_a_way_of_reducing_by_name():
    pattern = re.compile(r"\.readings (==|!=|in|not in) [\"(A-Z_]")
    names = "|".join(REDUCTIONS)
    wrong = [
        line.strip()
        for path in MODULES
        for line in path.read_text(encoding="utf-8").splitlines()
        if pattern.search(line) and re.search(f'"({names})"', line)
    ]
    assert not wrong

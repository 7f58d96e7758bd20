"""The README's commands and the docs' examples run, and their links lead somewhere."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest

import groundfit
from conftest import ROOT
from groundfit.api import reference as models_reference
from groundfit.findings import reference as findings_reference
from groundfit.models import FITTED, MODELS
from groundfit.models.base.fit_settings import fit_settings
from groundfit.project.config import Config, load_config
from one_plate import HEAD, lines

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def demo(call, tmp_path_factory):
    folder = tmp_path_factory.mktemp("docs") / "demo"
    call("init", folder)
    groundfit.run(folder, jobs=1)
    return folder


def test_every_example_runs(call, demo, monkeypatch):
    monkeypatch.chdir(demo)
    count = 0
    for page in PAGES:
        for table in blocks(page, "csv"):
            (demo / "test.csv").write_text(table, encoding="utf-8")
        commands = "".join(blocks(page, "sh")).replace("\\\n", " ")
        for command in re.findall(r"(?m)^groundfit .*", commands):
            command, _, target = command.partition(" > ")
            words = shlex.split(command, comments=True)[1:]
            if words[0] == "run" and "demo" in words:
                words[words.index("demo")] = "."  # the same examples, already computed
            done = call(*words)
            assert done.status == 0, (page.name, command, done.err)
            if target:
                (demo / target).write_text(done.out, encoding="utf-8")
            count += 1
        for code in blocks(page, "python"):
            if "import groundfit" in code:
                exec(code, {})
    assert count > 10


def test_the_guide_quotes_the_design_values_of_its_example(demo):
    guide = (ROOT / "docs/engineers.md").read_text(encoding="utf-8")
    stored = groundfit.load_parameters(demo / "processed/exports/example-road/parameters.json")
    pools = [each for each in stored.campaign_values if each.result == "k30"]
    assert len(pools) == 2
    for pool in pools:
        (row,) = re.findall(rf"(?m)^\| {pool.group['layer']} \| 3 \|(.*)\|$", guide)
        values = pool.mean.value, pool.design_mean, pool.design_fractile
        assert [1000 * float(cell) for cell in row.split("|")] == pytest.approx(values, rel=0.006)


@pytest.mark.parametrize(
    ("name", "reference"), [("models.md", models_reference), ("findings.md", findings_reference)]
)
def test_the_reference_pages_are_current(name, reference):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == reference.page(), "Run: make docs"


@pytest.mark.parametrize("name", FITTED)
def test_the_reference_names_all_that_a_fit_takes_and_gives(name):
    parts = dict(re.findall(r"(?ms)^## (.*?)\n(.*?)(?=^## |\Z)", models_reference.page()))
    named = set(re.findall(r"`(\w+)`", parts[name] + parts["Controls of a fit"]))
    settings = {setting for setting in fit_settings(MODELS[name]) if "." not in setting}
    assert settings | set(MODELS[name].results) <= named


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert not [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme]
    pictures = re.findall(r'<img src="(.*?)"', readme)
    assert pictures and all((ROOT / each).exists() for each in pictures)


@each_page
def test_whole_configs_are_valid(page, write):
    for text in blocks(page, "toml"):
        if re.search(r"(?m)^fit = ", text.split("\n[")[0]):
            loaded = load_config(write("a.toml", text), "a.toml")
            assert isinstance(loaded, Config), list(map(str, loaded))


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
            ]


def test_a_model_is_one_module_and_one_line(write, tmp_path):
    package = shutil.copytree(ROOT / "pipeline/groundfit", tmp_path / "groundfit")
    code = blocks(ROOT / "docs/architecture.md", "python")[0]
    write("groundfit/models/spring.py", code)
    registry = (package / "models/__init__.py").read_text(encoding="utf-8")
    write(
        "groundfit/models/__init__.py",
        registry.replace('    "sensor",\n', '    "sensor",\n    "spring",\n'),
    )
    write("configs/a.toml", 'fit = "spring"')
    write("raw_data/a/a.csv", HEAD + lines(points=[(n * 50, n) for n in range(6)]))

    def command(*words):
        return subprocess.run(
            [sys.executable, "-m", "groundfit", *words],
            cwd=tmp_path,
            check=True,
            capture_output=True,
        ).stdout

    assert b"1 good" in command("run")
    stored = "processed/exports/a/parameters.json"
    assert b"100.0" in command("predict", "spring", "--from", stored, "--set", "settlement=2 mm")


@pytest.mark.parametrize("name", ["fit", "predict", "read", "load_parameters", "run", "check"])
def test_each_public_function_has_an_example_that_runs(name):
    (example,) = doctest.DocTestFinder().find(getattr(groundfit, name), globs={})
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
    assert "Parameters" in example.docstring and "Returns" in example.docstring

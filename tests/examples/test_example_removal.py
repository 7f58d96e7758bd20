"""`groundfit remove-examples` takes only what it could write again."""

import pytest

from groundfit.examples import example_files


@pytest.fixture(scope="module")
def shipped():
    return example_files()


@pytest.fixture
def project(shipped, write, tmp_path, monkeypatch):
    monkeypatch.setattr("groundfit.examples.removal.example_files", lambda: shipped)
    for name, content in shipped.items():
        write(name, content)
    return tmp_path


def left(project):
    configs = {path.stem for path in project.glob("configs/*")}
    assert configs >= {path.name for path in project.glob("raw_data/*")}
    return configs


def test_untouched_examples_all_go(call, project, shipped, write):
    name = "configs/example-plates.toml"
    write(name, shipped[name].replace(b"\n", b"\r\n"))
    assert call("remove-examples", project).status == 0
    assert not left(project)
    assert "no example" in call("remove-examples", project).out


def test_changed_and_linked_examples_stay_whole(call, project, shipped, write):
    write("configs/example-pile.toml", shipped["configs/example-pile.toml"] + b"# ours\n")
    write("raw_data/example-gravel/our test.csv", "x")
    issued = write("archive/example-road/issue-001/issue.json", "{}")
    link = 'fit = "tilt"\nsettings = { K = { campaign = "example-footing" } }'
    write("configs/site.toml", link)
    write("configs/faulty.toml", 'fit = \nK = { campaign = "example-ballast" }')
    done = call("remove-examples", project)
    names = ("pile", "gravel", "footing", "plates", "ballast", "road")
    kept = {f"example-{name}" for name in names}
    assert issued.exists()
    assert left(project) == kept | {"site", "faulty"}
    assert all((project / name).exists() for name in shipped if name.split("/")[1] in kept)
    assert "example-plates, because the campaign example-footing links to it" in done.out

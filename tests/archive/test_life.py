"""A campaign's life from the command line: add, issue, correct, withdraw, repeat, issue again.

Each plate follows a hyperbola, so its secant at 1.25 mm is known in closed form.
"""

import errno
import hashlib
import json
import os
import re
import shutil
from contextlib import suppress
from itertools import count
from pathlib import Path

import pytest

import groundfit
from groundfit.api import issuing
from groundfit.archive import basis
from groundfit.project.lock import locked

CONFIG = 'fit = ["subgrade"]\njob = 26\n[settings]\naccept.k_plate = "at least 50 MN/m3"\n'


def plate(secant, date="2026-03-02", head="pressure (kPa)", facts=""):
    """A test whose secant is `secant` [MN/m³]. It is read at 1.25 mm, among other settlements."""
    settlements = (0, 0.3, 0.6, 0.9, 1.25, 1.7, 2.2, 2.8)
    rows = (f"{secant * s * (1 + 1.25 / 8) / (1 + s / 8):.2f},{s}\n" for s in settlements)
    return f"Date: {date}\nPlate diameter: 300 mm\n{facts}\n{head},settlement (mm)\n{''.join(rows)}"


def calibration(factor, date, until):
    rows = (f"{n * 50},{factor * n * 50 + 0.01 * (-1) ** n:.2f}\n" for n in range(7))
    return f"Date: {date}\nValid until: {until}\n\nreading (mV),reference (kPa)\n{''.join(rows)}"


class Lab:
    def __init__(self, call, write, root):
        self.call, self.write, self.root = call, write, root
        self.archive = root / "archive/site"

    def add(self, name, text, *options, campaign="site"):
        file = self.write(f"inbox/{name}.csv", text)
        return self.call("add", file, "--campaign", campaign, "--project", self.root, *options)

    def configure(self, text):
        with (self.root / "configs/site.toml").open("a", encoding="utf-8") as file:
            file.write(text)

    def run(self):
        done = self.call("run", self.root)
        assert done.status == 0, done.err
        return done

    def issue(self, *options):
        return self.call("issue", "site", "--project", self.root, "--by", "Lab manager", *options)

    def certificates(self, issue=0):
        """Each certificate's text, by test: the working ones, or those of an issue."""
        working = self.root / "processed/report/campaigns/site"
        page = (self.archive / f"issue-{issue:03}" if issue else working) / "certificates.html"
        articles = re.findall(r"(?s)<article.*?</article>", page.read_text(encoding="utf-8"))
        return {re.search(r"Item tested</dt><dd><b>(.*?)<", text)[1]: text for text in articles}

    def drafts(self):
        return {test for test, text in self.certificates().items() if "draft" in text.lower()}

    def moduli(self, issue):
        stored = groundfit.load_parameters(self.archive / f"issue-{issue:03}/parameters.json")
        return {fit.test: round(fit["k_plate"].value / 1000, 1) for fit in stored.fits}


@pytest.fixture
def lab(call, write, tmp_path):
    write("lab/configs/site.toml", CONFIG)
    return Lab(call, write, tmp_path / "lab")


@pytest.fixture
def issued(lab):
    lab.add("A", plate(60))
    lab.add("B", plate(70))
    lab.run()
    assert lab.issue("--date", "2026-03-10").status == 0
    return lab


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".lock")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_a_campaigns_life(lab, write):
    def logged(secant, **keys):
        return plate(secant, head="CH1 (mV)", **keys)

    write("lab/configs/cell.toml", 'fit = ["sensor"]\n')
    lab.configure('[columns]\npressure = "CH1"\n[sensors.CH1]\ncalibration = "cell"\n')
    lab.add("January", calibration(1.0, "2026-01-05", "2026-03-31"), campaign="cell")
    lab.run()
    for name, secant in {"A": 60, "B": 70, "C": 40, "D": 90}.items():
        done = lab.add(name, logged(secant))
        assert done.status == 0, done.err
    assert "out of date" in lab.issue().err and not lab.archive.exists()
    assert "1 outside a limit" in lab.run().out.splitlines()[-1]
    assert lab.issue("--date", "2026-03-10").status == 0
    first = contents(lab.archive / "issue-001")
    assert lab.moduli(1) == {"A": 60, "B": 70, "C": 40, "D": 90} and not lab.drafts()

    assert lab.add("B", logged(75)).status == 1
    assert lab.add("B", logged(75), "--replace", "copied from the wrong sheet").status == 0
    assert (lab.archive / "replaced/001/B.csv").read_text(encoding="utf-8") == logged(70)
    assert b"wrong sheet" in (lab.archive / "replaced/001/replacement.json").read_bytes()
    lab.configure('[tests.D]\nwithdrawn = "the plate stood on a slab"\n')
    lab.add("April", calibration(1.1, "2026-04-01", "2026-12-31"), campaign="cell")
    lab.add("C again", logged(50, date="2026-04-08", facts="Retest of: C\n"))
    assert "outside a limit" not in lab.run().out
    assert lab.drafts() == {"B"}
    changes = " ".join(issuing.standing(lab.root, "site").changes)
    assert all(words in changes for words in ("75.0 MN/m³", "70.0 MN/m³", "slab", "repeat of C"))
    assert b"a slab" in (lab.root / "processed/report/campaigns/site/index.html").read_bytes()

    refused = lab.issue()
    assert (refused.status, "--reason" in refused.err) == (1, True)
    assert lab.issue("--reason", "B was corrected", "--date", "2026-04-10").status == 0
    assert lab.moduli(2) == {"A": 60, "B": 75, "C": 40, "C again": 55} and not lab.drafts()
    second = lab.certificates(2)
    assert "26/site-001" in second["A"] and "2026-03-10" in second["A"]
    amended = ("26/site-002-R1", "26/site-002 of 2026-03-10", "B was corrected", "2026-04-10")
    assert all(words in second["B"] for words in amended)
    assert "26/site-005" in second["C again"]
    assert b"26/site-004" in (lab.archive / "issue-002/index.html").read_bytes()

    # A run that is itself corrected changes the tests of its own months, and no others.
    corrected = calibration(1.02, "2026-01-05", "2026-03-31")
    lab.add("January", corrected, "--replace", "wrong reference", campaign="cell")
    lab.run()
    assert lab.drafts() == {"A", "B", "C"}

    results, archive = contents(lab.root / "processed"), contents(lab.archive)
    assert lab.call("clean", lab.root).status == 0 and not contents(lab.root / "processed")
    lab.run()
    assert (contents(lab.root / "processed"), contents(lab.archive)) == (results, archive)
    assert contents(lab.archive / "issue-001") == first


def test_an_issue_opens_by_itself(lab, write):
    write("lab/configs/mark.svg", '<svg xmlns="http://www.w3.org/2000/svg"/>')
    write("lab/configs/site.toml", f'logo = "mark.svg"\n{CONFIG}')
    lab.add("A", plate(60))
    lab.run()
    lab.issue()
    files = contents(lab.archive / "issue-001")
    record = json.loads(files.pop("issue.json"))
    assert record["schema"] == 1
    assert record["files"] == {name: hashlib.sha256(own).hexdigest() for name, own in files.items()}
    assert files["config.toml"] == (lab.root / "configs/site.toml").read_bytes()
    exports = contents(lab.root / "processed/exports/site")
    assert files.keys() > exports.keys() and files["parameters.json"] == exports["parameters.json"]
    for name in ("index.html", "summary.html", "certificates.html"):
        links = re.findall(r'(?:href|src)="(?!data:)([^"#]+)', files[name].decode())
        assert set(links) <= {*files, "issue.json"}, name


def test_numbers_survive_a_move_a_new_groundfit_and_a_solvers_last_digits(
    issued, tmp_path, monkeypatch
):
    before = issuing.standing(issued.root, "site")
    issued.root = Path(shutil.move(issued.root, tmp_path / "moved"))
    monkeypatch.setattr("groundfit.project.ledger.code_digest", lambda: "another version")
    # Every value now falls on the other side of a rounding step, and the points are others.
    monkeypatch.setattr(basis, "_OFF_THE_TIE", 1.001)
    assert "fit 3" in issued.run().out
    assert issuing.standing(issued.root, "site") == before
    assert "Nothing was issued" in issued.issue().out


@pytest.mark.parametrize(
    ("added", "drafts"),
    [
        ('[tests.A.facts]\nlayer = "Capping"', {"A"}),
        ('[tests.B.settings]\naccept.k_plate = "at least 55 MN/m3"', {"B"}),
        ("# only a comment", set()),
    ],
)
def test_only_the_test_that_changed_is_a_draft(issued, added, drafts):
    issued.configure(added)
    issued.run()
    assert issued.drafts() == drafts


def test_a_test_keeps_its_number_when_another_in_its_file_is_corrected(lab):
    def both(secant):
        rows = [f"{t},{r}" for t, k in (("A", 60), ("B", secant)) for r in plate(k).split()[-8:]]
        return "\n".join(["test,pressure (kPa),settlement (mm)", *rows])

    lab.add("both", both(70))
    lab.run()
    lab.issue()
    lab.add("both", both(75), "--replace", "B was misread")
    lab.run()
    assert lab.drafts() == {"B"}


def test_one_test_can_be_issued_alone_and_a_new_one_needs_no_reason(issued):
    issued.add("C", plate(80))
    issued.add("D", plate(90))
    issued.run()
    assert issued.issue("--test", "E").status == 2
    assert issued.issue("--test", "D").status == 0
    assert issued.moduli(2) == {"D": 90} and "26/site-003" in issued.certificates(2)["D"]
    assert not (issued.archive / "issue-002/campaign_values.csv").exists()
    assert issued.issue().status == 0
    assert set(issued.certificates(3)) == {"A", "B", "C", "D"}


def test_excluding_another_line_for_the_same_reason_is_a_change(issued):
    config = issued.root / "configs/site.toml"
    issued.configure('[tests.B.settings]\nexclude = "6: the jack slipped"')
    issued.run()
    issued.issue("--reason", "why")
    config.write_text(config.read_text("utf-8").replace('"6:', '"12:'), "utf-8")
    issued.run()
    assert issued.drafts() == {"B"}


def test_a_test_that_is_not_assessed_is_issued_only_by_name(lab):
    lab.add("short", "".join(plate(60).splitlines(keepends=True)[:-4]))
    lab.configure('accept.k_footing = "at least 10 MN/m3"\n')
    assert "1 not assessed" in lab.run().out.splitlines()[-1]
    refused = lab.issue()
    assert (refused.status, "not assessed: short" in refused.err) == (1, True)
    done = lab.issue("--test", "short")
    assert (done.status, "not assessed: short" in done.err) == (0, True)


@pytest.mark.parametrize("content", ['{"schema": 2}', "{"])
def test_an_unreadable_record_stops_the_numbering(issued, content):
    (issued.archive / "issue-001/issue.json").write_text(content, encoding="utf-8")
    for done in (issued.call("run", issued.root), issued.issue()):
        assert (done.status, "issue-001/issue.json" in done.err) == (1, True)


class Killed(BaseException):
    """Once this is raised, no call reaches the disk any more, as after a kill."""


def state(root):
    return {name: own for name, own in contents(root).items() if not name.startswith((".", "pro"))}


@pytest.mark.parametrize("failure", [Killed(), OSError(errno.ENOSPC, "No space left on device")])
@pytest.mark.parametrize("act", ["issue", "replace"])
def test_a_save_that_ends_at_any_point_is_whole_or_absent(
    issued, tmp_path, monkeypatch, act, failure
):
    issued.configure('[tests.B.settings]\nexclude = "12: the jack slipped"\n')
    issued.run()
    monkeypatch.setattr(issuing.runner, "run", lambda _: None)
    start = issued.root

    def attempt(number):
        """The project after `act`, whose call to the disk of this number fails."""
        issued.root, calls = shutil.copytree(start, tmp_path / str(number)), count(1)

        def failing(function):
            def call(*arguments, **options):
                reached = next(calls)
                if number and (reached == number or (reached > number and is_kill)):
                    raise failure
                return function(*arguments, **options)

            return call

        with monkeypatch.context() as patch, suppress(Killed):
            for name in ("replace", "unlink"):
                patch.setattr(os, name, failing(getattr(os, name)))
            patch.setattr(os, "fsync", failing(lambda _: None))
            if act == "issue":
                issued.issue("--reason", "why", "--date", "2026-03-11")
            else:
                issued.add("B", plate(75), "--replace", "why")
        return issued.root, next(calls) - 1

    is_kill, absent = isinstance(failure, Killed), state(start)
    root, total = attempt(0)
    whole, seen = state(root), set()
    # An issue's first calls are all alike: each writes one of its files.
    for number in range(max(total - (4 if act == "issue" else total), 1), total + 1):
        root, _ = attempt(number)
        left = state(root)
        assert absent["raw_data/site/B.csv"] in left.values()
        assert left in (absent, whole) or (is_kill and act == "replace")
        with locked(root):
            seen.add([absent, whole].index(state(root)))
        assert not (root / ".saving").exists()
    assert seen == {0, 1}

"""Random sessions at the page. What was shown is what is saved, and nothing else changes."""

import random
import re
from html import unescape

import pytest

from served import Client, form, oil_form, plate

CONFIGS = {
    "new": "",
    "dotted": (
        '# kept\nfit = "subgrade"\nsettings.soil = "sand"\n'
        'settings."accept.k30" = "at least 9 MN/m3"\n'
        '[[files]]\nmatch = "old*"\nsettings.exclude = ["9: slipped"]\n'
        'settings.plate_diameter = "300 mm"\n'
        '[tests."old 1"]\nsettings.secant_settlement = "1 mm"\nfacts.layer = "Capping"\n'
    ),
    "inline": (
        '# kept\nfit = ["subgrade"]\nsettings = { plate_diameter = "450 mm" }\n'
        'files = [{ match = ["old 1.csv"], settings.plate_diameter = "300 mm" }]\n'
    ),
}
FORMS = {
    "plain": plate,
    "sized": lambda stiffness: plate(stiffness, "Plate diameter: 300 mm\n"),
    "odd": form,
    "oil": oil_form,
    "bad": lambda stiffness: plate(stiffness).replace("\n4,", "\n4..,"),
}
POINTING = {
    "odd": [
        {"do": "header", "line": 4},
        {"do": "column", "column": 1, "name": "load", "value": "kN"},
        {"do": "column", "column": 2, "name": "settlement", "value": "mm"},
    ],
    "oil": [
        {"do": "column", "column": 0, "name": "pressure", "value": "kPa"},
        {"do": "column", "column": 1, "name": "settlement", "value": "cm"},
    ],
}
ROUNDS, STEPS = 3, 6


def words(html):
    return " ".join(unescape(re.sub("<[^>]*>", " ", html)).split())


class Session:
    def __init__(self, lab, seed, config):
        self.lab, self.random, self.undone, self.count = lab, random.Random(seed), [], 0
        self.saves = 0
        if config:
            (lab.root / "configs/site.toml").write_text(config, "utf-8")
            (lab.root / "raw_data/site").mkdir()
            for name in ("old 1.csv", "old 2.csv"):
                (lab.root / "raw_data/site" / name).write_text(plate(), "utf-8")
        self.visit = lab.drop("site", {"first.csv": FORMS["sized"](9e4)})

    def tests(self, tables="dropped|kept"):
        pattern = rf'id="(?:{tables})-\d+"[^>]*data-test="([^"]+)"'
        return re.findall(pattern, self.visit.parts["tests"])

    def act(self, action):
        before = self.visit.state
        answer = self.visit.view(action)
        assert b"a fault in groundfit" not in answer.body
        if answer.status == 200:
            self.undone.append(before)

    def choose(self):
        self.visit.show(self.random.choice(self.tests()))

    def drop(self):
        kind, self.count = self.random.choice(list(FORMS)), self.count + 1
        name = f"{kind} {self.count}"
        self.undone.append(dict(self.visit.state))
        self.visit.drop({f"{name}.csv": FORMS[kind](self.random.uniform(5e4, 12e4))})
        if "Click the" in self.visit.show(name).html and self.random.random() < 0.8:
            for action in POINTING.get(kind, ()):
                self.act(action)

    def type(self):
        self.choose()
        name, values = self.random.choice(
            [("plate_diameter", ["300 mm", "450 mm", ""])] * 2 + [("soil", ["sand", "clay", ""])]
        )
        owner = self.random.choice(["", "", "dropped", "campaign"])
        self.act(
            {"do": "setting", "name": name, "value": self.random.choice(values), "owner": owner}
        )

    def limit(self):
        name, value = self.random.choice(["k30", "k_plate"]), self.random.choice(["60", "80", ""])
        self.act({"do": "limit", "name": name, "value": value})

    def exclude(self):
        self.choose()
        if points := re.findall(r'data-line="(\d+)"[^>]*data-menu="(..clude)"', self.visit.html):
            line, action = self.random.choice(points[1:])
            self.act({"do": action, "line": line, "reason": "knocked"})

    def undo(self):
        if self.undone:
            self.visit.state = self.undone.pop()
            assert self.visit.view().status == 200

    def stored(self):
        if self.lab.ask("GET", "/results/exports/site/parameters.json").status != 200:
            return {}
        return {fit.test: fit for fit in self.lab.parameters("site").fits}

    def preview(self, test):
        """Each result with its outcome, and the readings that are left out."""
        html = self.visit.show(test).parts["work"]
        values = re.findall(r"<td><strong>(.*?)</strong>", html)
        outcomes = re.findall(r'class="badge \w+">([^:<]+): ', html)
        return list(map(words, values)), outcomes, re.findall(r'excluded[^>]*>.*?"line-(\d+)', html)

    def save(self):
        before, dropped = self.stored(), self.tests("dropped")
        named = re.findall("<li><b>(.*?)</b>", self.visit.parts["changes"])
        shown = {test: self.preview(test) for test in self.tests()}
        if "data-can-save" not in self.visit.parts["changes"]:
            assert self.visit.save().status == 422
            return
        self.visit.saved().must("open")
        self.undone, self.saves, after = [], self.saves + 1, self.stored()
        assert after.keys() == {test for test in shown if shown[test][0]}
        assert {test for test in before if before[test] != after.get(test)} <= set(named)
        assert set(self.tests("dropped")) == {test for test in dropped if test not in after}

        page = self.lab.ask("GET", "/results/report/campaigns/site/certificates.html").body.decode()
        for test, fit in after.items():
            values, outcomes, left_out = shown[test]
            sheet = re.search(rf'(?s)id="{test.replace(" ", "-")}-\w{{8}}".*?</article>', page)[0]
            assert all(value in words(sheet) for value in (*values, *outcomes)), (test, shown[test])
            assert len(outcomes) == len(fit.acceptance)
            assert sorted(e["line"] for e in fit.values.get("exclude", ())) == list(
                map(int, left_out)
            )


@pytest.mark.parametrize(("seed", "style"), list(enumerate(CONFIGS)))
def test_each_certificate_is_its_last_preview_and_no_unnamed_test_changes(tmp_path, seed, style):
    session = Session(Client(tmp_path), seed, CONFIGS[style])
    moves = ["drop", "drop", "type", "type", "type", "limit", "exclude", "exclude", "undo"]
    for _ in range(ROUNDS):
        for move in session.random.choices(moves, k=STEPS):
            getattr(session, move)()
        session.save()
    assert session.saves >= 2
    assert ("# kept" in session.lab.config("site")) == (style != "new")

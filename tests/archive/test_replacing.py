"""A replaced file's exclusions and resets stay with their readings. The true secant is 80 MN/m³."""

import pytest

import groundfit
from one_plate import HEAD, POINTS, lines

SLIP = [*POINTS[:3], (75, 8.9), *POINTS[4:]]
SHIFTED = "Plate diameter: 300 mm\n\n" + HEAD
SCOPES = ["[settings]", '[[files]]\nmatch = "*.csv"\n[files.settings]', "[tests.A.settings]"]


@pytest.fixture
def replace(call, write, tmp_path):
    """Gives what the command said, and then each test's fit."""

    def replace(config, earlier, later, name="A.csv"):
        write("lab/configs/site.toml", f'fit = ["subgrade"]\n{config}\n')
        write(f"lab/raw_data/site/{name}", earlier)
        lab = tmp_path / "lab"
        file = write("A.csv", later)
        done = call("add", file, "--campaign", "site", "--project", lab, "--replace", "why")
        assert done.status == 0, done.err
        assert (lab / "raw_data/site" / name).read_bytes() == later.encode()
        assert not groundfit.run(lab, until="fit").refused
        stored = groundfit.load_parameters(lab / "processed/fits/site/campaign.json")
        return done.err, {fit.test: fit for fit in stored.fits}

    return replace


def excluded(fit):
    return (
        [entry["line"] for entry in fit.settings["exclude"].value]
        if "exclude" in fit.settings
        else []
    )


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize(
    ("later", "lines_out", "said"),
    [
        (HEAD + lines(points=[*SLIP, (300, 6.6)]), [5], ""),
        (SHIFTED + lines(points=SLIP), [7], "line 7"),
        (HEAD + lines(), [], "lapsed"),
    ],
    ids=["appended", "moved", "corrected"],
)
def test_an_exclusion_follows_its_reading_or_lapses(replace, write, scope, later, lines_out, said):
    write("lab/raw_data/site/B.csv", HEAD + lines(points=SLIP[:-1]))
    warnings, fits = replace(f'{scope}\nexclude = "5: misread"', HEAD + lines(points=SLIP), later)
    assert excluded(fits["A"]) == lines_out
    assert said in warnings if said else "exclusion" not in warnings
    assert excluded(fits["B"]) == ([] if "tests" in scope else [5])


def test_a_confirmation_does_not_cover_another_wrong_reading(replace):
    other = HEAD + lines(points=SLIP).replace("8.90", "9.90")
    warnings, fits = replace('settings.confirm = "5: as read"', HEAD + lines(points=SLIP), other)
    assert "lapsed" in warnings and fits["A"].readings != "sound"


def test_files_of_one_name_keep_their_own_exclusions(replace, write):
    write("lab/raw_data/site/A.txt", HEAD + lines(points=SLIP[:-1]))
    _, fits = replace(
        'settings.exclude = "5: misread"', HEAD + lines(points=SLIP), HEAD + lines(), "May/A.csv"
    )
    assert {test: excluded(fit) for test, fit in fits.items()} == {
        "A (A.txt)": [5],
        "A (May/A.csv)": [],
    }


def test_an_exclusion_that_cannot_be_pinned_is_named(replace):
    unreadable = HEAD + lines().replace("2.11", "2.1.1")
    warnings, _ = replace('settings.exclude = "5: misread"', unreadable, SHIFTED + lines())
    assert "line 5 (misread) could not be tied" in warnings


def test_a_reset_follows_its_reading(replace):
    reset = lines(points=[(p, s - 0.5 * (p > 50)) for p, s in POINTS])
    config = 'sensors.settlement.resets = [{ line = 5, before = "0.5 mm", after = "0 mm" }]'
    warnings, fits = replace(config, HEAD + reset, SHIFTED + reset)
    assert "to line 7" in warnings
    assert (fits["A"]["k_plate"].value, fits["A"].readings) == (pytest.approx(80_000), "sound")


def test_a_correction_under_another_name_is_refused(call, write, tmp_path):
    write("lab/raw_data/site/PLT 1.csv", HEAD + lines(points=SLIP))
    file = write("PLT 1 corrected.csv", HEAD + lines())
    done = call("add", file, "--campaign", "site", "--project", tmp_path / "lab", "--replace", "x")
    assert (done.status, '"PLT 1.csv"' in done.err) == (1, True)
    assert len(list(tmp_path.glob("lab/*/*/*"))) == 1

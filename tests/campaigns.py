"""Small made-up campaigns, for the tests of a test's own table, of groups and of links."""

from typing import NamedTuple

import groundfit

SUBGRADE = 'fit = ["subgrade"]\n[settings]\nplate_diameter = "300 mm"\n'
STEPS = ((0, 0), (25, 0.27), (50, 0.56), (75, 0.89), (100, 1.25), (150, 2.14), (200, 3.33))
"""A hyperbola whose secant at 1.25 mm is 100 kPa / 1.25 mm."""
K = 80_000
HEADER = "pressure (kPa),settlement (mm)\n"


def rows(factor=1.0, form="{p:g},{s:g}", steps=STEPS):
    return "".join(form.format(p=factor * p, s=s) + "\n" for p, s in steps)


def plate(factor=1.0, **facts):
    """A test whose modulus is `factor` times K."""
    above = "".join(f"{name.replace('_', ' ')}: {text}\n" for name, text in facts.items())
    return above + HEADER + rows(factor)


class Outcome(NamedTuple):
    summary: groundfit.Summary
    stored: groundfit.ParameterSet

    def __getitem__(self, test):
        return next(fit for fit in self.stored.fits if fit.test == test)

    @property
    def tests(self):
        return [fit.test for fit in self.stored.fits]

    def pools(self, result="k_plate"):
        return [value for value in self.stored.campaign_values if value.result == result]


def put(root, campaign, config, files):
    texts = {f"raw_data/{campaign}/{name}.csv": text for name, text in files.items()}
    for name, text in (texts | {f"configs/{campaign}.toml": config}).items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text, encoding="utf-8")


def fitted(root, config, files):
    """Writes the campaign "site", and takes the project as far as its fits."""
    put(root, "site", config, files)
    summary = groundfit.run(root, until="fit")
    assert not any("a fault in groundfit" in text for text in summary.refused), summary.refused
    path = root / "processed/fits/site/campaign.json"
    return Outcome(summary, groundfit.load_parameters(path) if path.exists() else None)


def codes(fit):
    return {finding.code: finding for finding in fit.findings}

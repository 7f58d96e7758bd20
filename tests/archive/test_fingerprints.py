"""Settings and readings are edited at random, and every certificate is compared with all others."""

import html
import random
import re

import groundfit

CHOICES = {
    "soil": ["sand", "clay"],
    "plate_diameter": ["300 mm", "301 mm", "450 mm"],
    "footing_width": ["1.5 m", "2 m"],
    "secant_settlement": ["1.25 mm", "1.26 mm", "9 mm"],
    "load_accuracy": ["1 %", "5 %"],
    "accept.k_plate": ["at least 60 MN/m3", "at least 79.9 MN/m3", "at least 90 MN/m3"],
    "accept.k30": ["at most 85 MN/m3"],
    "exclude": ["4: knocked", "6: knocked", "7: knocked", "6: misread"],
    "correct_bedding": ["true"],
}
PRESSURES = (0, 25, 50, 75, 100, 150, 200, 250)
SOUND = (0.0, 0.27, 0.56, 0.89, 1.25, 2.11, 3.21, 4.69)
TESTS = 50


def random_walk(rng):
    """Each test differs from the one before it by one edit, or by none."""
    settings, readings = {"plate_diameter": "300 mm"}, list(SOUND)
    for _ in range(TESTS):
        name, row = rng.choice(list(CHOICES)), rng.randrange(1, len(SOUND))
        match rng.choices(["setting", "unset", "nudge", "slip", "mend"], [5, 2, 2, 1, 2])[0]:
            case "setting":
                settings[name] = rng.choice(CHOICES[name])
            case "unset":
                settings.pop(name, None)
            case "nudge":
                readings[row] += rng.choice([-0.01, 0.01])
            case "slip":
                readings[row] *= rng.choice([10, 0.1, -1])
            case "mend":
                readings = list(SOUND)
        yield dict(settings), tuple(round(reading, 3) for reading in readings)


def test_certificates_that_differ_never_share_a_fingerprint(write, tmp_path):
    walk = {f"T{n}": step for n, step in enumerate(random_walk(random.Random(21)))}
    config = ['fit = ["subgrade"]']
    for test, (settings, readings) in walk.items():
        rows = (f"{p},{s}\n" for p, s in zip(PRESSURES, readings, strict=True))
        write(f"raw_data/a/{test}.csv", f"pressure (kPa),settlement (mm)\n{''.join(rows)}")
        config += [f"[tests.{test}.settings]", *(f'{k} = "{v}"' for k, v in settings.items())]
    write("configs/a.toml", "\n".join(config))
    assert not groundfit.run(tmp_path, jobs=1).refused

    fits = groundfit.load_parameters(tmp_path / "processed/exports/a/parameters.json").fits
    page = (tmp_path / "processed/report/campaigns/a/certificates.html").read_text("utf-8")
    articles = {
        re.search(r"Item tested</dt><dd><b>(.*?)<", text)[1]: text
        for text in re.findall(r"(?s)<article.*?</article>", page)
    }
    by_fingerprint, by_input, remarks = {}, {}, 0
    for fit in fits:
        text = articles[fit.test]
        fingerprint = re.search(r"Fingerprint <code>(.*?)<", text)[1]
        printed = re.search(r'(?s)<table class="answers">.*?</table>', text)[0]
        stated = printed, fit.results, fit.acceptance, fit.verdict
        assert by_fingerprint.setdefault(fingerprint, stated) == stated, fit.test
        settings, readings = walk[fit.test]
        key = frozenset(settings.items()), readings
        assert by_input.setdefault(key, fingerprint) == fingerprint, fit.test

        listed = "".join(re.findall(r'(?s)<ul class="remarks">.*?</ul>', text))
        said = {html.unescape(item) for item in re.findall(r"(?s)<li>(.*?)</li>", listed)}
        assert said <= {finding.statement for finding in fit.findings}, fit.test
        assert said >= {each.statement for each in fit.findings if each.readings != "sound"}
        remarks += len(said)
    checks = [check for fit in fits for check in fit.acceptance]
    assert {(c.outcome, c.assessed) for c in checks} >= {("pass", True), ("fail", False)}
    assert TESTS / 2 < len(by_fingerprint) < len(fits) == TESTS < remarks

"""Damages made-up forms at random, and looks for faults of groundfit's own.

A damaged file may be read or refused. Run as `python -m validation.forms.fuzz SECONDS [SEED]`.
"""

import io
import itertools
import re
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from random import Random

from groundfit.api.fitting import fit_with
from validation.forms.containers import as_ods, as_xls
from validation.forms.sheets import made_up_form

_CELLS = (
    "", "0", "-0", "1e999", "1e308", "1e-320", "-9999", "nan", "inf", "1,250", "1.250", "²", "٣",
    "1:30", "99:99", "2025-02-30", "03/04/2025", "9" * 400, '"', "'", "#REF!", "%", "()", "(", "-",
    ":", "=", "kPa", "(mm)", "1/0 mm", "0 mm", "40 kPa", "at 5 cm", "Stage 2", "Time (min)", "Test",
    "Cycle", "Level (m)", "Layer", "failed", "Initial", "Unloading", "GROUP", "HEADING", "\0",
)  # fmt: skip
_VALUES = (b"", b"0", b"-1", b"1", b"99999", b"x", b"A0", b"XFE1", b"B1048576", b"1e999", b"e")
_AGS = (
    '"GROUP","PLTG"\n"HEADING","LOCA_ID","PLTG_CYC","PLTG_PDIA"\n"UNIT","","","mm"\n'
    '"DATA","A","1","300"\n\n"GROUP","PLTT"\n'
    '"HEADING","LOCA_ID","PLTG_CYC","PLTT_STG","PLTT_TIME","PLTT_LOAD","PLTT_SET1"\n'
    '"UNIT","","","","min","kN","mm"\n'
) + "".join(f'"DATA","A","1","{n}","2","{3 * n}","{n * n / 9 + n / 3:.2f}"\n' for n in range(7))
_STEPS = "Stage,Stress (kPa),Time (min),Dial (mm)\n" + "".join(
    f"{step},{40 * step},{time},{step - 1 / (1 + time):.3f}\n"
    for step in (1, 2)
    for time in (0, 1, 2, 4, 8, 15, 60)
)
_OTHER_MODELS = ("consolidation", "repeated-load", "unconfined")
_FAULT = "fault in groundfit"


def damaged_file(seed: int) -> tuple[str, bytes]:
    """A model, and a file for it."""
    rng = Random(seed)
    form = made_up_form(seed, known_words=rng.random() < 0.7)
    model = form.test.model if rng.random() < 0.85 else rng.choice(_OTHER_MODELS)
    model, content = rng.choices(
        [
            (model, lambda: form.content),
            (model, lambda: as_xls(form.rows)),
            (model, lambda: as_ods(form.rows)),
            ("subgrade", _AGS.encode),
            ("consolidation", _STEPS.encode),
        ],
        [10, 2, 2, 1, 2],
    )[0]
    whole = content()
    if whole.startswith(b"PK"):
        return model, _with_damaged_part(rng, whole)
    damage = _with_damaged_bytes if whole.startswith(b"\xd0\xcf") else _with_damaged_cells
    for _ in range(rng.randint(1, 4)):
        whole = damage(rng, whole)
    return model, whole


def _with_damaged_bytes(rng: Random, content: bytes) -> bytes:
    used = [place for place, byte in enumerate(content) if byte not in (0, 32, 255)]
    place = min(rng.choice(used) + rng.randrange(2), len(content) - 1)
    return (
        content[:place]
        + bytes([rng.choice([0, 1, 255, rng.randrange(256)])])
        + content[place + 1 :]
    )


def _with_damaged_cells(rng: Random, content: bytes) -> bytes:
    lines = content.splitlines(keepends=True) or [b""]
    row, end = sorted(rng.choices(range(len(lines)), k=2))
    cells = re.split(rb"([,;\t\r\n])", lines[row])
    cells[rng.randrange(0, len(cells), 2)] = rng.choice(_CELLS).encode()
    stretch = lines[row : end + 1]
    lines[row : end + 1] = rng.choices(
        [[b"".join(cells), *stretch[1:]], [], 2 * stretch, stretch[::-1], [b"\n", *stretch]],
        [8, 1, 1, 1, 1],
    )[0]
    return b"".join(lines)[: rng.randrange(len(content) + 1) if rng.random() < 0.05 else None]


def _with_damaged_part(rng: Random, content: bytes) -> bytes:
    """Change some of the attributes and texts in one part of a workbook."""
    damaged = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as given, zipfile.ZipFile(damaged, "w") as archive:
        names = given.namelist()
        chosen = rng.choice([n for n in names if re.search("sheet1|content.xml|styles|Strings", n)])
        for name in names:
            xml = given.read(name)
            for _ in range(rng.randint(1, 3) if name == chosen else 0):
                spot = rng.choice(list(re.finditer(rb'(?<==")[^"]*|(?<=>)[^<]+', xml)))
                text = rng.choice([rng.choice(_VALUES), rng.choice(_CELLS).encode()])
                xml = xml[: spot.start()] + text + xml[spot.end() :]
            archive.writestr(name, xml)
    return damaged.getvalue()


def faults(seeds: Iterable[int]) -> Iterator[str]:
    """Each internal error, with the seed that makes its file again."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "damaged")
        for seed in seeds:
            model, content = damaged_file(seed)
            path.write_bytes(content)
            refused = fit_with(model, [path], None, None, {}).refused
            yield from (f"Seed {seed}: {text}" for text in refused if _FAULT in text)


def main(seconds: float, first_seed: int) -> int:
    end, seeds = time.process_time() + seconds, itertools.count(first_seed)
    found = 0
    for fault in faults(itertools.takewhile(lambda _: time.process_time() < end, seeds)):
        print(fault)
        found += 1
    print(f"{next(seeds) - 1 - first_seed} files from seed {first_seed}: {found} internal errors")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(float(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else int(time.time())))

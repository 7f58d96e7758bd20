"""A made-up plate test, and the text of a page, for the tests of what a client is sent."""

import html
import re

from plate_projects import settlement

HEAD = "Plate diameter: 300 mm\n\npressure (kPa),settlement (mm)\n"
PRESSURES = range(0, 281, 35)


def plate(stiffness=1e5, above="", typo=None):
    """A hyperbola that tends to 700 kPa. The reading at the pressure `typo` is tenfold."""
    rows = ((p, 1000 * settlement(p, stiffness) * (10 if p == typo else 1)) for p in PRESSURES)
    return above + HEAD + "".join(f"{p},{s:.2f}\n" for p, s in rows)


def text_of(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())

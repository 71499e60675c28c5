"""A made-up building of two storeys, and reports as Chromium prints them."""

import subprocess

_LABELS = ("A1", "A2", "A3", "Б1", "Б2", "Б3", "柱1", "柱2", "柱3")
_SHARES = (0.3, 0.55, 0.3, 0.55, 1.0, 0.55, 0.3, 0.55, 0.3)
_FORCES = {"Dead": (380, 380), "Live": (40, 170), "Snow": (60, 0)}
"""On the middle column, from the roof and from the floor below."""


def _export():
    lines = ["Story,Column,Load Case,Station [m],P [kN],M3 [kNm],M2 [kNm]"]
    for label, share in zip(_LABELS, _SHARES, strict=True):
        for case, (roof, floor) in _FORCES.items():
            for storey, force, own in (("Roof", roof, roof), ("L1", roof + floor, floor)):
                moment = 0.08 * own * (1.1 - share)
                lines += [f"{storey},{label},{case},{at},{-force * share:g},{moment * at / 3:g},0" for at in (0, 3)]
    return "\n".join(lines)


EXPORT = _export()
_POSITIONS = {0.3: "corner", 0.55: "edge", 1.0: "interior"}
PLACES = "\n".join(
    ["column,x [m],y [m],position"]
    + [f"{label},{6 * (i % 3)},{6 * (i // 3)},{_POSITIONS[_SHARES[i]]}" for i, label in enumerate(_LABELS)]
).encode()
_WIDTH = round((210 - 2 * 16) / 25.4 * 96)
"""Of A4 within its margins, in pixels."""


def printed(page, html, name=None):
    """The text of each sheet of the file `name`. The browser's page then shows the report as it is printed."""
    page.goto("about:blank")
    page.set_content(html)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": _WIDTH, "height": 1000})
    if name is None:
        return []
    page.pdf(path=name, prefer_css_page_size=True)
    read = subprocess.run(["pdftotext", "-layout", name, "-"], capture_output=True, encoding="utf-8", check=True)
    return read.stdout.split("\f")[:-1]


def clipped_in_print(page):
    script = """width => [...document.querySelectorAll("table, .formula span, figure > svg")]
        .filter((item) => item.getBoundingClientRect().right > width + 1)
        .map((item) => item.textContent.slice(0, 80))"""
    return page.evaluate(script, _WIDTH)

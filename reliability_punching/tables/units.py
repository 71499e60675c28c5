"""Units as tables spell them, and their factors to mm, MPa, kN, kNm and fractions."""

import re
import unicodedata

_POUND = 4.4482216152605e-3
_TONNE = 9.80665
_SPELLINGS: dict[str, dict[str, float]] = {
    "mm": {"mm мм": 1, "cm см": 10, "m м": 1000, 'in inch inches "': 25.4, "ft": 304.8},
    "MPa": {
        "mpa мпа n/mm2 н/мм2 mn/m2": 1,
        "gpa гпа kn/mm2": 1000,
        "kpa кпа kn/m2": 1e-3,
        "pa па n/m2": 1e-6,
        "kn/cm2 кн/см2": 10,
        "psi": _POUND * 1000 / 25.4**2,
        "ksi": _POUND * 1e6 / 25.4**2,
        "kgf/cm2 kg/cm2 kp/cm2 кгс/см2 кг/см2": _TONNE / 100,
    },
    "kN": {"kn кн": 1, "n н": 1e-3, "mn мн": 1000, "kip kips": 1000 * _POUND, "lb lbs lbf": _POUND, "tf тс": _TONNE},
    "kNm": {"knm кнм": 1, "nm нм": 1e-3, "nmm": 1e-6, "mnm": 1000, "kipft ftkip": 304.8 * _POUND, "тсм tfm": _TONNE},
    "fraction": {"% percent pct proc prozent проц": 0.01, "‰": 0.001, "fraction - 1 доли доля": 1},
    "mm²": {"mm2 мм2": 1, "cm2 см2": 100, "m2 м2": 1e6, "in2": 25.4**2},
    "mm²/m": {"mm2/m мм2/м": 1, "cm2/m см2/м": 100, "in2/ft": 25.4**2 / 0.3048},
    "": {"- 1": 1, "%": 0.01},
}
FACTORS = {
    base: {spelling: float(factor) for spellings, factor in table.items() for spelling in spellings.split()}
    for base, table in _SPELLINGS.items()
}
_BRACKETED = re.compile(r"(.*?)[\s,]*[\[({]+\s*([^\[\](){}]*?)\s*[\])}]+[\s*:]*", re.DOTALL)


def unit_key(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace("–", "-").replace("—", "-")
    text = re.sub(r"[\s\[\](){}^·*.⋅]", "", text)
    return text if text == "-" else text.replace("-", "")


def is_unit(text: str) -> bool:
    return any(unit_key(text) in factors for factors in FACTORS.values())


def split_header(header: str) -> tuple[str, str | None]:
    """The name and the unit of `d [mm]`, `d (mm)`, `d, mm`, `d in mm`, `d/mm` or `d_mm`."""
    if (bracketed := _BRACKETED.fullmatch(header)) and bracketed[1]:
        return bracketed[1], bracketed[2] or None
    for separator in re.finditer(r"\s+(?:in|в)\s+|\s*[,/]\s*|[\s_]+|(?=[%‰])", header):
        name, unit = header[: separator.start()], header[separator.end() :]
        # In "c 1" and "f_m", the tail is an index.
        is_index = unit_key(unit) in ("1", "-") or (separator[0] == "_" and unit_key(unit) == "n" and unit != "N")
        if name and is_unit(unit) and not is_index:
            return name, unit
    return header, None

"""Units as tables spell them, and their factors to mm, MPa, kN, kNm and fractions."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

_POUND = 4.4482216152605e-3
_TONNE = 9.80665
_LENGTHS = {"mm мм": 1, "cm см": 10, "m м": 1000, 'in inch inches "': 25.4, "ft": 304.8}
_FORCES = {
    "kn кн": 1,
    "n н": 1e-3,
    "mn мн": 1000,
    "dan": 1e-2,
    "kip kips": 1000 * _POUND,
    "lb lbs lbf": _POUND,
    "tf t тс т tonne tonnes tonnen tonneforce tonnesforce tonnef toneladas тонн тонны mp metricton": _TONNE,
    "kgf kg kp кгс кг": _TONNE / 1000,
    "shortton": 2000 * _POUND,
    "longton": 2240 * _POUND,
}


def _composed(spelt: Callable[[str, str], str], size: Callable[[float, float], float]) -> dict[str, float]:
    """The units that any force makes with any length."""
    return {
        " ".join(spelt(force, length) for force in forces.split() for length in lengths.split()): size(in_kn, in_mm)
        for forces, in_kn in _FORCES.items()
        for lengths, in_mm in _LENGTHS.items()
    }


def _moment_spellings(force: str, length: str) -> str:
    # With the length first, "in kN" and "mN" would be moments.
    is_clear = force.startswith(("kip", "lb")) or (len(force) > 1 and length in ("m", "cm", "mm", "ft"))
    return f"{force}{length} {length}{force}" if is_clear else f"{force}{length}"


_SPELLINGS: dict[str, dict[str, float]] = {
    "mm": dict(_LENGTHS),
    "MPa": {
        "mpa мпа": 1,
        "gpa гпа": 1000,
        "kpa кпа": 1e-3,
        "pa па": 1e-6,
        "psi": _POUND * 1000 / 25.4**2,
        "ksi": _POUND * 1e6 / 25.4**2,
        "psf": _POUND * 1000 / 304.8**2,
        **_composed("{}/{}2".format, lambda in_kn, in_mm: 1000 * in_kn / in_mm**2),
    },
    "kN": dict(_FORCES),
    "kNm": {**_composed(_moment_spellings, lambda in_kn, in_mm: in_kn * in_mm / 1000), "kft": 304.8 * _POUND},
    "fraction": {"% percent pct proc prozent проц": 0.01, "‰": 0.001, "fraction - 1 доли доля": 1},
    "mm²": {"mm2 мм2": 1, "cm2 см2": 100, "m2 м2": 1e6, "in2": 25.4**2},
    "mm²/m": {"mm2/m мм2/м": 1, "cm2/m см2/м": 100, "in2/ft": 25.4**2 / 0.3048},
    "": {"- 1": 1, "%": 0.01},
    "kg/m³": {"kg/m3 кг/м3": 1, "t/m3 g/cm3 kg/dm3 т/м3": 1000, "kn/m3 кн/м3": 1000 / _TONNE, "pcf lb/ft3": 16.0185},
}
# Known well enough to tell what a column is not. A ton may be metric, short or long.
_WITHOUT_FACTOR = {
    "kN": "ton tons tonf mton",
    "kNm": " ".join(ton + length for ton in ("ton", "tonf", "mton") for length in ("m", "cm", "mm", "in", "ft")),
    "kN/m": "kn/m n/mm t/m tf/m кн/м тс/м т/м klf plf kip/ft",
    "kNm/m": "knm/m nmm/mm кнм/м тсм/м тм/м tm/m kipft/ft",
    "other": "days sec min °c ° deg rad mrad m3 м3 eur usd € $ руб",
}
FACTORS = {
    base: {spelling: float(factor) for spellings, factor in table.items() for spelling in spellings.split()}
    for base, table in _SPELLINGS.items()
}
_DIMENSIONS = {spelling: base for base, spellings in _WITHOUT_FACTOR.items() for spelling in spellings.split()} | {
    spelling: base for base, factors in FACTORS.items() if base for spelling in factors
}
_EXAMPLES = {"MPa": "MPa, psi, kgf/cm2", "kN": "kN, N, tf, kgf, kip", "kNm": "any force times any length, as kip-ft"}
_TON = re.compile(r"(?i)m?ton(?:s|f)?")
_BRACKETED = re.compile(r"(.*?)[\s,]*[\[({（［【]+\s*([^\[\](){}]*?)\s*[\])}）］】]+[\s*:]*", re.DOTALL)


OF_ANY_KIND = "own"
"""In place of the unit of an input of a user's model. A length, an area, a stress or a share is converted."""
_CONVERTED_KINDS = ("mm", "mm²", "MPa", "fraction")


def own_unit(unit: str) -> str:
    """The unit in which a user's model gets a number that a table gives in `unit`."""
    kind = dimension_of(unit)
    return kind if kind in _CONVERTED_KINDS else unit


@lru_cache(maxsize=4096)
def unit_key(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace("–", "-").replace("—", "-")
    text = re.sub(r"[\s\[\](){}^·*.⋅×_]", "", text)
    return text if text == "-" else text.replace("-", "")


def known_units(base: str) -> str:
    return _EXAMPLES.get(base) or ", ".join(spelling for spelling in FACTORS[base] if spelling.isascii())


def with_ton(unit: str, kind: str) -> str:
    """The same unit with its ton spelt out as `metric`, `short` or `long`."""
    return _TON.sub(f"{kind} ton", unit, count=1)


def as_programs_mean_it(unit: str) -> str:
    """To ETABS, SAFE and STAAD, tonf and Mton are metric. In old tests they may be long tons."""
    return re.sub(r"(?i)^(?:tonf|mton)", "tf", unit)


def dimension_of(unit: str | None) -> str | None:
    """Our own unit of the same kind; None if the unit is not known."""
    return _DIMENSIONS.get(unit_key(unit or ""))


def is_unit(text: str) -> bool:
    return dimension_of(text) is not None


def is_plain(unit: str | None) -> bool:
    """Whether the unit says only that the number has none, which tables also write for "no matter"."""
    return unit_key(unit or "-") in ("-", "1")


def contradicts(unit: str | None, base: str | None) -> bool:
    """Whether a column in `unit` cannot hold a quantity in `base`, which is None for text."""
    dimension = dimension_of(unit)
    return (
        dimension is not None
        and not is_plain(unit)
        and base not in ("any", OF_ANY_KIND)
        and dimension != (base or "fraction")
    )


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str | None]:
    """The name and the unit of `d [mm]`, `d (mm)`, `d, mm`, `d in mm`, `d/mm` or `d_mm`."""
    if (bracketed := _BRACKETED.fullmatch(header)) and bracketed[1]:
        return bracketed[1], bracketed[2] or None
    for separator in re.finditer(r"\s+(?:in|en|в)\s+|\s*[,/]\s*|[\s_]+|(?=[%‰])", header):
        name, unit = header[: separator.start()], header[separator.end() :]
        # In "c 1", "V_n", "thickness t" and "thickness t mm", the tail begins with an index or a symbol.
        is_index = is_plain(unit) or (separator[0] == "_" and unit == "n") or (separator[0] in "_ " and unit in "tT")
        is_index |= re.fullmatch(r"[tn][ _](mm|cm|in|ft)", unit) is not None
        if name and is_unit(unit) and not is_index and dimension_of(unit) != "other":
            return name, unit
    return header, None


def units_named(text: str) -> list[str]:
    """The units in a title or a remark, such as "Loads in t" or "Units: kip, ft"."""
    found = re.findall(
        r"(?:^|[\[(,:;]|\b(?:in|en|в)\s)\s*([^\s\[\](),:;]+?)\.?(?=$|[\]),;]|\s+(?:and|und|и|et|y)\s)", text
    )
    words = [word for word in re.findall(r"[^\W\d]+", text) if len(word) > 2 and word.casefold() != "dan"]
    return [unit for unit in (*found, *words) if is_unit(unit) and not is_plain(unit) and unit_key(unit) != '"']

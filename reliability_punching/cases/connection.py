"""A case's connection under its code: complete inputs, design resistances, and the factors for moments."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import Values, require
from ..errors import InputError
from ..models.materials import CLASS_B, CYLINDER_TO_CUBE, RBT, SPECIFIED_STRENGTH_MARGIN
from ..models.model import Calculation, Model, Modes, Notice, Step, least
from ..models.quantities import DEFAULTS, QUANTITIES
from .case import Case
from .fields import CASE_NAMES, MODEL_NAMES

_DEFAULT_RS_IN_D = 0.22 * 30
_STRENGTH_EQUIVALENTS: dict[str, Callable[[Values], Values]] = {
    "B": lambda grade: CYLINDER_TO_CUBE * grade,
    "rbt": lambda rbt: CYLINDER_TO_CUBE * np.interp(rbt, RBT, CLASS_B),
    "fc_prime": lambda specified: specified - SPECIFIED_STRENGTH_MARGIN,
}


@dataclass
class Remarks:
    warnings: list[Notice] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def warn(self, text: str, applies: Values = True) -> None:
        if text and np.any(applies):
            self.warnings.append(Notice(text, applies))

    @property
    def warning_texts(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(notice.text for notice in self.warnings))


@dataclass(frozen=True)
class Connection:
    model: Model
    values: dict[str, Values]
    """Nominal and characteristic values, under the names that formulas use."""
    options: dict[str, Any]
    shape: str
    position: str
    kind: str
    resistances: Modes
    """Design resistances to a concentric force, in kN."""
    factors: Modes
    steps: list[Step] | None

    @property
    def reinforced(self) -> bool:
        return "Asw" in self.values

    @property
    def design_resistance(self) -> Values:
        return least(self.resistances)

    @property
    def capacities(self) -> Modes:
        """The force that uses up each mode, moments included."""
        return {mode: resistance / self.factors[mode] for mode, resistance in self.resistances.items()}


def resolve_connection(case: Case, remarks: Remarks, with_steps: bool = False) -> Connection:
    model = case.definition
    values = {MODEL_NAMES.get(key, key): value for key, value in case.design.items() if not isinstance(value, str)}
    _complete_inputs(model, values, remarks)
    shape, position = _geometry(case, values)
    kind = case.shear_reinforcement.get("kind", "links")
    calculation = Calculation(values, model.option_values(True, case.options), True, shape, position, kind)
    calculation.steps = [] if with_steps else None
    if case.shear_reinforcement:
        _add_reinforcement(case, values, calculation, remarks)
    values |= {key: value for key, value in case.load.items() if key in ("V", "Mx", "My")}
    resistances = {mode: value / 1000 for mode, value in model.resistances(calculation).items()}
    require(
        np.isfinite(least(resistances)) & (least(resistances) > 0),
        f"{model.id} gives this connection no design resistance. Check the sizes, and any tension in design.sigma_cp.",
    )
    factors = _eccentricity(case, calculation, remarks)
    remarks.warnings += calculation.notices
    remarks.warn(model.status_warning)
    for name, (low, high) in model.validity.items():
        if name in values:
            unit = QUANTITIES[name].suffix if name in QUANTITIES else ""
            outside = (values[name] < low) | (values[name] > high)
            remarks.warn(
                f"{CASE_NAMES.get(name, name)} is outside the range of {model.id}, {low:g} to {high:g}{unit}.", outside
            )
    if "d" in values and "lc" in values:
        slenderness = values["lc"] / values["d"]
        remarks.warn(
            "lc/d is outside 0.3 to 10, where there are few tests. Check the units.",
            (slenderness < 0.3) | (slenderness > 10),
        )
    if "Asw" in values:
        plain = Calculation({k: v for k, v in values.items() if k != "Asw"}, calculation.options, True, shape, position)
        remarks.warn(
            "The slab has a higher design resistance without its shear reinforcement: check its amount and extent.",
            least(resistances) < least(model.resistances(plain)) / 1000 * (1 - 1e-9),
        )
    by_mode = factors if isinstance(factors, dict) else dict.fromkeys(resistances, factors)
    return Connection(
        model, values, dict(calculation.options), shape, position, kind, resistances, by_mode, calculation.steps
    )


def _geometry(case: Case, values: dict[str, Values]) -> tuple[str, str]:
    model, position = case.definition, case.design.get("position", "interior")
    shape = case.design.get("shape", "rectangular" if "lc2" in values else "square")
    if shape == "rectangular" and "lc2" not in values:
        raise InputError("A rectangular column needs its second side. Add design.lc2.")
    if shape != "rectangular" and "lc2" in values:
        message = f'design.lc2 differs from lc, but the column is {shape}. Remove lc2, or set shape = "rectangular".'
        require(values.pop("lc2") == values["lc"], message)
    if shape not in model.shapes:
        raise InputError(f"{model.id} does not cover design.shape = '{shape}'. It covers: {', '.join(model.shapes)}.")
    if position not in model.positions:
        raise InputError(
            f"{model.id} does not cover design.position = '{position}'. `punching models` lists the models that do."
        )
    if shape == "circular" and position != "interior":
        raise InputError(f"No model covers a circular {position} column. Use the square of equal perimeter.")
    return shape, position


def _complete_inputs(model: Model, values: dict[str, Values], remarks: Remarks) -> None:
    for name, to_fck in _STRENGTH_EQUIVALENTS.items():
        if name in values and "fc" not in values:
            values["fc"] = to_fck(values[name])
            remarks.assumptions.append(f"fck is derived from {name}.")
        elif name in values and name in model.optional_inputs:
            remarks.warn(
                f"design.{name} and fck describe different concretes. The design uses {name}; the real strength "
                "follows fck.",
                np.abs(to_fck(values[name]) / values["fc"] - 1) > 0.15,
            )
    if "As" in values and "d" in values:
        values["rho"] = values.pop("As") / (1000 * values["d"])
        QUANTITIES["rho"].check("design.As/(1000 d)", values["rho"])
    for name in model.inputs:
        if name in values:
            continue
        if name == "rs" and "d" in values:
            values[name] = _DEFAULT_RS_IN_D * values["d"]
            remarks.warn(
                f"design.rs is not given, and {model.id} depends on it. 6.6 d is assumed (0.22 of a span of 30 d)."
            )
        elif name in DEFAULTS:
            _assume_default(name, values, remarks)
        else:
            quantity = QUANTITIES.get(name)
            meaning = f": the {quantity.meaning}{quantity.suffix and f', in{quantity.suffix}'}" if quantity else ""
            raise InputError(f"design.{CASE_NAMES.get(name, name)} is missing. {model.id} needs it{meaning}.")
    used = {*model.inputs, *model.optional_inputs, "lc2", *(() if "d" not in model.inputs else ("rho",))}
    if "sigma_cp" in values and "sigma_cp" not in used:
        require(values["sigma_cp"] == 0, f"{model.id} does not cover in-plane stress. Remove design.sigma_cp.")
    if unused := [name for name in values if name not in used]:
        remarks.assumptions.append(
            f"{model.id} does not use {', '.join(CASE_NAMES.get(name, name) for name in unused)}."
        )
        for name in unused:
            del values[name]


def _assume_default(name: str, values: dict[str, Values], remarks: Remarks) -> None:
    values[name] = DEFAULTS[name]
    remarks.assumptions.append(
        f"{CASE_NAMES.get(name, name)} is not given; {DEFAULTS[name]:g}{QUANTITIES[name].suffix} is assumed."
    )


def _add_reinforcement(case: Case, values: dict[str, Values], calculation: Calculation, remarks: Remarks) -> None:
    model, table = case.definition, case.shear_reinforcement
    if not model.takes_reinforcement:
        raise InputError(
            f"{model.id} does not cover [shear_reinforcement]. `punching models` lists the models that do."
        )
    values |= {MODEL_NAMES.get(key, key): value for key, value in table.items() if key != "kind"}
    if "Asw" not in values and "rho_w" not in values:
        raise InputError("shear_reinforcement needs Asw (one perimeter, in mm²) or rho_w.")
    if "rho_w" in values and "sr" not in values:
        values["sr"] = 0.75 * values["d"]
        remarks.assumptions.append("sr is not given; 0.75 d is assumed.")
    for name in ("sr", "outer", "fyw", *model.reinforcement_inputs):
        if name not in values and name in DEFAULTS:
            _assume_default(name, values, remarks)
        elif name not in values:
            raise InputError(
                f"shear_reinforcement.{name} is missing. {model.id} needs the {QUANTITIES[name].meaning}, in mm."
            )
    if "kind" not in table and (model.reinforcement_inputs or "phi" in model.options):
        remarks.assumptions.append("The kind of shear reinforcement is not given; links are assumed.")
    if "rho_w" in values:
        values["Asw"] = model.reinforcement_area(calculation)
        remarks.assumptions.append("Asw = rho_w · sr · u, with u the model's control perimeter.")
        del values["rho_w"]
    require(values.get("cover", 0) < values["d"], "shear_reinforcement.cover must be less than d.")
    require(values.get("fywd", 0) <= values["fyw"], "shear_reinforcement.fywd cannot exceed fywk. Give fywk too.")
    remarks.warn(
        "sr exceeds 0.75 d, so a crack can pass between the perimeters.", values["sr"] > 0.75 * values["d"] * (1 + 1e-9)
    )


def _eccentricity(case: Case, c: Calculation, remarks: Remarks) -> Values | Modes:
    model = case.definition
    if "factor" in case.load:
        return c.step("βe", "given", case.load["factor"])
    if c.has_moments and "V" not in c:
        raise InputError("load.Mx and load.My need the force that acts with them. Add load.V.")
    asks_simplified = "eccentricity" in case.load
    eccentric = np.hypot(*c.eccentricities) > 0
    if c.has_moments and model.eccentricity and not asks_simplified:
        return model.eccentricity(c)
    if c.position == "interior" and not asks_simplified and not np.any(eccentric):
        if "V" in c and model.mode == "punching":
            remarks.assumptions.append("No moment is given, so the force is taken as concentric.")
        return 1.0
    if model.eccentricity and model.eccentricity_without_moments:
        without_moments = {name: value for name, value in c.values.items() if name not in ("Mx", "My")}
        return model.eccentricity(
            Calculation(without_moments, c.options, True, c.shape, c.position, c.kind, c.steps, c.notices)
        )
    if model.simplified_eccentricity:
        remarks.warn(
            "The simplified factor for moments is used, whatever their size. It holds for braced frames with similar "
            "spans; give load.factor to replace it.",
            eccentric,
        )
        concentric = c.position == "interior" and not asks_simplified
        factor = np.where(concentric & ~eccentric, 1.0, model.simplified_eccentricity[c.position])
        return c.step("βe", f"simplified, {c.position} column", factor)
    if asks_simplified:
        raise InputError(f"{model.id} has no simplified factor for moments. Give load.Mx and load.My, or load.factor.")
    require(~eccentric, f"{model.id} does not cover moments. Remove load.Mx and load.My, or give load.factor.")
    remarks.warn(f"No moment is given, though {c.position} columns carry one. The force is taken as concentric.")
    return 1.0

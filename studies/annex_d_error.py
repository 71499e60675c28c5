"""Where the closed form of Annex D is safe, where it is not, and why."""

import math
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

import reliability_punching as rp

from .study import REFERENCE_SLAB, STRENGTHS, TARGET, Study, span

VARIED = ("model", "fck", "d", "rho", "v_delta", "load_ratio")
LOAD_RATIOS = (0.0, 0.2, 0.4, 0.6, 0.8)
LABELS = {
    "fck": "fck [MPa]",
    "v_delta": "Vδ [–]",
    "load_ratio": "load ratio Qk/(Gk + Qk) [–]",
    "d": "d [mm]",
    "model": "model",
}


def draw_map(table: pd.DataFrame, rows: str, columns: str, ax: Axes) -> None:
    worst = table.pivot_table("error", rows, columns, aggfunc="max")
    reach = 1.0
    image = ax.imshow(worst, cmap="RdBu_r", vmin=-reach, vmax=reach, aspect="auto", origin="lower")
    for row, values in enumerate(worst.to_numpy()):
        for column, value in enumerate(values):
            ax.text(
                column,
                row,
                f"{value:+.2f}",
                ha="center",
                va="center",
                color="white" if abs(value) > 0.6 * reach else "black",
            )
    ax.set_xticks(range(worst.shape[1]), [f"{label:g}" for label in worst.columns])
    ax.set_yticks(range(worst.shape[0]), [str(label) for label in worst.index])
    ax.set(xlabel=LABELS[columns], ylabel=LABELS[rows])
    ax.figure.colorbar(image, label="largest β(Annex D) − β(sampled) [–]", extend="max")


def explain(study: Study, label: str, table: pd.DataFrame) -> None:
    worst = table.iloc[table["error"].round(6).argmax()]  # The first of equals, as where a code ignores ρ.
    changes = {name: worst[name] for name in VARIED if name in worst}
    gap = rp.analyse(REFERENCE_SLAB.replace(changes)).why_they_differ
    assert gap is not None
    where = ", ".join(
        f"{name} = {value if isinstance(value, str) else format(value, 'g')}" for name, value in changes.items()
    )
    parts = ", ".join(f"`{name}` {-part:+.2f}" for name, part in gap.parts.items() if abs(part) > 0.005)
    study.finding(f"Why, in the worst case {label} ({where})", parts)


def error_map(study: Study) -> None:
    alone, loaded = (table.rename(columns={"annex_d_difference": "error"}) for table in study.sweeps().values())
    maps = {
        "strength": (alone, "v_delta", "fck"),
        "models": (alone[alone["v_delta"] == 0.15], "model", "d"),
        "actions": (loaded, "v_delta", "load_ratio"),
    }
    titles = {
        "strength": "Resistance limit state",
        "models": "Resistance limit state, Vδ = 0.15",
        "actions": "With actions",
    }
    for name, arguments in maps.items():
        study.figure(f"map-{name}", partial(draw_map, *arguments), f"{titles[name]}; above 0 is unsafe")
    parts = {
        "without actions, Vδ ≥ 0.15": alone[alone["v_delta"] >= 0.15],
        "without actions, Vδ ≤ 0.10": alone[alone["v_delta"] <= 0.1],
        "with actions, where Annex D gives 3.8 or less": loaded[loaded["beta_annex_d"] <= TARGET],
        "with actions, where Annex D gives more than 3.8": loaded[loaded["beta_annex_d"] > TARGET],
    }
    for label, part in parts.items():
        study.finding(f"Annex D less sampled β, {label}", f"{span(part['error'], '+.2f')} in {len(part)} cases")
    for label, table in {"without actions": alone, "with actions": loaded}.items():
        passed = table[table["beta_annex_d"] >= TARGET]
        missed = passed["beta_sampling"] < TARGET
        study.finding(
            f"Cases that Annex D passes and sampling fails, {label}",
            f"{missed.sum()} of {len(passed)}; the lowest β is {passed['beta_sampling'].min():.2f}",
        )
        explain(study, label, table)
    models = ", ".join(f"`{model}`" for model in alone["model"].unique())
    study.notes.append(
        f"The map covers {models}; fck 12 to 90, d 120 to 400, ρ 0.5 to 2 %, Vδ 0.05 to 0.30 and load ratios 0 to 0.8, "
        "at lc = 400 with each model's default b. A positive error is on the unsafe side."
    )


def calibrated_coefficient(study: Study) -> None:
    case, strengths = REFERENCE_SLAB.replace(source="siburg", c_rd_c=0.24), rp.grid(fck=STRENGTHS)
    loaded = rp.grid(load_ratio=LOAD_RATIOS[1:], fck=STRENGTHS)
    for label, situations in {"without actions": strengths, "with actions, load ratio 0.2 to 0.8": loaded}.items():
        betas = rp.sweep(case, situations)["beta_sampling"]
        largest = rp.calibrate(case, "c_rd_c", TARGET, situations, method="sampling").value
        study.claim(
            f"C = 0.24 with the Siburg tests, {label}",
            "β above 3.8",
            f"{span(betas)}; the largest C is {largest:.3f}",
            betas.min() > TARGET,
        )


def partial_factor_for_shear(study: Study) -> None:
    case = REFERENCE_SLAB.replace(
        {"variables.preset": "en1992-2023"}, model="en1992-2023", b=1.10, v_delta=math.hypot(0.107, 0.046)
    )
    variables: Any = rp.analyse(case).inputs["variables"]
    nominal_and_power = {"fc": (30, 1 / 3), "in_situ": (1, 1 / 3), "d": (200, 1), "delta": (1 / 1.10, 1)}
    bias = math.prod(
        (variables[name]["mean"] / nominal) ** power for name, (nominal, power) in nominal_and_power.items()
    )
    scatter = math.hypot(
        *(power * variables[name]["std"] / variables[name]["mean"] for name, (_, power) in nominal_and_power.items())
    )
    gamma = math.exp(3.04 * scatter) / bias
    study.claim(
        "γV from the `en1992-2023` variables, as exp(3.04 VR)/μR", "1.40", f"{gamma:.3f}", round(gamma, 2) == 1.40
    )
    sampled = rp.calibrate(case, "gamma_v", TARGET, method="sampling").value
    study.finding("γV for the reference slab by sampling the formula itself", f"{sampled:.3f}")
    study.notes.append(
        "γV: the model's error is 1.10 with a CoV of 0.107, and a residual CoV of 0.046. The closed form takes V ∝ d."
    )


def run() -> Study:
    study = Study("annex-d-error", "Annex D against sampling")
    for part in (error_map, calibrated_coefficient, partial_factor_for_shear):
        part(study)
    return study


if __name__ == "__main__":
    print(run().finish())

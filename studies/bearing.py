"""Local compression through steel plates: the spread of the load, and β."""

import reliability_punching as rp

from .study import Study, span

PLATE = rp.Case("bearing-plate", {"fck": 30, "lc": 100, "t": 10, "fyk": 245, "member": 300})


def spread(t: float, fck: float) -> float:
    return next(step.value for step in rp.resistance(PLATE.replace(t=t, fck=fck)).steps if step.symbol == "ad") / t


def run() -> Study:
    study = Study(
        "bearing",
        'N. A. Rak, "Об учете влияния стальных пластин на несущую способность бетонных элементов при местном '
        'сжатии" (2013)',
    )
    table, factors = study.sweeps().values()
    table["ad/t"] = [spread(t, fck) for t, fck in zip(table["t"], table["fck"], strict=True)]
    study.curves("spread", table, "fck", ["t"], "ad/t", "Spread of the load through the plate", "ad/t [–]")
    ratios, betas = (table.pivot_table(name, "fck", "t") for name in ("ad/t", "beta_annex_d"))
    study.claim("b and Vδ, 53 tests", "0.9411, 0.09", "no public table of such tests", None)
    study.claim("ad/t as fcm grows", "falls", span(table["ad/t"]), ratios.diff().max().max() < 0)
    study.claim("ad/t as t grows", "rises", f"{span(ratios.T[30])} at fck = 30", ratios.diff(axis=1).min().min() > 0)
    beta = table["beta_annex_d"]
    study.claim("β for γc = 1.6", "4.1 to 6", span(beta), abs(beta.min() - 4.1) < 0.25 and abs(beta.max() - 6) < 0.25)
    rise = betas.T[90] - betas.T[12]
    study.claim("β from fck = 12 to 90", "rises", f"rises by {span(rise)}", rise.min() > 0)
    near = rp.sweep(PLATE, rp.grid(fck=[49, 50, 51]))
    for column, label in (("beta_annex_d", "Annex D"), ("beta_sampling", "sampling")):
        study.finding(f"β at fck = 49, 50, 51 by {label}, t = 10", ", ".join(f"{value:.2f}" for value in near[column]))
    study.finding("β allowing for only 53 tests", span(table["beta_annex_d_allowance"]))
    for factor, part in factors.groupby("gamma_c"):
        study.finding(f"β for γc = {factor}, t = 10", span(part["beta_annex_d"]))
    study.notes.append(
        "Assumed: fyk = 245 MPa, and standard deviations of 1 mm, 3 % and 3 mm for the loaded side, the plate and "
        "the member. "
        "β is by Annex D, and its range counts as reproduced within 0.25. "
        "It does not rise steadily: at fck = 50, fctm/fcm reaches its floor of 0.07, and the scatter of fc then "
        "counts in full."
    )
    return study


if __name__ == "__main__":
    print(run().finish())

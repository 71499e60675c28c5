"""A plain simulation of a slab's life. It reads the tables of a case, and shares no code with the product.

It draws the slab and the history of each load, adds forces and moments with their signs, and counts failures. The
formulas are written out from the codes, and the laws of the variables from the manual. Only δ is not drawn: given all
else, the probability that it fails is known.
"""

import itertools
import math

import numpy as np
from scipy.stats import norm, t

PUBLISHED = {
    "en1992-2004": (1.108, 0.139),
    "aci318-14": (1.218, 0.216),
    "sp63": (0.854, 0.351),
    "snb-5.03.01": (1.072, 0.128),
}
OF_LINKS = {"crushing": (1.05, 0.121), "within": (1.16, 0.171), "outside": (1.03, 0.142)}
# The mean of the 50-year maximum over Qk, its CoV, the years of one value, and the mean and CoV of its own factor.
LOADS = {
    "imposed": (0.6, 0.35, 5, None),
    "snow": (1 / 0.8208, 0.20, 1, (0.81, 0.26)),
    "wind": (1 / 1.0834, 0.14, 1, (0.97, 0.26)),
    "own": (None, None, None, None),
}


def log_std(cov):
    return math.sqrt(math.log1p(cov**2))


class Life:
    def __init__(self, model, tables, count, seed=0):
        self.model, self.count, self.rng = model, count, np.random.default_rng(seed)
        self.design, self.actions = tables["design"], tables["actions"]
        self.links, self.evidence = tables.get("shear_reinforcement"), tables.get("evidence", {})
        self.corrosion = tables.get("corrosion")
        self.is_edge = self.design.get("position") == "edge"
        own = {"kind": "imposed", "Mx": self.actions.get("Mx_Q", 0), "My": self.actions.get("My_Q", 0)}
        own |= {key: self.actions[key] for key in ("Qk", "renewal") if key in self.actions}
        others = [{"kind": name} | table for name, table in tables.get("loads", {}).items()]
        self.loads = [own, *others] if "Qk" in self.actions else others
        self.permanent = np.array([self.actions.get(key, 0) for key in ("Gk", "Mx_G", "My_G")])
        self.has_moments = bool(self.permanent[1:].any()) or any(self.vector(load)[1:].any() for load in self.loads)

    @staticmethod
    def vector(load):
        return np.array([load.get(key, 0) for key in ("Qk", "Mx", "My")])

    def normal(self, mean, std):
        return self.rng.normal(mean, std, self.count)

    def lognormal(self, mean, cov):
        return mean * np.exp(self.normal(-(log_std(cov) ** 2) / 2, log_std(cov)))

    def share_lost(self, mean):
        """A beta law with a CoV of 0.3."""
        total = (1 - mean) / (0.09 * mean) - 1
        return self.rng.beta(mean * total, (1 - mean) * total, self.count)

    def strength(self):
        mean = self.design["fck"] + 8
        if "cores" not in self.evidence:
            return self.lognormal(mean, 5 / mean)
        # JCSS, part 3, annex A, with a prior of n = 3 and ν = 10.
        logs, deviation = np.log(self.evidence["cores"]), log_std(5 / mean)
        n, centre = len(logs), math.log(mean) - deviation**2 / 2
        squares = 10 * deviation**2 + (n - 1) * logs.var(ddof=1) + 3 * n * (logs.mean() - centre) ** 2 / (3 + n)
        scale = math.sqrt(squares / (10 + n) * (1 + 1 / (3 + n)))
        return np.exp(
            (3 * centre + logs.sum()) / (3 + n) + scale * t.rvs(10 + n, size=self.count, random_state=self.rng)
        )

    def resistances(self):
        """In kN by mode, without b and δ: as the slab was built, and as it is now."""
        design, tight = self.design, self.model in ("sp63", "snb-5.03.01")
        fc, d = self.strength(), self.normal(design["d"], 3 if tight else 6)
        c1 = self.normal(design["lc"], 3 if tight else 7.5)
        c2 = self.normal(design["lc2"], 3 if tight else 7.5) if "lc2" in design else c1
        area = design["rho"] * design["d"] * self.normal(1, 0.025)
        links = self.links and (
            self.links["Asw"] * self.normal(1, 0.025),
            self.lognormal(500 / (1 - 1.645 * 0.07), 0.07),
        )
        built, now_d, now_area = self.formula(fc, d, c1, c2, area / d, links), d, area
        if "depth_loss" in self.evidence:
            now_d = d - design["d"] * self.share_lost(self.evidence["depth_loss"] / design["d"])
        if "bar_loss" in self.evidence:
            now_area = area * (1 - self.share_lost(self.evidence["bar_loss"]))
        return built, self.formula(fc, now_d, c1, c2, now_area / now_d, links)

    def formula(self, fc, d, c1, c2, rho, links):
        size, u0 = np.minimum(1 + np.sqrt(200 / d), 2), 2 * (c1 + c2)
        materials = size * np.cbrt(100 * np.minimum(rho, 0.02) * fc) * d / 1000
        if self.model == "aci318-14":
            b0, ratio = u0 + 4 * d, np.maximum(c1 / c2, c2 / c1)
            stress = np.minimum(np.minimum(0.17 * (1 + 2 / ratio), 0.083 * (2 + 40 * d / b0)), 0.33)
            return {"punching": stress * np.sqrt(fc) * b0 * d / 1000}
        if self.model == "sp63":
            return {"punching": 0.232 * (fc / 0.8) ** (2 / 3) * (u0 + 4 * d) * d / 1000}
        if self.model == "snb-5.03.01":
            return {"punching": 0.225 * materials * (u0 + 3 * np.pi * d)}
        concrete = 0.18 * materials * (2 * c1 + c2 + 2 * np.pi * d if self.is_edge else u0 + 4 * np.pi * d)
        if not links:
            return {"punching": concrete}
        steel = 1.5 * links[0] * np.minimum(250 + 0.25 * d, links[1]) * d / self.links["sr"] / 1000
        return {
            "crushing": 0.3 * (1 - fc / 250) * fc * u0 * d / 1000,
            "within": 0.75 * concrete + steel,
            "outside": 0.18 * materials * (u0 + 2 * np.pi * (self.links["outer"] + 1.5 * d)),
        }

    def stress(self, mode, force, mx, my):
        """The concentric force that does the same, at the nominal sizes."""
        if not self.has_moments:
            return force * (1.4 if self.is_edge else 1.0)
        c1, d = self.design["lc"] / 1000, self.design["d"] / 1000
        c2 = self.design.get("lc2", self.design["lc"]) / 1000
        if self.model == "snb-5.03.01":
            return force * np.where(np.hypot(mx, my) > 0, 1.15, 1.0)
        if self.model in ("sp63", "aci318-14"):
            added, length = 0.0, 2 * (c1 + c2) + 4 * d
            for moment, b1, b2 in ((mx, c1 + d, c2 + d), (my, c2 + d, c1 + d)):
                inertia, share = b1**3 / 6 + b2 * b1**2 / 2, 1.0
                if self.model == "aci318-14":
                    inertia, share = inertia + b1 * d**2 / 6, 1 - 1 / (1 + 2 / 3 * math.sqrt(b1 / b2))
                added = added + share * np.abs(moment) * b1 / 2 / inertia * length
            return force + added
        if self.is_edge:
            return self.edge_stress(force, mx, c1, c2, d)
        reaches = (2 * d, self.links["outer"] / 1000 + 1.5 * d) if mode == "outside" else (2 * d,)
        return np.maximum.reduce([self.interior_stress(force, mx, my, c1, c2, reach) for reach in reaches])

    @staticmethod
    def interior_stress(force, mx, my, c1, c2, r):
        """EN 1992-1-1:2004, (6.39) and (6.41), or (6.43) for two moments."""
        length, one_way = 2 * (c1 + c2) + 2 * math.pi * r, 0.0
        for moment, along, across in ((mx, c1, c2), (my, c2, c1)):
            modulus = along**2 / 2 + along * across + 2 * across * r + 4 * r**2 + math.pi * r * along
            one_way = (
                one_way
                + np.interp(along / across, (0.5, 1, 2, 3), (0.45, 0.6, 0.7, 0.8)) * np.abs(moment) * length / modulus
            )
        return force + np.where((mx != 0) & (my != 0), 1.8 * np.hypot(mx / (c2 + 2 * r), my / (c1 + 2 * r)), one_way)

    @staticmethod
    def edge_stress(force, mx, c1, c2, d):
        """(6.44) for a moment towards the interior, and else (6.39) about the perimeter's centroid."""
        steps = (np.arange(400) + 0.5) / 400
        x = np.concatenate([c1 * (steps - 0.5), c1 / 2 + 2 * d * np.sin(math.pi / 2 * steps), [c1 / 2 + 2 * d]])
        lengths = np.concatenate([np.full(400, 2 * c1 / 400), np.full(400, 2 * math.pi * d / 400), [c2]])
        length, centroid = lengths.sum(), np.average(x, weights=lengths)
        share = np.interp(c1 / c2, (0.5, 1, 2, 3), (0.45, 0.6, 0.7, 0.8))
        general = force + share * np.abs(mx - force * centroid) * length / (np.abs(x - centroid) @ lengths)
        return np.where(mx >= 0, force * length / (length - 2 * c1 + 2 * min(1.5 * d, c1 / 2)), general)

    def figures(self, load):
        usual = dict(zip(("bias", "cov", "renewal", "factor"), LOADS[load["kind"]], strict=True))
        return usual | load

    def largest_in(self, load, years, shape):
        """In units of the characteristic value."""
        own = self.figures(load)
        scale = math.sqrt(6) / math.pi * own["cov"] * own["bias"]
        return self.rng.gumbel(own["bias"] - scale * (np.euler_gamma + math.log(50 / years)), scale, shape)

    def resistance_kept(self, years):
        """For the formulas in which it follows the cube root of the bars' area."""
        if not self.corrosion:
            return 1.0
        start, rate = self.lognormal(self.corrosion["start"], 0.3), self.lognormal(self.corrosion["rate"], 0.5)
        diameter = 1 - 2 * rate / 1000 * np.maximum(years - start, 0) / self.corrosion["bar"]
        return np.cbrt(np.maximum(diameter, 0.1) ** 2).astype(np.float32)

    def effects(self, modes, g, factors):
        """The largest stress of the period. A load is never negative, and may be absent while the others peak."""
        period = self.actions.get("reference_period", 50)
        intervals = [min(self.figures(load)["renewal"], period) for load in self.loads]
        if len(self.loads) == 1:
            intervals = [1 if self.corrosion else period]
        step = min(*intervals, 1 if self.corrosion else period)
        kept = self.resistance_kept(np.ceil(step * np.arange(1, round(period / step) + 1))[:, None])
        histories = [
            np.repeat(
                np.maximum(self.largest_in(load, years, (round(period / years), self.count)), 0) * factor,
                round(years / step),
                axis=0,
            ).astype(np.float32)
            for load, years, factor in zip(self.loads, intervals, factors, strict=True)
        ]
        worst = dict.fromkeys(modes, 0.0)
        choices = itertools.product((0, 1) if self.has_moments else (1,), repeat=len(self.loads))
        for present in choices:
            parts = [(g[None], self.permanent)]
            parts += [
                (history, self.vector(load))
                for history, load, on in zip(histories, self.loads, present, strict=True)
                if on
            ]
            forces = [
                sum(size.astype(np.float32, copy=False) * np.float32(vector[i]) for size, vector in parts)
                for i in range(3)
            ]
            worst = {mode: np.maximum(worst[mode], (self.stress(mode, *forces) / kept).max(axis=0)) for mode in modes}
        return worst

    def survived(self, mode, g, error, past):
        """The stresses that the slab has carried: as it was built, and as it is now."""
        first, evidence, earlier, now = self.vector(self.loads[0]), self.evidence, 0.0, 0.0

        def under(permanent, variable, direction):
            return self.stress(mode, *(permanent * self.permanent[i] + variable * direction[i] for i in range(3)))

        weight = first / first[0] if "Qk" in self.actions else np.array([1.0, 0, 0])
        if "years_survived" in evidence:
            earlier = error * under(g, past, first)
        if "proof_imposed" in evidence:
            now = error * under(g, evidence["proof_imposed"], weight)
        if "proof_load" in evidence:
            permanent = np.minimum(error * g, evidence["proof_load"] / self.permanent[0])
            now = under(permanent, evidence["proof_load"] - permanent * self.permanent[0], weight)
        return earlier, now

    def delta(self, mode):
        """The median of test/prediction, and σ of its logarithm."""
        b, cov = OF_LINKS.get(mode) or PUBLISHED[self.model]
        return b / math.sqrt(1 + cov**2), log_std(cov)

    def error_of_effect(self):
        return self.lognormal(1, 0.1)

    def beta(self):
        """With its standard error."""
        (built, now), g, error = self.resistances(), self.normal(1, 0.1), self.error_of_effect()
        factors = [self.lognormal(*own) if (own := self.figures(load)["factor"]) else 1.0 for load in self.loads]
        past = factors[0] * self.largest_in(self.loads[0], self.evidence.get("years_survived", 1), self.count)
        effects, stood, stands = self.effects(now, g, factors), 1.0, 1.0
        for mode in now:
            median, sigma = self.delta(mode)
            earlier, tested = self.survived(mode, g, error, past)
            known = np.maximum(np.maximum(earlier / built[mode], tested / now[mode]), 1e-9)
            needed = np.maximum(known, error * effects[mode] / now[mode])
            stood, stands = (
                so_far * norm.sf(np.log(use / median) / sigma) for so_far, use in ((stood, known), (stands, needed))
            )
        fails = stood - stands
        if not fails.any():
            return math.inf, math.inf
        beta = norm.isf(fails.mean() / stood.mean())
        return beta, fails.std() / math.sqrt(self.count) / stood.mean() / norm.pdf(beta)


class PooledLife(Life):
    """An interior column with moments about one axis, with rs = 6.6 d, dg = 16 and fyk = 500."""

    THETA, ERRORS = np.array([0.0749, -0.0365, 0.1374, -0.0264, -0.0294]), np.array([22, 23, 15, 19, 20]) / 1000
    MEAN_FY = 500 / (1 - 1.645 * 0.07)

    def resistances(self):
        self.fy, self.error_of_links = self.lognormal(self.MEAN_FY, 0.07), np.exp(self.normal(0, 0.1))
        return super().resistances()

    def model_code(self, fc, d, c1, c2, rho, fy, e=0.0):
        """fib Model Code 2010 at level II, in kN, by bisection."""
        rs, length = 6.6 * self.design["d"], 2 * (np.minimum(c1, 3 * d) + np.minimum(c2, 3 * d)) + np.pi * d
        diameter = np.sqrt(4 / np.pi * (c1 * c2 + (c1 + c2) * d + np.pi * d**2 / 4))
        full, strength = np.sqrt(fc) * length * d / (1 + e / diameter), rho * fy * d**2 * (1 - rho * fy / (2 * fc))
        low, high = 0 * full, full
        for _ in range(25):
            load = (low + high) / 2
            rotation = 1.5 * rs / d * fy / 200_000 * (load * (1 / 8 + e / (3 * rs)) / strength) ** 1.5
            holds = full * np.minimum(1 / (1.5 + 0.9 * rotation * d), 0.6) > load
            low, high = np.where(holds, load, low), np.where(holds, high, load)
        return low / 1000

    def formula(self, fc, d, c1, c2, rho, links):
        face = 2 * (np.minimum(c1, 3 * d) + np.minimum(c2, 3 * d))
        gradient = np.clip(3.6 * np.sqrt(1 - face / (face + np.pi * d)), 1, 2.5)
        stress = 0.6 * gradient * np.cbrt(100 * rho * fc * (16 + 16 * np.minimum(60 / fc, 1) ** 2) / d)
        second = np.minimum(stress, 0.5 * np.sqrt(fc)) * (face + np.pi * d) * d / 1000
        first = super().formula(fc, d, c1, c2, rho, None)["punching"]
        x = np.log([np.e + 0 * d, d / 200, rho / 0.01, fc / 38, (c1 + c2) / (4 * d)])
        self.sigma = np.sqrt(0.1039**2 + 0.1019**2 + self.ERRORS**2 @ x**2)
        plain = np.cbrt(first * second * self.model_code(fc, d, c1, c2, rho, self.fy)) * np.exp(self.THETA @ x)
        if not links:
            return {"punching": plain}
        modes = super().formula(fc, d, c1, c2, rho, links)
        gain = np.min([OF_LINKS[mode][0] * value for mode, value in modes.items()], axis=0) / (1.108 * first)
        return {"punching": plain * np.maximum(self.error_of_links * gain, 1)}

    def delta(self, mode):
        return 1.0, self.sigma

    def error_of_effect(self):
        error = super().error_of_effect()
        self.on_moments = self.lognormal(1, 0.2) / error
        return error

    def stress(self, mode, force, mx, my):
        d, c1, c2 = self.design["d"], self.design["lc"], self.design.get("lc2", self.design["lc"])
        e = np.append(0, np.geomspace(1, 1e5, 200))
        first = self.interior_stress(1.0, e / 1000, 0 * e, c1 / 1000, c2 / 1000, 2 * d / 1000)
        capacities = self.model_code(self.design["fck"] + 8, d, c1, c2, self.design["rho"], self.MEAN_FY, e)
        factors = np.cbrt(first * (1 + 1.1 * e / math.sqrt((c1 + d) * (c2 + d))) * capacities[0] / capacities)
        return force * np.interp(1000 * np.abs(self.on_moments * mx) / force, e, factors)


def simulated_beta(model, tables, count=40_000):
    is_pooled = tables.get("uncertainty") == {"model": "pooled"}
    return (PooledLife("pooled", tables, count) if is_pooled else Life(model, tables, count)).beta()

"""Law 9: a case within the reach of the plain simulation gets the β that it gives.

The simulation's side is `within_the_simulation` and then `simulated`, whose results are plain data that may be stored.
The product's side is `of_the_product`, and `assert_agrees` compares the two.
"""

import functools

import reliability_punching as rp
from tests.laws.drawn import Dice
from tests.laws.simulated_cases import within_the_simulation
from tests.laws.simulation import simulated_annual_beta, simulated_beta
from tests.laws.solving import Refused, row_of

TOLERANCE = 0.05
WANTED_ERROR, LARGEST_ERROR, MOST_LIVES = 0.003, 0.015, 300_000
"""The errors are standard errors of the simulated β."""
SHARE_OF_A_DOOR = 1 / 8


def simulated(simple):
    """β and its standard error by `sweep`, `analyse`, `cumulative YEAR` and `annual YEAR`, where they are precise."""
    dice, period = Dice(simple.seed, 99), simple.tables["actions"]["reference_period"]

    def over(years, simulate=simulated_beta):
        tables = simple.tables | {"actions": simple.tables["actions"] | {"reference_period": years}}
        return simulate(simple.model, tables, MOST_LIVES, WANTED_ERROR, simple.seed)

    whole = over(period)
    if whole[1] > LARGEST_ERROR:
        raise Refused(f"The simulated β has a standard error above {LARGEST_ERROR}.")
    values = {"sweep": whole} | dice.some(SHARE_OF_A_DOOR, analyse=whole)
    if dice.chance(SHARE_OF_A_DOOR):
        earlier = dice.one_of(range(1, period) or [period])
        year = dice.one_of((earlier, period))
        values |= {f"cumulative {earlier}": over(earlier), f"cumulative {period}": whole}
        values[f"annual {year}"] = over(year, simulated_annual_beta)
    return {name: (beta, error) for name, (beta, error) in values.items() if error <= LARGEST_ERROR}


def of_the_product(simple, names):
    """The product's β under the names that `simulated` gives."""
    case = simple.case.replace(target_cov=0.02)
    life = functools.cache(lambda: rp.life(case, simple.tables["actions"]["reference_period"]))
    doors = {
        "sweep": lambda: row_of(case, ("sampling",))["beta_sampling"],
        "analyse": lambda: rp.analyse(case).beta,
        "cumulative": lambda year: life().beta_cumulative[int(year) - 1],
        "annual": lambda year: life().beta_annual[int(year) - 1],
    }
    return {name: doors[name.split()[0]](*name.split()[1:]) for name in names}


def assert_agrees(simple, expected):
    found = of_the_product(simple, expected)
    lacking = [name for name, beta in found.items() if beta is None]
    for name, (beta, error) in expected.items():
        assert name in lacking or abs(found[name] - beta) <= TOLERANCE, (name, found[name], beta, error, simple)
    if lacking:
        raise Refused(f"The product gives no β for {', '.join(lacking)}.")


def a_plain_simulation_agrees(drawn):
    simple = within_the_simulation(drawn)
    assert_agrees(simple, simulated(simple))

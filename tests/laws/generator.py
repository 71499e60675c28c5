"""Random valid cases that cross every table of the case file and every model.

It walks the declared tables and keys. A recipe says when a key fits and what value is realistic. A table or a key
without a recipe is drawn from its declared rule, so it joins the laws by being declared.
"""

from reliability_punching.cases.case import SECTIONS
from reliability_punching.models.registry import BUILT_IN
from tests.laws.drawn import FITTED_MODEL, USERS_MODEL, USERS_MODES, Dice, Drawn, find_any_model
from tests.laws.recipes import NOT_DRAWN, OWN_KEYS, RECIPES

RICH_MODELS = ("en1992-2004", "aci318-19", "en1992-2004", "mc2010", "sp63", "en1992-2023")
"""These have rules for most features, so every second case takes one of them."""


def draw(seed):
    dice, every = Dice(seed), [*BUILT_IN, USERS_MODEL]
    name = dice.one_of(RICH_MODELS if dice.chance(0.55) else every)
    name = FITTED_MODEL if name == "en1992-2004" and seed % 16 == 5 else name
    name = USERS_MODES if name == USERS_MODEL and seed % 2 else name
    drawn, model = Drawn(seed, name), find_any_model(name)
    for table in dict.fromkeys((*RECIPES, *SECTIONS)):
        entries = RECIPES[table](dice, model, drawn) if table in RECIPES else {}
        known = (*OWN_KEYS.get(table, "").split(), *NOT_DRAWN.get(table, ()))
        new = {key: dice.by_rule(rule) for key, rule in SECTIONS[table].own_rules.items() if key not in known}
        if new and dice.chance(0.3):
            entries |= {key: value for key, value in new.items() if value is not None}
        if entries:
            drawn.tables[table] = entries
    return drawn

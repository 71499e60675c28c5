"""The catalogue of models, built in and users' own."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError, unknown
from . import (
    aci318,
    as3600,
    bearing_plate,
    csa_a23_3,
    en1992_2004,
    en1992_2023,
    gb50010,
    is456,
    mc2010,
    mcft,
    nbr6118,
    pooled,
    research,
    snb,
    sp63,
)
from .model import Model

_CODES = (snb, en1992_2004, en1992_2023, sp63, aci318, csa_a23_3, as3600, gb50010, is456, nbr6118, mc2010)
_FILES = (*_CODES, pooled, mcft, research, bearing_plate)
BUILT_IN: dict[str, Model] = {model.id: model for file in _FILES for model in file.MODELS}
CURRENT_CODES = (
    *("en1992-2004", "en1992-2023", "mc2010", "aci318-19", "csa-a23.3", "as3600"),
    *("gb50010", "is456", "nbr6118", "sp63", "snb-5.03.01"),
)
_users: dict[str, Model] = {}


def catalogue() -> dict[str, Model]:
    """Every model by its id."""
    return BUILT_IN | _users


def find_model(model: str | Model) -> Model:
    if isinstance(model, Model):
        return model
    known = catalogue()
    for name in (model, str(model).strip().lower()):
        if isinstance(name, str) and name in known:
            return known[name]
    raise InputError(f"{unknown('model', model, known)} A model of your own needs --plugin FILE.")


@contextmanager
def for_now() -> Iterator[None]:
    """What is registered within the block is forgotten after it."""
    before = dict(_users)
    try:
        yield
    finally:
        _users.clear()
        _users.update(before)


def register(model: Model) -> None:
    """A user's model may be defined again, as happens in a notebook, but may not hide a built-in one."""
    if model.id.lower() in BUILT_IN:
        raise InputError(f"The id '{model.id}' belongs to a built-in model. Choose another.")
    _users[model.id] = model

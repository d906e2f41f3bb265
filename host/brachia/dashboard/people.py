"""A person as the page's form holds them, and back."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..arm.person import Person
from ..client.person import seated_for
from ..errors import InputError
from ..model import RobotModel

_ALWAYS = ("name", "mass", "height", "side")
# Each one's default may depend on those before it.
_MEASURES = ("upper_arm", "forearm", "trunk", "arm_weight", "balance", "cuff", "upper_cuff")
_SEAT = ("shoulder", "heading")


def to_form(person: Person, model: RobotModel, strap: str) -> dict[str, Any]:
    """Leave out what is as usual, so that it follows a change of mass, height or side."""
    form = {key: getattr(person, key) for key in _ALWAYS}
    actual = seated_for(person, model, strap)
    for key in (*_MEASURES, *_SEAT):
        usual = seated_for(Person(**form), model, strap)
        if not np.allclose(getattr(actual, key), getattr(usual, key), rtol=1e-3, atol=2e-4):
            form[key] = getattr(actual, key)
    return form


def from_form(form: Any) -> Person:
    known = {field.name for field in dataclasses.fields(Person)}
    if not (isinstance(form, Mapping) and {"mass", "height"} <= form.keys() <= known):
        raise InputError("A person needs a mass and a height, and takes only a person file's keys.")
    return Person(**form)

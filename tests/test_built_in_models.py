"""The built-in models are exactly what `make models` makes, which pins every step of the trainer."""

import pytest
from support import needs_data

from host_tools.reproduce.models import RECIPES
from trainer import models
from trainer.inference import model_file
from trainer.readers.sets import SETS

QUICK = ("waist", "waist-acc")


def case(name):
    data = RECIPES[name].data
    other_copy = "wisdm" in data and SETS["wisdm"].zip_path.exists()
    reason = "the official WISDM archive has more people than the copy that it learnt from"
    marks = [needs_data(*data), pytest.mark.skipif(other_copy, reason=reason)]
    return pytest.param(name, marks=marks if name in QUICK else [*marks, pytest.mark.long])


def test_every_built_in_model_has_a_recipe():
    assert set(RECIPES) == {*models.BUILT_IN_MODELS, *models.BUILT_IN_DETECTORS}


@pytest.mark.parametrize("name", [case(name) for name in RECIPES])
def test_a_rebuild_gives_the_same_bytes(name):
    assert model_file.encode(RECIPES[name].train().model) == model_file.encode(models.load(name))

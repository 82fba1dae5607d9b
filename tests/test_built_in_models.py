"""The built-in models are exactly what `make models` makes, which pins every step of the trainer."""

import pytest
from support import needs_data

from host_tools.reproduce.models import RECIPES
from trainer.readers.sets import SETS
from trainer.recognise import modelfile

QUICK = ("waist", "waist-acc")


def case(name):
    data = RECIPES[name].data
    other_copy = "wisdm" in data and SETS["wisdm"].zip_path.exists()
    reason = "the official WISDM archive has more people than the copy that it learnt from"
    marks = [needs_data(*data), pytest.mark.skipif(other_copy, reason=reason)]
    return pytest.param(name, marks=marks if name in QUICK else [*marks, pytest.mark.long])


def test_every_built_in_model_has_a_recipe():
    assert set(RECIPES) == {*modelfile.BUILT_IN, *modelfile.DETECTORS}


@pytest.mark.parametrize("name", map(case, RECIPES))
def test_a_rebuild_gives_the_same_bytes(name):
    assert modelfile.encode(RECIPES[name].learn()) == modelfile.encode(modelfile.load_either(name))

"""ActivityTraining on a user's own data, which is little and uneven."""

import numpy as np
import pytest
from support import MOTIONS, person, write_csv

import viperhar


def test_one_person_gets_a_model_and_a_warning(cli, tmp_path):
    data = write_csv(tmp_path / "me.csv", person(1, seconds=120))
    assert cli.json("train", data, "-o", tmp_path / "me.vhm")["cv_accuracy"] > 0.95
    assert "says nothing about other people" in cli.notes


@pytest.mark.parametrize("count", [2, 20])
def test_few_and_many_classes_with_any_names(cli, tmp_path, count):
    motions = {f"動作 {n} é": ((np.cos(n), np.sin(n), 0), 1 + n % 3, 0.1 * (n % 4)) for n in range(count)}
    data = write_csv(tmp_path / "people.csv", *(person(n, 15, motions) for n in range(3)))
    result = cli.json("train", data, "-o", tmp_path / "m.vhm", "--test-subjects", 2)
    assert sorted(result["classes"]) == sorted(motions)
    assert result["test_accuracy"] > 0.9


def test_a_rare_class_is_still_learnt():
    common, rare = ({name: MOTIONS[name] for name in names} for names in (["stand", "walk"], ["run"]))
    with pytest.warns(UserWarning, match="run has 10 windows"):
        model = viperhar.train([person(1, 200, common), person(2, 200, common), person(1, 8, rare), person(2, 8, rare)])
    assert viperhar.evaluate(model, [person(3, 20, rare)]).accuracy > 0.9

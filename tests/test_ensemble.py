from dataclasses import replace

import numpy as np
import pytest
from support import MOTIONS, assert_identical, hard_inputs, needs_unix, person

from trainer import metrics
from trainer.errors import ViperharError
from trainer.papers.bouchut import training as bouchut_training
from trainer.papers.bouchut import voters as pairwise
from trainer.papers.bouchut.ensemble import Layer, tally
from trainer.papers.feature_selection import select
from trainer.training.dataset import Dataset
from trainer.training.methods import train_model
from trainer.training.options import Options

VOTE_ERROR = 3  # of 255, on average


def test_summed_confidence():
    """Pairs (0, 1), (0, 2) and (1, 2), for each of three voters."""
    assert tally(np.array([[255, 0, 100, 200, 128, 127, 0, 0, 255]]), 3).tolist() == [[765, 738, 383]]


def test_a_layer_rounds_its_float_weights():
    rng = np.random.default_rng(0)
    weights, biases, inputs = rng.normal(0, 0.5, (6, 30)), rng.normal(0, 50, 6), rng.integers(0, 128, (200, 30))
    error = Layer.of(weights, biases, inputs.mean(axis=0)).apply(inputs) - (inputs @ weights.T + biases)
    assert np.abs(error).max() < 3
    assert abs(error.mean()) < 0.1


def test_integer_votes_follow_scikit_learns(trained):
    options = Options(method="ensemble")
    final, _ = select(
        Dataset([person(n) for n in range(1, 5)]), options, bouchut_training.FEATURES, bouchut_training.POINTS, True
    )
    model = trained("ensemble")
    points = model.quantiser.quantise(model.features.extract(person(9).samples))
    floats = pairwise.PairwiseVoters(final, len(MOTIONS), 16, 0).votes(points)
    assert np.abs(model.classifier.votes(points) - floats).mean(axis=0).max() < VOTE_ERROR


@needs_unix
def test_the_summed_version_in_the_firmware(trained):
    model = trained("ensemble")
    model = replace(model, classifier=replace(model.classifier, network=()))
    assert metrics.score(model, [person(9)], [model.trace(person(9))]).accuracy > 0.95
    assert_identical(model, [person(9), *hard_inputs()], "unix")


def test_two_classes_and_too_many():
    two = {name: MOTIONS[name] for name in ("walk", "run")}
    assert train_model([person(n, motions=two) for n in range(2)], Options(method="ensemble")).accuracy > 0.95
    with pytest.raises(ViperharError, match="at most 16"):
        train_model(
            [person(1, motions=dict.fromkeys(map(str, range(17)), MOTIONS["walk"]))], Options(method="ensemble")
        )

"""Trains the ensemble in floats, and then cuts it down to integers and to a budget of bytes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit

from ...errors import ViperharError
from ...inference import model_file
from ...inference.classifiers import ClassifierOutput, scores_to_nll
from ...inference.model import Model
from ...recording import Ints
from ...training.dataset import Dataset
from ...training.options import Options
from ...training.results import TrainedStages
from ...training.temperature import calibrated_temperature
from ..feature_selection import FeatureSelection, in_order, select
from .ensemble import LEAF, LOGIT_ONE, MAX_CLASSES, MAX_VOTE, Ensemble, Forests, Layer
from .voters import HIDDEN, VOTERS, PairwiseVoters, fit_network

FEATURES = 96
POINTS = 12000
_BYTES_PER_CLASS, _FEWEST_CLASSES_BUDGETED = 5 * 1024, 6
_MAX_NODES = (1 << 16) - 1
# These are (trees, depth), in order of preference. A cut forest is the first trees of the full one, ended early.
_CUTS = ((16, 8), (16, 6), (12, 6), (12, 5), (8, 5), (8, 4), (6, 4), (4, 4), (4, 3), (2, 3), (2, 2), (1, 2), (1, 1))
_SIGMOID = np.rint(MAX_VOTE * expit((np.arange(256) - 128) / LOGIT_ONE)).astype(np.int64)
_SCORES_PER_LOGIT = 256
_UNIT_SCORE = 2000  # A clear winner leads by about this much, with either combiner.


def train(dataset: Dataset, options: Options) -> TrainedStages:
    classes = len(dataset.classes)
    if classes > MAX_CLASSES:
        raise ViperharError(f"an ensemble holds at most {MAX_CLASSES} activities; use --method compact")
    final, folds = select(dataset, options, FEATURES, POINTS, evenly=True)
    most_trees = _CUTS[0][0]
    jobs = [(selection, classes, most_trees, options.seed) for selection in (final, *folds)]
    voters, *fold_voters = options.map("Fitting the voters", PairwiseVoters, jobs)
    trees, depth = _largest_cut(dataset, voters, final, options)

    # The network learns from held-out votes, and is itself held out in turn for the accuracy that is reported.
    fold_ensembles = (_cut(own, fold, classes, trees, depth) for own, fold in zip(fold_voters, folds, strict=True))
    votes = in_order(folds, [own.votes(fold.held_points) for own, fold in zip(fold_ensembles, folds, strict=True)])
    ensemble = _cut(voters, final, classes, trees, depth)

    def with_combiner(windows: Ints) -> Ensemble:
        if options.combiner == "sum":
            return ensemble
        return replace(
            ensemble, network=_integer_network(votes[windows], dataset.labels[windows], classes, options.seed)
        )

    held_scores = [with_combiner(np.setdiff1d(dataset.labelled, fold.held)).combine(votes[fold.held]) for fold in folds]
    scores = in_order(folds, held_scores)
    temperature = calibrated_temperature(scores[dataset.labelled], dataset.labels[dataset.labelled], _UNIT_SCORE)
    return TrainedStages(
        features=final.feature_set,
        quantiser=final.quantiser,
        classifier=replace(with_combiner(dataset.labelled), temperature=temperature),
        held_out=ClassifierOutput(scores, scores_to_nll(scores, temperature), scores.argmax(axis=1)),
        settings={"trees": trees, "depth": depth, "features": len(final.feature_set.specs)},
    )


def _largest_cut(
    dataset: Dataset, voters: PairwiseVoters, final: FeatureSelection, options: Options
) -> tuple[int, int]:
    classes = len(dataset.classes)
    default_bytes = min(_BYTES_PER_CLASS * max(classes, _FEWEST_CLASSES_BUDGETED), model_file.MAX_BYTES)
    max_bytes = options.max_bytes or default_bytes
    network_bytes = 0
    if options.combiner == "network":
        network_bytes = Layer.size(len(VOTERS) * len(voters.forests), HIDDEN) + Layer.size(HIDDEN, classes)
    for cut in _CUTS:
        ensemble = _cut(voters, final, classes, *cut)
        model = Model(dataset.classes, final.feature_set, final.quantiser, ensemble)
        if len(ensemble.forests.nodes) <= _MAX_NODES and model_file.size(model) + network_bytes <= max_bytes:
            return cut
    raise ViperharError(f"the ensemble does not fit {max_bytes} bytes; raise --max-bytes, or use --combiner sum")


def _integer_network(votes: Ints, labels: Ints, classes: int, seed: int) -> tuple[Layer, Layer]:
    (hidden_weights, hidden_biases), (output_weights, output_biases) = fit_network(votes, labels, classes, seed)
    hidden = Layer.of(LOGIT_ONE * hidden_weights, LOGIT_ONE * hidden_biases, votes.mean(axis=0))
    usual = hidden.apply(votes, _SIGMOID).mean(axis=0)
    return hidden, Layer.of(_SCORES_PER_LOGIT / MAX_VOTE * output_weights, _SCORES_PER_LOGIT * output_biases, usual)


def _cut(voters: PairwiseVoters, selection: FeatureSelection, classes: int, trees: int, depth: int) -> Ensemble:
    """Returns the voters in integers, with no network yet, and with each forest cut to that size."""
    nodes: list[Sequence[int]] = []

    def add_node(tree: Any, chances: np.ndarray, at: int, levels_left: int) -> int:
        index = len(nodes)
        nodes.append((LEAF, round(MAX_VOTE * chances[at]), 0))
        if levels_left and tree.children_left[at] >= 0:
            add_node(tree, chances, tree.children_left[at], levels_left - 1)
            right = add_node(tree, chances, tree.children_right[at], levels_left - 1)
            nodes[index] = (tree.feature[at], int(tree.threshold[at]), right)
        return index

    roots = []
    for forest in voters.forests:
        kept = [estimator.tree_ for estimator in forest.estimators_[:trees]]
        is_second_class = np.asarray(forest.classes_, float)
        roots.append([add_node(tree, tree.value[:, 0] @ is_second_class, 0, depth) for tree in kept])
    linear = Layer.of(LOGIT_ONE * voters.weights, LOGIT_ONE * voters.biases, selection.points.mean(axis=0))
    forests = Forests(np.array(roots), np.array(nodes, np.int64))
    return Ensemble(classes, _SIGMOID, linear, forests, network=(), temperature=1)

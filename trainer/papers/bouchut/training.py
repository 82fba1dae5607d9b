"""Trains the one-against-one ensemble of Bouchut et al. 2018, and cuts it down to integers and a byte budget."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import expit

from ...errors import ViperharError
from ...inference import model_file
from ...inference.classifiers import ClassifierOutput, nll
from ...inference.model import Model
from ...recording import Ints
from ...training.activities import calibrated_temperature
from ...training.dataset import Dataset
from ...training.options import Options, TrainedStages
from ..feature_selection import FeatureSelection, in_order, select
from . import voters as pairwise
from .ensemble import LEAF, LOGIT_ONE, MAX_CLASSES, Ensemble, Forests, Layer

FEATURES = 96
POINTS = 12000
_BYTES_PER_CLASS = 5 * 1024
# (trees, depth) in order of preference. A cut forest is the first trees of the full one, ended early.
_CUTS = ((16, 8), (16, 6), (12, 6), (12, 5), (8, 5), (8, 4), (6, 4), (4, 4), (4, 3), (2, 3), (2, 2), (1, 2), (1, 1))
_SIGMOID = np.rint(255 * expit((np.arange(256) - 128) / LOGIT_ONE)).astype(np.int64)
_SCORES_PER_LOGIT = 256


def train(dataset: Dataset, options: Options) -> TrainedStages:
    classes = len(dataset.classes)
    if classes > MAX_CLASSES:
        raise ViperharError(f"an ensemble holds at most {MAX_CLASSES} activities; use --method compact")
    final, folds = select(dataset, options, FEATURES, POINTS, evenly=True)
    jobs = [(selection, classes, _CUTS[0][0], options.seed) for selection in (final, *folds)]
    whole, *others = options.map("Fitting the voters", pairwise.PairwiseVoters, jobs)
    labelled, labels = dataset.labelled, dataset.labels

    def combiner(votes: Ints, windows: Ints) -> tuple[Layer, ...]:
        if options.combiner == "sum":
            return ()
        hidden, output = pairwise.network(votes[windows], labels[windows], classes, options.seed)
        first = Layer.of(LOGIT_ONE * hidden[0], LOGIT_ONE * hidden[1], votes[windows].mean(axis=0))
        usual = first.apply(votes[windows], _SIGMOID).mean(axis=0)
        return first, Layer.of(_SCORES_PER_LOGIT / 255 * output[0], _SCORES_PER_LOGIT * output[1], usual)

    def fits(ensemble: Ensemble) -> bool:
        model = Model(dataset.classes, final.feature_set, final.quantiser, ensemble)
        return len(ensemble.forests.nodes) < (1 << 16) and model_file.size(model) + network_bytes <= budget

    budget = options.max_bytes or min(_BYTES_PER_CLASS * max(classes, 6), model_file.MAX_BYTES)
    network_bytes = Layer.size(3 * len(whole.forests), pairwise.HIDDEN) + Layer.size(pairwise.HIDDEN, classes)
    network_bytes *= options.combiner == "network"
    cut = next((cut for cut in _CUTS if fits(_cut(whole, final, classes, *cut))), None)
    if cut is None:
        raise ViperharError(f"the ensemble does not fit {budget} bytes; raise --max-bytes, or use --combiner sum")

    votes = in_order(
        folds, [_cut(own, fold, classes, *cut).votes(fold.held_points) for own, fold in zip(others, folds, strict=True)]
    )
    ensemble = replace(_cut(whole, final, classes, *cut), network=combiner(votes, labelled))
    # The network learns from held-out votes, and is itself held out in turn for the accuracy that is reported.
    networks = (combiner(votes, np.setdiff1d(labelled, fold.held)) for fold in folds)
    scores = in_order(
        folds, [replace(ensemble, network=n).combine(votes[fold.held]) for n, fold in zip(networks, folds, strict=True)]
    )
    temperature = calibrated_temperature(scores[labelled], labels[labelled], 2000)
    held_out = ClassifierOutput(scores, nll(scores, temperature), scores.argmax(axis=1))
    settings = {"trees": cut[0], "depth": cut[1], "features": len(final.feature_set.specs)}
    return TrainedStages(
        final.feature_set, final.quantiser, replace(ensemble, temperature=temperature), held_out, dict(settings)
    )


def _cut(
    voters: pairwise.PairwiseVoters, selection: FeatureSelection, classes: int, trees: int, depth: int
) -> Ensemble:
    nodes: list[list[int]] = []

    def add(tree: Any, chances: np.ndarray, at: int, levels_left: int) -> int:
        index = len(nodes)
        nodes.append([LEAF, round(255 * chances[at]), 0])
        if levels_left and tree.children_left[at] >= 0:
            add(tree, chances, tree.children_left[at], levels_left - 1)
            right = add(tree, chances, tree.children_right[at], levels_left - 1)
            nodes[index] = [tree.feature[at], int(tree.threshold[at]), right]
        return index

    roots = [
        [
            add(e.tree_, e.tree_.value[:, 0] @ np.asarray(forest.classes_, float), 0, depth)
            for e in forest.estimators_[:trees]
        ]
        for forest in voters.forests
    ]
    linear = Layer.of(LOGIT_ONE * voters.weights, LOGIT_ONE * voters.biases, selection.points.mean(axis=0))
    return Ensemble(classes, _SIGMOID, linear, Forests(np.array(roots), np.array(nodes, np.int64)), (), 1)

"""Features for the methods that do not pick their own: what the compact method would pick, afresh in each fold."""

from dataclasses import dataclass

import numpy as np

from ..inference.classifiers import Classifier, ClassifierOutput
from ..inference.classifiers.kernel import LANES
from ..inference.features.time_domain import TimeDomainFeatures
from ..inference.quantiser import MAX_BITS, Quantiser
from ..recording import Ints
from ..training import activities as activity_training
from ..training.augmented_features import AugmentedFeatures
from ..training.budget import Budget
from ..training.dataset import Dataset, Fold
from ..training.options import Options
from ..training.window_sampler import WindowSampler


@dataclass(frozen=True, eq=False)
class FeatureSelection:
    feature_set: TimeDomainFeatures
    quantiser: Quantiser
    gamma: int  # for a kernel over these levels
    points: Ints  # to learn from: real windows and variations, quantised
    labels: Ints
    held: Ints  # the dataset's windows that had no part in it
    held_points: Ints

    def classify(self, classifier: Classifier) -> ClassifierOutput:
        parts = np.array_split(self.held_points, len(self.held_points) // 2048 + 1)
        return ClassifierOutput(*map(np.concatenate, zip(*map(classifier.classify, parts), strict=True)))


def select(
    dataset: Dataset, options: Options, features: int, points: int, evenly: bool = False
) -> tuple[FeatureSelection, list[FeatureSelection]]:
    """For the whole dataset, and for each fold. `evenly` gives each feature all the levels, not its learnt share."""
    rng = np.random.default_rng(options.seed)
    augmented = AugmentedFeatures(dataset, options, rng)
    vectors = LANES * max(8, len(dataset.classes))
    budget = Budget(dataset.classes, augmented.feature_set.channels + 1, features, vectors, max_cycles=10**9)

    def one(fold: Fold, own_rng: np.random.Generator) -> FeatureSelection:
        fit = activity_training.fit(augmented, fold.train, budget, own_rng)
        values, labels = WindowSampler(augmented, fold.train, own_rng).sample(points)
        values, quantiser = values[:, fit.columns].astype(np.int64), fit.quantiser
        if evenly:
            quantiser = Quantiser.spanning(values.min(axis=0).astype(float), values.max(axis=0).astype(float), MAX_BITS)
        held = quantiser.quantise(augmented.real[np.ix_(fold.held, fit.columns)].astype(np.int64))
        feature_set = augmented.feature_set.only(fit.columns)
        return FeatureSelection(
            feature_set, quantiser, fit.svm.kernel.gamma, quantiser.quantise(values), labels, fold.held, held
        )

    folds = [Fold(dataset.labelled, dataset.labelled[:0]), *dataset.folds(options.folds, rng)]
    final, *rest = options.map("Picking features", one, list(zip(folds, rng.spawn(len(folds)), strict=True)))
    return final, rest


def in_order(folds: list[FeatureSelection], parts: list[np.ndarray]) -> np.ndarray:
    """Puts each fold's rows for its held windows back in the dataset's order."""
    return np.concatenate(parts)[np.argsort(np.concatenate([fold.held for fold in folds]))]

"""Features for the papers that bring none of their own: those that the default method would choose, in each fold."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..inference.classifiers import Classifier, ClassifierOutput
from ..inference.classifiers.kernel import LANES
from ..inference.features.time_domain import TimeDomainFeatures
from ..inference.quantiser import MAX_BITS, Quantiser
from ..recording import Ints
from ..training import activities
from ..training.augmented_features import AugmentedFeatures
from ..training.budget import ActivityBudget
from ..training.dataset import Dataset
from ..training.folds import Fold, window_folds
from ..training.options import Options
from ..training.window_sampler import WindowSampler

_MIN_VECTORS = 32  # The SVM that chooses the features has this many, or four for each class if that is more.
_BATCH = 2048  # This many windows are classified at once, which bounds the memory needed.


@dataclass(frozen=True, eq=False)
class FeatureSelection:
    feature_set: TimeDomainFeatures
    quantiser: Quantiser
    gamma: int  # It suits a kernel over the quantised features.
    points: Ints  # These are real and augmented windows to learn from, quantised.
    labels: Ints
    held: Ints  # These windows of the dataset had no part in the selection.
    held_points: Ints

    def classify(self, classifier: Classifier) -> ClassifierOutput:
        """Classifies the held windows."""
        parts = np.array_split(self.held_points, len(self.held_points) // _BATCH + 1)
        return ClassifierOutput.joined([classifier.classify(part) for part in parts])


def select(
    dataset: Dataset, options: Options, features: int, points: int, evenly: bool = False
) -> tuple[FeatureSelection, list[FeatureSelection]]:
    """Returns a selection for the whole dataset, and one for each fold.

    With `evenly`, each feature gets all of the quantiser's levels, and not just the share that was learnt for it.
    """
    rng = np.random.default_rng(options.seed)
    augmented = AugmentedFeatures(dataset, options, rng)
    vectors = max(_MIN_VECTORS, LANES * len(dataset.classes))
    budget = ActivityBudget(dataset.classes, augmented.candidates, features, vectors)

    def select_for(fold: Fold, fold_rng: np.random.Generator) -> FeatureSelection:
        fitted = activities.fit(augmented, fold.train, budget, fold_rng)
        values, labels = WindowSampler(augmented, fold.train, fold_rng).distinct_examples(points)
        values, quantiser = values[:, fitted.columns], fitted.quantiser
        if evenly:
            quantiser = Quantiser.spanning(values.min(axis=0).astype(float), values.max(axis=0).astype(float), MAX_BITS)
        return FeatureSelection(
            feature_set=augmented.candidates.only(fitted.columns),
            quantiser=quantiser,
            gamma=fitted.svm.kernel.gamma,
            points=quantiser.quantise(values),
            labels=labels,
            held=fold.held,
            held_points=quantiser.quantise(augmented.real[np.ix_(fold.held, fitted.columns)]),
        )

    folds = [Fold(dataset.labelled, held=dataset.labelled[:0]), *window_folds(dataset, options.folds, rng)]
    final, *others = options.map("Choosing features", select_for, zip(folds, rng.spawn(len(folds)), strict=True))
    return final, others


def in_order(folds: Sequence[FeatureSelection], parts: Sequence[np.ndarray]) -> np.ndarray:
    """Puts each fold's rows for its held windows back in the dataset's order."""
    return np.concatenate(parts)[np.argsort(np.concatenate([fold.held for fold in folds]))]

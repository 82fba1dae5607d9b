"""Features for the methods that do not pick their own: what the compact method would pick, afresh in each fold."""

from dataclasses import dataclass

import numpy as np

from ..inference.classifiers import Classifier, Verdict
from ..inference.classifiers.kernel import LANES
from ..inference.features.time_domain import Bank
from ..inference.quantiser import MAX_BITS, Quantiser
from ..recording import Ints
from ..training import activities as activity_training
from ..training.augmented_features import Pool
from ..training.budget import Budget
from ..training.dataset import Dataset, Fold
from ..training.options import Options
from ..training.window_sampler import Examples


@dataclass(frozen=True, eq=False)
class Selection:
    bank: Bank
    quantiser: Quantiser
    gamma: int  # for a kernel over these levels
    points: Ints  # to learn from: real windows and variations, quantised
    labels: Ints
    held: Ints  # the dataset's windows that had no part in it
    held_points: Ints

    def classify(self, classifier: Classifier) -> Verdict:
        parts = np.array_split(self.held_points, len(self.held_points) // 2048 + 1)
        return Verdict(*map(np.concatenate, zip(*map(classifier.classify, parts), strict=True)))


def select(
    dataset: Dataset, options: Options, features: int, points: int, evenly: bool = False
) -> tuple[Selection, list[Selection]]:
    """For the whole dataset, and for each fold. `evenly` gives each feature all the levels, not its learnt share."""
    rng = np.random.default_rng(options.seed)
    pool = Pool(dataset, options, rng)
    vectors = LANES * max(8, len(dataset.classes))
    budget = Budget(dataset.classes, pool.bank.channels + 1, features, vectors, max_cycles=10**9)

    def one(fold: Fold, own_rng: np.random.Generator) -> Selection:
        fit = activity_training.fit(pool, fold.train, budget, own_rng)
        values, labels = Examples(pool, fold.train, own_rng).sample(points)
        values, quantiser = values[:, fit.columns].astype(np.int64), fit.quantiser
        if evenly:
            quantiser = Quantiser.spanning(values.min(axis=0).astype(float), values.max(axis=0).astype(float), MAX_BITS)
        held = quantiser.quantise(pool.real[np.ix_(fold.held, fit.columns)].astype(np.int64))
        bank = pool.bank.only(fit.columns)
        return Selection(bank, quantiser, fit.svm.kernel.gamma, quantiser.quantise(values), labels, fold.held, held)

    folds = [Fold(dataset.labelled, dataset.labelled[:0]), *dataset.folds(options.folds, rng)]
    final, *rest = options.map("Picking features", one, list(zip(folds, rng.spawn(len(folds)), strict=True)))
    return final, rest


def in_order(folds: list[Selection], parts: list[np.ndarray]) -> np.ndarray:
    """Puts each fold's rows for its held windows back in the dataset's order."""
    return np.concatenate(parts)[np.argsort(np.concatenate([fold.held for fold in folds]))]

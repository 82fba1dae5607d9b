"""Teaches a finished compact SVM to refuse made-up running, and leaves all that it knew as it was."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..inference.classifiers.budgeted_svm import BudgetedSvm
from ..inference.classifiers.kernel import GAMMA_ONE, LANES
from ..inference.classifiers.rejecting_svm import RejectingSvm
from ..recording import Ints
from . import gait
from .augment import windows as window_augmentation
from .augmented_features import Augmentation, AugmentedFeatures
from .optimiser import BATCH, Optimiser, Parameters

VECTORS = 2 * LANES  # that it adds
_ROUNDS, _DRAWS = 40, 60 * BATCH
_RATE = 0.1
_REFUSED_SHARE = 0.35  # of the draws; a small one keeps real activities from being refused
_LEVELS_PER_UNIT = 16  # lets one step size suit vectors and weights alike


def hurried(augmented: AugmentedFeatures, activities: Sequence[str], rng: np.random.Generator) -> tuple[Ints, Ints]:
    """The whole bank's features for these activities as quick as they still are themselves; and their windows."""
    windows = np.tile(augmented.showing(*activities), 2)
    return augmented.measure([Augmentation(windows, gait.HURRIED)], rng), windows


def running(augmented: AugmentedFeatures, activities: Sequence[str], rng: np.random.Generator) -> Ints:
    """The same for these activities at a run: worn as they were, and any other way."""
    augmentations = []
    for activity in activities:
        windows, ranges = augmented.showing(activity), gait.faster(augmented.dataset, activity)
        augmentations += [Augmentation(windows, ranges, gait.bouncing), Augmentation(windows[1::2], ranges)]
        augmentations.append(Augmentation(windows[::2], ranges, window_augmentation.randomly_oriented))
    return augmented.measure(augmentations, rng)


def with_reject_row(svm: BudgetedSvm, known: Ints, refused: Ints, rng: np.random.Generator) -> RejectingSvm:
    """Places a few more support vectors, and weighs them with the old ones in a new last row."""
    width = svm.kernel.gamma / GAMMA_ONE * known.shape[1] * _LEVELS_PER_UNIT

    def learn(vectors: Ints, moves: str) -> Parameters:
        start = (np.ones((1, known.shape[1])), vectors / _LEVELS_PER_UNIT, np.zeros((1, len(vectors))))
        optimiser = Optimiser(Parameters(*(part.astype(np.float32) for part in start)), width, moves)
        for number in range(_ROUNDS):
            is_known = rng.random(_DRAWS) > _REFUSED_SHARE
            points = np.where(is_known[:, None], rng.choice(known, _DRAWS), rng.choice(refused, _DRAWS))
            optimiser.run(
                (points / _LEVELS_PER_UNIT).astype(np.float32),
                is_known.astype(np.int64),
                _RATE * (1 - number / _ROUNDS),
            )
        return optimiser.parameters

    seeds = np.vstack([rng.choice(refused, VECTORS - 1), rng.choice(known, 1)])
    placed = np.clip(np.rint(learn(seeds, "vectors").vectors * _LEVELS_PER_UNIT), 0, 127).astype(np.int64)
    kernel = replace(svm.kernel, vectors=np.vstack([svm.kernel.vectors, placed]))
    row = learn(kernel.vectors, "weights").weights
    classes = np.pad(svm.weights[: len(svm.range_gates)], [(0, 0), (0, VECTORS)])
    weights = np.vstack([classes, np.rint(row * (127 / np.abs(row).max())).astype(np.int64)])
    return RejectingSvm(kernel, weights, svm.temperature, svm.nearest, svm.range_gates)

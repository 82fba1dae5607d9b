"""Trains one SVM for each class, with a grid search for C and gamma."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...errors import ViperharError
from ...inference import model_file
from ...inference.classifiers.kernel import GAMMA_ONE, Kernel
from ...inference.model import Model
from ...inference.quantiser import Quantiser
from ...recording import Floats, Ints
from ...training.dataset import Dataset
from ...training.folds import Fold, window_folds
from ...training.options import Options
from ...training.results import TrainedStages
from ..binary_svm import DEFAULT_MAX_BYTES, KERNEL_TABLE_STEPS, BinarySvm, least_shift
from ..solver import TOLERANCE, laplace_gram, solve
from . import platt
from .features import AnguitaFeatures
from .svm import AnguitaSvm

GAMMAS = (0.125, 0.25, 0.5, 1.0)  # They are for features scaled from 0 to 1.
COSTS = (0.5, 2.0, 8.0, 32.0)  # These values of C rise, so that each solution can start the next.
CLIP_PERCENTILES = (0.5, 99.5)  # They set each feature's span, so that outliers do not use up its levels.
MAX_WINDOWS = 8000  # The kernel matrix grows with the square of this.
_BATCH = 2048  # This many windows are scored at once, which bounds the memory needed.
# To fit a budget, the windows are cut by more than the excess of bytes, since only some are support vectors.
_SHRINK_FACTOR, _SHRINK_POWER = 0.9, 1.5
_NEAR_BEST = 0.002  # Of the settings this close to the best accuracy, the smallest model wins.


class _Trial(NamedTuple):
    gamma: float
    cost: float
    margins: Floats  # These are every window's held-out scores, where 1 is the SVM's margin.
    vectors: float  # The folds' models had this many support vectors, on average.


def train(dataset: Dataset, options: Options) -> TrainedStages:
    if options.sensors == "acc+gyro":
        raise ViperharError("the paper's features use the accelerometer alone; drop --sensors acc+gyro")
    features = dataset.extract(AnguitaFeatures())
    low, high = np.percentile(features[dataset.labelled], CLIP_PERCENTILES, axis=0)
    quantiser = Quantiser.spanning(low, high, options.feature_bits)
    vectors = quantiser.quantise(features)
    budget = options.max_bytes or DEFAULT_MAX_BYTES
    limit = min(int(np.rint(dataset.weights[dataset.labelled]).sum()), MAX_WINDOWS)
    while True:
        trained_stages = _train_on(limit, dataset, vectors, quantiser, options)
        size = model_file.size(
            Model(dataset.classes, trained_stages.features, trained_stages.quantiser, trained_stages.classifier)
        )
        if size <= budget:
            return trained_stages
        # Support vectors are training windows, so the way to have fewer is to learn from fewer.
        limit = int(limit * _SHRINK_FACTOR * (budget / size) ** _SHRINK_POWER)
        if limit < 2 * len(dataset.classes):
            raise ViperharError(f"the paper's model does not fit {budget} bytes; raise --max-bytes")


def _train_on(limit: int, dataset: Dataset, vectors: Ints, quantiser: Quantiser, options: Options) -> TrainedStages:
    rng = np.random.default_rng(options.seed)
    folds = [
        Fold(dataset.subsample_by_weight(train, limit, rng), held)
        for train, held in window_folds(dataset, options.folds, rng)
    ]
    trials = _search(dataset, vectors, folds, options)
    accuracies = [dataset.accuracy(trial.margins.argmax(axis=1)) for trial in trials]
    near_best = (t for t, a in zip(trials, accuracies, strict=True) if a >= max(accuracies) - _NEAR_BEST)
    gamma, cost, margins, _ = min(near_best, key=lambda trial: trial.vectors)

    windows = dataset.subsample_by_weight(dataset.labelled, limit, rng)
    ((kernel, weights),) = fit(vectors[windows], signs_of(dataset, windows), gamma, [cost], options)
    shift = least_shift(weights, kernel.peak)
    margin_score = _margin_score(cost, kernel, options) / 2**shift
    tables = platt.tables(margins[dataset.labelled], dataset.labels[dataset.labelled], margin_score)
    classifier = AnguitaSvm(kernel, tuple(BinarySvm.of(row, shift) for row in weights), tables)
    held_out = tables.decide(np.rint(margins * margin_score).astype(np.int64))
    return TrainedStages(AnguitaFeatures(), quantiser, classifier, held_out, {"C": cost, "gamma": gamma})


def fit(
    vectors: Ints, signs: Floats, gamma: float, costs: Sequence[float], options: Options
) -> list[tuple[Kernel, Ints]]:
    """Returns for each C the support vectors that any SVM uses, and a row of signed betas for each row of `signs`."""
    step = round(gamma * GAMMA_ONE / 2**options.feature_bits)
    gram = laplace_gram(vectors, step / GAMMA_ONE)
    alphas = np.zeros(signs.shape)
    results = []
    for cost in costs:
        bounds = np.full(len(vectors), cost)
        alphas = np.array([solve(gram, y, bounds, start, TOLERANCE) for y, start in zip(signs, alphas, strict=True)])
        betas = np.rint(alphas * (2**options.weight_bits - 1) / cost).astype(np.int64)
        used = betas.any(axis=0)
        used[0] |= not used.any()  # A model needs one vector, even if every weight was rounded to 0.
        results.append((Kernel.of(vectors[used], step, options.kernel_bits, KERNEL_TABLE_STEPS), betas[:, used]))
    return results


def _search(dataset: Dataset, vectors: Ints, folds: list[Fold], options: Options) -> list[_Trial]:
    """Scores every C and gamma with rounded weights and the integer kernel, as the board would."""
    margins = np.zeros((len(GAMMAS), len(COSTS), len(vectors), len(dataset.classes)))

    def attempt(g: int, fold: Fold) -> list[int]:
        models = fit(vectors[fold.train], signs_of(dataset, fold.train), GAMMAS[g], COSTS, options)
        for c, (kernel, weights) in enumerate(models):
            for part in np.array_split(fold.held, len(fold.held) // _BATCH + 1):
                margins[g, c, part] = (
                    kernel.evaluate(vectors[part]) @ weights.T / _margin_score(COSTS[c], kernel, options)
                )
        return [len(kernel.vectors) for kernel, _ in models]

    jobs = [(g, fold) for g in range(len(GAMMAS)) for fold in folds]
    counts = np.reshape(options.map("Searching C and gamma", attempt, jobs), (len(GAMMAS), -1, len(COSTS)))
    return [
        _Trial(gamma, cost, margins[g, c], float(counts[g, :, c].mean()))
        for g, gamma in enumerate(GAMMAS)
        for c, cost in enumerate(COSTS)
    ]


def signs_of(dataset: Dataset, windows: Ints) -> Floats:
    return np.where(dataset.labels[windows] == np.arange(len(dataset.classes))[:, None], 1.0, -1.0)


def _margin_score(cost: float, kernel: Kernel, options: Options) -> float:
    """Returns the integer score that stands for a margin of 1."""
    return (2**options.weight_bits - 1) / cost * kernel.peak

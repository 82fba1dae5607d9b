"""Fits the compact SVM to moments, of which most are background that is easily told."""

from typing import NamedTuple

import numpy as np

from ..inference.classifiers.budgeted_svm import BudgetedSvm
from ..inference.classifiers.kernel import GAMMA_ONE, Kernel, distances
from ..inference.quantiser import Quantiser
from ..recording import Ints
from . import schedule
from .activities import KERNEL_BITS, quantiser_for
from .budget import TABLE_STEPS
from .optimiser import BATCH, Optimiser, Parameters

_DRAWS = 60 * BATCH
_WIDTH = 2.0  # halvings of the kernel between moments a standard deviation apart in every feature
_HARD_SHARE = 0.03  # of the background, for each class of event


class Fit(NamedTuple):
    columns: Ints
    quantiser: Quantiser
    svm: BudgetedSvm
    margin: float  # the integer score for a fixed float one
    lean: int  # taken off each of the background's weights, this lowers its score near an event by a third of a margin


def fit(features: Ints, labels: Ints, classes: int, size: tuple[int, int], rng: np.random.Generator) -> Fit:
    """The label `classes` is the background. `size` is the number of features to keep, and of support vectors."""
    groups = [np.flatnonzero(labels == label) for label in range(classes + 1)]
    background, kept, vectors = groups[-1], *size
    hardest = int(min(_HARD_SHARE * classes, 0.3) * len(background)) + 50
    hard, columns = background, np.arange(features.shape[1])

    def draw(count: int) -> Ints:
        """Evenly by class, but a lone event gets a third. Half of the background's share is its most deceptive part."""
        each = count // (classes + 1) + 2
        shares = [(group, each) for group in groups[:-1] if len(group)]
        shares += [(group, each // min(classes, 2)) for group in (background, hard) if len(group)]
        return rng.permutation(np.concatenate([rng.choice(group, n) for group, n in shares]))[:count]

    usual = features[draw(_DRAWS)]
    mean, spread = usual.mean(axis=0), np.maximum(usual.std(axis=0), 4)
    points = ((features - mean) / spread).astype(np.float32)
    seeds = np.resize(draw(vectors), vectors)
    weights = 0.3 * ((labels[seeds] == np.arange(classes + 1)[:, None]) - 1 / (classes + 1))
    start = (np.ones((1, len(columns))), points[seeds], weights)
    optimiser = Optimiser(Parameters(*(part.astype(np.float32) for part in start)), _WIDTH)
    for number in range(schedule.ROUNDS):
        chosen = draw(_DRAWS * max(classes // 2, 1))
        optimiser.run(points[chosen].take(columns, 1), labels[chosen], schedule.rate(number))
        if number in schedule.PRUNING:
            merit = optimiser.scales * optimiser.parameters.vectors.std(axis=0)
            best = np.sort(np.argsort(-merit, kind="stable")[: schedule.features_left(number, len(mean), kept)])
            columns = columns[best]
            optimiser.keep(best)
        if number % 10 == 9:
            hard = background[_hardest_first(points[background].take(columns, 1), optimiser)[:hardest]]

    _, places, weights = optimiser.parameters
    bounds = np.percentile(features[draw(4 * _DRAWS)][:, columns], [0.2, 99.8], axis=0).astype(np.int64)
    quantiser, gamma = quantiser_for(bounds, optimiser.scales / spread[columns], 0)
    places = np.rint(places * spread[columns] + mean[columns]).astype(np.int64)
    kernel = Kernel.of(quantiser.quantise(places), gamma, KERNEL_BITS, TABLE_STEPS)
    rounded = Parameters(np.ones((1, len(columns)), np.float32), kernel.vectors.astype(np.float32), weights)
    optimiser = Optimiser(rounded, gamma / GAMMA_ONE * len(columns), moves="weights")
    for rate in schedule.REFIT_RATES:
        chosen = draw(_DRAWS)
        quantised = quantiser.quantise(features[chosen][:, columns].astype(np.int64)).astype(np.float32, order="C")
        optimiser.run(quantised, labels[chosen], rate)
    gain = 127 / float(np.abs(weights).max())
    svm = BudgetedSvm(kernel, np.rint(weights * gain).astype(np.int64), 1, 0, np.zeros((classes + 1, 0, 2), np.int64))
    near = kernel.evaluate(quantiser.quantise(features[labels < classes][:, columns].astype(np.int64))).sum(axis=1)
    return Fit(
        columns, quantiser, svm, gain * kernel.peak, max(round(gain * kernel.peak / 4.5 / max(np.median(near), 1)), 1)
    )


def _hardest_first(points: np.ndarray, optimiser: Optimiser) -> Ints:
    """First those that look least like background, judged in integers so that every computer agrees."""
    _, vectors, weights = optimiser.parameters
    kernel = Kernel.of(vectors.astype(np.int64), GAMMA_ONE // 512, KERNEL_BITS, TABLE_STEPS)
    apart = distances(*(np.rint(np.clip(each, -8, 8) * optimiser.scales * 512) for each in (points, vectors)))
    values = kernel.profile()[np.minimum(apart, len(kernel.profile()) - 1)]
    scores = values @ np.rint(1000 * weights.T).astype(np.int64)
    return np.argsort(scores[:, -1] - scores[:, :-1].max(axis=1), kind="stable")

"""Trains the compact SVM: picks features, places a few support vectors, quantises, and refits the weights."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..inference.classifiers import ClassifierOutput, nll
from ..inference.classifiers.budgeted_svm import BudgetedSvm
from ..inference.classifiers.kernel import GAMMA_ONE, Kernel
from ..inference.classifiers.rejecting_svm import RejectingSvm
from ..inference.features.time_domain import TimeDomainFeatures
from ..inference.intmath import BIAS, iexp2
from ..inference.quantiser import MAX_BITS, Quantiser
from ..recording import Floats, Ints
from . import rejection, schedule
from .augmented_features import AugmentedFeatures, candidate_features
from .budget import TABLE_STEPS, Budget
from .dataset import Dataset
from .gait import step_counter
from .optimiser import BATCH, Optimiser, Parameters
from .options import Options, TrainedStages
from .window_sampler import WindowSampler

_WIDTH = 2.2  # halvings of the kernel between windows a standard deviation apart in every feature
_MOST_BATCHES = 200  # in a round
KERNEL_BITS = 14
_LEVELS = 1 << MAX_BITS
_OCTAVE = 256  # in a deviation
_MOVING = BIAS + (15 + 7) * _OCTAVE  # a deviation of 1/32 g
_FENCE_OCTAVES = 0.75  # how far beyond nearly all that a class has shown a deviation may go
_NEAREST_SHARE = 0.85  # the same for the nearest support vector's kernel value


class Fit(NamedTuple):
    columns: Ints  # in the whole bank
    quantiser: Quantiser
    svm: BudgetedSvm
    margin: float  # the integer score for a fixed float one, to compare the scores of different fits

    def quantised(self, features: Ints) -> Ints:
        return self.quantiser.quantise(features[:, self.columns].astype(np.int64))

    def classify(self, augmented: AugmentedFeatures, windows: Ints) -> ClassifierOutput:
        return self.svm.classify(self.quantised(augmented.real[windows]))


def train(dataset: Dataset, options: Options) -> TrainedStages:
    rng = np.random.default_rng(options.seed)
    budget = Budget.of(dataset.classes, candidate_features(dataset, options), dataset.refuses, options)
    augmented = AugmentedFeatures(dataset, options, rng)
    folds = dataset.folds(options.folds, rng)
    parts = [dataset.labelled, *(fold.train for fold in folds)]
    jobs = [(augmented, part, budget, own_rng) for part, own_rng in zip(parts, rng.spawn(len(parts)), strict=True)]
    final, *fits = options.map("Learning and cross-validating", fit, jobs)

    if options.refuse_faster:
        final, *fits = _refusing_faster((final, *fits), parts, augmented, options, rng)
        budget = replace(budget, refuses=True, with_reject_row=rejection.VECTORS)

    scores = np.zeros((len(dataset.labels), len(dataset.classes)), np.int64)
    raw = np.zeros(len(dataset.labels), np.int64)
    for fold, each in zip(folds, fits, strict=True):
        output = each.classify(augmented, fold.held)
        scores[fold.held], raw[fold.held] = (
            np.rint(output.scores[:, : scores.shape[1]] * (final.margin / each.margin)),
            output.raw,
        )
    named = (dataset.labels >= 0) & (dataset.labels < len(dataset.classes))
    temperature = calibrated_temperature(scores[named], dataset.labels[named], final.margin)
    steps = step_counter(dataset, options.steps, final.margin / temperature) if options.steps else None
    feature_set = augmented.feature_set.only(final.columns)
    settings = {
        "features": len(feature_set.specs),
        "support vectors": len(final.svm.kernel.vectors),
        "cycles": budget.cycles(feature_set.specs),
    }
    held_out = ClassifierOutput(scores, nll(scores, temperature), raw)
    return TrainedStages(
        feature_set, final.quantiser, replace(final.svm, temperature=temperature), held_out, dict(settings), steps
    )


def fit(augmented: AugmentedFeatures, windows: Ints, budget: Budget, rng: np.random.Generator) -> Fit:
    sampler = WindowSampler(augmented, windows, rng)
    draws = draws_for(len(windows))
    columns, scales, vectors, weights = _learn(sampler, augmented.feature_set, budget, draws)
    quantiser, gamma = quantiser_for(sampler.named, scales, budget.signals)
    kernel = Kernel.of(quantiser.quantise(np.rint(vectors).astype(np.int64)), gamma, KERNEL_BITS, TABLE_STEPS)

    rounded = Parameters(np.ones((1, len(columns)), np.float32), kernel.vectors.astype(np.float32), weights)
    optimiser = Optimiser(rounded, gamma / GAMMA_ONE * len(columns), moves="weights")
    for rate in schedule.REFIT_RATES:
        points, labels = sampler.draw(draws)
        quantised = quantiser.quantise(np.rint(points).astype(np.int64)).astype(np.float32)
        optimiser.run(quantised, labels, rate)
    gain = 127 / float(np.abs(weights).max())

    quantised = quantiser.quantise(sampler.named.astype(np.int64))
    nearest = int(_NEAREST_SHARE * np.percentile(kernel.evaluate(quantised).max(axis=1), 0.1))
    range_gates = _fences(sampler, quantiser, budget.signals)
    svm = (BudgetedSvm if sampler.rows == sampler.classes else RejectingSvm)(
        kernel, np.rint(weights * gain).astype(np.int64), 1, nearest, range_gates
    )
    return Fit(columns, quantiser, svm, gain * kernel.peak)


def _refusing_faster(
    fits: Sequence[Fit], parts: Sequence[Ints], augmented: AugmentedFeatures, options: Options, rng: np.random.Generator
) -> list[Fit]:
    """Each fit, which learnt from its part of the windows, with a refusal of running grafted on."""
    hurried, their_windows = rejection.hurried(augmented, options.refuse_faster, rng)
    running = rejection.running(augmented, options.refuse_faster, rng)
    unknown = augmented.dataset.labels[augmented.origins] == len(augmented.dataset.classes)

    def graft(fit: Fit, windows: Ints, own_rng: np.random.Generator) -> Fit:
        own = np.isin(augmented.origins, windows)
        known = np.vstack([augmented.features[own & ~unknown], hurried[np.isin(their_windows, windows)]])
        refused = np.vstack([augmented.features[own & unknown], running])
        return fit._replace(
            svm=rejection.with_reject_row(fit.svm, fit.quantised(known), fit.quantised(refused), own_rng)
        )

    return options.map("Learning what to refuse", graft, list(zip(fits, parts, rng.spawn(len(fits)), strict=True)))


def draws_for(windows: int) -> int:
    """Examples in a round. Only very large data repays more than 60 batches."""
    return BATCH * int(np.clip(windows // 100, 10, np.clip(windows // 1000, 60, _MOST_BATCHES)))


def _learn(
    sampler: WindowSampler, feature_set: TimeDomainFeatures, budget: Budget, draws: int
) -> tuple[Ints, Floats, Floats, np.ndarray]:
    """Starts from the whole bank and drops, a few at a time, the features that do least for their cycles.

    Returns the columns kept, and the scales, vectors and weights in the features' own units.
    """
    columns = np.arange(len(feature_set.specs))
    prices = np.array([budget.price(spec) for spec in feature_set.specs])
    mean, spread = sampler.named.mean(axis=0), np.maximum(sampler.named.std(axis=0), 8)
    seeds = sampler.seeds(budget.vectors)
    weights = 0.3 * ((sampler.labels[seeds] == np.arange(sampler.rows)[:, None]) - 1 / sampler.rows)
    start = (np.ones((1, len(columns))), (sampler.features[seeds] - mean) / spread, weights)
    optimiser = Optimiser(Parameters(*(part.astype(np.float32) for part in start)), _WIDTH)
    for number in range(schedule.ROUNDS):
        points, labels = sampler.draw(draws)
        points -= mean[columns].astype(np.float32)
        points /= spread[columns].astype(np.float32)
        optimiser.run(points, labels, schedule.rate(number))
        if number in schedule.PRUNING:
            merit = optimiser.scales * optimiser.parameters.vectors.std(axis=0) / np.sqrt(prices[columns])
            merit[: budget.signals] = np.inf  # the deviations stay, for the fences
            ranking = np.argsort(-merit, kind="stable")
            final = budget.features
            while budget.cycles([feature_set.specs[column] for column in columns[ranking[:final]]]) > budget.max_cycles:
                final -= 1
            kept = np.sort(ranking[: schedule.features_left(number, len(feature_set.specs), final)])
            columns = columns[kept]
            optimiser.keep(kept)
            sampler.keep(kept)
    _, vectors, weights = optimiser.parameters
    return columns, optimiser.scales / spread[columns], vectors * spread[columns] + mean[columns], weights


def quantiser_for(features: Ints, scales: Floats, gated: int) -> tuple[Quantiser, int]:
    """Folds the scales into the gains, as finely as lets every feature's range fit; returns gamma too."""
    low, high = features.min(axis=0).astype(float), features.max(axis=0).astype(float)
    low[:gated] -= 2 * _OCTAVE
    high[:gated] += 2 * _OCTAVE
    gamma = int(np.clip(np.ceil(GAMMA_ONE * (scales * (high - low)).max() / _LEVELS), 1, GAMMA_ONE - 1))
    spans = _LEVELS * gamma / GAMMA_ONE / np.maximum(scales, 1e-9)
    spans[:gated] = np.minimum(spans[:gated], _LEVELS * _OCTAVE / 2)  # a fence needs two levels an octave
    start = np.maximum((low + high - spans) / 2, 0)
    return Quantiser.spanning(start, start + spans, MAX_BITS), gamma


def _fences(sampler: WindowSampler, quantiser: Quantiser, gated: int) -> Ints:
    """Limits for each class's deviations. A still class has no lower limit: a sensor may be quieter than any seen."""
    range_gates = np.tile([0, quantiser.top], (sampler.classes, gated, 1))
    for c in np.unique(sampler.labels[sampler.labels < sampler.classes]):
        own = sampler.features[sampler.labels == c].astype(np.int64)
        margin = round(_FENCE_OCTAVES * _OCTAVE)
        range_gates[c, :, 1] = quantiser.quantise(np.percentile(own, 99.8, axis=0).astype(np.int64) + margin)[:gated]
        if np.percentile(own[:, :3].max(axis=1), 1) > _MOVING:
            range_gates[c, :, 0] = quantiser.quantise(own.min(axis=0) - 2 * margin)[:gated]
    return range_gates


def calibrated_temperature(scores: Ints, labels: Ints, margin: float) -> int:
    """The unit at which 2 ** -cost best matches how often each class is the true one (the Brier score)."""

    def error(temperature: int) -> int:
        shares = iexp2(nll(scores, temperature) << 4)
        chances = (shares << 10) // shares.sum(axis=1, keepdims=True)
        chances[np.arange(len(labels)), labels] -= 1 << 10
        return int((chances * chances).sum())

    return min((max(round(margin / divisor), 1) for divisor in range(800, 30, -10)), key=error)

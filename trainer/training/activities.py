"""Trains the compact SVM: picks features, places a few support vectors, quantises, and refits the weights."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..inference.classifiers import Verdict, costs
from ..inference.classifiers.budgeted_svm import CompactSvm
from ..inference.classifiers.kernel import GAMMA_ONE, Kernel
from ..inference.classifiers.rejecting_svm import RefusingSvm
from ..inference.features.time_domain import Bank
from ..inference.intmath import BIAS, iexp2
from ..inference.quantiser import MAX_BITS, Quantiser
from ..recording import Floats, Ints
from . import rejection, schedule
from .augmented_features import Pool, whole_bank
from .budget import TABLE_STEPS, Budget
from .dataset import Dataset
from .gait import step_counter
from .optimiser import BATCH, Descent, Parameters
from .options import Learnt, Options
from .window_sampler import Examples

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
    svm: CompactSvm
    margin: float  # the integer score for a fixed float one, to compare the scores of different fits

    def levels(self, features: Ints) -> Ints:
        return self.quantiser.quantise(features[:, self.columns].astype(np.int64))

    def classify(self, pool: Pool, windows: Ints) -> Verdict:
        return self.svm.classify(self.levels(pool.real[windows]))


def train(dataset: Dataset, options: Options) -> Learnt:
    rng = np.random.default_rng(options.seed)
    budget = Budget.of(dataset.classes, whole_bank(dataset, options), dataset.refuses, options)
    pool = Pool(dataset, options, rng)
    folds = dataset.folds(options.folds, rng)
    parts = [dataset.labelled, *(fold.train for fold in folds)]
    jobs = [(pool, part, budget, own_rng) for part, own_rng in zip(parts, rng.spawn(len(parts)), strict=True)]
    final, *fits = options.map("Learning and cross-validating", fit, jobs)

    if options.refuse_faster:
        final, *fits = _refusing_faster((final, *fits), parts, pool, options, rng)
        budget = replace(budget, refuses=True, grafted=rejection.VECTORS)

    scores = np.zeros((len(dataset.labels), len(dataset.classes)), np.int64)
    raw = np.zeros(len(dataset.labels), np.int64)
    for fold, each in zip(folds, fits, strict=True):
        verdict = each.classify(pool, fold.held)
        scores[fold.held], raw[fold.held] = (
            np.rint(verdict.scores[:, : scores.shape[1]] * (final.margin / each.margin)),
            verdict.raw,
        )
    named = (dataset.labels >= 0) & (dataset.labels < len(dataset.classes))
    unit = calibrated_unit(scores[named], dataset.labels[named], final.margin)
    steps = step_counter(dataset, options.steps, final.margin / unit) if options.steps else None
    bank = pool.bank.only(final.columns)
    settings = {
        "features": len(bank.picks),
        "support vectors": len(final.svm.kernel.vectors),
        "cycles": budget.cycles(bank.picks),
    }
    held_out = Verdict(scores, costs(scores, unit), raw)
    return Learnt(bank, final.quantiser, replace(final.svm, unit=unit), held_out, dict(settings), steps)


def fit(pool: Pool, windows: Ints, budget: Budget, rng: np.random.Generator) -> Fit:
    examples = Examples(pool, windows, rng)
    draws = draws_for(len(windows))
    columns, scales, vectors, weights = _learn(examples, pool.bank, budget, draws)
    quantiser, gamma = quantiser_for(examples.named, scales, budget.signals)
    kernel = Kernel.of(quantiser.quantise(np.rint(vectors).astype(np.int64)), gamma, KERNEL_BITS, TABLE_STEPS)

    rounded = Parameters(np.ones((1, len(columns)), np.float32), kernel.vectors.astype(np.float32), weights)
    descent = Descent(rounded, gamma / GAMMA_ONE * len(columns), moves="weights")
    for rate in schedule.REFIT_RATES:
        points, labels = examples.draw(draws)
        levels = quantiser.quantise(np.rint(points).astype(np.int64)).astype(np.float32)
        descent.run(levels, labels, rate)
    gain = 127 / float(np.abs(weights).max())

    levels = quantiser.quantise(examples.named.astype(np.int64))
    nearest = int(_NEAREST_SHARE * np.percentile(kernel.evaluate(levels).max(axis=1), 0.1))
    fences = _fences(examples, quantiser, budget.signals)
    svm = (CompactSvm if examples.rows == examples.classes else RefusingSvm)(
        kernel, np.rint(weights * gain).astype(np.int64), 1, nearest, fences
    )
    return Fit(columns, quantiser, svm, gain * kernel.peak)


def _refusing_faster(
    fits: Sequence[Fit], parts: Sequence[Ints], pool: Pool, options: Options, rng: np.random.Generator
) -> list[Fit]:
    """Each fit, which learnt from its part of the windows, with a refusal of running grafted on."""
    hurried, their_windows = rejection.hurried(pool, options.refuse_faster, rng)
    running = rejection.running(pool, options.refuse_faster, rng)
    unknown = pool.dataset.labels[pool.origins] == len(pool.dataset.classes)

    def graft(fit: Fit, windows: Ints, own_rng: np.random.Generator) -> Fit:
        own = np.isin(pool.origins, windows)
        known = np.vstack([pool.features[own & ~unknown], hurried[np.isin(their_windows, windows)]])
        refused = np.vstack([pool.features[own & unknown], running])
        return fit._replace(svm=rejection.grafted(fit.svm, fit.levels(known), fit.levels(refused), own_rng))

    return options.map("Learning what to refuse", graft, list(zip(fits, parts, rng.spawn(len(fits)), strict=True)))


def draws_for(windows: int) -> int:
    """Examples in a round. Only very large data repays more than 60 batches."""
    return BATCH * int(np.clip(windows // 100, 10, np.clip(windows // 1000, 60, _MOST_BATCHES)))


def _learn(examples: Examples, bank: Bank, budget: Budget, draws: int) -> tuple[Ints, Floats, Floats, np.ndarray]:
    """Starts from the whole bank and drops, a few at a time, the features that do least for their cycles.

    Returns the columns kept, and the scales, vectors and weights in the features' own units.
    """
    columns = np.arange(len(bank.picks))
    prices = np.array([budget.price(pick) for pick in bank.picks])
    mean, spread = examples.named.mean(axis=0), np.maximum(examples.named.std(axis=0), 8)
    seeds = examples.seeds(budget.vectors)
    weights = 0.3 * ((examples.labels[seeds] == np.arange(examples.rows)[:, None]) - 1 / examples.rows)
    start = (np.ones((1, len(columns))), (examples.features[seeds] - mean) / spread, weights)
    descent = Descent(Parameters(*(part.astype(np.float32) for part in start)), _WIDTH)
    for number in range(schedule.ROUNDS):
        points, labels = examples.draw(draws)
        points -= mean[columns].astype(np.float32)
        points /= spread[columns].astype(np.float32)
        descent.run(points, labels, schedule.rate(number))
        if number in schedule.PRUNING:
            merit = descent.scales * descent.parameters.vectors.std(axis=0) / np.sqrt(prices[columns])
            merit[: budget.signals] = np.inf  # the deviations stay, for the fences
            ranking = np.argsort(-merit, kind="stable")
            final = budget.features
            while budget.cycles([bank.picks[column] for column in columns[ranking[:final]]]) > budget.max_cycles:
                final -= 1
            kept = np.sort(ranking[: schedule.features_left(number, len(bank.picks), final)])
            columns = columns[kept]
            descent.keep(kept)
            examples.keep(kept)
    _, vectors, weights = descent.parameters
    return columns, descent.scales / spread[columns], vectors * spread[columns] + mean[columns], weights


def quantiser_for(features: Ints, scales: Floats, fenced: int) -> tuple[Quantiser, int]:
    """Folds the scales into the gains, as finely as lets every feature's range fit; returns gamma too."""
    low, high = features.min(axis=0).astype(float), features.max(axis=0).astype(float)
    low[:fenced] -= 2 * _OCTAVE
    high[:fenced] += 2 * _OCTAVE
    gamma = int(np.clip(np.ceil(GAMMA_ONE * (scales * (high - low)).max() / _LEVELS), 1, GAMMA_ONE - 1))
    spans = _LEVELS * gamma / GAMMA_ONE / np.maximum(scales, 1e-9)
    spans[:fenced] = np.minimum(spans[:fenced], _LEVELS * _OCTAVE / 2)  # a fence needs two levels an octave
    start = np.maximum((low + high - spans) / 2, 0)
    return Quantiser.spanning(start, start + spans, MAX_BITS), gamma


def _fences(examples: Examples, quantiser: Quantiser, fenced: int) -> Ints:
    """Limits for each class's deviations. A still class has no lower limit: a sensor may be quieter than any seen."""
    fences = np.tile([0, quantiser.top], (examples.classes, fenced, 1))
    for c in np.unique(examples.labels[examples.labels < examples.classes]):
        own = examples.features[examples.labels == c].astype(np.int64)
        margin = round(_FENCE_OCTAVES * _OCTAVE)
        fences[c, :, 1] = quantiser.quantise(np.percentile(own, 99.8, axis=0).astype(np.int64) + margin)[:fenced]
        if np.percentile(own[:, :3].max(axis=1), 1) > _MOVING:
            fences[c, :, 0] = quantiser.quantise(own.min(axis=0) - 2 * margin)[:fenced]
    return fences


def calibrated_unit(scores: Ints, labels: Ints, margin: float) -> int:
    """The unit at which 2 ** -cost best matches how often each class is the true one (the Brier score)."""

    def error(unit: int) -> int:
        shares = iexp2(costs(scores, unit) << 4)
        chances = (shares << 10) // shares.sum(axis=1, keepdims=True)
        chances[np.arange(len(labels)), labels] -= 1 << 10
        return int((chances * chances).sum())

    return min((max(round(margin / divisor), 1) for divisor in range(800, 30, -10)), key=error)

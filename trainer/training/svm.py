"""The one SVM learner, for activities and for events: `fit_svm(sampler, budget)`.

It starts with every candidate feature and a fixed number of support vectors. Gradient descent moves the vectors, their
weights and a scale for each feature, while the features that do least are pruned. The scales are then folded into a
quantiser, the vectors are rounded, and the weights are refitted to those and rounded in their turn.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..inference.classifiers import ClassifierOutput
from ..inference.classifiers.budgeted_svm import MAX_WEIGHT, BudgetedSvm
from ..inference.classifiers.kernel import GAMMA_ONE, Kernel
from ..inference.features.time_domain import OCTAVE
from ..inference.quantiser import MAX_BITS, Quantiser
from ..recording import Floats, Ints
from .optimiser import Learns, Optimiser, Parameters, Singles

KERNEL_BITS = 14
KERNEL_TABLE_STEPS = 32

_ROUNDS = 100  # Longer training did no better in cross-validation.
_PRUNING_ROUNDS = range(11, 61)  # Pruning waits until the scales mean something, and ends in time for a recovery.
_LEARNING_RATE = 0.02
_WARM_UP = 0.2  # The first round takes this share of the rate.
_DECAY_SLOPE = 2.5  # The rate falls to 0 over the last two fifths of the rounds.
_REFIT_ROUNDS = 20
_REFIT_RATE = _LEARNING_RATE / 10  # Rounding moves the vectors only a little, so the weights need only a nudge.
_INITIAL_WEIGHT = 0.3  # Each support vector starts by favouring its own class by this much.

_LEVELS = 1 << MAX_BITS
_GATE_ROOM_OCTAVES = 2  # A gated feature's range reaches this far beyond the data, so that its gate has room.
_GATE_LEVELS_PER_OCTAVE = 2  # A gate needs at least this resolution.


class Sampler(Protocol):
    """An endless supply of labelled examples, which sets the learner's view of the data."""

    rows: int  # The SVM gets this many rows of weights.
    total_scale: float  # The kernel halves this many times between points a deviation apart in every feature.
    mean: Floats  # This and the next standardise each candidate feature.
    deviation: Floats

    def initial_vectors(self, count: int) -> tuple[Ints, Ints]:
        """Returns the features and the labels of the examples from which the support vectors start."""
        ...

    def standardised_batch(self) -> tuple[Singles, Ints]:
        """Returns a round's examples and their labels."""
        ...

    def raw_batch(self) -> tuple[Ints, Ints]:
        """Returns the same in the features' own units."""
        ...

    def ranges(self) -> Ints:
        """Returns the lowest and the highest value of each feature that the quantiser has to tell apart."""
        ...

    def keep(self, features: Ints) -> None:
        """Drops every other feature from all that it returns from now on."""
        ...

    def end_round(self, number: int, optimiser: Optimiser) -> None:
        """Lets it adapt to what has been learnt so far."""
        ...


class Budget(Protocol):
    """How large the SVM may be."""

    @property
    def vectors(self) -> int: ...

    @property
    def gated(self) -> int:
        """This many of the first features are never pruned, because range gates will apply to them."""
        ...

    def prices(self, columns: Ints) -> Floats:
        """Returns what each of these candidate features costs, in any unit."""
        ...

    def affordable(self, ranked_columns: Ints) -> int:
        """Returns how many of these features, taken from the first, the finished model may keep."""
        ...


@dataclass(frozen=True, eq=False)
class FittedSvm:
    columns: Ints  # These candidate features were kept.
    quantiser: Quantiser
    svm: BudgetedSvm  # As yet it has no temperature, and rejects nothing.
    unit_score: float  # This integer score stands for a float score of 1, and so makes different fits comparable.

    def quantise(self, candidates: Ints) -> Ints:
        return self.quantiser.quantise(candidates[:, self.columns])

    def classify(self, candidates: Ints) -> ClassifierOutput:
        return self.svm.classify(self.quantise(candidates))

    def rescale(self, scores: Ints, other: "FittedSvm") -> Ints:
        """Puts its scores on the scale of another fit."""
        return np.rint(scores * (other.unit_score / self.unit_score)).astype(np.int64)


def fit_svm(sampler: Sampler, budget: Budget) -> FittedSvm:
    columns, optimiser = _descend_and_prune(sampler, budget)

    mean, deviation = sampler.mean[columns], sampler.deviation[columns]
    quantiser, gamma = _fold_scales(sampler.ranges(), optimiser.scales / deviation, budget.gated)
    vectors = np.rint(optimiser.parameters.vectors * deviation + mean).astype(np.int64)
    kernel = Kernel.of(quantiser.quantise(vectors), gamma, KERNEL_BITS, KERNEL_TABLE_STEPS)

    def quantised_batch() -> tuple[Ints, Ints]:
        features, labels = sampler.raw_batch()
        return quantiser.quantise(features), labels

    start = Parameters.initial(kernel.vectors, optimiser.parameters.weights)
    refitted = descend(
        start, total_scale_of(kernel), Learns.WEIGHTS, quantised_batch, decaying(_REFIT_RATE, _REFIT_ROUNDS)
    )
    gain = MAX_WEIGHT / float(np.abs(refitted.weights).max())
    weights = np.rint(refitted.weights * gain).astype(np.int64)
    svm = BudgetedSvm(
        kernel, weights, temperature=1, min_kernel=0, range_gates=np.zeros((sampler.rows, 0, 2), np.int64)
    )
    return FittedSvm(columns, quantiser, svm, gain * kernel.peak)


def descend(
    start: Parameters,
    total_scale: float,
    learns: Learns,
    next_batch: Callable[[], tuple[np.ndarray, Ints]],
    learning_rates: Iterable[float],
) -> Parameters:
    """Runs a round of descent for each learning rate, with no pruning."""
    optimiser = Optimiser(start, total_scale, learns)
    for rate in learning_rates:
        points, labels = next_batch()
        optimiser.run(np.ascontiguousarray(points, np.float32), labels, rate)
    return optimiser.parameters


def decaying(learning_rate: float, rounds: int) -> list[float]:
    return [learning_rate * (1 - number / rounds) for number in range(rounds)]


def total_scale_of(kernel: Kernel) -> float:
    """Returns the total scale at which the optimiser's kernel equals this integer one, on quantised features."""
    return kernel.gamma / GAMMA_ONE * kernel.vectors.shape[1]


def _descend_and_prune(sampler: Sampler, budget: Budget) -> tuple[Ints, Optimiser]:
    """Returns the columns that were kept, and the optimiser, whose vectors are in standardised units."""
    candidates = len(sampler.mean)
    columns = np.arange(candidates)
    features, labels = sampler.initial_vectors(budget.vectors)
    weights = _INITIAL_WEIGHT * ((labels == np.arange(sampler.rows)[:, None]) - 1 / sampler.rows)
    optimiser = Optimiser(
        Parameters.initial((features - sampler.mean) / sampler.deviation, weights), sampler.total_scale
    )

    for number in range(_ROUNDS):
        rate = _LEARNING_RATE * min(_WARM_UP + number, 1, _DECAY_SLOPE * (1 - number / _ROUNDS))
        optimiser.run(*sampler.standardised_batch(), rate)
        if number in _PRUNING_ROUNDS:
            ranking = _rank_features(optimiser, budget.prices(columns), budget.gated)
            kept = np.sort(ranking[: _features_left(number, candidates, budget.affordable(columns[ranking]))])
            columns = columns[kept]
            optimiser.keep(kept)
            sampler.keep(kept)
        sampler.end_round(number, optimiser)
    return columns, optimiser


def _rank_features(optimiser: Optimiser, prices: Floats, gated: int) -> Ints:
    """A feature is worth how far apart it sets the support vectors, over the root of its price."""
    merit = optimiser.scales * optimiser.parameters.vectors.std(axis=0) / np.sqrt(prices)
    merit[:gated] = np.inf
    return np.argsort(-merit, kind="stable")


def _features_left(number: int, candidates: int, target: int) -> int:
    """The surplus falls as a cube, so that most features go early and the last ones slowly."""
    left = 1 - (_PRUNING_ROUNDS.index(number) + 1) / len(_PRUNING_ROUNDS)
    return round(target + (candidates - target) * left * left * left)


def _fold_scales(ranges: Ints, scales: Floats, gated: int) -> tuple[Quantiser, int]:
    """Makes each feature's gain proportional to its scale, so that the kernel needs only one gamma.

    The gains are as fine as lets every feature's range fit. Returns the quantiser and that gamma.
    """
    low, high = ranges.astype(float)
    low[:gated] -= _GATE_ROOM_OCTAVES * OCTAVE
    high[:gated] += _GATE_ROOM_OCTAVES * OCTAVE
    gamma = int(np.clip(np.ceil(GAMMA_ONE * (scales * (high - low)).max() / _LEVELS), 1, GAMMA_ONE - 1))
    spans = _LEVELS * gamma / GAMMA_ONE / np.maximum(scales, 1e-9)
    spans[:gated] = np.minimum(spans[:gated], _LEVELS * OCTAVE / _GATE_LEVELS_PER_OCTAVE)
    start = np.maximum((low + high - spans) / 2, 0)
    return Quantiser.spanning(start, start + spans, MAX_BITS), gamma

"""The sampler for events. Most candidates are background that is easily told, so it mines the hard negatives."""

import numpy as np

from ..inference.classifiers.kernel import GAMMA_ONE, Kernel, distances
from ..recording import Ints
from .event_examples import EventExamples
from .optimiser import BATCH, Optimiser, Singles
from .svm import KERNEL_BITS, KERNEL_TABLE_STEPS

_DRAWS = 60 * BATCH  # A round draws this many for each two classes.
_MIN_DEVIATION = 4  # A feature that hardly varies must not have its rounding errors magnified.
_RANGE_PERCENTILES = (0.2, 99.8)  # Outliers must not use up the quantiser's levels.

_ROUNDS_PER_MINING = 10
# The hard negatives are this share of the background for each class of event, up to a limit; and a few more, so that
# a small set has some too.
_HARD_SHARE_PER_CLASS, _MAX_HARD_SHARE, _MIN_HARD = 0.03, 0.3, 50
# Mining scores the background in integers of these scales, so that every computer ranks it alike.
_DISTANCE_SCALE, _WEIGHT_SCALE, _MAX_DEVIATIONS = 512, 1000, 8


class EventSampler:
    """`svm.Sampler` says what each method is for."""

    total_scale = 2.0

    def __init__(self, examples: EventExamples, classes: int, rng: np.random.Generator) -> None:
        self._features, self._labels = examples
        self._classes, self._rng = classes, rng
        self.rows = classes + 1
        *self._events, self._background = (np.flatnonzero(self._labels == label) for label in range(self.rows))
        self._hard_negatives = self._background
        self._columns = np.arange(self._features.shape[1])

        typical = self._features[self._draw(_DRAWS)]
        self.mean, self.deviation = typical.mean(axis=0), np.maximum(typical.std(axis=0), _MIN_DEVIATION)
        self._standardised = ((self._features - self.mean) / self.deviation).astype(np.float32)

    def initial_vectors(self, count: int) -> tuple[Ints, Ints]:
        rows = np.resize(self._draw(count), count)
        return self._features[rows], self._labels[rows]

    def standardised_batch(self) -> tuple[Singles, Ints]:
        rows = self._draw(_DRAWS * max(self._classes // 2, 1))
        return self._standardised[rows].take(self._columns, 1), self._labels[rows]

    def raw_batch(self) -> tuple[Ints, Ints]:
        rows = self._draw(_DRAWS)
        return self._features[rows].take(self._columns, 1), self._labels[rows]

    def ranges(self) -> Ints:
        features = self._features[self._draw(4 * _DRAWS)].take(self._columns, 1)
        return np.percentile(features, _RANGE_PERCENTILES, axis=0).astype(np.int64)

    def keep(self, features: Ints) -> None:
        self._columns = self._columns[features]

    def end_round(self, number: int, optimiser: Optimiser) -> None:
        if (number + 1) % _ROUNDS_PER_MINING == 0:
            share = min(_HARD_SHARE_PER_CLASS * self._classes, _MAX_HARD_SHARE)
            count = int(share * len(self._background)) + _MIN_HARD
            points = self._standardised[self._background].take(self._columns, 1)
            self._hard_negatives = self._background[_hardest_first(points, optimiser)[:count]]

    def _draw(self, count: int) -> Ints:
        """Draws evenly by class, except that a lone event gets a third. Half of the background is hard negatives."""
        per_class = count // self.rows + 2  # The two more make up for rounding down.
        per_background_half = per_class if self._classes == 1 else per_class // 2
        shares = [(rows, per_class) for rows in self._events]
        shares += [(self._background, per_background_half), (self._hard_negatives, per_background_half)]
        drawn = np.concatenate([self._rng.choice(rows, size) for rows, size in shares if len(rows)])
        return self._rng.permutation(drawn)[:count]


def _hardest_first(points: np.ndarray, optimiser: Optimiser) -> Ints:
    """Orders background points by how far the background's score leads the best event's."""
    _, vectors, weights = optimiser.parameters

    def as_integers(rows: np.ndarray) -> np.ndarray:
        return np.rint(np.clip(rows, -_MAX_DEVIATIONS, _MAX_DEVIATIONS) * optimiser.scales * _DISTANCE_SCALE)

    kernel = Kernel.of(vectors.astype(np.int64), GAMMA_ONE // _DISTANCE_SCALE, KERNEL_BITS, KERNEL_TABLE_STEPS)
    profile = kernel.profile()
    values = profile[np.minimum(distances(as_integers(points), as_integers(vectors)), len(profile) - 1)]
    scores = values @ np.rint(_WEIGHT_SCALE * weights.T).astype(np.int64)
    return np.argsort(scores[:, -1] - scores[:, :-1].max(axis=1), kind="stable")

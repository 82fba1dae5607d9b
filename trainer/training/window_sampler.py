"""The sampler for activities. Each example is a real window or an augmented one, with noise added to its features."""

import numpy as np

from ..recording import Ints
from .augmented_features import AugmentedFeatures
from .optimiser import BATCH, Optimiser, Singles

# A feature's noise is a share of how much it differs between people, or between windows of one class if that gives
# more. It keeps the model from leaning on what merely tells the training people apart. Cross-validation chose these.
_PERSON_NOISE, _WINDOW_NOISE = 0.7, 0.2
_PERSON_NOISE_ACROSS_SETS = 0.5  # There, people also differ by sensor and position, so less of it is needed.
_UNIFORM_WIDTH = 12**0.5  # Uniform noise of this width has a deviation of 1.
_MIN_DEVIATION = 8  # A feature that hardly varies must not have its rounding errors magnified.

# A round has a batch for each 100 windows, from 10 up to 60. Only very large data repays more: one for each 1,000.
_WINDOWS_PER_BATCH, _WINDOWS_PER_BATCH_IF_LARGE = 100, 1000
_FEWEST_BATCHES, _USUAL_BATCHES, _MOST_BATCHES = 10, 60, 200


class WindowSampler:
    """Draws from the examples that came from `windows`. `svm.Sampler` says what each method is for."""

    total_scale = 2.2

    def __init__(self, augmented: AugmentedFeatures, windows: Ints, rng: np.random.Generator) -> None:
        dataset, chosen = augmented.dataset, np.isin(augmented.origins, windows)
        origins, weights = augmented.origins[chosen], augmented.weights[chosen]
        self.features, self.labels = augmented.features[chosen], dataset.labels[origins]
        self.classes = len(dataset.classes)
        self.rows = self.classes + dataset.has_rejects
        self.mean = self.known.mean(axis=0)
        self.deviation = np.maximum(self.known.std(axis=0), _MIN_DEVIATION)
        self._columns = np.arange(len(self.mean))
        self._rng = rng

        ceiling = np.clip(len(windows) // _WINDOWS_PER_BATCH_IF_LARGE, _USUAL_BATCHES, _MOST_BATCHES)
        self._draws = BATCH * int(np.clip(len(windows) // _WINDOWS_PER_BATCH, _FEWEST_BATCHES, ceiling))

        # Each class is drawn as the square root of its share, so that a rare one is learnt, but does not dominate.
        chances = weights / np.sqrt(np.bincount(self.labels, weights))[self.labels]
        self._chances = chances / chances.sum()
        self._cumulative_chances = np.cumsum(self._chances)

        person_noise = _PERSON_NOISE_ACROSS_SETS if dataset.sources.max() > 1 else _PERSON_NOISE
        self._noise = np.zeros((self.rows, self.features.shape[1]), np.float32)
        for c in np.unique(self.labels):
            own, people = self.features[self.labels == c], dataset.people[origins][self.labels == c]
            between_people = np.std([own[people == person].mean(axis=0) for person in np.unique(people)], axis=0)
            self._noise[c] = np.maximum(person_noise * between_people, _WINDOW_NOISE * own.std(axis=0))

    @property
    def known(self) -> Ints:
        """These are the features of the examples that are not to be rejected. Only they set the features' ranges."""
        return self.features[self.labels < self.classes] if self.rows > self.classes else self.features

    def initial_vectors(self, count: int) -> tuple[Ints, Ints]:
        """They are dealt evenly among the classes."""
        classes = np.resize(np.unique(self.labels), count)
        rows = [self._rng.choice(np.flatnonzero(self.labels == c)) for c in classes]
        return self.features[rows], self.labels[rows]

    def standardised_batch(self) -> tuple[Singles, Ints]:
        points, labels = self._noisy_batch()
        points -= self.mean[self._columns].astype(np.float32)
        points /= self.deviation[self._columns].astype(np.float32)
        return points, labels

    def raw_batch(self) -> tuple[Ints, Ints]:
        points, labels = self._noisy_batch()
        return np.rint(points).astype(np.int64), labels

    def ranges(self) -> Ints:
        known = self.known
        return np.array([known.min(axis=0), known.max(axis=0)])

    def keep(self, features: Ints) -> None:
        self._columns = self._columns[features]
        self.features, self._noise = self.features.take(features, 1), self._noise.take(features, 1)

    def end_round(self, number: int, optimiser: Optimiser) -> None:
        """The chances of being drawn never change."""

    def distinct_examples(self, count: int) -> tuple[Ints, Ints]:
        """Returns up to `count` different examples without noise, for a learner that takes them all at once."""
        rows = np.sort(self._rng.choice(len(self.labels), min(count, len(self.labels)), False, self._chances))
        return self.features[rows], self.labels[rows]

    def _noisy_batch(self) -> tuple[Singles, Ints]:
        rows = np.searchsorted(self._cumulative_chances[:-1], self._rng.random(self._draws))
        points = self._rng.random((self._draws, self.features.shape[1]), np.float32) - np.float32(0.5)
        points *= self._noise[self.labels[rows]] * np.float32(_UNIFORM_WIDTH)
        points += self.features[rows].astype(np.float32)
        return points, self.labels[rows]

"""An endless supply of training points, each a real window or a variation of one, with noise added."""

import numpy as np

from ..recording import Ints
from .augmented_features import AugmentedFeatures
from .optimiser import Singles

# A feature's noise, as shares of how much it differs between people and between windows of the same class. It keeps
# the model from leaning on what merely tells the training people apart.
_PERSON_NOISE, _WINDOW_NOISE = 0.7, 0.2
_PERSON_NOISE_ACROSS_SETS = 0.5  # where people also differ by sensor and position


class WindowSampler:
    """The part of a pool that comes from `windows`."""

    def __init__(self, augmented: AugmentedFeatures, windows: Ints, rng: np.random.Generator) -> None:
        dataset, chosen = augmented.dataset, np.isin(augmented.origins, windows)
        origins = augmented.origins[chosen]
        self.features = augmented.features[chosen]
        self.labels = dataset.labels[origins]
        self.classes = len(dataset.classes)
        self.rows = self.classes + dataset.refuses  # of weights
        self._rng = rng
        # A rare class is drawn more often than its share, though less than a common one.
        chances = augmented.weights[chosen] / np.sqrt(np.bincount(self.labels, augmented.weights[chosen]))[self.labels]
        self._chances = chances / chances.sum()
        self._cumulative = np.cumsum(self._chances)
        self._noise = np.zeros((self.rows, self.features.shape[1]), np.float32)
        share = _PERSON_NOISE_ACROSS_SETS if dataset.sources.max() > 1 else _PERSON_NOISE
        for c in np.unique(self.labels):
            own, people = self.features[self.labels == c], dataset.people[origins][self.labels == c]
            between = np.std([own[people == person].mean(axis=0) for person in np.unique(people)], axis=0)
            self._noise[c] = np.maximum(share * between, _WINDOW_NOISE * own.std(axis=0))

    @property
    def named(self) -> Ints:
        """The features of the examples that are not to be refused. Only these set the features' ranges."""
        return self.features[self.labels < self.classes] if self.rows > self.classes else self.features

    def keep(self, features: Ints) -> None:
        self.features, self._noise = self.features.take(features, 1), self._noise.take(features, 1)

    def draw(self, count: int) -> tuple[Singles, Ints]:
        rows = np.searchsorted(self._cumulative[:-1], self._rng.random(count))
        points = self._rng.random((count, self.features.shape[1]), np.float32) - np.float32(0.5)
        points *= self._noise[self.labels[rows]] * np.float32(12**0.5)
        points += self.features[rows].astype(np.float32)
        return points, self.labels[rows]

    def sample(self, count: int) -> tuple[Ints, Ints]:
        """Up to `count` different rows, without noise."""
        rows = np.sort(self._rng.choice(len(self.labels), min(count, len(self.labels)), False, self._chances))
        return self.features[rows], self.labels[rows]

    def seeds(self, count: int) -> Ints:
        """Rows to start the support vectors from, dealt evenly among the classes."""
        present = np.unique(self.labels)
        return np.array([self._rng.choice(np.flatnonzero(self.labels == c)) for c in np.resize(present, count)])

"""An endless supply of training points, each a real window or a variation of one, with noise added."""

import numpy as np

from ..recognise.features.bank import Bank
from ..recording import Ints
from . import augment
from .dataset import Dataset
from .descent import Singles
from .options import Options

_MAX_WINDOWS = 16000
_VARIATIONS = 4
# A feature's noise, as shares of how much it differs between people and between windows of the same class. It keeps
# the model from leaning on what merely tells the training people apart.
_PERSON_NOISE, _WINDOW_NOISE = 0.7, 0.2


class Pool:
    """The whole bank's features for every window, and for variations of the labelled ones."""

    def __init__(self, dataset: Dataset, options: Options, rng: np.random.Generator) -> None:
        self.dataset = dataset
        self.bank = bank = Bank.whole(dataset.channels(options.sensors))
        self.real = dataset.extract(bank)
        self.windows = dataset.thin(dataset.labelled, _MAX_WINDOWS, rng)

        def vary(part: Ints, own_rng: np.random.Generator) -> Ints:
            return bank.of_windows(augment.varied(dataset, part, bank.channels, own_rng)).astype(np.int32)

        parts = np.array_split(self.windows, len(self.windows) // 1024 + 1) * _VARIATIONS
        varied = options.map("Varying the windows", vary, list(zip(parts, rng.spawn(len(parts)), strict=True)))
        self.features = np.vstack([self.real[self.windows], *varied])
        self.origins = np.tile(self.windows, _VARIATIONS + 1)


class Examples:
    """The part of a pool that comes from `windows`."""

    def __init__(self, pool: Pool, windows: Ints, rng: np.random.Generator) -> None:
        dataset, chosen = pool.dataset, np.isin(pool.origins, windows)
        origins = pool.origins[chosen]
        self.features = pool.features[chosen]
        self.labels = dataset.labels[origins]
        self.classes = len(dataset.classes)
        self._rng = rng
        # A rare class is drawn more often than its share, though less than a common one.
        chances = dataset.weights[origins] / np.sqrt(np.bincount(self.labels, dataset.weights[origins]))[self.labels]
        self._chances = chances / chances.sum()
        self._noise = np.zeros((self.classes, self.features.shape[1]), np.float32)
        for c in np.unique(self.labels):
            own, people = self.features[self.labels == c], dataset.people[origins][self.labels == c]
            between = np.std([own[people == person].mean(axis=0) for person in np.unique(people)], axis=0)
            self._noise[c] = np.maximum(_PERSON_NOISE * between, _WINDOW_NOISE * own.std(axis=0))

    def keep(self, features: Ints) -> None:
        self.features, self._noise = self.features.take(features, 1), self._noise.take(features, 1)

    def draw(self, count: int) -> tuple[Singles, Ints]:
        rows = self._rng.choice(len(self.labels), count, p=self._chances)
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

"""A linear SVM, a linear discriminant and a forest for every pair of classes (Bouchut et al. 2018), in integers.

Each gives a vote from 0 to 255 for the second class of its pair. The votes are summed, or go through a network.
"""

from dataclasses import dataclass
from itertools import combinations
from typing import ClassVar, Self

import numpy as np

from ...inference.binary import Reader, Writer, require
from ...inference.classifiers import ClassifierOutput, scores_to_nll
from ...inference.intmath import fit32
from ...recording import Floats, Ints

MAX_CLASSES = 16  # A layer has at most 255 rows.
MAX_VOTE = 255
LEAF = 255
LOGIT_ONE = 16  # The sigmoid's table has this many entries for each unit of its input.
_BIAS = 1 << 28


@dataclass(frozen=True, eq=False)
class Layer:
    weights: Ints  # They run from -128 to 127.
    biases: Ints
    divisors: Ints

    @classmethod
    def of(cls, weights: Floats, biases: Floats, usual: Floats) -> Self:
        """Rounds float weights to 8 bits a row, keeping the output for the `usual` input."""
        divisors = np.clip(np.floor(127 / np.maximum(np.abs(weights).max(axis=1), 1e-9)), 1, 1 << 20)
        whole = np.clip(np.rint(weights * divisors[:, None]), -128, 127)
        biases = np.clip(np.rint((weights @ usual + biases + 0.5) * divisors - whole @ usual), -_BIAS, _BIAS - 1)
        return cls(whole.astype(np.int64), biases.astype(np.int64), divisors.astype(np.int64))

    def apply(self, inputs: Ints, sigmoid: Ints | None = None) -> Ints:
        values = fit32(inputs @ self.weights.T + self.biases) // self.divisors
        return values if sigmoid is None else sigmoid[np.clip(values + 128, 0, 255)]

    @staticmethod
    def size(inputs: int, rows: int) -> int:
        """Returns its bytes in a model file."""
        return rows * (inputs + -inputs % 4 + 8)

    @classmethod
    def read(cls, reader: Reader, inputs: int, rows: int) -> Self:
        weights = reader.array("u1", rows, inputs + -inputs % 4)[:, :inputs] - 128
        tails = reader.array("<u4", rows, 2)
        require(tails.max() < (1 << 29) and tails[:, 1].all(), "bias or divisor")
        return cls(weights, tails[:, 0] - _BIAS, tails[:, 1])

    def write(self, writer: Writer) -> None:
        writer.array("u1", np.pad(self.weights, [(0, 0), (0, -self.weights.shape[1] % 4)]) + 128)
        writer.array("<u4", np.column_stack([self.biases + _BIAS, self.divisors]))


@dataclass(frozen=True, eq=False)
class Forests:
    roots: Ints  # Each pair has a row of trees.
    # Each row is a feature, a threshold and the right child. The left child comes next. A leaf's threshold is its vote.
    nodes: Ints

    def votes(self, vectors: Ints) -> Ints:
        feature, threshold, right = self.nodes.T
        at = np.tile(self.roots.ravel(), (len(vectors), 1))
        while (inner := feature[at] != LEAF).any():
            levels = np.take_along_axis(vectors, feature[at] * inner, axis=1)
            at = np.where(inner, np.where(levels > threshold[at], right[at], at + 1), at)
        return threshold[at].reshape(-1, *self.roots.shape).sum(axis=2) // self.roots.shape[1]


@dataclass(frozen=True, eq=False)
class Ensemble:
    method: ClassVar[str] = "ensemble"
    classes: int
    sigmoid: Ints
    linear: Layer  # It holds every pair's SVM, and then every pair's discriminant.
    forests: Forests
    network: tuple[Layer, ...]  # It is a hidden and an output layer, or is empty.
    temperature: int

    def votes(self, vectors: Ints) -> Ints:
        return np.hstack([self.linear.apply(vectors, self.sigmoid), self.forests.votes(vectors)])

    def combine(self, votes: Ints) -> Ints:
        if not self.network:
            return tally(votes, self.classes)
        return self.network[1].apply(self.network[0].apply(votes, self.sigmoid))

    def classify(self, vectors: Ints) -> ClassifierOutput:
        scores = self.combine(self.votes(vectors))
        return ClassifierOutput(scores, scores_to_nll(scores, self.temperature), scores.argmax(axis=1))

    def describe(self) -> dict[str, object]:
        combiner = "network" if self.network else "sum"
        return {"combiner": combiner, "trees": self.forests.roots.shape[1], "nodes": len(self.forests.nodes)}

    @classmethod
    def read(cls, reader: Reader, features: int, classes: int) -> Self:
        require(classes <= MAX_CLASSES, "class count")
        pairs = classes * (classes - 1) // 2
        trees, count, hidden, temperature = reader.fields("<HHII")
        require(1 <= trees <= 255 and hidden <= 252 and 0 < temperature < (1 << 30), "ensemble size or temperature")
        sigmoid, linear = reader.array("u1", 256), Layer.read(reader, features, 2 * pairs)
        roots, (heads, right) = reader.array("<u2", pairs, trees), reader.array("<u2", count, 2).T
        feature = heads & 255
        walkable = (feature == LEAF) | ((feature < features) & (np.arange(count) < right) & (right < count))
        require(roots.max() < count and walkable.all(), "forest")
        network = (Layer.read(reader, 3 * pairs, hidden), Layer.read(reader, hidden, classes)) if hidden else ()
        return cls(
            classes,
            sigmoid,
            linear,
            Forests(roots, np.column_stack([feature, heads >> 8, right])),
            network,
            temperature,
        )

    def write(self, writer: Writer) -> None:
        feature, threshold, right = self.forests.nodes.T
        hidden = len(self.network[0].weights) if self.network else 0
        writer.fields("<HHII", self.forests.roots.shape[1], len(feature), hidden, self.temperature)
        writer.array("u1", self.sigmoid)
        self.linear.write(writer)
        writer.array("<u2", self.forests.roots)
        writer.array("<u2", np.column_stack([feature | (threshold << 8), right]))
        for layer in self.network:
            layer.write(writer)


def tally(votes: np.ndarray, classes: int) -> np.ndarray:
    """Each voter adds its confidence to the class that it chose."""
    first, second = np.eye(classes, dtype=np.int64)[np.tile(list(combinations(range(classes), 2)), (3, 1)).T]
    chose_second = votes > MAX_VOTE / 2
    return np.where(chose_second, votes, 0) @ second + np.where(chose_second, 0, MAX_VOTE - votes) @ first

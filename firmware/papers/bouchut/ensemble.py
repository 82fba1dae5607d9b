"""A linear SVM, a linear discriminant and a forest for every pair of classes (Bouchut et al. 2018).

Each gives a vote from 0 to 255 for the second class of its pair. The votes are summed, or go through a network.
"""

import micropython

from ...inference.arrays import PAD, zeros
from ...inference.binary import Reader, require
from ...inference.classifiers.argmax import argmax_and_nll

try:
    from ...inference.classifiers.matvec_thumb import matvec
except ImportError:
    from ...inference.classifiers.matvec_viper import matvec


class Layer:
    def __init__(self, reader: Reader, inputs: int, rows: int) -> None:
        self.columns, self.rows = (inputs + 3) & ~3, rows
        self.weights = reader.take(rows * self.columns)
        self.tails = reader.take(8 * rows)  # Each row has a bias with 2**28 added, and a divisor.
        require(_sound(self.tails, rows), "bias or divisor")
        self._sums = zeros("i", rows)

    @micropython.native
    def apply(self, inputs: ptr16, out: ptr32, sigmoid: ptr8, squash: bool = True) -> None:
        """Passes the sums through the sigmoid into 16-bit values, or without `squash` into 32-bit scores."""
        matvec(self.weights, inputs, self._sums, (self.columns << 8) | self.rows)
        _finish(self._sums, self.tails, out, self.rows, sigmoid, squash)


class Classifier:
    def __init__(self, reader: Reader, features: int, classes: int) -> None:
        require(classes <= 16, "class count")
        self.pairs = pairs = classes * (classes - 1) // 2
        self.trees, node_count, hidden, self.temperature = reader.fields("<HHII")
        require(
            1 <= self.trees <= 255 and hidden <= 252 and 0 < self.temperature < (1 << 30),
            "ensemble size or temperature",
        )
        self.sigmoid = reader.take(256)
        self.linear = Layer(reader, features, 2 * pairs)
        self.roots, self.nodes = reader.take(2 * pairs * self.trees), reader.take(4 * node_count)
        require(_walkable(self.roots, pairs * self.trees, self.nodes, node_count, features), "forest")
        self.network = (Layer(reader, 3 * pairs, hidden), Layer(reader, hidden, classes)) if hidden else ()
        self._inputs, self._votes = zeros("H", features + 3), zeros("H", 3 * pairs + 3)
        self._hidden = zeros("H", hidden + 3)
        self.scores, self.nll = zeros("i", classes), bytearray(classes)

    @micropython.native
    def classify(self, vector: bytearray) -> int:
        votes, scores, classes = self._votes, self.scores, len(self.nll)
        _widen(vector, self._inputs, len(vector))
        self.linear.apply(self._inputs, votes, self.sigmoid)
        forests(self.nodes, vector, self.roots, votes, self.pairs, self.trees)
        if self.network:
            self.network[0].apply(votes, self._hidden, self.sigmoid)
            self.network[1].apply(self._hidden, scores, self.sigmoid, False)
        else:
            tally(votes, scores, classes)
        return argmax_and_nll(scores, self.nll, classes, self.temperature)


@micropython.viper
def _sound(tails: ptr32, rows: int) -> bool:
    for i in range(rows):
        if tails[2 * i] >> 29 or tails[2 * i + 1] >> 29 or tails[2 * i + 1] == 0:
            return False
    return True


@micropython.viper
def _walkable(roots: ptr16, trees: int, nodes: ptr16, count: int, features: int) -> bool:
    """Tells whether every step leads forward to a node that exists, so that every walk ends."""
    for i in range(trees):
        if roots[i] >= count:
            return False
    for i in range(count):
        feature, right = nodes[2 * i] & 255, nodes[2 * i + 1]
        if feature != 255 and (feature >= features or right <= i or right >= count):
            return False
    return True


@micropython.viper
def _widen(vector: ptr8, inputs: ptr16, count: int):
    for i in range(count):
        inputs[i] = vector[i]


@micropython.viper
def _finish(sums: ptr32, tails: ptr32, out: ptr32, rows: int, sigmoid: ptr8, squash: bool):
    """Computes (sum + bias) // divisor in 30 bits, rounded down. The sigmoid's entry 128 is for 0."""
    pad = int(PAD)
    for i in range(rows):
        value = (((sums[i] << pad) >> pad) + tails[2 * i] - (1 << 28)) // tails[2 * i + 1]
        if squash:
            ptr16(out)[i] = sigmoid[0 if value < -128 else 255 if value > 127 else value + 128]
        else:
            out[i] = value


@micropython.viper
def forests(node: ptr8, vector: ptr8, roots: ptr16, votes: ptr16, pairs: int, trees: int):
    """Adds each pair's mean leaf, rounded down, to the list of votes. A node is feature, threshold, right child."""
    nodes = uint(node)
    for pair in range(pairs):
        total = 0
        for tree in range(trees):
            node = ptr8(nodes + 4 * roots[tree])
            while node[0] != 255:  # A leaf holds its vote in place of a threshold.
                node = ptr8(nodes + 4 * ptr16(node)[1] if vector[node[0]] > node[1] else uint(node) + 4)
            total += node[1]
        votes[2 * pairs + pair] = total // trees
        roots = ptr16(uint(roots) + 2 * trees)


@micropython.viper
def tally(votes: ptr16, scores: ptr32, classes: int):
    """Each voter adds its confidence to the class that it chose."""
    for c in range(classes):
        scores[c] = 0
    for _ in range(3):
        for first in range(classes):
            for second in range(first + 1, classes):
                if votes[0] >= 128:
                    scores[second] += votes[0]
                else:
                    scores[first] += 255 - votes[0]
                votes = ptr16(uint(votes) + 2)

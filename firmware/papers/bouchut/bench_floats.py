"""The float version of the ensemble."""

import math
from struct import unpack_from

import micropython

from ...bench.floats import dot
from . import ensemble


class Classifier:
    def __init__(self, integer: ensemble.Classifier) -> None:
        self.integer = integer

    @micropython.native
    def classify(self, vector: "list[float]") -> int:
        integer = self.integer
        votes = _squash(_layer(integer.linear, vector)) + [self._forest(p, vector) for p in range(integer.pairs)]
        if integer.network:
            scores = _layer(integer.network[1], _squash(_layer(integer.network[0], votes)))
        else:
            scores = [0.0] * len(integer.nll)
            pairs = [(a, b) for a in range(len(scores)) for b in range(a + 1, len(scores))]
            for vote, (first, second) in zip(votes, pairs * 3):
                scores[second if vote >= 128 else first] += max(vote, 255 - vote)
        return scores.index(max(scores))

    @micropython.native
    def _forest(self, pair: int, vector: "list[float]") -> float:
        nodes, roots, trees = self.integer.nodes, self.integer.roots, self.integer.trees
        total = 0.0
        for root in range(2 * pair * trees, 2 * (pair + 1) * trees, 2):
            at = 4 * (roots[root] | (roots[root + 1] << 8))
            while nodes[at] != 255:
                at = 4 * (nodes[at + 2] | (nodes[at + 3] << 8)) if vector[nodes[at]] > nodes[at + 1] + 0.5 else at + 4
            total += nodes[at + 1]
        return total / trees


@micropython.native
def _layer(layer: ensemble.Layer, inputs: "list[float]") -> "list[float]":
    one_sided_l1 = 128 * sum(inputs)
    results = []
    for row in range(layer.rows):
        bias, divisor = unpack_from("<II", layer.tails, 8 * row)
        results.append(
            (dot(inputs, layer.weights, row * layer.columns, len(inputs)) + (bias - (1 << 28)) - one_sided_l1) / divisor
        )
    return results


@micropython.native
def _squash(values: "list[float]") -> "list[float]":
    return [255 / (1 + math.exp(min(-value / 16, 30))) for value in values]

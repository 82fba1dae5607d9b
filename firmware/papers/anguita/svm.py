"""The multiclass hardware-friendly SVM of Anguita et al. 2012: one against all, with Platt's sigmoids as tables."""

from ...inference.arrays import zeros
from ...inference.binary import Reader, require
from ...inference.classifiers.kernel import Kernel
from ...inference.intmath import ilog2
from ..binary_svm import Machine


class Classifier:
    def __init__(self, reader: Reader, features: int, classes: int) -> None:
        self.kernel = Kernel(reader, features)
        self.machines = [Machine(reader, self.kernel) for _ in range(classes)]
        (self.table_shift,) = reader.fields("<I")
        require(self.table_shift <= 30, "probability shift")
        self.tables = reader.take(256 * classes)
        self.scores = zeros("i", classes)
        self.costs = bytearray(classes)

    def classify(self, vector: bytearray) -> int:
        """Returns the most probable class. Equal probabilities, as when two tables saturate, go by the score."""
        values = self.kernel.evaluate(vector)
        scores, costs = self.scores, self.costs
        best = 0
        for c in range(len(scores)):
            scores[c] = self.machines[c].score(values)
            costs[c] = self.tables[256 * c + min(max((scores[c] >> self.table_shift) + 128, 0), 255)]
            if costs[c] > costs[best] or (costs[c] == costs[best] and scores[c] > scores[best]):
                best = c
        most = ilog2(costs[best] + 1)
        for c in range(len(costs)):  # from probabilities to costs
            costs[c] = (most - ilog2(costs[c] + 1)) >> 4
        return best

"""The float version of the budgeted SVM."""

import micropython

from ..inference.classifiers import budgeted_svm
from .floats import FloatKernel, dot


class Classifier:
    def __init__(self, integer: budgeted_svm.Classifier) -> None:
        self.kernel = FloatKernel(integer.kernel)
        self.classes = len(integer.nll)
        count, weights = integer.kernel.count, integer.weights
        self.weights = [[w - 128.0 for w in weights[at : at + count]] for at in range(0, len(weights), count)]

    @micropython.native
    def classify(self, vector: "list[float]") -> int:
        values = self.kernel.evaluate(vector)
        scores = [dot(row, values, 0, len(row)) for row in self.weights]
        return scores.index(max(scores[: self.classes]))

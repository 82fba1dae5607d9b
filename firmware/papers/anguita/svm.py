"""The multiclass hardware-friendly SVM of Anguita et al. 2012: one against all, with Platt's sigmoids as tables."""

from ...inference.arrays import zeros
from ...inference.binary import Reader, require
from ...inference.classifiers.kernel import Kernel
from ...inference.intmath import ilog2
from ..binary_svm import BinarySvm


class Classifier:
    def __init__(self, reader: Reader, features: int, classes: int) -> None:
        self.kernel = Kernel(reader, features)
        self.svms = [BinarySvm(reader, self.kernel) for _ in range(classes)]
        (self.table_shift,) = reader.fields("<I")
        require(self.table_shift <= 30, "probability shift")
        self.tables = reader.take(256 * classes)
        self.scores = zeros("i", classes)
        self.nll = bytearray(classes)

    def classify(self, vector: bytearray) -> int:
        """Returns the most probable class. Equal probabilities, as when two tables saturate, go by the score."""
        values = self.kernel.evaluate(vector)
        scores, nll = self.scores, self.nll
        best = 0
        for c in range(len(scores)):
            scores[c] = self.svms[c].score(values)
            nll[c] = self.tables[256 * c + min(max((scores[c] >> self.table_shift) + 128, 0), 255)]
            if nll[c] > nll[best] or (nll[c] == nll[best] and scores[c] > scores[best]):
                best = c
        most = ilog2(nll[best] + 1)
        for c in range(len(nll)):  # This turns probabilities into negative log-likelihoods.
            nll[c] = (most - ilog2(nll[c] + 1)) >> 4
        return best

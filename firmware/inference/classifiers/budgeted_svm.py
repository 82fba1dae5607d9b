"""The budgeted SVM: a few support vectors that every class shares, and `unknown` for motion unlike any class."""

import micropython
from micropython import const

from ..arrays import zeros
from ..binary import Reader, require
from .argmax import argmax_and_nll
from .kernel import Kernel

try:
    from .matvec_thumb import matvec
except ImportError:
    from .matvec_viper import matvec

_LANES = const(4)
_KERNEL_SUM_LIMIT = const(1 << 22)  # With 8-bit weights, a score then fits 30 bits.


class Classifier:
    reject_rows = 0

    def __init__(self, reader: Reader, features: int, classes: int) -> None:
        self.kernel = kernel = Kernel(reader, features)
        require(kernel.count % _LANES == 0 and kernel.count * kernel.peak < _KERNEL_SUM_LIMIT, "support vector count")
        rows = classes + self.reject_rows
        self.weights = reader.take(rows * kernel.count)
        temperature, min_kernel, gated = reader.fields("<IHH")
        require(0 < temperature < (1 << 30) and gated <= features, "temperature or range gate")
        gates = reader.take(2 * classes * gated)
        self.scores, self.nll = zeros("i", rows), bytearray(classes)
        scoring = (kernel.evaluate, matvec, self.weights, self.scores, (kernel.count << 8) | rows)
        deciding = (argmax_and_nll, self.nll, classes, temperature)
        rejecting = (min_kernel, rows > classes, within_gates, gates, gated)
        self._work = scoring + deciding + rejecting

    @micropython.native
    def classify(self, vector: bytearray) -> int:
        """Returns the best class, or the number of classes for `unknown`."""
        (
            evaluate, matvec, weights, scores, shape,
            argmax, nll, classes, temperature,
            min_kernel, has_reject_row, within_gates, gates, gated,
        ) = self._work  # fmt: skip
        largest_kernel = matvec(weights, evaluate(vector), scores, shape)
        best = argmax(scores, nll, classes, temperature)
        if largest_kernel < min_kernel or (has_reject_row and scores[classes] > 0):
            return classes
        return best if within_gates(vector, gates, gated, best) else classes


@micropython.viper
def within_gates(vector: ptr8, gate: ptr8, gated: int, best: int) -> bool:
    """Tells whether each of the first `gated` features lies within the range that class `best` allows."""
    gate = ptr8(uint(gate) + 2 * gated * best)
    for i in range(gated):
        if vector[i] < gate[0] or vector[i] > gate[1]:
            return False
        gate = ptr8(uint(gate) + 2)
    return True

"""The compact SVM: a few support vectors that every class weighs, and `unknown` for motion unlike any class."""

import micropython

from ..arrays import zeros
from ..binary import Reader, require
from .argmax import argmax_and_nll
from .kernel import Kernel

try:
    from .matvec_thumb import matvec
except ImportError:
    from .matvec_viper import matvec


class Classifier:
    extra_rows = 0

    def __init__(self, reader: Reader, features: int, classes: int) -> None:
        self.kernel = kernel = Kernel(reader, features)
        require(kernel.count % 4 == 0 and kernel.count * kernel.peak < (1 << 22), "support vector count")
        rows = classes + self.extra_rows
        self.weights = reader.take(rows * kernel.count)
        temperature, nearest, gated = reader.fields("<IHH")
        require(0 < temperature < (1 << 30) and gated <= features, "cost unit or fence")
        range_gates = reader.take(2 * classes * gated)
        self.scores, self.nll = zeros("i", rows), bytearray(classes)
        weighing = (kernel.evaluate, matvec, self.weights, self.scores, (kernel.count << 8) | rows)
        self._work = weighing + (
            argmax_and_nll,
            self.nll,
            classes,
            temperature,
            nearest,
            range_gates,
            gated,
            rows > classes,
        )

    @micropython.native
    def classify(self, vector: bytearray) -> int:
        (
            evaluate,
            matvec,
            weights,
            scores,
            shape,
            argmax_and_nll,
            nll,
            classes,
            temperature,
            near,
            range_gates,
            gated,
            vetoes,
        ) = self._work
        greatest = matvec(weights, evaluate(vector), scores, shape)
        best = argmax_and_nll(scores, nll, classes, temperature)
        if greatest < near or (vetoes and scores[classes] > 0):
            return classes
        return best if inside(vector, range_gates, gated, best) else classes


@micropython.viper
def inside(vector: ptr8, fence: ptr8, gated: int, best: int) -> bool:
    """Whether each of the first `gated` features lies within the limits of class `best`."""
    fence = ptr8(uint(fence) + 2 * gated * best)
    for i in range(gated):
        if vector[i] < fence[0] or vector[i] > fence[1]:
            return False
        fence = ptr8(uint(fence) + 2)
    return True

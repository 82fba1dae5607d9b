"""The compact SVM: a few support vectors that every class weighs, and `unknown` for motion unlike any class."""

import micropython

from ..arrays import zeros
from ..binary import Reader, require
from .argmax import rank
from .kernel import Kernel

try:
    from .matvec_thumb import weigh
except ImportError:
    from .matvec_viper import weigh


class Classifier:
    extra_rows = 0

    def __init__(self, reader: Reader, features: int, classes: int) -> None:
        self.kernel = kernel = Kernel(reader, features)
        require(kernel.count % 4 == 0 and kernel.count * kernel.peak < 1 << 22, "support vector count")
        rows = classes + self.extra_rows
        self.weights = reader.take(rows * kernel.count)
        unit, nearest, fenced = reader.fields("<IHH")
        require(0 < unit < 1 << 30 and fenced <= features, "cost unit or fence")
        fences = reader.take(2 * classes * fenced)
        self.scores, self.costs = zeros("i", rows), bytearray(classes)
        weighing = (kernel.evaluate, weigh, self.weights, self.scores, kernel.count << 8 | rows)
        self._work = weighing + (rank, self.costs, classes, unit, nearest, fences, fenced, rows > classes)

    @micropython.native
    def classify(self, vector: bytearray) -> int:
        evaluate, weigh, weights, scores, shape, rank, costs, classes, unit, near, fences, fenced, vetoes = self._work
        greatest = weigh(weights, evaluate(vector), scores, shape)
        best = rank(scores, costs, classes, unit)
        if greatest < near or (vetoes and scores[classes] > 0):
            return classes
        return best if inside(vector, fences, fenced, best) else classes


@micropython.viper
def inside(vector: ptr8, fence: ptr8, fenced: int, best: int) -> bool:
    """Whether each of the first `fenced` features lies within the limits of class `best`."""
    fence = ptr8(uint(fence) + 2 * fenced * best)
    for i in range(fenced):
        if vector[i] < fence[0] or vector[i] > fence[1]:
            return False
        fence = ptr8(uint(fence) + 2)
    return True

"""One binary SVM with no bias: a weighted sum of the kernel values of its own support vectors."""

import micropython

from ..inference.binary import Reader, require
from ..inference.classifiers.kernel import Kernel


class BinarySvm:
    def __init__(self, reader: Reader, kernel: Kernel) -> None:
        self.positives, self.negatives, self.shift = reader.fields("<3H")
        require(self.shift <= 16, "weight shift")
        self.positive_terms = self._terms(reader, self.positives, kernel)
        self.negative_terms = self._terms(reader, self.negatives, kernel)

    def _terms(self, reader: Reader, count: int, kernel: Kernel) -> memoryview:
        terms = reader.take(4 * count)
        require(_safe(terms, count, kernel.count, kernel.peak, self.shift), "weight or its index")
        return terms

    def score(self, values: ptr16) -> int:
        positive_sum = weighted_sum(self.positive_terms, values, self.positives, self.shift)
        return positive_sum - weighted_sum(self.negative_terms, values, self.negatives, self.shift)


@micropython.viper
def _safe(terms: ptr16, count: int, vectors: int, peak: int, shift: int) -> bool:
    """Tells whether every index exists, and the sum would stay below 2**30 with every kernel value at its peak."""
    room = (1 << 29) - 1 + (1 << 29)
    for i in range(count):
        room -= (terms[2 * i + 1] * peak) >> shift
        if room < 0 or terms[2 * i] >= vectors:
            return False
    return True


@micropython.viper
def weighted_sum(terms: ptr16, values: ptr16, count: int, shift: int) -> int:
    """Sums (index, weight) pairs. A product has 31 bits and is shifted, rounded down; the sum has 30."""
    total = 0
    if count & 1:
        total = (values[terms[0]] * terms[1]) >> shift
        terms = ptr16(uint(terms) + 4)
    count >>= 1
    while count:
        total = ((values[terms[0]] * terms[1]) >> shift) + ((values[terms[2]] * terms[3]) >> shift) + total
        terms = ptr16(uint(terms) + 8)
        count -= 1
    return total

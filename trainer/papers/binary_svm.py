"""One binary SVM with no bias: a weighted sum of the kernel values of its own support vectors."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..inference.binary import Reader, Writer, require
from ..inference.classifiers.kernel import Kernel
from ..inference.intmath import fit32
from ..recording import Ints

DEFAULT_MAX_BYTES = 96 * 1024  # A model of such SVMs then leaves an RP2040 half its heap.
KERNEL_TABLE_STEPS = 256
_MAX_SUM = (1 << 30) - 1  # This holds for each sign, since MicroPython would allocate a larger integer.
_MAX_SHIFT = 16


@dataclass(frozen=True, eq=False)
class BinarySvm:
    positives: Ints  # Each row is a support vector's index and its beta. These have the label +1, and the next -1.
    negatives: Ints
    shift: int  # Every product is shifted by this, so that the sum fits.

    @classmethod
    def of(cls, weights: Ints, shift: int) -> Self:
        """Takes a signed weight for each support vector, most of them 0."""
        positives, negatives = (np.flatnonzero(sign * weights > 0) for sign in (1, -1))
        return cls(
            np.column_stack([positives, weights[positives]]), np.column_stack([negatives, -weights[negatives]]), shift
        )

    def score(self, values: Ints) -> Ints:
        return weighted_sum(self.positives, values, self.shift) - weighted_sum(self.negatives, values, self.shift)

    @classmethod
    def read(cls, reader: Reader, kernel: Kernel) -> Self:
        positives, negatives, shift = reader.fields("<3H")
        require(shift <= _MAX_SHIFT, "weight shift")
        sides = []
        for count in (positives, negatives):
            terms = reader.array("<u2", count, 2)
            fits = ((terms[:, 1] * kernel.peak) >> shift).sum() <= _MAX_SUM
            require(fits and (terms[:, 0] < len(kernel.vectors)).all(), "weight or its index")
            sides.append(terms)
        return cls(sides[0], sides[1], shift)

    def write(self, writer: Writer) -> None:
        writer.fields("<3H", len(self.positives), len(self.negatives), self.shift)
        writer.array("<u2", self.positives)
        writer.array("<u2", self.negatives)


def least_shift(weights: Ints, peak: int) -> int:
    """Returns the least shift at which no SVM, given as a row of signed weights, can overflow."""
    heaviest = max(int(np.maximum(sign * weights, 0).sum(axis=1).max()) for sign in (1, -1))
    return (heaviest * peak // (_MAX_SUM + 1)).bit_length()


def weighted_sum(terms: Ints, values: Ints, shift: int) -> Ints:
    return fit32((fit32(values[:, terms[:, 0]] * terms[:, 1]) >> shift).sum(axis=1))

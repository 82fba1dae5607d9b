"""One binary SVM with no bias: a weighted sum of the kernel values of its own support vectors."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..inference.binary import Reader, Writer, require
from ..inference.classifiers.kernel import Kernel
from ..inference.intmath import fit32
from ..recording import Ints

_MAX_SUM = (1 << 30) - 1  # for each sign; MicroPython would allocate a larger integer
_MAX_SHIFT = 16


@dataclass(frozen=True, eq=False)
class BinarySvm:
    pros: Ints  # rows of (index of a support vector, beta) that speak for the class
    cons: Ints
    shift: int  # taken off every product, so that the sum fits

    @classmethod
    def of(cls, weights: Ints, shift: int) -> Self:
        """From a signed weight for each support vector, most of them 0."""
        pros, cons = (np.flatnonzero(sign * weights > 0) for sign in (1, -1))
        return cls(np.column_stack([pros, weights[pros]]), np.column_stack([cons, -weights[cons]]), shift)

    def score(self, values: Ints) -> Ints:
        return weighted_sum(self.pros, values, self.shift) - weighted_sum(self.cons, values, self.shift)

    @classmethod
    def read(cls, reader: Reader, kernel: Kernel) -> Self:
        pros, cons, shift = reader.fields("<3H")
        require(shift <= _MAX_SHIFT, "weight shift")
        sides = []
        for count in (pros, cons):
            terms = reader.array("<u2", count, 2)
            fits = ((terms[:, 1] * kernel.peak) >> shift).sum() <= _MAX_SUM
            require(fits and (terms[:, 0] < len(kernel.vectors)).all(), "weight or its index")
            sides.append(terms)
        return cls(sides[0], sides[1], shift)

    def write(self, writer: Writer) -> None:
        writer.fields("<3H", len(self.pros), len(self.cons), self.shift)
        writer.array("<u2", self.pros)
        writer.array("<u2", self.cons)


def least_shift(weights: Ints, peak: int) -> int:
    """The least shift at which no machine, given as a row of signed weights, can overflow."""
    heaviest = max(int(np.maximum(sign * weights, 0).sum(axis=1).max()) for sign in (1, -1))
    return (heaviest * peak // (_MAX_SUM + 1)).bit_length()


def weighted_sum(terms: Ints, values: Ints, shift: int) -> Ints:
    return fit32((fit32(values[:, terms[:, 0]] * terms[:, 1]) >> shift).sum(axis=1))

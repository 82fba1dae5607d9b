"""The budgeted SVM: a few support vectors that every class shares, and `unknown` for motion unlike any class."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ...recording import Ints
from ..binary import Reader, Writer, require
from ..intmath import fit32
from . import ClassifierOutput, scores_to_nll
from .kernel import LANES, Kernel

MIN_WEIGHT, MAX_WEIGHT = -128, 127
_KERNEL_SUM_LIMIT = 1 << 22  # With 8-bit weights, a score then fits 30 bits.


@dataclass(frozen=True, eq=False)
class BudgetedSvm:
    method: ClassVar[str] = "compact"
    reject_rows: ClassVar[int] = 0
    kernel: Kernel
    weights: Ints  # It has a row for each class, and then any reject row.
    temperature: int  # This difference between two scores is a sixteenth of a bit of likelihood.
    min_kernel: int  # A vector whose largest kernel value is below this is unknown.
    range_gates: Ints  # By class and feature, these are the limits of the first few features. Outside is unknown.

    def classify(self, vectors: Ints) -> ClassifierOutput:
        classes, gated, _ = self.range_gates.shape
        values = self.kernel.evaluate(vectors)
        scores = fit32(values @ self.weights.T)
        best = scores[:, :classes].argmax(axis=1)

        low, high = self.range_gates[best, :, 0], self.range_gates[best, :, 1]
        within_gates = ((low <= vectors[:, :gated]) & (vectors[:, :gated] <= high)).all(axis=1)
        near_a_vector = values.max(axis=1) >= self.min_kernel
        rejected = (scores[:, classes:] > 0).any(axis=1)
        raw = np.where(within_gates & near_a_vector & ~rejected, best, classes)
        return ClassifierOutput(scores, scores_to_nll(scores[:, :classes], self.temperature), raw)

    def describe(self) -> dict[str, object]:
        return self.kernel.describe()

    @classmethod
    def read(cls, reader: Reader, features: int, classes: int) -> Self:
        kernel = Kernel.read(reader, features)
        count = len(kernel.vectors)
        require(count % LANES == 0 and count * kernel.peak < _KERNEL_SUM_LIMIT, "support vector count")
        weights = reader.array("u1", classes + cls.reject_rows, count) + MIN_WEIGHT
        temperature, min_kernel, gated = reader.fields("<IHH")
        require(0 < temperature < (1 << 30) and gated <= features, "temperature or range gate")
        return cls(kernel, weights, temperature, min_kernel, reader.array("u1", classes, gated, 2))

    def write(self, writer: Writer) -> None:
        self.kernel.write(writer)
        writer.array("u1", self.weights - MIN_WEIGHT)
        writer.fields("<IHH", self.temperature, self.min_kernel, self.range_gates.shape[1])
        writer.array("u1", self.range_gates)

"""The compact SVM: a few support vectors that every class weighs, and `unknown` for motion unlike any class."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ...recording import Ints
from ..binary import Reader, Writer, require
from ..intmath import fit32
from . import ClassifierOutput, nll
from .kernel import LANES, Kernel


@dataclass(frozen=True, eq=False)
class BudgetedSvm:
    method: ClassVar[str] = "compact"
    extra_rows: ClassVar[int] = 0
    kernel: Kernel
    weights: Ints  # a row for each class, from -128 to 127
    temperature: int  # the difference of scores that costs a sixteenth of a bit
    nearest: int  # a window whose greatest kernel value is below this is unknown
    range_gates: Ints  # by class and feature, (least, greatest) of the first few features; outside is unknown

    def classify(self, vectors: Ints) -> ClassifierOutput:
        values = self.kernel.evaluate(vectors)
        scores = fit32(values @ self.weights.T)
        classes = len(self.range_gates)
        best = scores[:, :classes].argmax(axis=1)
        gated, range_gates = vectors[:, : self.range_gates.shape[1]], self.range_gates[best]
        inside = ((range_gates[..., 0] <= gated) & (gated <= range_gates[..., 1])).all(axis=1)
        known = inside & (values.max(axis=1) >= self.nearest) & (scores[:, classes:] <= 0).all(axis=1)
        return ClassifierOutput(scores, nll(scores[:, :classes], self.temperature), np.where(known, best, classes))

    def describe(self) -> dict[str, object]:
        return self.kernel.describe()

    @classmethod
    def read(cls, reader: Reader, features: int, classes: int) -> Self:
        kernel = Kernel.read(reader, features)
        count = len(kernel.vectors)
        require(count % LANES == 0 and count * kernel.peak < (1 << 22), "support vector count")
        weights = reader.array("u1", classes + cls.extra_rows, count) - 128
        temperature, nearest, gated = reader.fields("<IHH")
        require(0 < temperature < (1 << 30) and gated <= features, "cost unit or fence")
        return cls(kernel, weights, temperature, nearest, reader.array("u1", classes, gated, 2))

    def write(self, writer: Writer) -> None:
        self.kernel.write(writer)
        writer.array("u1", self.weights + 128)
        writer.fields("<IHH", self.temperature, self.nearest, self.range_gates.shape[1])
        writer.array("u1", self.range_gates)

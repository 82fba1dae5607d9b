"""The compact SVM: a few support vectors that every class weighs, and `unknown` for motion unlike any class."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ...recording import Ints
from ..binary import Reader, Writer, require
from ..intmath import fit32
from . import Verdict, costs
from .kernel import LANES, Kernel


@dataclass(frozen=True, eq=False)
class CompactSvm:
    method: ClassVar[str] = "compact"
    extra_rows: ClassVar[int] = 0
    kernel: Kernel
    weights: Ints  # a row for each class, from -128 to 127
    unit: int  # the difference of scores that costs a sixteenth of a bit
    nearest: int  # a window whose greatest kernel value is below this is unknown
    fences: Ints  # by class and feature, (least, greatest) of the first few features; outside is unknown

    def classify(self, vectors: Ints) -> Verdict:
        values = self.kernel.evaluate(vectors)
        scores = fit32(values @ self.weights.T)
        classes = len(self.fences)
        best = scores[:, :classes].argmax(axis=1)
        fenced, fences = vectors[:, : self.fences.shape[1]], self.fences[best]
        inside = ((fences[..., 0] <= fenced) & (fenced <= fences[..., 1])).all(axis=1)
        known = inside & (values.max(axis=1) >= self.nearest) & (scores[:, classes:] <= 0).all(axis=1)
        return Verdict(scores, costs(scores[:, :classes], self.unit), np.where(known, best, classes))

    def describe(self) -> dict[str, object]:
        return self.kernel.describe()

    @classmethod
    def read(cls, reader: Reader, features: int, classes: int) -> Self:
        kernel = Kernel.read(reader, features)
        count = len(kernel.vectors)
        require(count % LANES == 0 and count * kernel.peak < 1 << 22, "support vector count")
        weights = reader.array("u1", classes + cls.extra_rows, count) - 128
        unit, nearest, fenced = reader.fields("<IHH")
        require(0 < unit < 1 << 30 and fenced <= features, "cost unit or fence")
        return cls(kernel, weights, unit, nearest, reader.array("u1", classes, fenced, 2))

    def write(self, writer: Writer) -> None:
        self.kernel.write(writer)
        writer.array("u1", self.weights + 128)
        writer.fields("<IHH", self.unit, self.nearest, self.fences.shape[1])
        writer.array("u1", self.fences)

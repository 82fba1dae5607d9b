"""The multiclass hardware-friendly SVM of Anguita et al. 2012: one against all, with Platt's sigmoids as tables."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from ...inference.binary import Reader, Writer, require
from ...inference.classifiers import ClassifierOutput
from ...inference.classifiers.kernel import Kernel
from ...inference.intmath import ilog2
from ...recording import Ints
from ..binary_svm import BinarySvm


@dataclass(frozen=True, eq=False)
class Platt:
    """A table for each class from score to probability, in 1/255. Entry 128 is for a score of 0."""

    shift: int
    tables: Ints

    def decide(self, scores: Ints) -> ClassifierOutput:
        """Equal probabilities, as when two tables saturate, go by the score, then to the first class.

        The SVMs share C and gamma, so their scores are on one scale and still rank them where tables cannot.
        """
        entries = np.clip((scores >> self.shift) + 128, 0, 255)
        probabilities = self.tables[np.arange(len(self.tables)), entries]
        most = probabilities.max(axis=1, keepdims=True)
        raw = np.where(probabilities == most, scores, -(1 << 31)).argmax(axis=1)
        return ClassifierOutput(scores, (ilog2(most + 1) - ilog2(probabilities + 1)) >> 4, raw)


@dataclass(frozen=True, eq=False)
class AnguitaSvm:
    method: ClassVar[str] = "paper"
    kernel: Kernel
    svms: tuple[BinarySvm, ...]
    platt: Platt

    def classify(self, vectors: Ints) -> ClassifierOutput:
        values = self.kernel.evaluate(vectors)
        return self.platt.decide(np.column_stack([svm.score(values) for svm in self.svms]))

    def describe(self) -> dict[str, object]:
        return self.kernel.describe() | {"weights": sum(len(m.positives) + len(m.negatives) for m in self.svms)}

    @classmethod
    def read(cls, reader: Reader, features: int, classes: int) -> Self:
        kernel = Kernel.read(reader, features)
        svms = tuple(BinarySvm.read(reader, kernel) for _ in range(classes))
        (shift,) = reader.fields("<I")
        require(shift <= 30, "probability shift")
        return cls(kernel, svms, Platt(shift, reader.array("u1", classes, 256)))

    def write(self, writer: Writer) -> None:
        self.kernel.write(writer)
        for svm in self.svms:
            svm.write(writer)
        writer.fields("<I", self.platt.shift)
        writer.array("u1", self.platt.tables)

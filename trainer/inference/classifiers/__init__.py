"""Classifiers turn quantised feature vectors into scores, costs and a decision.

To add one, write a module here and its twin in the firmware, and add a row to `CLASSIFIERS` on each side.
"""

from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np

from ...recording import Ints
from ..binary import Reader, Writer
from ..intmath import fit32


class ClassifierOutput(NamedTuple):
    """A row for each window."""

    scores: Ints  # in the classifier's own scale
    nll: Ints  # 0 to 255: how much less likely each class is than the best, in sixteenths of a bit
    raw: Ints  # the best class, or the number of classes for unknown


class Classifier(Protocol):
    method: ClassVar[str]

    def classify(self, vectors: Ints) -> ClassifierOutput: ...

    def describe(self) -> dict[str, object]:
        """The facts that `inspect` shows."""
        ...

    @classmethod
    def read(cls, reader: Reader, features: int, classes: int) -> Self: ...

    def write(self, writer: Writer) -> None: ...


def nll(scores: Ints, temperature: int) -> Ints:
    """How far each score falls short of the best, in units. firmware/inference/classifiers/argmax.py is its twin."""
    return np.minimum(fit32(scores.max(axis=1, keepdims=True) - scores) // temperature, 255)

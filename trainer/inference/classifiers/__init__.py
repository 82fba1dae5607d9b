"""A classifier turns quantised feature vectors into scores, negative log-likelihoods and a decision.

To add one, write a module here and its namesake in the firmware, and add a row to `CLASSIFIERS` on each side.
"""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np

from ...recording import Ints
from ..binary import Reader, Writer
from ..intmath import fit32

NLL_PER_BIT = 16
MAX_NLL = 255


class ClassifierOutput(NamedTuple):
    """Each field has a row for each feature vector."""

    scores: Ints  # They are in the classifier's own scale.
    nll: Ints  # A negative log-likelihood says how much less likely a class is than the best, in sixteenths of a bit.
    raw: Ints  # This is the best class, or the number of classes for `unknown`.

    @classmethod
    def joined(cls, parts: Sequence["ClassifierOutput"]) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


class Classifier(Protocol):
    method: ClassVar[str]  # `train --method` has it by this name.

    def classify(self, vectors: Ints) -> ClassifierOutput: ...

    def describe(self) -> dict[str, object]:
        """Returns the facts that `inspect` shows."""
        ...

    @classmethod
    def read(cls, reader: Reader, features: int, classes: int) -> Self: ...

    def write(self, writer: Writer) -> None: ...


def scores_to_nll(scores: Ints, temperature: int) -> Ints:
    """Divides each score's shortfall from the best by the temperature, as the firmware's argmax.py does."""
    return np.minimum(fit32(scores.max(axis=1, keepdims=True) - scores) // temperature, MAX_NLL)

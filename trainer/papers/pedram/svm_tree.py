"""A binary tree of SVMs that share their support vectors (Pedram et al. 2019)."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from ...inference.binary import Reader, Writer, require
from ...inference.classifiers import ClassifierOutput
from ...inference.classifiers.kernel import Kernel
from ...recording import Ints
from ..binary_svm import BinarySvm


class Node(NamedTuple):
    """A branch below the number of classes is that class; any other is the node of that number less the classes."""

    no: int
    yes: int  # It is taken if the score is above 0.
    temperature: int  # This much score makes the other branch a sixteenth of a bit less likely.
    svm: BinarySvm


@dataclass(frozen=True, eq=False)
class SvmTree:
    method: ClassVar[str] = "hierarchy"
    kernel: Kernel
    nodes: tuple[Node, ...]  # The root is first, and every node comes before its branches.

    def classify(self, vectors: Ints) -> ClassifierOutput:
        """A class off the path gets its NLL from the score of the node where it was left. Other nodes score 0."""
        values = self.kernel.evaluate(vectors)
        classes = len(self.nodes) + 1
        below = classes_below([node[:2] for node in self.nodes])
        scores, nll = np.zeros((len(vectors), classes - 1), np.int64), np.zeros((len(vectors), classes), np.int64)
        branch = np.full(len(vectors), classes)
        for n, (no, yes, temperature, svm) in enumerate(self.nodes):
            here = np.flatnonzero(branch == classes + n)
            scores[here, n] = score = svm.score(values[here])
            branch[here] = np.where(score > 0, yes, no)
            for left, taken in ((no, score > 0), (yes, score <= 0)):
                nll[here[taken, None], below[left]] = np.minimum(np.abs(score[taken]) // temperature, 255)[:, None]
        return ClassifierOutput(scores, nll, branch)

    def describe(self) -> dict[str, object]:
        below = classes_below([node[:2] for node in self.nodes])
        classes = range(len(self.nodes) + 1)
        return self.kernel.describe() | {"depths": [sum(c in members for members in below) - 1 for c in classes]}

    @classmethod
    def read(cls, reader: Reader, features: int, classes: int) -> Self:
        kernel = Kernel.read(reader, features)
        nodes = []
        for _ in range(classes - 1):
            no, yes, temperature = reader.fields("<HHI")
            nodes.append(Node(no, yes, temperature, BinarySvm.read(reader, kernel)))
        branches = sorted(branch for node in nodes for branch in node[:2])
        require(branches == [b for b in range(2 * classes - 1) if b != classes], "tree")
        for n, (no, yes, temperature, _) in enumerate(nodes):
            require(0 < temperature < (1 << 30) and all(b < classes or b > classes + n for b in (no, yes)), "tree")
        return cls(kernel, tuple(nodes))

    def write(self, writer: Writer) -> None:
        self.kernel.write(writer)
        for no, yes, temperature, svm in self.nodes:
            writer.fields("<HHI", no, yes, temperature)
            svm.write(writer)


def classes_below(branches: list[tuple[int, int]]) -> list[list[int]]:
    """Returns for each branch number the classes that it leads to."""
    classes = len(branches) + 1
    below = [[c] for c in range(classes)] + [[] for _ in branches]
    for n, (no, yes) in reversed(list(enumerate(branches))):
        below[classes + n] = below[no] + below[yes]
    return below

"""A binary tree of SVMs (Pedram et al. 2019). Only the path taken is evaluated, and each support vector once."""

import micropython

from ...inference.arrays import zeros
from ...inference.binary import Reader, require
from ...inference.classifiers.kernel import Kernel
from ..binary_svm import BinarySvm


class Classifier:
    """A branch below `classes` is that class; any other is the node of that number less `classes`."""

    def __init__(self, reader: Reader, features: int, classes: int) -> None:
        self.kernel = kernel = Kernel(reader, features)
        self.nodes = nodes = [_node(reader, kernel) for _ in range(classes - 1)]
        branches = sorted(branch for node in nodes for branch in node[:2])
        require(branches == [b for b in range(2 * classes - 1) if b != classes], "tree")
        for n, (no, yes, temperature, _) in enumerate(nodes):
            require(0 < temperature < (1 << 30) and all(b < classes or b > classes + n for b in (no, yes)), "tree")
        self.scores, self.nll = zeros("i", classes - 1), bytearray(classes)

        below = {c: bytes((c,)) for c in range(classes)}
        for n in reversed(range(classes - 1)):
            below[classes + n] = below[nodes[n][0]] + below[nodes[n][1]]
        # One path leads to a node, so the blocks of vectors that are still due there are known beforehand.
        known = {classes: bytearray(kernel.blocks)}
        self._work = []
        for n, (no, yes, temperature, svm) in enumerate(nodes):
            before = known.pop(classes + n)
            known[no] = known[yes] = after = bytearray(before)
            _mark(after, svm.positive_terms, svm.positives)
            _mark(after, svm.negative_terms, svm.negatives)
            self._work.append((_parts(kernel, before, after), svm.score, temperature, no, yes, below[no], below[yes]))

    @micropython.native
    def classify(self, vector: bytearray) -> int:
        """A class off the path gets its NLL from the score of the node where it was left. Other nodes score 0."""
        scores, nll, kernel = self.scores, self.nll, self.kernel
        classes = branch = len(nll)
        for n in range(classes - 1):
            scores[n] = 0
        while branch >= classes:
            parts, score_of, temperature, no, yes, no_classes, yes_classes = self._work[branch - classes]
            scores[branch - classes] = score = score_of(kernel.evaluate(vector, parts))
            branch = yes if score > 0 else no
            cost = min(abs(score) // temperature, 255)
            for c in no_classes if score > 0 else yes_classes:
                nll[c] = cost
        nll[branch] = 0
        return branch


def _node(reader: Reader, kernel: Kernel) -> "tuple[int, int, int, BinarySvm]":
    no, yes, temperature = reader.fields("<HHI")
    return no, yes, temperature, BinarySvm(reader, kernel)


@micropython.viper
def _mark(blocks: ptr8, terms: ptr16, count: int):
    for i in range(count):
        blocks[terms[2 * i] >> 2] = 1


def _parts(kernel: Kernel, before: bytearray, after: bytearray) -> tuple:
    """Finds the runs of blocks that are marked in `after` alone."""
    due = [0] + [now - then for now, then in zip(after, before)] + [0]
    edges = [block for block in range(len(due) - 1) if due[block] != due[block + 1]]
    return tuple(kernel.part(edges[i], edges[i + 1]) for i in range(0, len(edges), 2))

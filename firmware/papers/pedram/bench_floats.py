"""The float version of the tree of SVMs."""

import micropython

from ...bench.floats import FloatKernel, score, words
from . import svm_tree


class Classifier:
    def __init__(self, integer: svm_tree.Classifier) -> None:
        self.nodes = integer.nodes
        self.kernel = FloatKernel(integer.kernel)
        self.vectors = [set(words(m.positive_terms)[::2] + words(m.negative_terms)[::2]) for _, _, _, m in self.nodes]

    @micropython.native
    def classify(self, vector: "list[float]") -> int:
        classes = branch = len(self.nodes) + 1
        known = set()
        while branch >= classes:
            no, yes, _, svm = self.nodes[branch - classes]
            due = self.vectors[branch - classes] - known
            known |= due
            branch = yes if score(svm, self.kernel.evaluate(vector, due)) > 0 else no
        return branch

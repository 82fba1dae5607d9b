"""Trains a binary tree of SVMs, and shares support vectors between its nodes (Pedram et al. 2019)."""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from ...errors import ViperharError
from ...inference import model_file
from ...inference.classifiers import ClassifierOutput
from ...inference.classifiers.kernel import GAMMA_ONE, Kernel, distances
from ...inference.model import Model
from ...recording import Floats, Ints
from ...training.dataset import Dataset
from ...training.options import Options, TrainedStages
from ..anguita.training import laplace_gram
from ..binary_svm import BinarySvm, least_shift
from ..feature_selection import FeatureSelection, in_order, select
from ..solver import solve
from . import deadlines, set_cover, tree_shape
from .svm_tree import Node, SvmTree, classes_below

# Radii, as Euclidean distances scaled so that 1 is about one halving of the kernel.
EPSILONS = (0, 0.4, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 1.75, 2.0, 2.5, 3.5)
FEATURES = 40
POINTS = 6000
COST = 4.0  # C
_TOLERANCE = 0.01
_LOSS = 0.003  # of cross-validated accuracy, that the default cover may cost
_DEFAULT_BYTES = 96 * 1024
_WEIGHT_BITS, _KERNEL_BITS, _TABLE_STEPS = 12, 14, 256
_COSTS_PER_MARGIN = 110  # a fixed scale, about 7 bits a margin; the smoother is fitted to it


class UnreducedTree:
    """A tree's SVMs on one selection of features, before any cover."""

    def __init__(self, selection: FeatureSelection, depths: Sequence[int]) -> None:
        self.selection = selection
        self.branches = tree_shape.branches(depths)
        points, labels = selection.points, selection.labels
        below = classes_below(self.branches)
        weights = np.zeros((len(self.branches), len(points)))
        for row, (no, yes) in zip(weights, self.branches, strict=True):
            own = np.flatnonzero(np.isin(labels, below[no] + below[yes]))
            signs = np.where(np.isin(labels[own], below[yes]), 1.0, -1.0)
            gram = laplace_gram(points[own], selection.gamma / GAMMA_ONE)
            row[own] = solve(gram, signs, np.full(len(own), COST), 0 * signs, _TOLERANCE)
        used = weights.any(axis=0)
        self.vectors, self.weights = points[used], weights[:, used]
        scale = selection.gamma / GAMMA_ONE * np.sqrt(points.shape[1])
        self._apart = (cdist(points, self.vectors) * scale).astype(np.float32)

    def covered(self, epsilon: float, refit: bool = True) -> SvmTree:
        """Any training point may stand in for the support vectors within `epsilon` of it."""
        chosen = set_cover.greedy_cover(self._apart <= epsilon)
        vectors, representative = self.selection.points[chosen], self._apart[chosen].argmin(axis=0)
        weights = set_cover.moved(self.weights, representative, len(chosen))
        if refit and epsilon:
            for row, original in zip(weights, self.weights, strict=True):
                own = np.unique(representative[original != 0])
                across = self._kernel(vectors[own], self.vectors)
                row[own] = set_cover.refitted(self._kernel(vectors[own], vectors[own]), across, original)
        # Vectors that the same nodes use lie together, so that the board can evaluate them in few runs.
        order = np.lexsort(weights[::-1] == 0)
        return self._rounded(vectors[order], weights[:, order])

    def _kernel(self, rows: Ints, columns: Ints) -> Floats:
        return np.exp2(distances(rows, columns) * (-self.selection.gamma / GAMMA_ONE))

    def _rounded(self, vectors: Ints, weights: Floats) -> SvmTree:
        kernel = Kernel.of(vectors, self.selection.gamma, _KERNEL_BITS, _TABLE_STEPS)
        nodes = []
        for (no, yes), row in zip(self.branches, weights, strict=True):
            gain = (2**_WEIGHT_BITS - 1) / max(float(np.abs(row).max()), 1e-3)
            betas = np.rint(row * gain).astype(np.int64)
            shift = least_shift(betas[None], kernel.peak)
            unit = int(np.clip(gain * kernel.peak / 2**shift / _COSTS_PER_MARGIN, 1, 2**30 - 1))
            nodes.append(Node(no, yes, unit, BinarySvm.of(betas, shift)))
        return SvmTree(kernel, tuple(nodes))


def train(dataset: Dataset, options: Options) -> TrainedStages:
    frequencies = _frequencies(dataset, options)
    final, folds = select(dataset, options, FEATURES, POINTS)
    depths = tree_shape.huffman_depths(frequencies)
    grown = cache(lambda shape: UnreducedTree(final, shape))

    def held_out(shape: Sequence[int], epsilons: Sequence[float]) -> list[ClassifierOutput]:
        def attempt(selection: FeatureSelection) -> list[ClassifierOutput]:
            own = UnreducedTree(selection, shape)
            return [selection.classify(own.covered(epsilon, options.refit)) for epsilon in epsilons]

        outputs = options.map("Cross-validating the cover", attempt, [(selection,) for selection in folds])
        by_epsilon = zip(*outputs, strict=True)
        return [
            ClassifierOutput(*(in_order(folds, list(part)) for part in zip(*each, strict=True))) for each in by_epsilon
        ]

    epsilons = EPSILONS if options.epsilon is None else (options.epsilon,)
    outputs = held_out(depths, epsilons)
    accuracies = [dataset.accuracy(output.raw) for output in outputs]
    floor = accuracies[0] - _LOSS if options.min_accuracy is None else options.min_accuracy
    if max(accuracies) < floor:
        raise ViperharError(f"the best cross-validated accuracy is {max(accuracies):.4f}; lower --min-accuracy")
    largest = max(n for n, accuracy in enumerate(accuracies) if accuracy >= floor)

    budget = options.max_bytes or _DEFAULT_BYTES
    for n in range(largest, len(epsilons) if options.min_accuracy is None else largest + 1):
        build = cache(lambda shape, epsilon=epsilons[n]: grown(shape).covered(epsilon, options.refit))
        shape = deadlines.meet(dataset.classes, frequencies, final.feature_set, build, options.deadlines)
        classifier = build(shape)
        if model_file.size(Model(dataset.classes, final.feature_set, final.quantiser, classifier)) <= budget:
            output = outputs[n] if shape == tuple(depths) else held_out(shape, [epsilons[n]])[0]
            settings = {
                "epsilon": epsilons[n],
                "support vectors": len(classifier.kernel.vectors),
                "percent saved": round(100 - 100 * len(classifier.kernel.vectors) / len(grown(shape).vectors)),
                "E(I)": round(tree_shape.expected_depth(frequencies, shape)),
            }
            return TrainedStages(final.feature_set, final.quantiser, classifier, output, settings)
    raise ViperharError(f"the tree does not fit {budget} bytes; raise --max-bytes")


def _frequencies(dataset: Dataset, options: Options) -> list[float]:
    """In percent: as given, or as in the data."""
    counts = np.bincount(dataset.labels[dataset.labelled], dataset.weights[dataset.labelled])
    if options.frequencies:
        if set(options.frequencies) != set(dataset.classes):
            raise ViperharError(f"--frequencies must name each activity once: {', '.join(dataset.classes)}")
        counts = np.array([options.frequencies[name] for name in dataset.classes])
    return (100 * counts / counts.sum()).tolist()

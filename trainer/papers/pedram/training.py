"""Trains the tree, and shares support vectors between its nodes."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from scipy.spatial.distance import cdist

from ...errors import ViperharError
from ...inference import model_file
from ...inference.classifiers import ClassifierOutput
from ...inference.classifiers.kernel import GAMMA_ONE, Kernel, distances
from ...inference.model import Model
from ...recording import Floats, Ints
from ...training.dataset import Dataset
from ...training.options import Options
from ...training.results import TrainedStages
from ..binary_svm import DEFAULT_MAX_BYTES, KERNEL_TABLE_STEPS, BinarySvm, least_shift
from ..feature_selection import FeatureSelection, in_order, select
from ..solver import TOLERANCE, laplace_gram, solve
from . import deadlines, set_cover, tree_shape
from .deadlines import Shape
from .svm_tree import Node, SvmTree, classes_below

# These radii are tried. They are Euclidean distances, scaled so that 1 is about one halving of the kernel.
EPSILONS = (0, 0.4, 0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35, 1.5, 1.75, 2.0, 2.5, 3.5)
FEATURES = 40
POINTS = 6000  # The kernel matrix grows with the square of this.
C = 4.0
_ACCURACY_LOSS = 0.003  # By default, sharing may cost this much cross-validated accuracy.
_WEIGHT_BITS, _KERNEL_BITS = 12, 14
_NLL_PER_MARGIN = 110  # This is about 7 bits. It is a fixed choice, and the smoother is fitted to it.


class UnreducedTree:
    """A tree's SVMs on one selection of features, before any support vectors are shared."""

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
            row[own] = solve(gram, signs, np.full(len(own), C), np.zeros(len(own)), TOLERANCE)
        used = weights.any(axis=0)
        self.vectors, self.weights = points[used], weights[:, used]
        scale = selection.gamma / GAMMA_ONE * np.sqrt(points.shape[1])
        self._distances = (cdist(points, self.vectors) * scale).astype(np.float32)

    def reduced(self, epsilon: float, refit: bool = True) -> SvmTree:
        """Lets any training point represent the support vectors within `epsilon` of it."""
        chosen = set_cover.greedy_cover(self._distances <= epsilon)
        vectors, representatives = self.selection.points[chosen], self._distances[chosen].argmin(axis=0)
        weights = set_cover.moved(self.weights, representatives, len(chosen))
        if refit and epsilon:
            for row, original in zip(weights, self.weights, strict=True):
                own = np.unique(representatives[original != 0])
                across = self._kernel(vectors[own], self.vectors)
                row[own] = set_cover.refitted(self._kernel(vectors[own], vectors[own]), across, original)
        # Vectors that the same nodes use lie together, so that the board can evaluate them in few runs.
        order = np.lexsort(weights[::-1] == 0)
        return self._rounded(vectors[order], weights[:, order])

    def _kernel(self, rows: Ints, columns: Ints) -> Floats:
        return np.exp2(distances(rows, columns) * (-self.selection.gamma / GAMMA_ONE))

    def _rounded(self, vectors: Ints, weights: Floats) -> SvmTree:
        kernel = Kernel.of(vectors, self.selection.gamma, _KERNEL_BITS, KERNEL_TABLE_STEPS)
        nodes = []
        for (no, yes), row in zip(self.branches, weights, strict=True):
            gain = (2**_WEIGHT_BITS - 1) / max(float(np.abs(row).max()), 1e-3)
            betas = np.rint(row * gain).astype(np.int64)
            shift = least_shift(betas[None], kernel.peak)
            margin_score = gain * kernel.peak / 2**shift
            temperature = int(np.clip(margin_score / _NLL_PER_MARGIN, 1, 2**30 - 1))
            nodes.append(Node(no, yes, temperature, BinarySvm.of(betas, shift)))
        return SvmTree(kernel, tuple(nodes))


def train(dataset: Dataset, options: Options) -> TrainedStages:
    frequencies = _frequencies(dataset, options)
    final, folds = select(dataset, options, FEATURES, POINTS)
    huffman_shape = tuple(tree_shape.huffman_depths(frequencies))
    epsilons = EPSILONS if options.epsilon is None else (options.epsilon,)
    held_out = dict(zip(epsilons, _cross_validate(folds, huffman_shape, epsilons, options), strict=True))

    @cache
    def unreduced(shape: Shape) -> UnreducedTree:
        return UnreducedTree(final, shape)

    @cache
    def reduced(epsilon: float, shape: Shape) -> SvmTree:
        return unreduced(shape).reduced(epsilon, options.refit)

    max_bytes = options.max_bytes or DEFAULT_MAX_BYTES
    accuracies = {epsilon: dataset.accuracy(output.raw) for epsilon, output in held_out.items()}
    for epsilon in _allowed_radii(accuracies, options.min_accuracy):
        build = partial(reduced, epsilon)
        shape = deadlines.meet(dataset.classes, frequencies, final.feature_set, build, options.deadlines or {})
        tree = build(shape)
        if model_file.size(Model(dataset.classes, final.feature_set, final.quantiser, tree)) > max_bytes:
            continue
        output = held_out[epsilon] if shape == huffman_shape else _cross_validate(folds, shape, [epsilon], options)[0]
        settings = {
            "epsilon": epsilon,
            "support vectors": len(tree.kernel.vectors),
            "percent saved": round(100 - 100 * len(tree.kernel.vectors) / len(unreduced(shape).vectors)),
            "E(I)": round(tree_shape.expected_depth(frequencies, shape)),
        }
        return TrainedStages(final.feature_set, final.quantiser, tree, output, settings)
    raise ViperharError(f"the tree does not fit {max_bytes} bytes; raise --max-bytes")


def _cross_validate(
    folds: Sequence[FeatureSelection], shape: Shape, epsilons: Sequence[float], options: Options
) -> list[ClassifierOutput]:
    """Returns the held-out output for every window, at each radius."""

    def of_fold(selection: FeatureSelection) -> list[ClassifierOutput]:
        tree = UnreducedTree(selection, shape)
        return [selection.classify(tree.reduced(epsilon, options.refit)) for epsilon in epsilons]

    by_fold = options.map("Cross-validating the radii", of_fold, [(selection,) for selection in folds])
    outputs = []
    for parts in zip(*by_fold, strict=True):
        outputs.append(ClassifierOutput(*(in_order(folds, field) for field in zip(*parts, strict=True))))
    return outputs


def _allowed_radii(accuracies: dict[float, float], min_accuracy: float | None) -> list[float]:
    """Starts at the largest that is accurate enough. Larger ones follow, in case it is too big, unless that was set."""
    floor = next(iter(accuracies.values())) - _ACCURACY_LOSS if min_accuracy is None else min_accuracy
    accurate = [epsilon for epsilon, accuracy in accuracies.items() if accuracy >= floor]
    if not accurate:
        best = max(accuracies.values())
        raise ViperharError(f"the best cross-validated accuracy is {best:.4f}; lower --min-accuracy")
    if min_accuracy is not None:
        return [max(accurate)]
    return [epsilon for epsilon in accuracies if epsilon >= max(accurate)]


def _frequencies(dataset: Dataset, options: Options) -> list[float]:
    """Returns how often each class occurs, in percent: as given, or else as in the data."""
    counts = np.bincount(dataset.labels[dataset.labelled], dataset.weights[dataset.labelled])
    if options.frequencies:
        if set(options.frequencies) != set(dataset.classes):
            raise ViperharError(f"--frequencies must name each activity once: {', '.join(dataset.classes)}")
        counts = np.array([options.frequencies[name] for name in dataset.classes])
    return (100 * counts / counts.sum()).tolist()

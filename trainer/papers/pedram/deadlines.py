"""Turns deadlines in milliseconds into limits on a tree's depth, by what its paths cost on an RP2040."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...errors import ViperharError
from ...inference.classifiers.kernel import LANES
from ...inference.features.time_domain import TimeDomainFeatures
from ...recording import Floats
from ...training import cycle_model
from . import tree_shape
from .svm_tree import SvmTree, classes_below

CYCLES_PER_MS = 125_000
# These cycles were fitted to the firmware's timings on the emulated RP2040, and rounded up. A long test checks them.
_PER_NODE, _PER_RUN, _PER_TERM = 11000, 2200, 42

Shape = tuple[int, ...]


def path_cycles(classes: Sequence[str], feature_set: TimeDomainFeatures, tree: SvmTree) -> list[int]:
    """Returns for each class the cycles of a window that ends there."""
    features = len(feature_set.specs)
    below = classes_below([node[:2] for node in tree.nodes])
    dot_products = sum(spec.dot_products for spec in feature_set.specs)
    fixed = cycle_model.without_vectors(classes, feature_set.signal_count, features, dot_products)
    costs = []
    for c in range(len(classes)):
        known, total = np.zeros(len(tree.kernel.vectors) // LANES + 1, bool), fixed
        for node, members in zip(tree.nodes, below[len(classes) :], strict=True):
            if c in members:
                used = np.concatenate([node.svm.positives[:, 0], node.svm.negatives[:, 0]])
                due = np.isin(np.arange(len(known)), used // LANES) & ~known
                known |= due
                runs = (np.diff(due.astype(int), prepend=0) > 0).sum()
                total += _PER_NODE + _PER_RUN * runs + _PER_TERM * len(used)
                total += LANES * due.sum() * cycle_model.per_vector(features)
        costs.append(math.ceil(total))
    return costs


def meet(
    classes: Sequence[str],
    frequencies: Sequence[float],
    feature_set: TimeDomainFeatures,
    build: Callable[[Shape], SvmTree],
    deadlines: Mapping[str, float],
) -> Shape:
    """Returns the depths of the best tree that meets `deadlines`. `build` makes the tree for given depths."""
    if unknown := set(deadlines) - set(classes):
        raise ViperharError(f"--deadlines names {min(unknown)!r}, which is not one of {', '.join(classes)}")

    def search(wanted: Floats) -> tuple[Shape | None, Floats]:
        """Lifts every late class by a level until none is late. Also returns the times that came nearest."""
        depths, limits, nearest = tree_shape.huffman_depths(frequencies), [len(classes) - 1] * len(classes), None
        while depths:
            cycles = np.array(path_cycles(classes, feature_set, build(tuple(depths))))
            times = np.ceil(cycles / CYCLES_PER_MS * 100) / 100  # They are rounded up to 10 microseconds.
            if nearest is None or (times / wanted).max() < (nearest / wanted).max():
                nearest = times
            if (times <= wanted).all():
                return tuple(depths), times
            limits = [
                depth - 1 if late else limit for depth, limit, late in zip(depths, limits, times > wanted, strict=True)
            ]
            depths = tree_shape.limited_depths(frequencies, limits)
        assert nearest is not None
        return None, nearest

    wanted = np.array([deadlines.get(name, np.inf) for name in classes])
    shape, times = search(wanted)
    if shape:
        return shape
    while not shape:  # What is suggested must be sure to work.
        wanted = np.maximum(wanted, times)
        shape, times = search(wanted)
    tightest = ",".join(f"{name}={time:g}" for name, time in zip(classes, wanted, strict=True) if name in deadlines)
    raise ViperharError(
        f"no tree meets those deadlines on an RP2040; the tightest that can be met: --deadlines {tightest}"
    )

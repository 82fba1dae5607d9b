"""Shapes a binary tree of classifiers so that common activities are reached soonest (Pedram et al. 2019)."""

import heapq
from collections.abc import Sequence


def huffman_depths(frequencies: Sequence[float]) -> list[int]:
    """Follows the paper's Algorithm 1. Of equally good trees, it gives the shallowest."""
    depths = [0] * len(frequencies)
    forest = [(frequency, 0, [c]) for c, frequency in enumerate(frequencies)]
    heapq.heapify(forest)
    while len(forest) > 1:
        (a, a_height, a_classes), (b, b_height, b_classes) = heapq.heappop(forest), heapq.heappop(forest)
        for c in a_classes + b_classes:
            depths[c] += 1
        heapq.heappush(forest, (a + b, max(a_height, b_height) + 1, a_classes + b_classes))
    return depths


def limited_depths(frequencies: Sequence[float], limits: Sequence[int]) -> list[int] | None:
    """Finds by package-merge the best depths with each class no deeper than its limit; or None if no tree has them.

    Every class has a coin for each level that it may reach. The cheapest coins that are worth n - 1 in all, where a
    coin of level l is worth 2 ** -l, give each class a depth of as many coins as it has among them.
    """
    if min(limits) < 1 or sum(0.5**limit for limit in limits) > 1:
        return None
    coins: list[tuple[float, list[int]]] = []
    for level in range(max(limits), 0, -1):
        packages = [(a[0] + b[0], a[1] + b[1]) for a, b in zip(coins[::2], coins[1::2], strict=False)]
        own = [(frequency, [c]) for c, frequency in enumerate(frequencies) if level <= limits[c]]
        coins = sorted(own + packages, key=lambda coin: coin[0])
    spent = [c for _, classes in coins[: 2 * len(frequencies) - 2] for c in classes]
    return [spent.count(c) for c in range(len(frequencies))]


def expected_depth(frequencies: Sequence[float], depths: Sequence[int]) -> float:
    """Returns E(I) of the paper's equation 8, if the frequencies are in percent."""
    return sum(frequency * depth for frequency, depth in zip(frequencies, depths, strict=True))


def branches(depths: Sequence[int]) -> list[tuple[int, int]]:
    """Returns a tree with these depths, as each node's two branches in the numbering of `svm_tree.Node`."""
    classes = len(depths)
    nodes: list[tuple[int, int]] = []  # The deepest come first, and are numbered so until they are reversed.
    level: list[int] = []
    for depth in range(max(depths), 0, -1):
        level = [c for c in range(classes) if depths[c] == depth] + level
        made = len(nodes)
        nodes += zip(level[::2], level[1::2], strict=True)
        level = [classes + n for n in range(made, len(nodes))]

    def renumbered(branch: int) -> int:
        return branch if branch < classes else 3 * classes - 2 - branch

    return [(renumbered(no), renumbered(yes)) for no, yes in reversed(nodes)]

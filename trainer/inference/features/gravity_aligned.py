"""The bank's features of a window that has been turned upright, so that no way of wearing the sensor changes them.

The new axes are `up`, against gravity; `swing`, the level direction in which the window strays furthest; and `side`,
across both. Gravity is the window's mean acceleration.
"""

from typing import Self

import numpy as np

from ...recording import Ints
from ..intmath import BIAS, bit_length, fit32, isqrt
from .time_domain import Statistic, TimeDomainFeatures, decimate

_BITS = 14  # of a unit vector's fraction
_SCANNED = slice(None, None, 4)  # the samples searched for the swing


class GravityAlignedFeatures(TimeDomainFeatures):
    signal_names = ("up", "swing", "side", "|a|", "turn", "roll", "pitch")

    @classmethod
    def whole(cls, channels: int) -> Self:
        """The level axes have no mean."""
        return cls(
            channels, tuple(p for p in TimeDomainFeatures.whole(channels).specs if p.kind != Statistic.MEAN or p.a == 0)
        )

    def signals(self, axes: Ints) -> list[Ints]:
        """Turned signals are at half scale, so that none can pass 16 bits."""
        signals = decimate(axes)
        triples = [np.stack(signals[first : first + 3], axis=2) - BIAS for first in range(0, len(signals), 4)]
        frame = orient(triples[0]).transpose(0, 2, 1)
        acceleration, *rotation = (
            np.moveaxis((fit32(triple @ frame) >> (_BITS + 1)) + BIAS, 2, 0) for triple in triples
        )
        return [*acceleration, signals[3], *(rotation[0] if rotation else ())]


def orient(acceleration: Ints) -> Ints:
    """Each window's three new axes as rows, from samples indexed by window, time and axis."""
    mean = acceleration.sum(axis=1) >> 6
    up = _unit(mean)
    strays = (acceleration[:, _SCANNED] - mean[:, None]) >> 2
    along = fit32((strays * up[:, None]).sum(axis=2)) >> _BITS
    level = fit32((strays * strays).sum(axis=2)) - fit32(along * along)
    side = _unit(fit32(np.cross(up, strays[np.arange(len(up)), level.argmax(axis=1)])))
    return np.stack([up, fit32(np.cross(side, up)) >> _BITS, side], axis=1)


def _unit(vectors: Ints) -> Ints:
    """A vector of zeros stays so."""
    vectors = (vectors << _BITS) >> bit_length(np.abs(vectors).max(axis=1, keepdims=True))
    return fit32(vectors << _BITS) // (isqrt((vectors * vectors).sum(axis=1, keepdims=True)) + 1)

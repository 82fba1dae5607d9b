"""A bank of cheap features over seven signals at 25 Hz, from which a model picks.

Averaging pairs of samples halves the work and hides the differences between IMUs' noise and filters. No feature
depends on the gyroscope's mean, because cheap ones are off by up to 20 degrees a second.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations, permutations
from typing import ClassVar, NamedTuple, Self

import numpy as np

from ...recording import HOP, Ints, Samples
from ..binary import Reader, Writer, require
from ..intmath import BIAS, fit32, ilog2
from .window import Signal, batches, dot, normalise, windows

_OWN_LAGS = (1, 2, 3, 4, 5, 7, 9, 11, 14, 17, 22, 27)  # in steps of 40 ms
_CROSS_LAGS = (1, 2, 3, 5, 8)
_LEAD_LAGS = (1, 3)


class Statistic(IntEnum):
    MEAN = 0
    DEVIATION = 1  # its logarithm
    BALANCE = 2  # where the mean lies between the least and the greatest: a cheap skewness
    RATIO = 3  # of the deviations of a and b, as a logarithm
    CORRELATION = 4  # of a with b, `lag` later
    LEAD = 5  # that, less the correlation of b with a `lag` later: which of the two moves first


class FeatureSpec(NamedTuple):
    kind: Statistic
    a: int
    b: int = 0
    lag: int = 0

    def name(self, signals: Sequence[str]) -> str:
        arguments = [signals[self.a], signals[self.b], f"{40 * self.lag} ms"]
        return (
            f"{self.kind.name.lower()}({', '.join(arguments[: 1 + (self.kind >= Statistic.RATIO) + bool(self.sums)])})"
        )

    @property
    def sums(self) -> int:
        """How many sums of products it needs."""
        return max(self.kind - Statistic.RATIO, 0)


@dataclass(frozen=True)
class TimeDomainFeatures:
    signal_names: ClassVar[tuple[str, ...]] = ("ax", "ay", "az", "|a|", "gx", "gy", "gz")
    channels: int
    specs: tuple[FeatureSpec, ...]

    @classmethod
    def whole(cls, channels: int) -> Self:
        """Every candidate. The signals' deviations come first."""
        signals = range(channels + 1)
        pairs = list(combinations(signals, 2))
        specs = [
            *(FeatureSpec(Statistic.DEVIATION, a) for a in signals),
            *(FeatureSpec(Statistic.MEAN, a) for a in range(3)),
            *(FeatureSpec(Statistic.BALANCE, a) for a in signals),
            *(FeatureSpec(kind, a, b) for kind in (Statistic.RATIO, Statistic.CORRELATION) for a, b in pairs),
            *(FeatureSpec(Statistic.CORRELATION, a, a, lag) for a in signals for lag in _OWN_LAGS),
            *(
                FeatureSpec(Statistic.CORRELATION, a, b, lag)
                for a, b in permutations(signals, 2)
                for lag in _CROSS_LAGS
            ),
            *(FeatureSpec(Statistic.LEAD, a, b, lag) for a, b in pairs for lag in _LEAD_LAGS),
        ]
        return cls(channels, tuple(specs))

    def only(self, columns: Ints) -> Self:
        return type(self)(self.channels, tuple(self.specs[column] for column in columns))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(spec.name(self.signal_names) for spec in self.specs)

    def extract(self, samples: Samples) -> Ints:
        parts = [self.of_windows(_axes(samples[b, : self.channels])).astype(np.int32) for b in batches(len(samples))]
        return np.vstack(parts) if parts else np.empty((0, len(self.specs)), np.int64)

    def of_windows(self, axes: Ints) -> Ints:
        """From samples indexed by channel, window and time."""
        signals = [Signal(rows) for rows in self.signals(axes)]
        return np.column_stack([BIAS + _measure(spec, signals[spec.a], signals[spec.b]) for spec in self.specs])

    def signals(self, axes: Ints) -> list[Ints]:
        return decimate(axes)

    @classmethod
    def read(cls, reader: Reader, count: int, channels: int) -> Self:
        fields = [(code >> 12, (code >> 9) & 7, (code >> 6) & 7, code & 63) for code in reader.fields(f"<{count}H")]
        require(all(kind < len(Statistic) and max(a, b) <= channels for kind, a, b, _ in fields), "feature")
        return cls(channels, tuple(FeatureSpec(Statistic(kind), a, b, lag) for kind, a, b, lag in fields))

    def write(self, writer: Writer) -> None:
        writer.array("<u2", [(kind << 12) | (a << 9) | (b << 6) | lag for kind, a, b, lag in self.specs])


def decimate(axes: Ints) -> list[Ints]:
    """The signals, in the order of `signal_names`. The fourth is the squared magnitude, 1024 at 1 g."""
    means = (axes[..., ::2] + axes[..., 1::2]) >> 1
    square = np.minimum(fit32((fit32(means[:3] ** 2) >> 2).sum(axis=0)) >> 12, 65535)
    return [*(means[:3] + BIAS), square, *(means[3:] + BIAS)]


def magnitudes(samples: Samples) -> Iterator[tuple[slice, Ints, Ints]]:
    """For a batch of windows at a time: which they are, their centred squared magnitudes, and the deviations."""
    for batch in batches(len(samples)):
        signal = Signal(decimate(_axes(samples[batch, :3]))[3])
        yield slice(batch.start // HOP, batch.stop // HOP - 1), signal.centred, _deviation(signal)


def _axes(samples: Samples) -> Ints:
    return np.array([windows(axis) for axis in samples.T], np.int64)


def _measure(spec: FeatureSpec, a: Signal, b: Signal) -> Ints:
    match spec.kind:
        case Statistic.MEAN:
            return (a.total >> 6) - BIAS
        case Statistic.DEVIATION:
            return _deviation(a)
        case Statistic.BALANCE:
            span = a.high - a.low
            return np.where(span > 0, fit32((a.total << 4) - (a.low << 10)) // np.maximum(span, 1), 512)
        case Statistic.RATIO:
            return _deviation(a) - _deviation(b)
        case Statistic.CORRELATION:
            return normalise(_lagged(a, b, spec.lag), a, b)
        case Statistic.LEAD:
            return normalise(fit32(_lagged(a, b, spec.lag) - _lagged(b, a, spec.lag)), a, b)


def _deviation(signal: Signal) -> Ints:
    """256 * (15 + log2 of the deviation in counts); a constant counts as deviating by 1/32."""
    return np.where(signal.norm > 0, ilog2(signal.norm) + (signal.bits << 8), 10 << 8)


def _lagged(a: Signal, b: Signal, lag: int) -> Ints:
    return dot(a.centred[:, : 64 - lag], b.centred[:, lag:])

"""The float version of the time-domain features."""

import math

import micropython

from ..inference.features import time_domain
from .floats import dot


class Features:
    def __init__(self, integer: time_domain.Features) -> None:
        self.specs = [(spec >> 12, (spec >> 9) & 7, (spec >> 6) & 7, spec & 63) for spec in integer.specs]
        self.signals = [[0.0] * 64 for _ in range(integer.signals)]

    @micropython.native
    def condition(self, hop: ptr16, fresh: bool) -> None:
        axes = [[(hop[i] + hop[i + 6]) / 2 for i in range(c, 384, 12)] for c in range(len(self.signals) - 1)]
        axes.insert(3, [(x * x + y * y + z * z) / 16384 for x, y, z in zip(*axes[:3])])
        self.signals = [signal[32:] + new for signal, new in zip(self.signals, axes)]

    def extract(self) -> "list[float]":
        return self.measure(self.signals)

    @micropython.native
    def measure(self, signals: "list[list[float]]") -> "list[float]":
        """Returns the features, in the units of the integer ones."""
        means = [sum(signal) / 64 for signal in signals]
        rows = [[x - mean for x in signal] for signal, mean in zip(signals, means)]
        norms = [max(math.sqrt(dot(row, row, 0, 64)), 0.25) for row in rows]
        deviations = [256 * (12 + math.log(norm) / math.log(2)) for norm in norms]
        values = []
        for kind, a, b, lag in self.specs:
            if kind == 0:
                value = means[a]
            elif kind == 1:
                value = deviations[a]
            elif kind == 2:
                least = min(signals[a])
                value = 1024 * (means[a] - least) / (max(signals[a]) - least + 1e-9)
            elif kind == 3:
                value = deviations[a] - deviations[b]
            else:
                value = dot(rows[a], rows[b], lag, 64 - lag) - (
                    dot(rows[b], rows[a], lag, 64 - lag) if kind == 5 else 0
                )
                value *= 1024 / (norms[a] * norms[b])
            values.append(32768 + value)
        return values

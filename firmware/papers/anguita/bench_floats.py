"""The float versions of the paper's features and classifier."""

import math

import micropython

from ...bench.floats import FloatKernel, dot, score
from . import svm


class _LowPass:
    """A third-order Butterworth filter as a chain of integrators, which single precision can hold."""

    def __init__(self, cutoff_hz: float) -> None:
        self.gain = math.tan(math.pi * cutoff_hz / 50)
        self.state = (0.0, 0.0, 0.0)

    def start(self, level: float) -> None:
        self.state = (level, 0.0, level)

    @micropython.native
    def run(self, samples: "list[float]") -> "list[float]":
        g = self.gain
        lag, scale = g / (1 + g), 1 / (1 + g + g * g)
        first, band, low = self.state
        out = []
        for x in samples:
            step = (x - first) * lag
            x = first + step
            first = x + step
            rate = (band + g * (x - low)) * scale
            band = rate + rate - band
            step = g * rate
            x = low + step
            low = x + step
            out.append(x)
        self.state = (first, band, low)
        return out


class _Axis:
    def __init__(self) -> None:
        self.denoise, self.gravity = _LowPass(20), _LowPass(0.3)
        self.recent = (0, 0)
        self.last = (0.0, 0.0)
        self.window = [0.0] * 128

    @micropython.native
    def condition(self, hop: ptr16, axis: int, areas: "list[float]", fresh: bool) -> None:
        a, b = (hop[axis], hop[axis]) if fresh else self.recent
        medians = []
        for i in range(axis, 384, 6):
            c = hop[i]
            medians.append(max(min(a, b), min(max(a, b), c)))
            a, b = b, c
        self.recent = (a, b)
        if fresh:
            self.denoise.start(hop[axis])
        total = self.denoise.run(medians)
        if fresh:
            self.gravity.start(sum(total) / 64)
        pull = self.gravity.run(total)
        last_total, last_body = (total[0], total[0] - pull[0]) if fresh else self.last
        for i in range(64):
            now = total[i]
            body = now - pull[i]
            areas[0] += abs(now)
            areas[1] += abs(now - last_total)
            areas[2] += abs(body)
            areas[3] += abs(body - last_body)
            last_total, last_body = now, body
        self.last = (last_total, last_body)
        self.window = self.window[64:] + total


class Features:
    def __init__(self, _: object) -> None:
        self.axes = (_Axis(), _Axis(), _Axis())
        self.magnitude = [0.0] * 128
        self.areas = self.older_areas = [0.0] * 4
        self.order = [sum(((i >> b) & 1) << (6 - b) for b in range(7)) for i in range(128)]
        self.turns = [complex(math.cos(math.pi * k / 64), -math.sin(math.pi * k / 64)) for k in range(64)]

    @micropython.native
    def condition(self, hop: ptr16, fresh: bool) -> None:
        self.older_areas, self.areas = self.areas, [0.0] * 4
        for i in range(3):
            self.axes[i].condition(hop, i, self.areas, fresh)
        x, y, z = [axis.window for axis in self.axes]
        lengths = [math.sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i]) for i in range(64, 128)]
        self.magnitude = self.magnitude[64:] + lengths

    @micropython.native
    def extract(self) -> "list[float]":
        """Returns the features, in the units of the integer ones."""
        windows = [axis.window for axis in self.axes] + [self.magnitude]
        means = [sum(window) / 128 for window in windows]
        centred = [[x - means[i] for x in windows[i]] for i in range(4)]
        norms = [math.sqrt(dot(signal, signal, 0, 128)) for signal in centred[:3]]
        values = [(self.areas[i] + self.older_areas[i]) / 128 for i in range(4)]
        values += [32768 + mean for mean in means[:3]] + [norm / math.sqrt(128) for norm in norms]
        for a, b in ((0, 1), (0, 2), (1, 2)):
            values.append(32768 + 1024 * dot(centred[a], centred[b], 0, 128) / (norms[a] * norms[b] + 1e-9))
        return values + self._entropies(centred[0], centred[1]) + self._entropies(centred[2], centred[3])

    @micropython.native
    def _entropies(self, first: "list[float]", second: "list[float]") -> "list[float]":
        bins = [complex(first[i], second[i]) for i in self.order]
        for stage in range(7):
            span = 1 << stage
            for k in range(span):
                turn = self.turns[k << (6 - stage)]
                for i in range(k, 128, 2 * span):
                    turned = bins[i + span] * turn
                    bins[i + span] = bins[i] - turned
                    bins[i] += turned
        sums = [bins[k] + bins[128 - k] for k in range(1, 65)]
        differences = [bins[k] - bins[128 - k] for k in range(1, 65)]
        return [
            _entropy([s.real * s.real + d.imag * d.imag for s, d in zip(sums, differences)]),
            _entropy([s.imag * s.imag + d.real * d.real for s, d in zip(sums, differences)]),
        ]


@micropython.native
def _entropy(powers: "list[float]") -> float:
    total = sum(powers)
    weighted = sum([power * math.log(power) for power in powers if power])
    return 256 / math.log(2) * (math.log(total) - weighted / total) if total else 0.0


class Classifier:
    def __init__(self, integer: svm.Classifier) -> None:
        self.integer = integer
        self.kernel = FloatKernel(integer.kernel)

    @micropython.native
    def classify(self, vector: "list[float]") -> int:
        integer = self.integer
        values = self.kernel.evaluate(vector)
        ranks = []
        for c, binary_svm in enumerate(integer.svms):
            total = score(binary_svm, values)
            entry = total * integer.kernel.peak / (1 << (binary_svm.shift + integer.table_shift)) + 128
            ranks.append((integer.tables[256 * c + int(min(max(entry, 0), 255))], total))
        return ranks.index(max(ranks))

"""The 17 features of Anguita et al. 2013, from the accelerometer alone."""

from array import array

from ...inference.arrays import zeros
from ...inference.binary import Reader, require
from .filters import areas, denoise, gravity, magnitude
from .spectrum import Spectrum, entropy
from .window import Signal, correlation


class _Axis:
    def __init__(self) -> None:
        self.signal = Signal()
        self.denoise = zeros("i", 8)
        self.gravity = zeros("i", 3)
        self.last = zeros("i", 2)


class Features:
    def __init__(self, reader: Reader, count: int, channels: int) -> None:
        require(count == 17 and channels == 3, "feature count")
        self.values = zeros("H", count)
        self._axes = (_Axis(), _Axis(), _Axis())
        self._magnitude = Signal()
        self._spectrum = Spectrum()
        self._pull = zeros("i", 64)
        self._areas = zeros("i", 4)
        self._older_areas = zeros("i", 4)

    def condition(self, hop: ptr16, fresh: bool) -> None:
        self._areas, self._older_areas = self._older_areas, self._areas
        for i in range(4):
            self._areas[i] = 0
        magnitude(
            self._filter(hop, 0, fresh),
            self._filter(hop, 1, fresh),
            self._filter(hop, 2, fresh),
            self._magnitude.advance(),
        )

    def _filter(self, hop: ptr16, index: int, fresh: bool) -> ptr16:
        axis = self._axes[index]
        total = axis.signal.advance()
        denoise(hop, total, axis.denoise, index, fresh)
        gravity(total, self._pull, axis.gravity, fresh)
        areas(total, self._pull, axis.last, self._areas, fresh)
        return total

    def extract(self) -> "array[int]":
        values = self.values
        for i in range(4):
            values[i] = min((self._areas[i] + self._older_areas[i]) >> 7, 65535)
        x, y, z = self._axes[0].signal, self._axes[1].signal, self._axes[2].signal
        for i in range(3):
            signal = self._axes[i].signal
            signal.measure()
            values[4 + i] = signal.total >> 7
            values[7 + i] = (signal.norm * 5793) >> (28 - signal.bits)  # Here 5793 is 2**16 / sqrt(128).
        values[10] = correlation(x, y)
        values[11] = correlation(x, z)
        values[12] = correlation(y, z)
        self._magnitude.measure()
        self._entropies(x, y, 13)
        self._entropies(z, self._magnitude, 15)
        return values

    def _entropies(self, first: Signal, second: Signal, at: int) -> None:
        spectrum = self._spectrum
        spectrum.transform(first.centred, second.centred)
        # A constant signal's spectrum holds only the other's rounding errors.
        self.values[at] = entropy(spectrum.first) if first.norm else 0
        self.values[at + 1] = entropy(spectrum.second) if second.norm else 0

"""The features that a model picks from the bank: means, deviations and lagged correlations of signals at 25 Hz.

A call costs as much as a hundred multiplications, so the work is four calls driven by tables made at load time.
Every measure of the window goes in a slot, and every feature is (slot - slot) / (norm * norm).
"""

from array import array

import micropython
from micropython import const

from ..arrays import PAD, zeros
from ..binary import Reader, require

try:
    from .time_domain_thumb import centre, decimate, dots
except ImportError:
    from .time_domain_viper import centre, decimate, dots

_CORRELATION = const(4)
_LEAD = const(5)
_ROW_BYTES = const(288)  # 64 centred samples, then 8 zeros for a lagged sum to run over
# Each signal has four slots. `centre` fills them with its sum, least, greatest and bits; `_describe` turns them
# into the measures for kinds 0, 1 and 2, and the norm.
_NORM = const(3)
_ZERO = const(28)
_FIRST_DOT = const(29)


class Features:
    def __init__(self, reader: Reader, count: int, channels: int, source: "array[int] | None" = None) -> None:
        """It measures `history`, unless a subclass fills a `source` of the same form from that."""
        self.signals = signals = channels + 1
        jobs = zeros("H", 0)  # for each sum of products: two offsets, and a length in eights
        recipes = zeros("H", 0)

        known: dict[tuple[int, int, int], int] = {}

        def dot(a: int, b: int, lag: int) -> int:
            """The slot of a sum of products, which several features may share."""
            if (a, b, lag) not in known:
                known[a, b, lag] = _FIRST_DOT + len(known)
                jobs.extend(array("H", (a * _ROW_BYTES, b * _ROW_BYTES + 4 * lag, (71 - lag) >> 3)))
            return known[a, b, lag]

        for a in range(signals):
            dot(a, a, 0)
        self.specs = array("H", reader.fields("<%dH" % count))
        for spec in self.specs:
            kind, a, b, lag = spec >> 12, (spec >> 9) & 7, (spec >> 6) & 7, spec & 63
            require(kind <= _LEAD and a < signals and b < signals, "feature")
            if kind >= _CORRELATION:
                recipe = (dot(a, b, lag), dot(b, a, lag) if kind == _LEAD else _ZERO, 4 * a + _NORM, 4 * b + _NORM)
            elif kind == 3:
                recipe = (4 * a + 1, 4 * b + 1, _ZERO, _ZERO)
            else:
                recipe = (4 * a + kind, _ZERO, _ZERO, _ZERO)
            recipes.extend(array("H", recipe))
        slots = zeros("i", _FIRST_DOT + len(jobs) // 3)
        jobs.extend(zeros("H", 3))  # a length of 0 ends the list
        self.history = zeros("H", 64 * 8)
        self.values = zeros("H", count)
        rows, sums = zeros("B", signals * (_ROW_BYTES + 12) + 4), memoryview(slots)[_FIRST_DOT:]
        self._memo = None if source else memoryview(rows)[signals * _ROW_BYTES :]  # see bank_viper.py
        first = (source or self.history, rows, slots, signals, jobs, sums, recipes, self.values, count)
        self._work = first + (centre, dots, _describe, _combine)
        self._halving = (decimate, self.history)

    @micropython.native
    def condition(self, hop: ptr16, fresh: bool) -> None:
        decimate, history = self._halving
        decimate(hop, history)
        if fresh and self._memo:
            self._memo[0] = 1

    def magnitude(self) -> "tuple[memoryview, memoryview]":
        """Where each window leaves its centred squared magnitude, and the deviation of that."""
        return memoryview(self._work[1])[3 * _ROW_BYTES :], memoryview(self._work[2])[4 * 3 + 1 :]

    @micropython.native
    def measure(self) -> "array[int]":
        history, rows, slots, signals, jobs, sums, recipes, values, count, centre, dots, describe, combine = self._work
        centre(history, rows, slots, signals)
        dots(rows, 0, jobs, sums)
        describe(0, slots, signals)
        combine(recipes, slots, values, count)
        return values

    extract = measure


@micropython.viper
def _describe(norm: int, slots: ptr32, signals: int):
    """Each signal's mean, log deviation, balance and norm. `norm` is only there to claim a register.

    The root and the logarithm are `isqrt` and `ilog2` written out, since fourteen calls would cost more than they.
    """
    energies = ptr32(uint(slots) + 4 * _FIRST_DOT)
    for signal in range(signals):
        total, low, span = slots[0], slots[1], slots[2] - slots[1]
        energy = energies[signal]
        norm = deviation = 0
        if energy:
            norm = (energy >> 14) + 4097
            quotient = energy // norm
            while quotient < norm:
                norm = (norm + quotient) >> 1
                quotient = energy // norm
            whole = 10  # scaling the range to 12 bits has put the norm above 2**10
            while norm >> (whole + 1):
                whole += 1
            mantissa = (norm >> (whole - 10)) - 1024
            whole += slots[3]
            deviation = (whole << 8) + ((mantissa + ((mantissa * (1024 - mantissa) * 354) >> 20) + 2) >> 2)
        slots[0] = (total >> 6) - 32768
        slots[1] = deviation if energy else 10 << 8
        slots[2] = ((total << 4) - (low << 10)) // span if span else 512
        slots[3] = norm
        slots = ptr32(uint(slots) + 16)


@micropython.viper
def _combine(recipe: ptr16, slots: ptr32, values: ptr16, count: int):
    """Correlations get 10 fraction bits, rounded down. A difference of two sums needs 30 bits."""
    pad = int(PAD)
    while count:
        difference = ((slots[recipe[0]] - slots[recipe[1]]) << pad) >> pad
        if recipe[2] - _ZERO:
            difference //= ((slots[recipe[2]] * slots[recipe[3]]) >> 10) + 1
        values[0] = difference + 32768
        values = ptr16(uint(values) + 2)
        recipe = ptr16(uint(recipe) + 8)
        count -= 1

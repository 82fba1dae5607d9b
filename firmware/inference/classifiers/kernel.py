"""The Laplacian kernel 2 ** (-gamma * L1 distance) between a feature vector and every support vector.

A word holds one feature of four support vectors, 7 bits each, so one addition takes four differences. Only the
positive ones are summed, because sum|s - x| = 2 * sum(max(s - x, 0)) - sum(s) + sum(x).
"""

import micropython

from ..arrays import zeros
from ..binary import Reader, require

try:
    from .kernel_thumb import broadcast, one_sided_l1
except ImportError:
    from .kernel_viper import broadcast, one_sided_l1


class Kernel:
    def __init__(self, reader: Reader, features: int) -> None:
        self.count, self.gamma, step_bits = reader.fields("<HHI")
        require(self.count, "support vector count")
        require(step_bits <= 8, "kernel table")
        self.drop = drop = 16 - step_bits  # The table is indexed by an exponent's fraction, less this many bits.
        self.table = table = reader.take(2 << step_bits)
        self.peak = max(table[i] | (table[i + 1] << 8) for i in range(0, len(table), 2))
        require(self.peak < 32768, "kernel table")
        self.blocks = (self.count + 3) // 4  # A block is four support vectors.
        self.width = features + features % 2
        self.vectors = reader.take(4 * self.blocks * self.width)
        require(_valid(self.vectors, self.blocks, features), "support vector")
        self.values, self._sums = zeros("H", 4 * self.blocks), zeros("H", 4 * self.blocks)
        probes = zeros("i", self.width)
        broadcast(probes, bytearray(self.width), self.width)
        # Over a vector of zeros, the one-sided distance is the plain sum.
        one_sided_l1((self.blocks << 8) | self.width, self.vectors, probes, self._sums)
        tables = (probes, features, self.values, table, self.gamma, drop)
        self._work = tables + ((self.part(0, self.blocks),), broadcast, one_sided_l1, laplace)

    def part(self, first: int, stop: int) -> tuple:
        """Returns a run of blocks, in the form that `evaluate` takes."""
        vectors = self.vectors[4 * self.width * first :]
        values, sums = memoryview(self.values)[4 * first :], memoryview(self._sums)[4 * first :]
        return (((stop - first) << 8) | self.width, vectors, values, sums, 4 * (stop - first))

    @micropython.native
    def evaluate(self, vector: bytearray, parts: "tuple | None" = None) -> ptr16:
        """Brings all of `values` up to date, or only `parts` of it."""
        probes, features, every_value, table, gamma, drop, everything, broadcast, one_sided_l1, laplace = self._work
        total = broadcast(probes, vector, features)
        for shape, vectors, values, sums, count in everything if parts is None else parts:
            one_sided_l1(shape, vectors, probes, values)
            laplace(0, values, sums, table, count, total, gamma, drop)
        return every_value


@micropython.viper
def _valid(vectors: ptr32, blocks: int, features: int) -> bool:
    """Tells whether every lane's top bit is clear, and the row that pads an odd number of features is all 0."""
    faults = 0
    for _ in range(blocks):
        for i in range(features):
            faults |= (vectors[i] >> 7) & 0x01010101
        if features & 1:
            faults |= vectors[features]
        vectors = ptr32(uint(vectors) + 4 * (features + (features & 1)))
    return faults == 0


@micropython.viper
def laplace(exponent: int, values: ptr16, sums: ptr16, table: ptr16, count: int, total: int, gamma: int, drop: int):
    """Turns each one-sided distance into a kernel value: a table gives the exponent's fraction, a shift its whole part.

    A distance has 14 bits and gamma, in 1/65536, has 16: one bit to spare. Rounded down.
    `exponent` is only there to claim a register.
    """
    end = int(uint(values)) + 2 * count
    while int(uint(values)) - end:
        exponent = ((values[0] << 1) - sums[0] + total) * gamma
        values[0] = 0 if exponent >> 20 else table[(exponent & 65535) >> drop] >> (exponent >> 16)
        values = ptr16(uint(values) + 2)
        sums = ptr16(uint(sums) + 2)

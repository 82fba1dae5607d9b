"""The Laplacian kernel 2 ** (-gamma * L1 distance), by shift and table, and the support vectors it compares with."""

import math
from dataclasses import dataclass
from typing import Self

import numba
import numpy as np
from numpy.typing import NDArray

from ...recording import Ints
from ..binary import Reader, Writer, require
from ..intmath import fit32

GAMMA_ONE = 65536
MAX_BITS = 15
MAX_LEVEL = 127  # A quantised feature is at most this.
LANES = 4  # A word holds one feature of this many support vectors.


@dataclass(frozen=True, eq=False)
class Kernel:
    vectors: Ints
    gamma: int  # Each step of distance halves the kernel gamma / `GAMMA_ONE` times.
    table: Ints

    @classmethod
    def of(cls, vectors: Ints, gamma: int, bits: int, steps: int) -> Self:
        """Makes a kernel whose values have `bits` bits, and fall by half in `steps` steps, which is a power of two."""
        table = ((1 << bits) - 1) * 0.5 ** (np.arange(steps) / steps)
        return cls(vectors, gamma, np.rint(table).astype(np.int64))

    @property
    def peak(self) -> int:
        return int(self.table.max())

    def evaluate(self, vectors: Ints) -> Ints:
        """Returns a row for each of `vectors`, and a column for each support vector."""
        return self.profile()[distances(vectors, self.vectors)]

    def profile(self) -> Ints:
        """Returns the kernel's value at every possible distance."""
        return laplace(np.arange(MAX_LEVEL * self.vectors.shape[1] + 1), self.gamma, self.table)

    def describe(self) -> dict[str, object]:
        return {"support_vectors": len(self.vectors), "kernel_bits": self.peak.bit_length()}

    @classmethod
    def read(cls, reader: Reader, features: int) -> Self:
        count, gamma, step_bits = reader.fields("<HHI")
        require(count, "support vector count")
        require(step_bits <= 8, "kernel table")
        table = reader.array("<u2", 1 << step_bits)
        require(table.max() < (1 << MAX_BITS), "kernel table")
        blocks = reader.array("u1", math.ceil(count / LANES), features + features % 2, LANES)
        require(blocks.max() <= MAX_LEVEL and not blocks[:, features:].any(), "support vector")
        return cls(blocks.transpose(0, 2, 1)[:, :, :features].reshape(-1, features)[:count], gamma, table)

    def write(self, writer: Writer) -> None:
        count, features = self.vectors.shape
        writer.fields("<HHI", count, self.gamma, len(self.table).bit_length() - 1)
        writer.array("<u2", self.table)
        padded = np.pad(self.vectors, [(0, -count % LANES), (0, features % 2)])
        writer.array("u1", padded.reshape(-1, LANES, padded.shape[1]).transpose(0, 2, 1))


def laplace(distance: Ints, gamma: int, table: Ints) -> Ints:
    """The table gives the power of the exponent's fraction, and a shift that of its whole part."""
    halvings, fraction = np.divmod(fit32(distance * gamma), GAMMA_ONE)
    return table[fraction * len(table) // GAMMA_ONE] >> np.minimum(halvings, 16)


def distances(rows: Ints, columns: Ints) -> NDArray[np.int16]:
    """Returns the L1 distance between every two quantised vectors. With 128 features of 7 bits, it fits 16."""
    return _distances(np.ascontiguousarray(rows, np.int16), np.ascontiguousarray(columns.T, np.int16))


@numba.njit(cache=True, nogil=True)
def _distances(rows: NDArray[np.int16], by_feature: NDArray[np.int16]) -> NDArray[np.int16]:
    out = np.zeros((len(rows), by_feature.shape[1]), np.int16)
    for i in range(len(rows)):
        for d in range(len(by_feature)):
            level = rows[i, d]
            for j in range(out.shape[1]):
                out[i, j] += abs(by_feature[d, j] - level)
    return out

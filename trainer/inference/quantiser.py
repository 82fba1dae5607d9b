"""Scales 16-bit features to the few bits that the classifier works on."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..recording import Floats, Ints
from .binary import Reader, Writer, require
from .intmath import fit32

MAX_BITS = 7  # The kernel packs four features to a word, and each lane needs a bit for its sign.
_GAIN_BITS = 14
_MAX_GAIN = 32767


@dataclass(frozen=True, eq=False)
class Quantiser:
    low: Ints
    gain: Ints
    bits: int

    @classmethod
    def spanning(cls, low: Floats, high: Floats, bits: int) -> Self:
        """Maps each feature's `low` to 0 and its `high` to the top level."""
        gain = (1 << (bits + _GAIN_BITS)) / np.maximum(high - low, 1)
        return cls(
            np.clip(np.rint(low), 0, 65535).astype(np.int64),
            np.clip(np.rint(gain), 1, _MAX_GAIN).astype(np.int64),
            bits,
        )

    @property
    def top(self) -> int:
        return (1 << self.bits) - 1

    def quantise(self, features: Ints) -> Ints:
        return np.clip(fit32((features - self.low) * self.gain) >> _GAIN_BITS, 0, self.top)

    @classmethod
    def read(cls, reader: Reader, features: int, bits: int) -> Self:
        require(2 <= bits <= MAX_BITS, "feature bits")
        low, gain = reader.array("<u2", features, 2).T
        require(gain.max() <= _MAX_GAIN, "feature gain")
        return cls(low, gain, bits)

    def write(self, writer: Writer) -> None:
        writer.array("<u2", np.column_stack([self.low, self.gain]))

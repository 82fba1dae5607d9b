"""Feature sets turn samples into a row of unsigned 16-bit features for each window.

To add one, write a module here and its twin in the firmware, and add a row to `FEATURE_SETS` on each side.
"""

from typing import Protocol, Self

from ...recording import Ints, Samples
from ..binary import Reader, Writer


class FeatureSet(Protocol):
    @property
    def channels(self) -> int:
        """3 for the accelerometer alone, 6 with the gyroscope."""
        ...

    @property
    def names(self) -> tuple[str, ...]: ...

    def extract(self, samples: Samples) -> Ints: ...

    @classmethod
    def read(cls, reader: Reader, count: int, channels: int) -> Self: ...

    def write(self, writer: Writer) -> None: ...

"""A feature set turns samples into a row of unsigned 16-bit features for each window or candidate event.

To add one, write a module here and its namesake in the firmware, and add a row to `FEATURE_SETS` on each side.
"""

from typing import Protocol, Self

from ...recording import Ints, Samples
from ..binary import Reader, Writer


class FeatureSet(Protocol):
    @property
    def channels(self) -> int:
        """It is 3 for the accelerometer alone, and 6 with the gyroscope."""
        ...

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def any_orientation(self) -> bool:
        """It says whether the features stay the same however the sensor is turned."""
        ...

    @classmethod
    def read(cls, reader: Reader, count: int, channels: int) -> Self: ...

    def write(self, writer: Writer) -> None: ...


class WindowFeatures(FeatureSet, Protocol):
    def extract(self, samples: Samples) -> Ints: ...

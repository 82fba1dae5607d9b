"""ST LSM6DSOX, whose FIFO holds entries of a tag and one sensor's three axes."""

import micropython
from micropython import const

from .fifo import overflow
from .lsm6 import Lsm6

_FIFO_CTRL3 = const(0x09)
_FIFO_CTRL4 = const(0x0A)
_FIFO_DATA_OUT_TAG = const(0x78)
_GYROSCOPE = const(1)
_ACCELEROMETER = const(2)


class Driver(Lsm6):
    data_register = _FIFO_DATA_OUT_TAG
    depth = 256
    accelerometer_at = 1
    gyroscope_at = 8

    def start(self) -> None:
        self.frame_bytes = 14 if self.gyroscope else 7
        self.start_sensors()
        self.set(_FIFO_CTRL3, 0x33 if self.gyroscope else 0x03)  # batch at 52 Hz
        self.set(_FIFO_CTRL4, 0x06)  # continuous

    def waiting(self) -> int:
        return 7 * self.fifo_level(0x3FF) // self.frame_bytes

    def tidy(self, raw: bytearray) -> None:
        if not _accelerometer_first(raw, len(raw), self.frame_bytes):
            raise overflow()


@micropython.viper
def _accelerometer_first(raw: ptr8, size: int, frame_bytes: int) -> bool:
    """A frame's two entries may come in either order. Sorts them, and tells whether every tag is as it should be."""
    while size:
        if frame_bytes == 14:
            if raw[0] >> 3 == _GYROSCOPE:
                for i in range(7):
                    raw[i], raw[i + 7] = raw[i + 7], raw[i]
            if raw[7] >> 3 != _GYROSCOPE:
                return False
        if raw[0] >> 3 != _ACCELEROMETER:
            return False
        raw = ptr8(uint(raw) + frame_bytes)
        size -= frame_bytes
    return True

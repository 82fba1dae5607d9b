"""What the drivers share: registers, and reading a FIFO's frames in one transfer."""

from time import sleep_ms

from machine import I2C
from micropython import const

from . import SensorError

ONE = const(1 << 15)


class Fifo:
    """A driver sets these attributes where they differ, and provides `start` and `waiting`."""

    millihertz = 50000  # the nominal rate; the real one is measured
    depth = 0  # in frames
    most = 72  # frames in one transfer: a hop's, and well inside the RP2040's limit of 50 ms
    data_register = 0
    frame_bytes = 12
    big_endian = False
    accelerometer_at = 0  # the offset in a frame
    gyroscope_at = 6
    accelerometer_scale = ONE  # from the chip's counts to 4096 a g
    gyroscope_scale = ONE  # to 16 a degree a second

    def __init__(self, i2c: I2C, address: int, chip: str, gyroscope: bool) -> None:
        self.i2c, self.address, self.chip, self.gyroscope = i2c, address, chip, gyroscope
        self.status = bytearray(2)
        if not gyroscope:
            self.frame_bytes = 6
        self.start()
        self.most = min(self.most, self.depth)
        self.raw = memoryview(bytearray(self.most * self.frame_bytes))
        self.views: dict[int, memoryview] = {}  # of the usual counts of frames, since slicing allocates

    def start(self) -> None:
        """Resets the chip, sets it up, waits for it to settle, and last of all starts an empty FIFO."""
        raise NotImplementedError

    def waiting(self) -> int:
        """How many whole frames the FIFO holds. Raises `SensorError` if any were lost."""
        raise NotImplementedError

    def read(self, count: int) -> memoryview:
        """From 1 to `most` frames, in a buffer that the next call reuses."""
        raw = self.views.get(count) or self.raw[: count * self.frame_bytes]
        self.i2c.readfrom_mem_into(self.address, self.data_register, raw)
        return raw

    def fetch(self, register: int) -> bytearray:
        """Two registers, in a buffer that the next call reuses."""
        self.i2c.readfrom_mem_into(self.address, register, self.status)
        return self.status

    def set(self, register: int, value: int, settle_ms: int = 0) -> None:
        self.i2c.writeto_mem(self.address, register, bytes((value,)))
        sleep_ms(settle_ms)


def overflow() -> SensorError:
    return SensorError("overflow", "the IMU's FIFO overflowed or lost its place")

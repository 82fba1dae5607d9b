"""What the drivers share: registers, and turning a FIFO's frames into the firmware's units."""

from time import sleep_ms

import micropython
from machine import I2C
from micropython import const

from ..recognise.fixed import zeros
from . import SensorError

_BURST = const(8)  # frames in one transfer, far inside the RP2040's limit of 50 ms
ONE = const(1 << 15)


class Fifo:
    """A driver sets these attributes where they differ, and provides `start` and `waiting`."""

    millihertz = 50000  # the nominal rate; the real one is measured
    depth = 0  # in frames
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
        self._burst = bytearray(_BURST * self.frame_bytes)
        self._single = bytearray(self.frame_bytes)
        self._layout = layout = zeros("H", 6)
        layout[0], layout[1] = self.frame_bytes, self.big_endian
        layout[2], layout[3] = self.accelerometer_at, self.accelerometer_scale
        layout[4], layout[5] = self.gyroscope_at, self.gyroscope_scale if gyroscope else 0

    def start(self) -> None:
        """Resets the chip, sets it up, waits for it to settle, and last of all starts an empty FIFO."""
        raise NotImplementedError

    def waiting(self) -> int:
        """How many whole frames the FIFO holds. Raises `SensorError` if any were lost."""
        raise NotImplementedError

    def read(self, frames: ptr16, count: int) -> None:
        """Reads `count` frames as six biased values each."""
        done = 0
        while done < count:
            size = _BURST if count - done >= _BURST else 1
            raw = self._burst if size == _BURST else self._single
            self.i2c.readfrom_mem_into(self.address, self.data_register, raw)
            self.tidy(raw)
            convert(raw, frames, done, size, self._layout)
            done += size

    def tidy(self, raw: bytearray) -> None:
        """A chance to check or reorder frames as they came off the bus."""

    def fetch(self, register: int) -> bytearray:
        """Two registers, in a buffer that the next call reuses."""
        self.i2c.readfrom_mem_into(self.address, register, self.status)
        return self.status

    def set(self, register: int, value: int, settle_ms: int = 0) -> None:
        self.i2c.writeto_mem(self.address, register, bytes((value,)))
        sleep_ms(settle_ms)


def overflow() -> SensorError:
    return SensorError("overflow", "the IMU's FIFO overflowed or lost its place")


@micropython.viper
def convert(raw: ptr8, frames: ptr16, first: int, count: int, layout: ptr16):
    """Scales by 15 fraction bits, to nearest, and holds to 16 bits. A scale below 2 keeps the product in 32."""
    frames = ptr16(uint(frames) + 12 * first)
    low = layout[1]
    for _ in range(count):
        for channel in range(6):
            sensor = 2 if channel < 3 else 4
            value = 0
            if layout[sensor + 1]:
                at = layout[sensor] + 2 * (channel if channel < 3 else channel - 3)
                value = ((raw[at + low] | raw[at + 1 - low] << 8) ^ 32768) - 32768
            value = ((value * layout[sensor + 1] + 16384) >> 15) + 32768
            frames[channel] = 0 if value < 0 else 65535 if value > 65535 else value
        raw = ptr8(uint(raw) + layout[0])
        frames = ptr16(uint(frames) + 12)

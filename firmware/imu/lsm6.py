"""What ST's LSM6 chips share: 52 Hz, 8 g and 2000 degrees a second, in low-power mode."""

from micropython import const

from .fifo import ONE, Fifo, overflow

_CTRL1_XL = const(0x10)
_CTRL2_G = const(0x11)
_CTRL3_C = const(0x12)
_CTRL6_C = const(0x15)
_CTRL7_G = const(0x16)
_FIFO_STATUS1 = const(0x3A)


class Lsm6(Fifo):
    millihertz = 52000
    accelerometer_scale = ONE * 4096 // 4098
    gyroscope_scale = ONE * 16 * 70 // 1000  # A count is 0.07 degrees a second.

    def start_sensors(self) -> None:
        self.set(_CTRL3_C, 0x01, 50)  # This resets the chip.
        self.set(_CTRL3_C, 0x44)  # This sets block update and auto-increment.
        self.set(_CTRL6_C, 0x10)  # Neither sensor is in high-performance mode.
        self.set(_CTRL7_G, 0x80)
        self.set(_CTRL2_G, 0x3C if self.gyroscope else 0x00)
        self.set(_CTRL1_XL, 0x3C, 300)  # Up to 14 samples are unsettled.

    def fifo_level(self, mask: int) -> int:
        status = self.fetch(_FIFO_STATUS1)
        if status[1] & 0x40:
            raise overflow()
        return (status[0] | (status[1] << 8)) & mask

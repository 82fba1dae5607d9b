"""Sets up all that a `Sampler` needs to read a chip. It is unloaded once it has."""

from array import array

from micropython import const

from .. import import_and_unload
from .fifo_timing import start

# With low latency, the FIFO is treated as if it held only the frames of 1/1.1 s. Filling four fifths of that takes
# just over half a hop, so each hop takes two reads.
_LOW_LATENCY_MILLIHERTZ_PER_FRAME = const(1100)
# A read usually takes a number of frames within these bounds of the expected one.
_FEWER_FRAMES = const(7)
_MORE_FRAMES = const(3)


def connect(timing: ptr32, settings: dict, gyroscope: int, low_latency: bool) -> tuple:
    """Returns a started driver, and its channels as `resample` takes them."""
    driver = import_and_unload("imu.find").connect(settings["bus"], settings["sda"], settings["scl"], gyroscope)
    depth = driver.depth
    if low_latency:
        depth = min(depth, driver.millihertz // _LOW_LATENCY_MILLIHERTZ_PER_FRAME)
    usual = start(timing, driver.millihertz, driver.frame_bytes, depth, driver.max_read)
    driver.prepare_reads(1 if low_latency else usual - _FEWER_FRAMES, usual + _MORE_FRAMES)

    sensors = [(driver.accelerometer_at, driver.accelerometer_scale)]
    if driver.gyroscope:
        sensors.append((driver.gyroscope_at, driver.gyroscope_scale))
    channels = array("i")
    for first, scale in sensors:
        for at in range(first, first + 6, 2):
            high_byte, low_byte = (at, at + 1) if driver.big_endian else (at + 1, at)
            channels.extend(array("i", (scale, high_byte, low_byte, 0, 0, 0, 0)))
    channels.append(0)
    return driver, channels

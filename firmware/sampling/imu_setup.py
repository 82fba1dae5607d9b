"""Sets up all that a `Sampler` needs to read a chip. It is let go once it has."""

from array import array

from .. import import_and_unload
from .fifo_timing import start


def connect(settings: dict, gyroscope: "bool | None", state: ptr32) -> tuple:
    """A started driver, its channels as `resample` takes them, and the function that applies any calibration."""
    rotate = settings.get("rotation") and import_and_unload("inference.rotation").rotate
    driver = import_and_unload("imu.find").connect(settings["bus"], settings["sda"], settings["scl"], gyroscope)
    hurry = settings.get("hurry")  # to read at least twice a hop, and at any time
    depth = min(driver.depth, driver.millihertz // 1100) if hurry else driver.depth
    usual = start(state, driver.millihertz, driver.frame_bytes, depth, driver.most)
    for count in range(1 if hurry else usual - 7, min(usual + 4, driver.most + 1)):
        driver.views[count] = driver.raw[: count * driver.frame_bytes]
    sensors = ((driver.accelerometer_at, driver.accelerometer_scale), (driver.gyroscope_at, driver.gyroscope_scale))
    channels, low = array("i"), int(driver.big_endian)
    for first, scale in sensors[: 1 + driver.gyroscope]:
        for at in range(first, first + 6, 2):
            channels.extend(array("i", (scale, at + 1 - low, at + low, 0, 0, 0, 0)))
    channels.append(0)
    return driver, channels, rotate

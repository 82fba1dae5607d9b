"""The board's side of `doctor`. It is sent after install.py, and imports the firmware from `folder` or as installed."""

import gc
import sys
from time import sleep_ms, ticks_diff, ticks_ms

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .install import reply

_LISTEN_MS = 4000
_I2C_ADDRESSES = range(0x08, 0x78)  # The rest are reserved.


def diagnose(folder: str, bus: int, sda: int, scl: int) -> None:
    sys.path.insert(0, folder)
    for part, check, arguments in (("imu", _imu, (bus, sda, scl)), ("kernels", _kernels, (folder,))):
        try:
            check(*arguments)  # type: ignore
        except Exception as error:
            reply(part=part, error=str(error.args[-1] if error.args else ""), kind=type(error).__name__)


def _import_firmware(name: str):
    return __import__("viperhar." + name, None, None, ("*",))


def _answers(i2c, address: int) -> bool:  # noqa: ANN001
    """An RP2040's own `scan` wiggles the pins by hand, and so says nothing about the controller that we use."""
    try:
        return bool(i2c.readfrom(address, 1))
    except OSError:
        return False


def _imu(bus: int, sda: int, scl: int) -> None:
    find = _import_firmware("imu.find")
    i2c = find.open_bus(bus, sda, scl)
    reply(part="scan", addresses=[address for address in _I2C_ADDRESSES if _answers(i2c, address)])
    driver = find.connect(bus, sda, scl, _import_firmware("imu").GYROSCOPE_OFF)
    reply(part="chip", name=driver.chip, address=driver.address, millihertz=driver.millihertz)
    frames = ms = 0
    start = None
    while ms < _LISTEN_MS:
        sleep_ms(200)
        count, now = driver.waiting(), ticks_ms()
        if start is None:
            start = now  # What came before says nothing about the rate.
        else:
            frames, ms = frames + count, ticks_diff(now, start)
        raw = driver.read(count) if count else b""
        at, size = driver.accelerometer_at, driver.frame_bytes
        reply(part="frames", data=b"".join(bytes(raw[n + at : n + at + 6]) for n in range(0, len(raw), size)).hex())
    reply(part="rate", frames=frames, ms=ms, big_endian=driver.big_endian, scale=driver.accelerometer_scale)


def _kernels(folder: str) -> None:
    gc.collect()
    module, stopwatch = _import_firmware("inference.activities"), _import_firmware("inference.stopwatch")
    recogniser = module.ActivityRecogniser(folder + "/model.vhm")
    model, results = recogniser.model, recogniser.results
    with open(folder + "/samples.bin", "rb") as file:
        while file.readinto(recogniser.hop):
            sleep_ms(20)  # This lets the last reply leave.
            if recogniser.process(0):
                answers = [results[word] for word in (module.RAW, module.ACTIVITY, module.CONFIDENCE, module.STEPS)]
                values = list(model.features.values) + list(model.classifier.scores) + answers
                spent = sum(results[word] for _, word in recogniser.stages)
                reply(part="window", values=values, spent=spent, unit=stopwatch.UNIT, hertz=stopwatch.hertz())

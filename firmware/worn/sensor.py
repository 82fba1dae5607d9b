"""An IMU as a source of samples. It mends every fault by starting afresh, and counts what was lost meanwhile."""

from time import sleep_ms, ticks_diff, ticks_ms

from micropython import const

from ..imu import WITHOUT_GYROSCOPE, SensorError, identify, open_bus
from ..imu.fifo import Fifo
from ..recognise.rotation import rotate
from .loop import Source
from .resample import CAPACITY, Resampler

_SAMPLE_MS = const(20)
_LONGEST_SLEEP_MS = const(480)
_RETRY_MS = const(1000)


class Sensor(Source):
    """`gyroscope` says whether it is needed; None takes it if the chip has one.

    A subclass may override `sleep` and `announce`.
    """

    def __init__(self, settings: dict, gyroscope: "bool | None") -> None:
        self._pins = (settings["bus"], settings["sda"], settings["scl"])
        self._rotation = settings.get("rotation")
        self._gyroscope = gyroscope
        self.channels = 3
        self.chip: str | None = None
        self.fault: tuple[str, str] | None = None  # a code and a message, while the fault lasts
        self._stream: tuple[Fifo, Resampler] | None = None
        self._then = ticks_ms()
        self._started = False
        self._owed_ms = 0  # the time that has passed, less the samples delivered or reported lost
        self._left = 0  # frames counted but left in the FIFO

    def sleep(self, ms: int) -> None:
        sleep_ms(ms)

    def announce(self) -> None:
        """Called when `chip` or `fault` has changed."""

    def fill(self, hop: ptr16) -> bool:
        self.lost = filled = 0
        while True:
            try:
                driver, resampler = self._stream or self._connect()
                filled = resampler.produce(hop, filled)
                if filled == 64:
                    self._owed_ms -= 64 * _SAMPLE_MS
                    if self._rotation:
                        rotate(hop, self._rotation)
                    return True
                self._drain(driver, resampler)
            except SensorError as error:
                filled = 0
                self._fail((error.args[0], error.args[1]))
            except OSError as error:
                filled = 0
                self._fail(("bus", "I2C error %s; check the IMU's wiring" % error.errno))

    def _fail(self, fault: "tuple[str, str]") -> None:
        was_running, self._stream, self.chip = self._stream, None, None
        if fault != self.fault:
            self.fault = fault
            self.announce()
        self.sleep(0 if was_running else _RETRY_MS)
        self._elapsed_ms()

    def _connect(self) -> "tuple[Fifo, Resampler]":
        i2c = open_bus(*self._pins)
        module, address, chip = identify(i2c, bool(self._gyroscope))
        gyroscope = self._gyroscope is not False and chip not in WITHOUT_GYROSCOPE
        driver = __import__("imu." + module, globals(), None, ("*",), 2).Driver(i2c, address, chip, gyroscope)
        self.channels = 6 if gyroscope else 3
        self._elapsed_ms()
        if self._started:
            lost = max(self._owed_ms // _SAMPLE_MS, 1)
            self.lost += lost
            self._owed_ms -= lost * _SAMPLE_MS
        else:
            self._started, self._owed_ms = True, 0
        self._stream = stream = (driver, Resampler(driver.millihertz))
        self._left = 0
        self.chip, self.fault = chip, None
        self.announce()
        return stream

    def _drain(self, driver: Fifo, resampler: Resampler) -> None:
        if not self._left:
            # Waking when the FIFO is a third full leaves the rest for a flash write or a slow serial port.
            period = min(driver.depth * 1000 // 3 * 1000 // driver.millihertz, _LONGEST_SLEEP_MS)
            self.sleep(max(period - ticks_diff(ticks_ms(), self._then), 0))
            self._left = driver.waiting()
            elapsed = self._elapsed_ms()
            expected = elapsed * resampler.step // (_SAMPLE_MS << 13)
            if abs(self._left - expected) > 2 + expected // 4 or not self._left:
                # As when the chip lost power for a moment, and came back asleep.
                raise SensorError("stalled", "the IMU gave %d samples where %d were due" % (self._left, expected))
            resampler.pace(elapsed, self._left)
        count = min(self._left, CAPACITY)
        driver.read(resampler.inbox, count)
        resampler.accept(count)
        self._left -= count

    def _elapsed_ms(self) -> int:
        now = ticks_ms()
        elapsed, self._then = ticks_diff(now, self._then), now
        self._owed_ms += elapsed
        return elapsed

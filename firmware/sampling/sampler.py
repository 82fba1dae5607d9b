"""An IMU as a source of samples. It mends every fault by starting afresh, and counts what was lost meanwhile."""

import micropython
from micropython import const

from .. import import_and_unload
from ..imu import SensorError
from ..inference.arrays import zeros
from .fifo_timing import FILLED, OWED_MS, WAIT, WORDS, due_in, elapse, plan

try:
    from .resample_thumb import resample
except ImportError:
    from .resample_viper import resample

_HOP = const(64)
_SAMPLE_MS = const(20)
_RETRY_MS = const(1000)


class Sampler:
    """Fills `hop` each time that `poll` returns 0. `gyroscope` says whether it is needed; None takes any there is."""

    def __init__(self, settings: dict, gyroscope: "bool | None", hop: ptr16) -> None:
        self._settings, self._gyroscope, self.hop = settings, gyroscope, hop
        self.chip: str | None = None
        self.channels = 3
        self.fault: tuple[str, str] | None = None  # a code and a message, while the fault lasts
        self.changed = False  # set when `chip` or `fault` has; for the caller to clear
        self.end = 0  # the number of the sample after the hop, counting lost ones
        self.lost = 0  # how many are missing before the hop; for the caller to clear
        self.state = zeros("i", WORDS)
        self._work: tuple = ()
        self._started = False
        elapse(self.state)

    def poll(self) -> int:
        """Does what is due. Returns the milliseconds until more is, or 0 with a new hop."""
        while (wait := due_in(self.state)) <= 0:
            if self._attempt():
                self.end += _HOP
                return 0
        return wait

    def age_ms(self) -> "int | None":
        """The time since sample 0, if there has been one."""
        state = self.state
        return _SAMPLE_MS * self.end + state[OWED_MS] + state[WAIT] - due_in(state) if self._started else None

    def _attempt(self) -> "bool | None":
        try:
            return self._read() if self.chip else self._connect()
        except (SensorError, OSError) as error:
            self._fail(error)

    @micropython.native
    def _read(self) -> bool:
        """Tells whether it completed the hop."""
        waiting, read, state, channels, hop, rotate, rotation = self._work
        frames = plan(state, waiting())
        if frames < 1:
            if frames:  # as when the chip lost power for a moment, and came back asleep
                self._fail(SensorError("stalled", "the IMU is not giving samples at its rate"))
            return False
        resample(read(frames), hop, state, channels)
        if state[FILLED]:
            return False
        if rotation:
            rotate(hop, rotation)
        return True

    def _fail(self, error: Exception) -> None:
        fault = error.args
        if isinstance(error, OSError):
            fault = ("bus", "I2C error %s; check the IMU's wiring" % error.errno)
        elapse(self.state)
        self.state[WAIT] = 1 if self.chip else _RETRY_MS
        self.changed = self.changed or fault != self.fault
        self._work, self.chip, self.fault = (), None, fault

    def _connect(self) -> bool:
        state = self.state
        driver, channels, rotate = import_and_unload("sampling.imu_setup").connect(
            self._settings, self._gyroscope, state
        )
        if self._started:
            lost = max(state[OWED_MS] // _SAMPLE_MS, 1)
            self.lost += lost
            self.end += lost
            state[OWED_MS] -= lost * _SAMPLE_MS
        else:
            self._started, state[OWED_MS] = True, 0
        self._work = (driver.waiting, driver.read, state, channels, self.hop, rotate, self._settings.get("rotation"))
        self.chip, self.channels = driver.chip, 6 if driver.gyroscope else 3
        self.fault, self.changed = None, True
        return False

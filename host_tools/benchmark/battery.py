"""Estimates battery life from a worn board's measured cycles and bus bytes, and each part's own published current."""

from typing import NamedTuple

from ...trainer.recording import HOP_SECONDS

DEFAULT_MAH = 500
_BYTE_SECONDS = 22.5e-6  # A byte takes this long on the I2C bus, and the CPU waits for it awake.


class Cpu(NamedTuple):
    hertz: float
    awake_ma: float
    idle_ma: float  # It draws this in `time.sleep`.
    light_sleep_ma: float
    listening_seconds: float  # It stays awake this long after each line, before light sleep.
    source: str


class Imu(NamedTuple):
    """The currents of an IMU, in the mode that its driver uses."""

    both_ma: float | None
    accelerometer_ma: float | None
    source: str


_UNCONFIRMED = "its datasheet, from memory"
CPUS = {
    "rp2040": Cpu(125e6, 21, 21, 1.0, 0, "Hinch 2022, a whole Pico measured at 5 V"),
    "esp32": Cpu(160e6, 44, 27, 0.8, 0.027, "Espressif's datasheet, the chip alone"),
    "esp32-c3": Cpu(160e6, 26.8, 20.1, 0.35, 0.027, "Dobson 2023, measured"),
}
IMUS = {
    "MPU-6050": Imu(3.8, 0.5, "datasheet PS-MPU-6000A"),
    "MPU-6886": Imu(2.8, 0.32, _UNCONFIRMED),
    "LSM6DS3TR-C": Imu(0.29, 0.025, "ST's AN5130, in low-power mode"),
    "LSM6DSOX": Imu(0.55, 0.026, f"{_UNCONFIRMED}; with the gyroscope, at full power"),
    "QMI8658": Imu(0.751, 0.133, "the QMI8658A's datasheet"),
    "LIS3DH": Imu(None, 0.011, "datasheet DocID17530"),
    "BMA423": Imu(None, 0.014, _UNCONFIRMED),
    "BMI160": Imu(0.925, 0.18, _UNCONFIRMED),
}
BREAKOUT = "MPU-6050"  # A board with no IMU of its own is taken to have this one.


class Estimate(NamedTuple):
    """Mean currents, with light sleep."""

    recognising_ma: float
    reading_ma: float  # This covers all else that keeps the CPU awake.
    asleep_ma: float
    imu_ma: float
    hours: float
    hours_without_light_sleep: float


class Work(NamedTuple):
    """The work that a board does in one window."""

    recognising_cycles: float
    other_cycles: float
    bus_bytes: float
    gyroscope: bool


def why_unknown(cpu: str, imu: str, gyroscope: bool) -> str | None:
    """Says why there can be no estimate, if so. Another part's current is never borrowed."""
    if cpu not in CPUS:
        return f"no currents are on record for the {cpu.upper() or 'CPU of this board'}"
    if imu not in IMUS:
        return f"no currents are on record for the IMU {imu}; name one with --imu"
    return None if IMUS[imu][not gyroscope] else f"the {imu} has no gyroscope"


def estimate(work: Work, cpu_name: str, imu: str, mah: float = DEFAULT_MAH) -> Estimate:
    cpu, imu_ma = CPUS[cpu_name], (IMUS[imu].both_ma if work.gyroscope else IMUS[imu].accelerometer_ma) or 0
    reading = (work.bus_bytes * _BYTE_SECONDS + work.other_cycles / cpu.hertz) / HOP_SECONDS
    recognising = min(work.recognising_cycles / cpu.hertz / HOP_SECONDS, 1 - reading)
    resting = 1 - reading - recognising
    listening = min(cpu.listening_seconds / HOP_SECONDS, resting)
    currents = (
        recognising * cpu.awake_ma,
        reading * cpu.awake_ma + listening * cpu.idle_ma,
        (resting - listening) * cpu.light_sleep_ma,
        imu_ma,
    )
    without = (reading + recognising) * cpu.awake_ma + resting * cpu.idle_ma + imu_ma
    return Estimate(*currents, mah / sum(currents), mah / without)

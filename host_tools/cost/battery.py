"""Estimates battery life from measured cycles and published currents (docs/figures.md gives their sources)."""

from typing import NamedTuple

from ...trainer.recording import HOP, HOP_SECONDS
from ..deploy.board import Board

DEFAULT_MAH = 500


class Cpu(NamedTuple):
    hertz: float
    awake_ma: float
    idle_ma: float  # in `time.sleep`
    light_sleep_ma: float


_CPUS = {
    "armv6m": Cpu(125e6, 21, 21, 1.0),
    "xtensawin": Cpu(160e6, 44, 27, 0.8),
    "rv32imc": Cpu(160e6, 26.8, 20.1, 0.35),
}
# With the gyroscope, and without.
IMU_MA = {"MPU-6050": (3.8, 0.5), "LSM6DS3TR-C": (0.9, 0.15)}
_BYTE_SECONDS = 22.5e-6  # on the I2C bus, for which the CPU waits awake
_DRIVER_CYCLES = 800_000  # reading, converting and resampling a hop, and writing its line; on the emulated RP2040


class Estimate(NamedTuple):
    """Mean currents, with light sleep."""

    recognising_ma: float
    reading_ma: float
    asleep_ma: float
    imu_ma: float
    hours: float
    hours_without_light_sleep: float


def imu_of(board: Board) -> str:
    """The nearest chip whose currents are published."""
    return "LSM6DS3TR-C" if board.imu.startswith("LSM6") else "MPU-6050"


def estimate(cycles: float, gyroscope: bool, arch: str, imu: str, mah: float = DEFAULT_MAH) -> Estimate:
    cpu = _CPUS.get(arch, _CPUS["armv6m"])
    bus_seconds = HOP * (12 if gyroscope else 6) * _BYTE_SECONDS
    reading = (bus_seconds + _DRIVER_CYCLES / cpu.hertz) / HOP_SECONDS
    recognising = min(cycles / cpu.hertz / HOP_SECONDS, 1 - reading)
    asleep = 1 - reading - recognising
    imu_ma = IMU_MA[imu][0 if gyroscope else 1]
    always_ma = (reading + recognising) * cpu.awake_ma + imu_ma
    return Estimate(
        recognising * cpu.awake_ma,
        reading * cpu.awake_ma,
        asleep * cpu.light_sleep_ma,
        imu_ma,
        mah / (always_ma + asleep * cpu.light_sleep_ma),
        mah / (always_ma + asleep * cpu.idle_ma),
    )

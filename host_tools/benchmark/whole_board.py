"""What a whole worn board costs: every instruction of the deployed program on the emulated Pico.

The log is on, a host is reading, and the MPU-6050's clock is 2 % fast, so that its samples need resampling.
"""

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

from ...trainer.inference.model import Model
from ..deploy import board, bundle
from ..simulation.boards import PicoBoard
from ..targets import build, rp2040
from .battery import Work
from .timing import motion

_SETTLING, _WINDOWS = 48, 47  # the first minute starts the log and finds the chip's rate; the second is measured


class WholeBoardCost(NamedTuple):
    cycles: int  # a window, as are the bytes on the I2C bus
    bus_bytes: int
    ram_bytes: int

    def work(self, recognising_cycles: int, gyroscope: bool) -> Work:
        return Work(recognising_cycles, self.cycles - recognising_cycles, self.bus_bytes, gyroscope)


def start(model: Model, viper_only: bool = False) -> tuple[PicoBoard, Iterator[dict[str, Any]]]:
    """The board, and the lines that it sends."""
    simulated = PicoBoard(motion(16), speed=1, clock_error=0.02)
    files = build.firmware("armv6m", viper_only) | bundle.data_files(model, board.load("pico"), bundle.Choices())
    lines = rp2040.start(simulated.pico, "from viperhar.bench.whole_board import measure\nmeasure('')", files)
    return simulated, (json.loads(line) for line in lines if line)


def measure(model: Model, viper_only: bool = False) -> WholeBoardCost:
    simulated, lines = start(model, viper_only)

    def counts_at(window: int) -> tuple[int, int]:
        next(line for line in lines if line.get("window") == window)
        simulated.pico.run_until(lambda: False, 0.1)  # the log is written after the line
        return simulated.pico.mcu.core.cycles, simulated.bus.bytes

    before, after = counts_at(_SETTLING), counts_at(_SETTLING + _WINDOWS)
    simulated.pico.to_board += b"m"
    ram = next(line["ram"] for line in lines if "ram" in line)
    return WholeBoardCost(round((after[0] - before[0]) / _WINDOWS), round((after[1] - before[1]) / _WINDOWS), ram)

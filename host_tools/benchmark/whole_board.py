"""Measures a whole board: every instruction of the deployed application, on the emulated Pico.

The log is on, a host is reading, and the MPU-6050's clock is 2 % fast, so that its samples need resampling.
"""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ...trainer.inference.detector import Detector
from ...trainer.inference.model import Model
from ..deploy import board, bundle
from ..simulation.boards import PicoBoard
from ..targets import build, rp2040
from .battery import Work
from .motion import swelling_stride

_SETTLING_WINDOWS = 48  # The first minute starts the log, and finds the chip's rate.
_MEASURED_WINDOWS = 47  # The second minute holds exactly one write of the log.
_CLOCK_ERROR = 0.02
_STRIDE_WINDOWS = 16
_LOG_WRITE_SECONDS = 0.1
_MEASURING_MODULES = ("bench/timing", "bench/whole_board")


class WholeBoardCost(NamedTuple):
    cycles: int  # This and the next are for one window.
    bus_bytes: int
    ram_bytes: int

    def work(self, recognising_cycles: int, gyroscope: bool) -> Work:
        return Work(recognising_cycles, self.cycles - recognising_cycles, self.bus_bytes, gyroscope)


def start(
    model: Model, viper_only: bool = False, detectors: Sequence[Detector] = ()
) -> tuple[PicoBoard, Iterator[dict[str, Any]]]:
    """Returns the board, and the lines that it sends."""
    simulated = PicoBoard(swelling_stride(_STRIDE_WINDOWS), speed=1, clock_error=_CLOCK_ERROR)
    files = build.firmware(rp2040.ARCH, viper_only, [*bundle.module_names(model), *_MEASURING_MODULES])
    files |= bundle.data_files(model, board.load("pico"), bundle.Choices(detectors=tuple(detectors)))
    lines = rp2040.start(simulated.pico, "from viperhar.bench.whole_board import measure\nmeasure('')", files)
    return simulated, (json.loads(line) for line in lines if line)


def measure(model: Model, viper_only: bool = False, detectors: Sequence[Detector] = ()) -> WholeBoardCost:
    simulated, lines = start(model, viper_only, detectors)

    def counts_at(window: int) -> tuple[int, int]:
        next(line for line in lines if line.get("window") == window)
        simulated.pico.run_until(lambda: False, _LOG_WRITE_SECONDS)  # The log is written after the line.
        return simulated.pico.mcu.core.cycles, simulated.bus.bytes

    before, after = counts_at(_SETTLING_WINDOWS), counts_at(_SETTLING_WINDOWS + _MEASURED_WINDOWS)
    cycles, bus_bytes = (round((end - start) / _MEASURED_WINDOWS) for start, end in zip(before, after, strict=True))
    simulated.pico.to_board += b"m"  # Any byte asks for the memory in use.
    return WholeBoardCost(cycles, bus_bytes, next(line["ram"] for line in lines if "ram" in line))

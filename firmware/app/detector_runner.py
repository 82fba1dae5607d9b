"""Runs a worn board's detectors, and tells both the host and the log of what they find."""

import micropython
from micropython import const

from ..inference.detector import FRAMES, Detector
from ..inference.features.events import LEFT
from ..sampling.fifo_timing import FILLED, WAIT, due_in
from ..sampling.sampler import Sensor
from ..serial import detection_line
from .application import Program

_FRAME_MS = const(80)
_SOON = const(8)  # frames


class Watch:
    def __init__(self, program: Program, paths: "list[str]") -> None:
        self._program = program
        self.detectors = [Detector(path) for path in paths]
        self._lines = [detection_line.lay_out(detector) for detector in self.detectors]
        # A gesture cannot wait for the end of its hop. But a calibration turns only whole hops.
        self.hurries = not program.settings.get("rotation") and any(
            d.model.features.wait < _SOON for d in self.detectors
        )

    def sensor(self, settings: dict, gyroscope: "bool | None", hop: ptr16) -> Sensor:
        """A new one, that serves the detectors too."""
        for detector in self.detectors:
            detector.forget()
        settings = dict(settings, hurry=self.hurries)
        return Sensor(settings, any(d.channels == 6 for d in self.detectors) or gyroscope, hop)

    @micropython.native
    def look(self, wait: int) -> int:
        """After each `poll` of the sensor. Returns its `wait`, shortened if a gesture is about to be judged."""
        if wait and not self.hurries:
            return wait
        sensor, detectors = self._program.sensor, self.detectors
        state = sensor.state
        first, frames = sensor.end - (0 if wait else 64), state[FILLED] >> 2 if wait else FRAMES
        for n in range(len(detectors) if frames else 0):
            detector = detectors[n]
            while detector.look(sensor.hop, first, frames):
                if detector.found >= 0:
                    self._tell(detection_line.fill(self._lines[n], detector))
            if self.hurries and 0 < (left := detector.model.features.state[LEFT]) < _SOON and sensor.chip:
                state[WAIT] = min(state[WAIT], _FRAME_MS * (left + 1))
                wait = min(wait, max(due_in(state), 1))
        return wait

    def _tell(self, line: bytearray) -> None:
        program = self._program
        if program.console.ready():
            program.console.write(line)
        if program.settings.get("log"):
            log = program.keeper.stores[0]
            log.urgent = line
            program.keeper.flush(log)

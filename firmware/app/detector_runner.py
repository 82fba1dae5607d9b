"""Runs a worn board's detectors, and tells both the host and the log of what they find."""

import micropython
from micropython import const

from ..inference.detector import FRAMES, Detector
from ..inference.features.events import LEFT
from ..sampling.fifo_timing import FILLED, WAIT, due_in
from ..sampling.sampler import Sampler
from ..serial import detection_line
from .application import Application

_FRAME_MS = const(80)
_SOON = const(8)  # frames


class DetectorRunner:
    def __init__(self, application: Application, paths: "list[str]") -> None:
        self._application = application
        self.detectors = [Detector(path) for path in paths]
        self._lines = [detection_line.lay_out(detector) for detector in self.detectors]
        # A gesture cannot wait for the end of its hop. But a calibration turns only whole hops.
        self.hurries = not application.settings.get("rotation") and any(
            d.model.features.wait < _SOON for d in self.detectors
        )

    def sampler(self, settings: dict, gyroscope: "bool | None", hop: ptr16) -> Sampler:
        """A new one, that serves the detectors too."""
        for detector in self.detectors:
            detector.forget()
        settings = dict(settings, hurry=self.hurries)
        return Sampler(settings, any(d.channels == 6 for d in self.detectors) or gyroscope, hop)

    @micropython.native
    def look(self, wait: int) -> int:
        """After each `poll` of the sensor. Returns its `wait`, shortened if a gesture is about to be judged."""
        if wait and not self.hurries:
            return wait
        sampler, detectors = self._application.sampler, self.detectors
        state = sampler.state
        first, frames = sampler.end - (0 if wait else 64), state[FILLED] >> 2 if wait else FRAMES
        for n in range(len(detectors) if frames else 0):
            detector = detectors[n]
            while detector.look(sampler.hop, first, frames):
                if detector.found >= 0:
                    self._tell(detection_line.fill(self._lines[n], detector))
            if self.hurries and 0 < (left := detector.model.features.state[LEFT]) < _SOON and sampler.chip:
                state[WAIT] = min(state[WAIT], _FRAME_MS * (left + 1))
                wait = min(wait, max(due_in(state), 1))
        return wait

    def _tell(self, line: bytearray) -> None:
        application = self._application
        if application.console.ready():
            application.console.write(line)
        if application.settings.get("log"):
            log = application.storage.stores[0]
            log.urgent = line
            application.storage.flush(log)

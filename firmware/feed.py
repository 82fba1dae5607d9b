"""The recogniser for a program of your own, fed a sample at a time."""

from . import import_and_unload, settings
from .inference import activities
from .inference.activities import ACTIVITY, CONFIDENCE, RAW, STEPS
from .inference.rotation import rotate


class Recogniser:
    """Call `add` 50 times a second. When it returns True, `activity`, `raw`, `confidence` and the rest are new."""

    def __init__(self, model: "str | None" = None, events: "list[str] | None" = None) -> None:
        """By default, with the deployed model, detectors and calibration."""
        deployed = {} if model else settings.load()
        self._pipeline = activities.ActivityRecogniser(model or settings.MODEL)
        self._rotation = deployed.get("rotation")
        self._detectors = [
            import_and_unload("inference.detector").Detector(p) for p in events or deployed.get("events", ())
        ]
        self._filled = self._first = 0
        self._seen = self.detections = ()  # of (name, sample, confidence), since the window before
        self.classes = self._pipeline.model.classes
        self.activity = self.raw = "unknown"
        self.confidence = 0
        self.steps = 0 if self._pipeline.model.steps else None

    def add(self, ax: int, ay: int, az: int, gx: int = 0, gy: int = 0, gz: int = 0) -> bool:
        """Takes 16-bit integers: 4096 for a g, and 16 for a degree a second."""
        pipeline, at = self._pipeline, self._filled
        hop = pipeline.hop
        hop[at], hop[at + 1], hop[at + 2] = _held(ax), _held(ay), _held(az)
        hop[at + 3], hop[at + 4], hop[at + 5] = _held(gx), _held(gy), _held(gz)
        self._filled = (at + 6) % len(hop)
        if self._filled:
            return False
        if self._rotation:
            rotate(hop, self._rotation)
        return self._step()

    def restart(self) -> None:
        """Call it after missing samples, so that no window spans the gap."""
        self._filled = 0
        self._pipeline.restart()
        for detector in self._detectors:
            detector.forget()

    def _step(self) -> bool:
        pipeline = self._pipeline
        for detector in self._detectors:
            while detector.look(pipeline.hop, self._first, 16):
                if detector.found >= 0:
                    self._seen += ((detector.classes[detector.found], detector.sample, detector.confidence),)
        self._first += 64
        if not pipeline.step():
            return False
        self.detections, self._seen = self._seen, ()
        results = pipeline.results
        self.activity, self.raw = pipeline.names[results[ACTIVITY]], pipeline.names[results[RAW]]
        self.confidence = results[CONFIDENCE]
        if self.steps is not None:
            self.steps = results[STEPS]
        return True


def _held(value: int) -> int:
    return min(max(value, -32768), 32767)

"""The push API: a program with its own IMU driver feeds the pipeline a sample at a time (docs/python.md)."""

from micropython import const

from . import settings
from .inference.activities import ACTIVITY, CONFIDENCE, RAW, STEPS
from .inference.pipeline import Pipeline

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .inference.detector import Detector

    OnDetection = Callable[[str, int, int], object]

_HOP = const(64)
_CHANNELS = const(6)
_FRAME = const(4)  # A detector moves on once in this many samples.


class Recogniser:
    """Call `add` 50 times a second. When it returns True, `activity`, `raw`, `confidence` and the rest are new."""

    def __init__(
        self, model: "str | None" = None, events: "list[str] | None" = None, on_detection: "OnDetection | None" = None
    ) -> None:
        """Uses the deployed model, detectors and calibration, unless it is given the path of another `model`.

        `events` lists the paths of detectors, in place of any that were deployed. `on_detection` is called with the
        name, sample and confidence of each detection as soon as it is known, without waiting for the next window.
        """
        deployed = {} if model else settings.load()
        detectors = deployed.get("detectors", ()) if events is None else events
        self._pipeline = pipeline = Pipeline(
            model or deployed["model"], detectors, deployed.get("rotation"), self._add_detection
        )
        pipeline.low_latency = pipeline.low_latency and on_detection is not None
        self._on_detection = on_detection
        self._first = 0  # This is the number of the first sample of the hop that is being filled.
        self._filled = 0
        self._new_detections = ()

        self.classes = pipeline.activities.model.classes
        self.activity = self.raw = "unknown"
        self.confidence = 0
        self.steps = 0 if pipeline.activities.counts_steps else None
        self.detections = ()

    def add(self, ax: int, ay: int, az: int, gx: int = 0, gy: int = 0, gz: int = 0) -> bool:
        """Takes 16-bit integers: 4096 for a g, and 16 for a degree a second. Tells whether a window is complete."""
        pipeline, filled = self._pipeline, self._filled
        hop, at = pipeline.hop, _CHANNELS * filled
        hop[at], hop[at + 1], hop[at + 2] = _saturate(ax), _saturate(ay), _saturate(az)
        hop[at + 3], hop[at + 4], hop[at + 5] = _saturate(gx), _saturate(gy), _saturate(gz)
        self._filled = filled = (filled + 1) % _HOP
        if filled:
            if filled % _FRAME == 0 and pipeline.low_latency:
                pipeline.process_partial_hop(self._first, filled)
            return False
        has_window = pipeline.process_hop(self._first)
        self._first += _HOP
        if has_window:
            self._publish_window()
        return has_window

    def restart(self) -> None:
        """Call it after missing samples, so that no window spans the gap."""
        self._filled = 0
        self._pipeline.restart()

    def _add_detection(self, detector: "Detector") -> None:
        detection = (detector.classes[detector.found], detector.sample, detector.confidence)
        self._new_detections += (detection,)
        if self._on_detection:
            self._on_detection(*detection)

    def _publish_window(self) -> None:
        activities = self._pipeline.activities
        results, names = activities.results, activities.names
        self.activity, self.raw = names[results[ACTIVITY]], names[results[RAW]]
        self.confidence = results[CONFIDENCE]
        if self.steps is not None:
            self.steps = results[STEPS]
        self.detections, self._new_detections = self._new_detections, ()


def _saturate(value: int) -> int:
    return min(max(value, -32768), 32767)

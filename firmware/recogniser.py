"""The pipeline from 64 new samples to an activity."""

from micropython import const

from .clock import lap
from .fixed import zeros
from .model import Model

HOP = const(64)
STAGES = ("condition", "features", "classify", "smooth", "report")  # timed in laps[1:]


class Recogniser:
    """Fill `hop`, call `step`, and read `activity`, `raw` and `confidence`. Nothing is allocated."""

    def __init__(self, path: str) -> None:
        self.model = Model(path)
        self.names = self.model.classes + ["unknown"]
        self.hop = zeros("h", 6 * HOP)  # ax, ay, az at 4096 a g; gx, gy, gz at 16 a degree a second
        self.laps = zeros("i", 1 + len(STAGES))
        self.activity = self.raw = len(self.model.classes)  # indices into `names`
        self.confidence = 0
        self._fresh = True

    def restart(self) -> None:
        """Forgets the past, because the next hop does not follow on from the last."""
        self._fresh = True
        self.model.smoother.restart()

    def step(self) -> bool:
        """Takes in `hop`, and tells whether it completed a window."""
        laps = self.laps
        lap(laps, 0)
        model = self.model
        model.features.condition(self.hop, self._fresh)
        lap(laps, 1)
        if self._fresh:
            self._fresh = False
            return False
        vector = model.quantiser.apply(model.features.extract())
        lap(laps, 2)
        self.raw = model.classifier.classify(vector)
        lap(laps, 3)
        self.activity = model.smoother.update(model.classifier.costs, self.raw)
        self.confidence = model.smoother.confidence
        lap(laps, 4)
        return True

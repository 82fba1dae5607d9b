"""The pipeline from 64 new samples to an activity."""

import micropython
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
        model = self.model
        features, classifier = model.features, model.classifier
        stages = (features.condition, features.extract, model.quantiser.apply, classifier.classify)
        self._work = stages + (model.smoother.update, classifier.costs, self.hop, self.laps, lap)

    def restart(self) -> None:
        """Forgets the past, because the next hop does not follow on from the last."""
        self._fresh = True
        self.model.smoother.restart()

    @micropython.native
    def step(self) -> bool:
        """Takes in `hop`, and tells whether it completed a window."""
        condition, extract, quantise, classify, smooth, costs, hop, laps, lap = self._work
        lap(laps, 0)
        fresh = self._fresh
        condition(hop, fresh)
        lap(laps, 1)
        if fresh:
            self._fresh = False
            return False
        vector = quantise(extract())
        lap(laps, 2)
        self.raw = raw = classify(vector)
        lap(laps, 3)
        choice = smooth(costs, raw)
        self.activity, self.confidence = choice & 255, choice >> 8
        lap(laps, 4)
        return True

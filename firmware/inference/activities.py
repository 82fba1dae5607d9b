"""The pipeline from 64 new samples to an activity."""

import micropython
from micropython import const

from .arrays import zeros
from .model import Model
from .stopwatch import lap

HOP = const(64)
# The words of `results`. The first is the stopwatch's own, and the next seven are the time that each stage took.
REPORT = const(5)
ACTIVITY = const(8)  # an index into `names`
RAW = const(9)
CONFIDENCE = const(10)
STEPS = const(11)


class ActivityRecogniser:
    """Fill `hop`, call `step`, and read `results`. Nothing is allocated."""

    def __init__(self, path: str) -> None:
        self.model = model = Model(path)
        self.channels, self.counts = model.channels, bool(model.steps)
        self.names = model.classes + ["unknown"]
        self.hop = zeros("h", 6 * HOP)  # ax, ay, az at 4096 a g; gx, gy, gz at 16 a degree a second
        self.results = results = zeros("i", 16)
        results[ACTIVITY] = results[RAW] = len(model.classes)
        self.stages = [("condition", 1), ("features", 2), ("classify", 3), ("smooth", 4), ("report", REPORT)]
        if model.steps:
            self.stages.append(("count", 6))
        self._fresh = True
        features, classifier = model.features, model.classifier
        stages = (features.condition, features.extract, model.quantiser.apply, classifier.classify)
        stages += (model.smoother.update, model.steps and model.steps.update)
        self._work = stages + (classifier.nll, self.hop, results, lap)

    def restart(self) -> None:
        """Forgets the past, because the next hop does not follow on from the last. The steps so far stay."""
        self._fresh = True
        self.model.smoother.restart()
        if self.model.steps:
            self.model.steps.restart()

    @micropython.native
    def step(self) -> bool:
        """Takes in `hop`, and tells whether it completed a window."""
        condition, extract, quantise, classify, smooth, count, nll, hop, results, lap = self._work
        lap(results, 0)
        fresh = self._fresh
        condition(hop, fresh)
        lap(results, 1)
        if fresh:
            self._fresh = False
            return False
        vector = quantise(extract())
        lap(results, 2)
        results[RAW] = raw = classify(vector)
        lap(results, 3)
        choice = smooth(nll, raw)
        results[ACTIVITY], results[CONFIDENCE] = choice & 255, choice >> 8
        lap(results, 4)
        if count:
            results[STEPS] = count(nll, raw, choice & 255)
            lap(results, 6)
        return True

"""Finds short events in the same hops that the recogniser gets."""

import micropython
from micropython import const

from .features.events import FRAME, REST, advance, extract
from .model import Model

try:
    from .features.events_thumb import average
except ImportError:
    from .features.events_viper import average

FRAMES = const(16)  # in a hop


class Detector:
    """After `look` returns True: `found` is an index into `classes` or -1, with `sample` and `confidence`."""

    def __init__(self, path: str) -> None:
        self.model = model = Model(path, detects=True)
        self.classes, self.channels = model.classes, model.channels
        self.found, self.sample, self.confidence = -1, 0, 0
        self._first = self._start = -1  # the numbers of the first sample of the hop, and of the unbroken stream
        features, classifier = model.features, model.classifier
        self._work = (average, advance, features.state, features.frames, features.ring)
        measuring = (extract, features.ring, features.state, features.specs, features.values, len(features.values))
        self._judging = measuring + (model.quantiser.apply, classifier.classify, classifier.nll, len(model.classes))

    @micropython.native
    def look(self, hop: ptr16, first: int, frames: int) -> bool:
        """Goes on through the first `frames` of the hop that starts at sample `first`, as far as the next moment.

        Call it until it returns False. A hop that does not follow on from the last makes it forget the past.
        """
        average, advance, state, means, ring = self._work
        average(hop, means)
        if first != self._first:
            self._first = self._start = first
            self.model.features.begin()
        if advance(0, state, means, ring, frames):
            self._judge()
            return True
        if frames == FRAMES:
            state[FRAME], self._first = 0, first + 64
        return False

    def forget(self) -> None:
        self._first = -1

    @micropython.native
    def _judge(self) -> None:
        extract, ring, state, specs, values, count, quantise, classify, nll, classes = self._judging
        extract(0, ring, state, specs, values, count)
        best = classify(quantise(values))
        self.found, self.confidence = -1, 0
        if best < classes and nll[classes] >= (model := self.model).margin:
            self.found, self.confidence, state[REST] = best, _confidence(nll, classes + 1), model.rest
            self.sample = max(self._first + 4 * state[FRAME] - model.features.lag, self._start)


@micropython.viper
def _confidence(nll: ptr8, count: int) -> int:
    """The best class's share of 2 ** -cost, which is taken as straight between its whole powers."""
    total = 0
    for c in range(count):
        total += ((32 - (nll[c] & 15)) << 9) >> (nll[c] >> 4)
    return 100 * 16384 // total

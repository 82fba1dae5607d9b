"""Times the same pipeline and model in floats under the native emitter: what integers are measured against.

The float versions are written as a careful programmer would write them: buffers made once, tables for the FFT, support
vectors shared between classes, and weights of 0 skipped.
"""

import math
import time
from array import array

import micropython

from ..inference.activities import ActivityRecogniser
from ..inference.classifiers.kernel import Kernel
from ..papers.binary_svm import BinarySvm
from ..serial.link import Link

# These are the float versions of the stages, by their numbers in a model file's header.
_FEATURE_SETS = {1: "papers.anguita.bench_floats", 2: "bench.float_time_domain", 3: "bench.float_gravity_aligned"}
_CLASSIFIERS = {
    1: "papers.anguita.bench_floats",
    2: "bench.float_budgeted_svm",
    3: "papers.pedram.bench_floats",
    4: "papers.bouchut.bench_floats",
    5: "bench.float_budgeted_svm",
}


def measure(model: str, samples: str, windows: int) -> None:
    recogniser = ActivityRecogniser(model)
    stages = recogniser.model
    with open(model, "rb") as file:
        feature_set_kind, classifier_kind = file.read(14)[12:]
    features = _load(_FEATURE_SETS[feature_set_kind]).Features(stages.features)
    classifier = _load(_CLASSIFIERS[classifier_kind]).Classifier(stages.classifier)
    scales = words(stages.quantiser.scales)
    with open(samples, "rb") as file:
        file.readinto(recogniser.hop)
        features.condition(recogniser.hop, True)
        for _ in range(windows):
            file.readinto(recogniser.hop)
            start = time.ticks_us()
            features.condition(recogniser.hop, False)
            values = features.extract()
            raw = classifier.classify(_scale(values, scales, stages.quantiser.top))
            spent = time.ticks_diff(time.ticks_us(), start)
            Link().send("float", us=spent, raw=raw, features=list(values))


def _load(name: str):
    return __import__(name, globals(), None, ("*",), 2)


def words(data: memoryview) -> "list[int]":
    return [data[i] | (data[i + 1] << 8) for i in range(0, len(data), 2)]


@micropython.native
def _scale(values: "list[float]", scales: "list[int]", top: int) -> "list[float]":
    # A gain's levels are rounded down, so the middle of a level is half a step below its float.
    return [
        min(max((values[i] - scales[2 * i]) * scales[2 * i + 1] / 16384 - 0.5, 0.0), top) for i in range(len(values))
    ]


@micropython.native
def dot(a: "list[float]", b: "list[float] | array[float] | memoryview", offset: int, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += a[i] * b[i + offset]
    return total


@micropython.native
def score(svm: BinarySvm, values: "array[float]") -> float:
    total = 0.0
    for terms, sign in ((svm.positive_terms, 1), (svm.negative_terms, -1)):
        for i in range(0, len(terms), 4):
            total += values[terms[i] | (terms[i + 1] << 8)] * (sign * (terms[i + 2] | (terms[i + 3] << 8)))
    return total


class FloatKernel:
    """The support vectors stay bytes: as floats, the paper's model would not fit an RP2040."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self.values = array("f", range(kernel.count))

    @micropython.native
    def evaluate(self, vector: "list[float]", only: "set[int] | None" = None):
        kernel, values = self.kernel, self.values
        vectors, stride, exp = kernel.vectors, 4 * kernel.width, math.exp
        rate = -math.log(2) * kernel.gamma / 65536
        for i in range(kernel.count) if only is None else only:
            at = (i >> 2) * stride + (i & 3)
            distance = 0.0
            for x in vector:
                difference = x - vectors[at]
                distance = distance + difference if difference > 0 else distance - difference
                at += 4
            values[i] = exp(rate * distance)
        return values

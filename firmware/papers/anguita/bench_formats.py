"""Times the kernel in plain loops over 8, 16 and 32-bit support vectors: the comparison of Anguita et al. 2013."""

import time

import micropython

from ...inference.arrays import zeros
from ...inference.classifiers.kernel import laplace
from ...inference.model import Model
from ...serial.link import Link

_VECTORS = 64  # The whole of the paper's model would not fit in RAM at 32 bits a feature.


def measure(model: str) -> None:
    """Reports microseconds for all of the model's support vectors, scaled up from the first few."""
    stages = Model(model)
    kernel, features = stages.classifier.kernel, len(stages.features.values)
    count = min(kernel.count, _VECTORS)
    query = bytearray(kernel.vectors[4 * d] for d in range(features))
    distances, no_sums = zeros("H", count), zeros("H", count)

    start = time.ticks_us()
    kernel.evaluate(query)
    times = {"packed": time.ticks_diff(time.ticks_us(), start)}
    for bits, typecode, loop in ((8, "B", _distances8), (16, "H", _distances16), (32, "i", _distances32)):
        vectors = zeros(typecode, count * features)
        for i in range(count):
            for d in range(features):
                vectors[i * features + d] = kernel.vectors[4 * ((i >> 2) * kernel.width + d) + (i & 3)]
        start = time.ticks_us()
        loop(vectors, vectors, distances, count, features)
        laplace(0, distances, no_sums, kernel.table, count, 0, kernel.gamma >> 1, kernel.drop)
        times[str(bits)] = time.ticks_diff(time.ticks_us(), start) * kernel.count // count
    Link().send("formats", us=times)


# Viper fixes a pointer's width when it compiles, so the loop is written once for each.


@micropython.viper
def _distances8(vector: ptr8, query: ptr8, out: ptr16, count: int, features: int):
    for i in range(count):
        total = 0
        for d in range(features):
            difference = vector[d] - query[d]
            total += difference if difference > 0 else 0 - difference
        out[i] = total
        vector = ptr8(uint(vector) + features)


@micropython.viper
def _distances16(vector: ptr16, query: ptr16, out: ptr16, count: int, features: int):
    for i in range(count):
        total = 0
        for d in range(features):
            difference = vector[d] - query[d]
            total += difference if difference > 0 else 0 - difference
        out[i] = total
        vector = ptr16(uint(vector) + 2 * features)


@micropython.viper
def _distances32(vector: ptr32, query: ptr32, out: ptr16, count: int, features: int):
    for i in range(count):
        total = 0
        for d in range(features):
            difference = vector[d] - query[d]
            total += difference if difference > 0 else 0 - difference
        out[i] = total
        vector = ptr32(uint(vector) + 4 * features)

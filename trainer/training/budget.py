"""What a compact model will cost, and how large it may be."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from ..errors import ViperharError
from ..inference.classifiers.kernel import LANES
from ..inference.features.time_domain import FeatureSpec, TimeDomainFeatures
from ..inference.model_file import MAX_FEATURES
from . import rejection
from .options import Options

TABLE_STEPS = 32
# The defaults, for up to six classes. More classes get more.
_BYTES, _CYCLES = 3000, 100_000
_MAX_VECTORS = 256
_FEATURES_PER_VECTOR, _UPRIGHT_FEATURES_PER_VECTOR = 2, 0.7  # by cross-validation, for a given number of bytes

# Cycles on the emulated RP2040, fitted to `viperhar bench` and rounded up. A test checks them against it.
_FIXED, _PER_SIGNAL, _PER_CLASS, _PER_NAME_BYTE = 34000, 2650, 1000, 60
_PER_FEATURE, _PER_SUM, _PER_VECTOR, _PER_LEVEL, _PER_WEIGHT = 240, 400, 100, 3.7, 8
_UPRIGHT, _STEPS = {3: 17000, 6: 22500}, 16000  # the first by channels


@dataclass(frozen=True)
class Budget:
    classes: tuple[str, ...]
    signals: int
    features: int  # at most
    vectors: int
    max_cycles: int
    refuses: bool = False  # with a further row of weights
    reject_vectors: int = 0  # vectors that are added afterwards
    extra_cycles: int = 0  # to turn the window upright, and to count steps

    @classmethod
    def of(cls, classes: tuple[str, ...], feature_set: TimeDomainFeatures, refuses: bool, options: Options) -> Self:
        """The largest shape that fits, allowing three sums of products for every four features.

        Extras come on top of the default limits, but have to fit within limits that are given.
        """
        signals, growth = feature_set.channels + 1, max(len(classes) / 6, 1)
        extra = _UPRIGHT[feature_set.channels] * options.any_orientation + _STEPS * bool(options.steps)
        reject_vectors = rejection.VECTORS * bool(options.refuse_faster and (options.max_bytes or options.max_cycles))
        max_bytes = options.max_bytes or round(_BYTES * growth)
        max_cycles = options.max_cycles or round(_CYCLES * max(growth, max_bytes / _BYTES)) + extra
        least = -(-(len(classes) + refuses) // LANES) * LANES
        shapes = [
            cls(classes, signals, features, vectors, max_cycles, refuses or bool(reject_vectors), reject_vectors, extra)
            for vectors in range(least, _MAX_VECTORS + 1, LANES)
            for features in range(signals + 4 - signals % 2, min(len(feature_set.specs), MAX_FEATURES) + 1, 2)
        ]
        if shapes[0].bytes > max_bytes:
            raise ViperharError(f"the smallest model takes {shapes[0].bytes} bytes; raise --max-bytes")
        if shapes[0].plain_cycles > max_cycles:
            raise ViperharError(f"the smallest model takes {shapes[0].plain_cycles} cycles; raise --max-cycles")
        ratio = (_UPRIGHT_FEATURES_PER_VECTOR if options.any_orientation else _FEATURES_PER_VECTOR) / growth
        return max(
            (shape for shape in shapes if shape.bytes <= max_bytes and shape.plain_cycles <= max_cycles),
            key=lambda shape: (min(shape.features, ratio * shape.vectors), shape.features * shape.vectors),
        )

    @property
    def bytes(self) -> int:
        classes, names = len(self.classes), len("\n".join(self.classes).encode())
        vectors = (self.vectors + self.reject_vectors) * (self.features + classes + self.refuses)
        items = [names, 6 * self.features, vectors, 2 * classes * self.signals]
        if self.refuses or self.extra_cycles:  # version 2 of the file
            items += [4, 1 + classes]
        return 48 + 2 * TABLE_STEPS + sum(size + -size % 4 for size in items)

    @property
    def plain_cycles(self) -> int:
        return self._cycles(self.features, (self.features - self.signals) * 3 // 4)

    def cycles(self, specs: Sequence[FeatureSpec]) -> int:
        return self._cycles(len(specs), sum(spec.sums for spec in specs))

    def price(self, spec: FeatureSpec) -> int:
        """The cycles that one feature adds."""
        return self._cycles(1, spec.sums) - self._cycles(0, 0)

    def _cycles(self, features: int, sums: int) -> int:
        per_vector = vector_cycles(features) + _PER_WEIGHT * (len(self.classes) + self.refuses)
        front = front_cycles(self.classes, self.signals, features, sums) + self.extra_cycles
        return round(front + per_vector * (self.vectors + self.reject_vectors))


def front_cycles(classes: Sequence[str], signals: int, features: int, sums: int) -> int:
    """Everything in a window but the support vectors and their weights."""
    longest = max(len(name.encode()) for name in classes)
    fixed = _FIXED + _PER_SIGNAL * signals + _PER_CLASS * len(classes) + _PER_NAME_BYTE * longest
    return fixed + _PER_FEATURE * features + _PER_SUM * sums


def vector_cycles(features: int) -> float:
    return _PER_VECTOR + _PER_LEVEL * features

"""The 17 features of Anguita et al. 2013, from the accelerometer alone."""

from typing import Self

import numpy as np

from ...inference.binary import Reader, Writer, require
from ...inference.features.window import Signal, batches, correlation, windows
from ...recording import HOP, WINDOW, Ints, Samples
from .filters import areas, denoise, gravity, magnitude
from .spectrum import entropy, fft, power


class AnguitaFeatures:
    channels = 3
    any_orientation = False
    names = (
        *(f"area({signal})" for signal in ("total", "jerk", "body", "body jerk")),
        *(f"{measure}(a{axis})" for measure in ("mean", "deviation") for axis in "xyz"),
        *(f"correlation(a{a}, a{b})" for a, b in ("xy", "xz", "yz")),
        *(f"entropy({signal})" for signal in ("ax", "ay", "az", "|a|")),
    )

    def extract(self, samples: Samples) -> Ints:
        if len(samples) < WINDOW:
            return np.empty((0, len(self.names)), np.int64)
        totals = [denoise(np.ascontiguousarray(axis)) for axis in samples[: len(samples) // HOP * HOP, :3].T]
        hop_areas = np.sum([areas(total, gravity(total)) for total in totals], axis=0)
        window_areas = np.minimum((hop_areas[1:] + hop_areas[:-1]) >> 7, 65535)
        rest = [_shape_features([total[batch] for total in totals]) for batch in batches(len(samples))]
        return np.hstack([window_areas, np.vstack(rest)])

    @classmethod
    def read(cls, reader: Reader, count: int, channels: int) -> Self:
        require(count == len(cls.names) and channels == cls.channels, "feature count")
        return cls()

    def write(self, writer: Writer) -> None:
        """The set is fixed, so the file need not describe it."""


def _shape_features(totals: list[Ints]) -> Ints:
    x, y, z = axes = [Signal(windows(total)) for total in totals]
    return np.column_stack(
        [
            *(axis.total >> 7 for axis in axes),
            *((axis.norm * 5793) >> (28 - axis.bits) for axis in axes),  # 5793 is 2**16 / sqrt(128).
            correlation(x, y),
            correlation(x, z),
            correlation(y, z),
            *_entropies(x, y),
            *_entropies(z, Signal(windows(magnitude(*totals)))),
        ]
    )


def _entropies(first: Signal, second: Signal) -> list[Ints]:
    spectra = power(*fft(first.centred, second.centred))
    # A constant signal's spectrum holds only the other's rounding errors.
    return [entropy(powers) * (signal.norm > 0) for powers, signal in zip(spectra, (first, second), strict=True)]

"""The whole bank's features for every window, and for variations of the labelled ones."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..inference.features.gravity_aligned import UprightBank
from ..inference.features.time_domain import Bank
from ..recording import Floats, Ints
from . import gait
from .augment import windows as window_augmentation
from .augment.windows import Manner
from .dataset import Dataset
from .options import Options

_MAX_WINDOWS = 16000  # from each data set
_VARIATIONS = 4
_PUT_DOWN = Manner(gain=(0, 0.01))  # on a table, stiller than any wearer


class Variation(NamedTuple):
    windows: Ints
    manner: Manner = Manner()
    effect: Callable[[Floats, np.random.Generator], Floats] = lambda motion, rng: motion


def whole_bank(dataset: Dataset, options: Options) -> Bank:
    return (UprightBank if options.any_orientation else Bank).whole(dataset.channels(options.sensors))


class Pool:
    """`features`, `origins` and `weights` have a row for each example; its origin is a window of the dataset."""

    def __init__(self, dataset: Dataset, options: Options, rng: np.random.Generator) -> None:
        self.dataset, self._options = dataset, options
        self.bank = whole_bank(dataset, options)
        self.real = dataset.extract(self.bank, options)
        self._windows = windows = dataset.thin(dataset.labelled, _MAX_WINDOWS * (dataset.sources.max() + 1), rng)
        variations = [Variation(windows)] * _VARIATIONS
        variations += [Variation(self.showing(name), gait.slower(dataset, name)) for name in options.steps]
        if options.steps and (stillest := gait.stillest(dataset)) not in options.steps:
            variations.append(Variation(self.showing(stillest), effect=gait.jolted))
            variations.append(Variation(self.showing(stillest)[::4], _PUT_DOWN))
        self.features = np.vstack([self.real[windows], self.measure(variations, rng)])
        self.origins = np.concatenate([windows, *(variation.windows for variation in variations)])
        self.weights = dataset.standing_for(windows)[self.origins]

    def showing(self, *activities: str) -> Ints:
        labels = [self.dataset.classes.index(name) for name in activities]
        return self._windows[np.isin(self.dataset.labels[self._windows], labels)]

    def measure(self, variations: Sequence[Variation], rng: np.random.Generator) -> Ints:
        worn = window_augmentation.worn_anyhow if self._options.any_orientation else window_augmentation.worn_alike

        def vary(variation: Variation, own_rng: np.random.Generator) -> Ints:
            motion = window_augmentation.performed(
                self.dataset, variation.windows, variation.manner, self.bank.channels, own_rng
            )
            motion = worn(variation.effect(motion, own_rng), own_rng)
            return self.bank.of_windows(window_augmentation.as_counts(motion)).astype(np.int32)

        parts = [
            variation._replace(windows=part)
            for variation in variations
            for part in np.array_split(variation.windows, len(variation.windows) // 1024 + 1)
        ]
        jobs = list(zip(parts, rng.spawn(len(parts)), strict=True))
        return np.vstack(self._options.map("Varying the windows", vary, jobs))

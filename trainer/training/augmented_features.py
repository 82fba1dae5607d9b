"""The whole bank's features for every window, and for variations of the labelled ones."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..inference.features.gravity_aligned import GravityAlignedFeatures
from ..inference.features.time_domain import TimeDomainFeatures
from ..recording import Floats, Ints
from . import gait
from .augment import windows as window_augmentation
from .augment.windows import AugmentationRange
from .dataset import Dataset
from .options import Options

_MAX_WINDOWS = 16000  # from each data set
_VARIATIONS = 4
_PUT_DOWN = AugmentationRange(gain=(0, 0.01))  # on a table, stiller than any wearer


class Augmentation(NamedTuple):
    windows: Ints
    ranges: AugmentationRange = AugmentationRange()
    effect: Callable[[Floats, np.random.Generator], Floats] = lambda motion, rng: motion


def candidate_features(dataset: Dataset, options: Options) -> TimeDomainFeatures:
    return (GravityAlignedFeatures if options.any_orientation else TimeDomainFeatures).whole(
        dataset.channels(options.sensors)
    )


class AugmentedFeatures:
    """`features`, `origins` and `weights` have a row for each example; its origin is a window of the dataset."""

    def __init__(self, dataset: Dataset, options: Options, rng: np.random.Generator) -> None:
        self.dataset, self._options = dataset, options
        self.feature_set = candidate_features(dataset, options)
        self.real = dataset.extract(self.feature_set, options)
        self._windows = windows = dataset.thin(dataset.labelled, _MAX_WINDOWS * (dataset.sources.max() + 1), rng)
        augmentations = [Augmentation(windows)] * _VARIATIONS
        augmentations += [Augmentation(self.showing(name), gait.slower(dataset, name)) for name in options.steps]
        if options.steps and (stillest := gait.stillest(dataset)) not in options.steps:
            augmentations.append(Augmentation(self.showing(stillest), effect=gait.jolted))
            augmentations.append(Augmentation(self.showing(stillest)[::4], _PUT_DOWN))
        self.features = np.vstack([self.real[windows], self.measure(augmentations, rng)])
        self.origins = np.concatenate([windows, *(augmentation.windows for augmentation in augmentations)])
        self.weights = dataset.standing_for(windows)[self.origins]

    def showing(self, *activities: str) -> Ints:
        labels = [self.dataset.classes.index(name) for name in activities]
        return self._windows[np.isin(self.dataset.labels[self._windows], labels)]

    def measure(self, augmentations: Sequence[Augmentation], rng: np.random.Generator) -> Ints:
        worn = (
            window_augmentation.randomly_oriented
            if self._options.any_orientation
            else window_augmentation.slightly_rotated
        )

        def vary(augmentation: Augmentation, own_rng: np.random.Generator) -> Ints:
            motion = window_augmentation.time_warped(
                self.dataset, augmentation.windows, augmentation.ranges, self.feature_set.channels, own_rng
            )
            motion = worn(augmentation.effect(motion, own_rng), own_rng)
            return self.feature_set.of_windows(window_augmentation.as_counts(motion)).astype(np.int32)

        parts = [
            augmentation._replace(windows=part)
            for augmentation in augmentations
            for part in np.array_split(augmentation.windows, len(augmentation.windows) // 1024 + 1)
        ]
        jobs = list(zip(parts, rng.spawn(len(parts)), strict=True))
        return np.vstack(self._options.map("Varying the windows", vary, jobs))

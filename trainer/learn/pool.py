"""The whole bank's features for every window, and for variations of the labelled ones."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..recognise.features.bank import Bank
from ..recognise.features.upright import UprightBank
from ..recording import Floats, Ints
from . import augment, gait
from .augment import Manner
from .dataset import Dataset
from .options import Options

_MAX_WINDOWS = 16000  # from each data set
_VARIATIONS = 4


class _Variation(NamedTuple):
    windows: Ints
    manner: Callable[[int, np.random.Generator], Manner] = Manner.usual
    effect: Callable[[Floats, np.random.Generator], Floats] = lambda motion, rng: motion
    refused: bool = False


def whole_bank(dataset: Dataset, options: Options) -> Bank:
    return (UprightBank if options.any_orientation else Bank).whole(dataset.channels(options.sensors))


class Pool:
    """`features`, `labels`, `weights` and `origins` have a row for each example; an origin is a window."""

    def __init__(self, dataset: Dataset, options: Options, rng: np.random.Generator) -> None:
        self.dataset = dataset
        self.bank = bank = whole_bank(dataset, options)
        self.real = dataset.extract(bank, options)
        windows = dataset.thin(dataset.labelled, _MAX_WINDOWS * (dataset.sources.max() + 1), rng)
        worn = augment.worn_anyhow if options.any_orientation else augment.worn_alike

        def vary(variation: _Variation, own_rng: np.random.Generator) -> Ints:
            manner = variation.manner(len(variation.windows), own_rng)
            motion = augment.performed(dataset, variation.windows, manner, bank.channels, own_rng)
            return bank.of_windows(augment.as_counts(worn(variation.effect(motion, own_rng), own_rng))).astype(
                np.uint16
            )

        parts = [
            variation._replace(windows=part)
            for variation in _variations(dataset, windows, options)
            for part in np.array_split(variation.windows, len(variation.windows) // 1024 + 1)
        ]
        varied = options.map("Varying the windows", vary, list(zip(parts, rng.spawn(len(parts)), strict=True)))
        refusal = len(dataset.classes)
        parts.insert(0, _Variation(windows))
        self.features = np.vstack([self.real[windows], *varied])
        self.origins = np.concatenate([part.windows for part in parts])
        self.labels = np.concatenate([np.maximum(dataset.labels[p.windows], p.refused * refusal) for p in parts])
        self.weights = dataset.standing_for(windows)[self.origins]


def _variations(dataset: Dataset, windows: Ints, options: Options) -> Iterator[_Variation]:
    def showing(*names: str) -> Ints:
        return windows[np.isin(dataset.labels[windows], [dataset.classes.index(name) for name in names])]

    yield from [_Variation(windows)] * _VARIATIONS
    for name in options.steps:
        yield _Variation(showing(name), partial(gait.slower, gait.cadence(dataset, name)))
    if options.steps and (stillest := gait.stillest(dataset)) not in options.steps:
        yield _Variation(showing(stillest), effect=gait.jolted)
    if options.refuse_faster:
        gaits = showing(*options.refuse_faster)
        yield _Variation(gaits[::2], gait.faster, gait.bouncing, refused=True)
        yield _Variation(gaits[1::4], gait.faster, augment.worn_anyhow, refused=True)

"""Training from start to finish, by any method."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import ViperharError
from ..inference.model import Model
from ..inference.model_file import MAX_BYTES
from ..metrics.activities import subject_accuracies
from ..papers.anguita import training as anguita_training
from ..papers.bouchut import training as bouchut_training
from ..papers.pedram import training as pedram_training
from ..recording import Ints, Recording
from . import activities as activity_training
from . import smoothing
from .dataset import Dataset
from .options import Options, TrainedStages

METHODS: dict[str, Callable[[Dataset, Options], TrainedStages]] = {
    "compact": activity_training.train,
    "paper": anguita_training.train,
    "hierarchy": pedram_training.train,
    "ensemble": bouchut_training.train,
}


class Training(NamedTuple):
    model: Model
    windows: int
    accuracy: float  # by cross-validation
    smoothed_accuracy: float
    subjects: dict[str, float]  # each person's accuracy
    settings: dict[str, float]
    warnings: list[str]
    sources: dict[str, float]  # each data set's smoothed accuracy, if whole ones were left out


def train(recordings: Sequence[Recording], options: Options) -> Training:
    if options.method not in METHODS:
        raise ViperharError(f"there is no method {options.method!r}; choose from {', '.join(METHODS)}")
    if options.max_bytes is not None and not 0 < options.max_bytes <= MAX_BYTES:
        raise ViperharError(f"--max-bytes must be from 1 to {MAX_BYTES}")
    dataset = Dataset(recordings)
    if dataset.refuses and options.method != "compact":
        raise ViperharError("only --method compact can learn from the label `unknown`; use that, or blank the label")
    for name in (*options.steps, *options.refuse_faster):
        if name not in dataset.classes:
            raise ViperharError(f"there is no activity {name!r} in the data, which has {', '.join(dataset.classes)}")
    features, quantiser, classifier, held_out, settings, steps = METHODS[options.method](dataset, options)
    smoother = smoothing.tune(held_out, dataset.labels, steps)
    smoothed = smoother.smooth(held_out.nll, held_out.raw)[0]
    warnings = []
    if solo := [dataset.classes[c] for c in dataset.solo_classes()]:
        which = "every activity" if len(solo) == len(dataset.classes) else ", ".join(solo)
        warnings.append(
            f"only one person performed {which}, so that accuracy comes from held-out stretches of time "
            "and says nothing about other people"
        )
    if not options.sensors and len({recording.samples.shape[1] for recording in dataset.recordings}) > 1:
        warnings.append("some recordings have no gyroscope, so the model uses the accelerometer alone")
    counts = np.bincount(dataset.labels[dataset.labelled])[: len(dataset.classes)]
    if counts.max() > 10 * counts.min():
        warnings.append(
            f"{dataset.classes[counts.argmin()]} has {counts.min()} windows against {counts.max()} of "
            f"{dataset.classes[counts.argmax()]}, so the accuracy says little about it; record more of it"
        )
    return Training(
        Model(dataset.classes, features, quantiser, classifier, smoother, steps),
        len(dataset.labelled),
        dataset.accuracy(held_out.raw),
        dataset.accuracy(smoothed),
        subject_accuracies(dataset.recordings, dataset.labels, held_out.raw),
        settings,
        warnings,
        _by_source(dataset, smoothed) if dataset.spans_data_sets() else {},
    )


def _by_source(dataset: Dataset, answers: Ints) -> dict[str, float]:
    names = sorted({recording.source for recording in dataset.recordings})
    right, sources = (answers == dataset.labels)[dataset.labelled], dataset.sources[dataset.labelled]
    return {name or "your own": float(right[sources == n].mean()) for n, name in enumerate(names) if n in sources}

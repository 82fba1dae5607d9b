"""What the commands do, as functions. Import these from `viperhar` itself."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import ViperharError as ViperharError
from .estimator import ActivityClassifier as ActivityClassifier
from .inference.detector import Detection, Detector
from .inference.features.window import windows as cut
from .inference.model import Model
from .inference.model_file import load_either
from .inference.model_file import save as save
from .metrics import activities as scoring
from .metrics.activities import Evaluation
from .readers import sources
from .readers.hints import Hints
from .recording import WINDOW, Floats, Recording, Stretch, checked_counts, from_counts, tidy_name
from .training import events, methods
from .training.augment.streams import streamed
from .training.options import Options


class _Answer(NamedTuple):
    window: int
    activity: str
    raw: str
    confidence: int


class Prediction(_Answer):
    """For one window, as a board would report it. It unpacks as four values, and has more by name."""

    steps: int | None = None  # so far, if the model counts them


def read(*data: str | Path, **options: Any) -> list[Recording]:
    """Reads files, folders, or data sets by name. `options` are the commands' own, such as `rate=100`."""
    if not data:
        raise ViperharError("give a file, a folder, or a data set such as 'watch' to read")
    if options.get("labels"):
        options["labels"] = Path(options["labels"])
    found = sources.read(*data, hints=Hints(**options))
    recordings = found.usable()
    _warn(found.questions + found.warnings)
    return recordings


def from_arrays(samples: ArrayLike, activity: str = "", subject: str = "") -> Recording:
    """From rows at 50 Hz of ax, ay, az in g, and optionally gx, gy, gz in degrees a second."""
    counts = checked_counts(np.asarray(samples, float))
    stretches = (Stretch(0, len(counts), tidy_name(activity)),) if tidy_name(activity) else ()
    return Recording("array", counts, stretches, tidy_name(subject))


def train(
    recordings: Sequence[Recording],
    *,
    method: str = "compact",
    sensors: str | None = None,
    max_bytes: int | None = None,
    max_cycles: int | None = None,
    seed: int = 0,
    any_orientation: bool = False,
    steps: Sequence[str] = (),
) -> Model:
    """Learns from all of `recordings`; keep your test people out of them."""
    options = Options(
        method=method,
        sensors=sensors,
        max_bytes=max_bytes,
        max_cycles=max_cycles,
        seed=seed,
        any_orientation=any_orientation,
        steps=tuple(map(tidy_name, steps)),
    )
    training = methods.train(recordings, options)
    _warn(training.warnings)
    return training.model


def predict(model: Model, recording: Recording) -> list[Prediction]:
    """Streams a recording through the integer reference, which gives exactly what a board gives."""
    trace = _activities(model).trace(recording)
    predictions = []
    for n, (activity, raw, confidence) in enumerate(zip(trace.activity, trace.raw, trace.confidence, strict=True)):
        predictions.append(Prediction(n, model.names[activity], model.names[raw], int(confidence)))
        if model.steps:
            predictions[-1].steps = int(trace.steps[n])
    return predictions


def train_events(
    recordings: Sequence[Recording], *, sensors: str | None = None, seed: int = 0, any_orientation: bool = False
) -> Detector:
    """Each clip or labelled stretch is one event."""
    training = events.train(recordings, Options(sensors=sensors, seed=seed, any_orientation=any_orientation))
    _warn(training.warnings)
    return training.detector


def detect(detector: Detector, recording: Recording) -> list[Detection]:
    """Exactly what a board finds. A clip is followed by a pause, in which the detector can make up its mind."""
    return detector.detections(detector.trace(*streamed([recording])))


def load(path: str | Path) -> Any:
    """A `Model` or a `Detector`, from a file or by a built-in name."""
    return load_either(path)


def evaluate(model: Model, recordings: Sequence[Recording]) -> Evaluation:
    return scoring.evaluate(model, recordings, [_activities(model).trace(recording) for recording in recordings])


def windows(recordings: Sequence[Recording]) -> tuple[Floats, NDArray[np.str_], NDArray[np.str_]]:
    """The labelled windows as scikit-learn's X, y and groups. X has the shape (windows, 128, 3 or 6)."""
    classes = sorted({stretch.activity for recording in recordings for stretch in recording.stretches})
    channels = min((recording.samples.shape[1] for recording in recordings), default=3)
    x, y, groups = [np.empty((0, WINDOW, channels))], [], []
    for recording in recordings:
        labels = recording.labels(classes)
        if (chosen := labels >= 0).any():
            x.append(from_counts(np.stack([cut(axis)[chosen] for axis in recording.samples.T[:channels]], axis=2)))
            y += [classes[label] for label in labels[chosen]]
            groups += [recording.subject] * int(chosen.sum())
    return np.concatenate(x), np.array(y), np.array(groups)


def _activities(model: Model | Detector) -> Model:
    if isinstance(model, Detector):
        raise ViperharError("this is a detector of events, not a model of activities; give it to `detect`")
    return model


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)

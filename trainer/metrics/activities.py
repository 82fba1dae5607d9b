"""Scores a model's answers against the labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import ViperharError
from ..inference.model import UNKNOWN, ActivityTrace, Model
from ..recording import Floats, Ints, Recording, each_person


@dataclass(frozen=True, eq=False)
class Evaluation:
    """Counts only windows that lie wholly inside one labelled stretch. `unknown` is an error like any other."""

    classes: tuple[str, ...]
    confusion: Ints  # a row for each true class; a column for each answer before smoothing, `unknown` last
    smoothed_accuracy: float
    subjects: dict[str, float]  # each person's accuracy
    delays: list[int]  # windows that smoothing added after each change of activity
    ignored: list[str]  # activities in the data that the model does not know
    refused: float | None = None  # the share of windows labelled `unknown` that were, after smoothing
    step_error: float | None = None  # the mean, as a share, over the recordings whose steps are known

    @property
    def windows(self) -> int:
        return int(self.confusion.sum())

    @property
    def accuracy(self) -> float:
        return float(self.confusion.trace() / self.windows)

    @property
    def recall(self) -> Floats:
        return self.confusion.diagonal() / np.maximum(self.confusion.sum(axis=1), 1)

    @property
    def precision(self) -> Floats:
        return self.confusion.diagonal() / np.maximum(self.confusion.sum(axis=0)[:-1], 1)

    @property
    def macro_f1(self) -> float:
        """Over the classes that occur or are answered."""
        either = self.confusion.sum(axis=1) + self.confusion.sum(axis=0)[:-1]
        return float((2 * self.confusion.diagonal()[either > 0] / either[either > 0]).mean())

    @property
    def median_delay(self) -> float | None:
        return float(np.median(self.delays)) if self.delays else None


def evaluate(model: Model, recordings: Sequence[Recording], traces: Sequence[ActivityTrace]) -> Evaluation:
    each = [recording.labels(model.classes) for recording in recordings]
    labels = np.concatenate([np.empty(0, np.int64), *each])
    scored = labels >= 0
    if not scored.any():
        raise ViperharError(
            f"no whole window is labelled with one of the model's activities ({', '.join(model.classes)}); "
            "check the labels, or use `viperhar run` for unlabelled data"
        )
    raw = np.concatenate([trace.raw for trace in traces])
    activity = np.concatenate([trace.activity for trace in traces])
    confusion = np.zeros((len(model.classes), len(model.names)), np.int64)
    np.add.at(confusion, (labels[scored], raw[scored]), 1)
    to_refuse = np.concatenate([recording.labels([UNKNOWN]) for recording in recordings]) == 0
    errors = [abs(t.steps[-1] / r.steps - 1) for r, t in zip(recordings, traces, strict=True) if r.steps and r.windows]
    return Evaluation(
        model.classes,
        confusion,
        float((activity == labels)[scored].mean()),
        subject_accuracies(recordings, labels, raw),
        [delay for y, t in zip(each, traces, strict=True) for delay in added_delays(y, t.raw, t.activity)],
        sorted({stretch.activity for r in recordings for stretch in r.stretches_for(model.classes)} - set(model.names)),
        float((activity[to_refuse] == len(model.classes)).mean()) if to_refuse.any() else None,
        float(np.mean(errors)) if model.steps and errors else None,
    )


def subject_accuracies(recordings: Sequence[Recording], labels: Ints, answers: Ints) -> dict[str, float]:
    """`labels` and `answers` run through all the recordings' windows."""
    subject = np.repeat([r.subject for r in recordings], [r.windows for r in recordings])[labels >= 0]
    right = (answers == labels)[labels >= 0]
    return {name: float(right[subject == name].mean()) for name in each_person(subject.tolist())}


def added_delays(labels: Ints, raw: Ints, activity: Ints) -> list[int]:
    """For each change of activity, how many windows later the smoothed answer is first right than the raw one.

    The count starts at the first window that overlaps the new activity, and ends with that activity.
    """
    scored = np.flatnonzero(labels >= 0)
    changes = np.flatnonzero(np.diff(labels[scored])) + 1
    delays = []
    for run in np.split(scored, changes)[1:]:
        span = slice(max(run[0] - 2, 0), run[-1] + 1)
        first_raw, first_smoothed = (np.append(a[span] == labels[run[0]], True).argmax() for a in (raw, activity))
        delays.append(max(int(first_smoothed - first_raw), 0))
    return delays

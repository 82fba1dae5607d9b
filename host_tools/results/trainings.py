"""The result of `train`."""

from collections.abc import Sequence
from functools import singledispatch
from pathlib import Path

from ...trainer import metrics
from ...trainer.inference import model_file
from ...trainer.labels import has_labelled_window
from ...trainer.recording import Recording
from ...trainer.training.results import ActivityTraining, EventTraining
from ..output import terminal
from ..output.terminal import percent
from . import Result
from .scores import event_summary


@singledispatch
def of_training(training: object, path: Path, test: Sequence[Recording], test_subjects: Sequence[str]) -> Result:
    """It also scores the recordings of the test people, if there are any."""
    raise TypeError(training)


@of_training.register
def _of_model(
    training: ActivityTraining, path: Path, test: Sequence[Recording], test_subjects: Sequence[str]
) -> Result:
    model, size = training.model, model_file.size(training.model)
    result = Result(
        json={
            "model": str(path),
            "bytes": size,
            "classes": model.classes,
            "windows": training.windows,
            "settings": training.settings,
            "cv_accuracy": training.accuracy,
            "cv_smoothed_accuracy": training.smoothed_accuracy,
            "cv_subjects": training.subjects,
            "cv_data_sets": training.sources,
        },
        facts={
            "Wrote": f"{path}, {size:,} bytes",
            "Learnt from": f"{training.windows:,} windows of {', '.join(model.classes)}",
            "Chose": ", ".join(f"{name} {value:g}" for name, value in training.settings.items()),
            "Cross-validated": f"{percent(training.accuracy)}; smoothed {percent(training.smoothed_accuracy)}",
            **{f"  leaving out {name}": f"smoothed {percent(share)}" for name, share in training.sources.items()},
            "  worst person": terminal.worst(training.subjects),
        },
        warnings=training.warnings,
    )
    if has_labelled_window(test, model.classes):
        score = metrics.evaluate(model, test)
        result.json |= {"test_subjects": test_subjects, "test_windows": score.windows, "test_accuracy": score.accuracy}
        result.facts["Test people"] = (
            f"{percent(score.accuracy)}; smoothed {percent(score.smoothed_accuracy)} "
            f"({score.windows:,} windows of {', '.join(test_subjects)})"
        )
    return result


@of_training.register
def _of_detector(
    training: EventTraining, path: Path, test: Sequence[Recording], test_subjects: Sequence[str]
) -> Result:
    detector, held_out, size = training.model, training.held_out, model_file.size(training.model)
    result = Result(
        json={
            "model": str(path),
            "bytes": size,
            "classes": detector.classes,
            "events": held_out.events,
            "cv_accuracy": held_out.accuracy,
            "cv_false_per_hour": held_out.false_per_hour,
        },
        facts={
            "Wrote": f"{path}, {size:,} bytes, for `deploy --events`",
            "Learnt from": f"{held_out.events:,} events: {', '.join(detector.classes)}",
            "Cross-validated": event_summary(held_out),
        },
        warnings=training.warnings,
    )
    if test:
        score = metrics.evaluate(detector, test)
        result.json |= {"test_accuracy": score.accuracy, "test_false_per_hour": score.false_per_hour}
        result.facts["Test people"] = event_summary(score)
    return result

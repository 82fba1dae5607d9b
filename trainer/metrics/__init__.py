"""Scores a model or a detector against labelled recordings."""

from collections.abc import Sequence
from functools import singledispatch
from typing import Any

from ..inference.base import AnyModel
from ..recording import Recording
from .activities import Evaluation, evaluate_activities
from .events import EventEvaluation, evaluate_events

AnyEvaluation = Evaluation | EventEvaluation


def evaluate(model: AnyModel, recordings: Sequence[Recording]) -> Any:
    """Runs the integer reference on the recordings, and scores it."""
    streams = model.streams(recordings)
    return score(model, streams, [model.trace(stream) for stream in streams])


@singledispatch
def score(model: AnyModel, streams: Sequence[Recording], traces: Sequence[Any]) -> Any:
    """Scores traces from any target. It gives an `Evaluation` of a model, and an `EventEvaluation` of a detector."""
    raise TypeError(model)


score.register(evaluate_activities)
score.register(evaluate_events)

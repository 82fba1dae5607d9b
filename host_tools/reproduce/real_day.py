"""The built-in `falls` and `everyday` away from scripted tasks: at work, in bed, on real walks and on a bicycle."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...trainer import metrics, models
from ...trainer.inference.detector import Detector
from ...trainer.inference.model import Model
from ...trainer.recording import RATE_HZ, UNKNOWN, Recording, Stretch
from ..output.terminal import percent
from .document import Document, percent_or_none
from .study import Study


def write(study: Study, document: Document) -> None:
    document.title(
        "A real day", "Each recording of the test people is turned by its own random rotation", has_cycles=False
    )
    nights = study.turned("ichi14")
    _falls(study, document, nights)
    _everyday(study, document, nights)


def _falls(study: Study, document: Document, nights: Sequence[Recording]) -> None:
    falls = models.load_as(Detector, "falls")
    document.heading("False falls")
    document.text(
        "It is assumed that nobody fell. A day here is 24 hours of the same kind of time. The nurses' sensors clip at "
        "2 g, so a board, which reads up to 8 g, may give another figure."
    )
    rows = []
    for title, recordings in {"Nurses' wrists, at work": study.turned("nurses"), "Wrists in bed": nights}.items():
        if recordings:
            score = metrics.evaluate(falls, recordings)
            rows.append([title, round(score.hours), score.false_detections, f"{24 * score.false_per_hour:.1f}"])
    document.table(["Test", "Hours", "False alarms", "A day"], rows)

    document.heading("Falls caught")
    document.text(
        "These are FallAllD's three test people. Every fall was acted, and is caught if its trial has a detection."
    )
    trials, rows = [_as_one_event(recording) for recording in study.turned("fallalld")], []
    for position in ("wrist", "waist", "neck"):
        if own := [trial for trial in trials if trial.position == position]:
            score = metrics.evaluate(falls, own)
            rows.append([position, score.events, percent_or_none(score.caught), percent_or_none(score.quiet)])
    document.table(["Worn at the", "Falls", "Caught", "Other trials quiet"], rows)


def _everyday(study: Study, document: Document, nights: Sequence[Recording]) -> None:
    everyday = models.load_as(Model, "everyday")
    document.heading("Steps and sleep")
    document.text("Pebble's true counts are round targets, such as 100 steps. The cyclists carry a phone in a pocket.")
    rows = []
    if walks := [recording for recording in study.turned("pebble") if recording.steps]:
        error = metrics.evaluate(everyday, walks).step_error
        rows.append([f"Mean step error on Pebble's {len(walks)} test walks, at the wrist", percent_or_none(error)])
    if rides := [recording for recording in study.turned("journeys") if recording.name == "bike"]:
        steps = sum(int(everyday.trace(ride).steps[-1]) for ride in rides if ride.windows)
        hours = sum(len(ride.samples) for ride in rides) / RATE_HZ / 3600
        rows.append([f"False steps an hour, in {hours:.1f} hours on a bicycle", round(steps / hours)])
    if nights:
        answers = np.concatenate([everyday.trace(night).activity for night in nights])
        share = float(np.mean(answers == everyday.names.index(UNKNOWN)))
        rows.append(["Time in bed called `unknown`, with a sensor that steps by 31 mg", percent(share)])
    document.table(["Test", "Result"], rows)


def _as_one_event(trial: Recording) -> Recording:
    """Stretches a trial's fall over the whole of it, so that a detection anywhere counts."""
    return replace(trial, events=tuple(Stretch(0, len(trial.samples), name) for _, _, name in trial.event_labels))

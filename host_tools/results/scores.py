"""The result of `evaluate`."""

from functools import singledispatch

from ...trainer.metrics.activities import Evaluation
from ...trainer.metrics.events import OUTCOMES, EventEvaluation
from ..output import terminal
from ..output.terminal import percent
from . import Result


@singledispatch
def of_score(score: object) -> Result:
    raise TypeError(score)


@of_score.register
def _of_activities(score: Evaluation) -> Result:
    numbers = [str(c + 1) for c in range(len(score.classes))]
    rows = (
        [f"{numbers[c]} {name}", *score.confusion[c], percent(score.recall[c]), percent(score.precision[c])]
        for c, name in enumerate(score.classes)
    )
    delay = "" if score.median_delay is None else f", adding a median delay of {score.median_delay:g} windows"
    return Result(
        json={
            "windows": score.windows,
            "accuracy": score.accuracy,
            "smoothed_accuracy": score.smoothed_accuracy,
            "median_delay_windows": score.median_delay,
            "macro_f1": score.macro_f1,
            "classes": score.classes,
            "confusion": score.confusion[:, :-1].tolist(),
            "unknown": score.confusion[:, -1].tolist(),
            "subjects": score.subjects,
            "refused": score.refused,
            "step_error": score.step_error,
        },
        facts={
            "Windows": f"{score.windows:,}",
            "Accuracy": percent(score.accuracy),
            "Smoothed": percent(score.smoothed_accuracy) + delay,
            "Macro F1": percent(score.macro_f1),
            "Worst person": terminal.worst(score.subjects),
            "Refused of `unknown`": terminal.percent_if_known(score.refused),
            "Mean error in steps": terminal.percent_if_known(score.step_error),
        },
        table=terminal.table(["true \\ answered", *numbers, "unknown", "recall", "precision"], rows),
        warnings=score.warnings,
    )


@of_score.register
def _of_events(score: EventEvaluation) -> Result:
    rows = (
        [name, *(score.outcomes[name, outcome] for outcome in OUTCOMES), score.false_by_name[name]]
        for name in score.classes
    )
    delay = score.median_delay_s
    return Result(
        json={
            "events": score.events,
            "accuracy": score.accuracy,
            **{outcome: score.count(outcome) for outcome in OUTCOMES},
            "false_detections": score.false_detections,
            "hours": score.hours,
            "false_per_hour": score.false_per_hour,
            "quiet": score.quiet,
            "median_delay_s": delay,
            "classes": score.classes,
        },
        facts={
            "Events": f"{score.events:,} in {score.hours:.2f} hours",
            "Score": event_summary(score),
            "Reported after the end": None if delay is None else f"{delay:.1f} s as a rule",
            "Quiet of recordings with none": terminal.percent_if_known(score.quiet),
        },
        table=terminal.table(["event", *OUTCOMES, "false"], rows),
        warnings=score.warnings,
    )


def event_summary(score: EventEvaluation) -> str:
    found = "" if score.accuracy is None else f"{percent(score.accuracy)} found once and named; "
    return f"{found}{score.false_per_hour:.2g} false an hour"

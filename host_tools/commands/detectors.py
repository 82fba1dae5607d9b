"""What `run`, `evaluate`, `bench` and `train` do with a detector of events."""

from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from ...trainer.errors import ViperharError
from ...trainer.inference import model_file
from ...trainer.inference.detector import Detector
from ...trainer.metrics.events import OUTCOMES, EventEvaluation, score
from ...trainer.recording import RATE_HZ, Recording
from ...trainer.training import events as event_training
from ...trainer.training.augment import streams
from ...trainer.training.options import Options
from .. import targets
from ..benchmark import timing as costs
from ..output import terminal
from ..report import page
from ..targets import detect


def run(detector: Detector, recordings: Sequence[Recording], args: Namespace) -> None:
    """A clip is followed by a pause, in which the detector can make up its mind."""
    recordings = [stream for recording in recordings for stream in streams.streamed([recording])]
    result = detect.run(detector, recordings, args.on)
    for part, (recording, detections) in enumerate(zip(recordings, result.detections, strict=True)):
        for name, sample, confidence in detections:
            seconds = round(recording.start_s + sample / RATE_HZ, 2)
            line = {"event": "detected", "name": name, "sample": sample, "confidence": confidence}
            if args.json:
                terminal.emit(line | {"part": part, "time_s": seconds})
            else:
                terminal.say(f"{recording.name}  {seconds:8.1f} s  {name}  {confidence} %")
    if not any(result.detections):
        terminal.note("Nothing was detected.")
    if args.html:
        page.write_events(args.html, args.model, detector, recordings, result.detections, None)


def evaluate(detector: Detector, recordings: Sequence[Recording], args: Namespace) -> None:
    recordings = streams.streamed(recordings)
    result = detect.run(detector, recordings, args.on)
    scored = score(detector, recordings, result.traces)
    if args.html:
        page.write_events(args.html, args.model, detector, recordings, result.detections, scored)
    if args.json:
        terminal.emit(_as_json(scored, detector) | {"mismatches": result.mismatches})
        return
    rows = ([name, *(scored.outcomes[name, o] for o in OUTCOMES), scored.false[name]] for name in detector.classes)
    terminal.console().print(terminal.table(["event", *OUTCOMES, "false"], rows))
    terminal.say()
    terminal.facts(_as_text(scored) | {"Host/firmware mismatches": None if args.on == "host" else result.mismatches})


def train(rest: Sequence[Recording], test: Sequence[Recording], options: Options, args: Namespace) -> None:
    detector, held_out, warnings = event_training.train(rest, options)
    model_file.save(detector, args.output)
    terminal.warn(warnings)
    size, test = model_file.size(detector), streams.streamed(test)
    tested = score(detector, test) if test else None
    if args.json:
        result = {"model": str(args.output), "bytes": size, "classes": detector.classes, "events": held_out.events}
        for prefix, scored in (("cv", held_out), ("test", tested)):
            if scored:
                result |= {f"{prefix}_accuracy": scored.accuracy, f"{prefix}_false_per_hour": scored.false_per_hour}
        terminal.emit(result)
        return
    terminal.facts(
        {
            "Wrote": f"{args.output}, {size:,} bytes, for `deploy --events`",
            "Learnt from": f"{held_out.events:,} events: {', '.join(detector.classes)}",
            "Cross-validated": _summary(held_out),
            "Test people": tested and _summary(tested),
        }
    )


def bench(detector: Detector, args: Namespace) -> None:
    on = args.on or targets.first_available("rp2040", "unix")
    if on == "host":
        raise ViperharError("a detector is measured in the firmware; give --on unix or --on rp2040")
    cost = costs.of_detector(detector, on)
    if args.json:
        cycles = {"cycles_per_window": cost.quiet, "event_cycles": cost.event, "worst_cycles": cost.worst}
        known = cycles if cost.unit == "cycles" else dict.fromkeys(cycles) | {"us_per_window": cost.quiet}
        terminal.emit({"on": on, "unit": cost.unit, "ram_bytes": cost.ram_bytes} | known)
        return
    terminal.facts(
        {
            "Measured on": costs.PLACES[on],
            "Added to a quiet window": f"{cost.quiet:,} {cost.unit}",
            "To one with an event": f"{cost.event:,} {cost.unit}",
            "To the busiest": f"{cost.worst:,} {cost.unit}",
            "RAM in use": f"{cost.ram_bytes:,} bytes, with the code that it shares with a model",
        }
    )


def _summary(scored: EventEvaluation) -> str:
    found = "" if scored.accuracy is None else f"{terminal.percent(scored.accuracy)} found once and named; "
    return f"{found}{scored.false_per_hour:.2g} false an hour"


def _as_text(scored: EventEvaluation) -> dict[str, object]:
    return {
        "Events": f"{scored.events:,} in {scored.hours:.2f} hours",
        "Score": _summary(scored),
        "Reported after the end": f"{np.median(scored.delays):.1f} s as a rule" if scored.delays else None,
        "Quiet of recordings with none": None if scored.quiet is None else terminal.percent(scored.quiet),
    }


def _as_json(scored: EventEvaluation, detector: Detector) -> dict[str, object]:
    return {
        "events": scored.events,
        "accuracy": scored.accuracy,
        **{outcome: scored.count(outcome) for outcome in OUTCOMES},
        "false_detections": scored.false.total(),
        "hours": scored.hours,
        "false_per_hour": scored.false_per_hour,
        "quiet": scored.quiet,
        "median_delay_s": float(np.median(scored.delays)) if scored.delays else None,
        "classes": detector.classes,
    }

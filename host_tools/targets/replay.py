"""Streams recordings through a model, in the integer reference or in the firmware itself."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...trainer.errors import ViperharError
from ...trainer.inference import model_file
from ...trainer.inference.detector import Detector
from ...trainer.inference.model import ActivityTrace, Model
from ...trainer.recording import HOP, Recording, Samples
from .. import targets

Line = dict[str, Any]


class Window(NamedTuple):
    line: Line  # as the firmware reported it
    features: list[int]
    scores: list[int]


def motion_bytes(samples: Samples) -> bytes:
    """In the firmware's layout of six channels."""
    return np.pad(samples, [(0, 0), (0, 6 - samples.shape[1])]).astype("<i2").tobytes()


def job_files(model: Model | Detector, streams: Sequence[Samples]) -> dict[str, bytes]:
    """The model, and the whole hops of each stream."""
    whole = b"".join(motion_bytes(stream[: len(stream) // HOP * HOP]) for stream in streams)
    return {"model.vhm": model_file.encode(model), "samples.bin": whole}


def firmware_windows(model: Model, recordings: Sequence[Recording], on: str) -> Iterator[Window]:
    """Yields each window as soon as the firmware has reported it."""
    for recording in recordings:
        model.check_sensors(recording)
    hops = [len(recording.samples) // HOP for recording in recordings]
    script = f"from viperhar.bench.replay import replay\nreplay('model.vhm', 'samples.bin', {hops})"
    line, count = {}, 0
    for text in targets.run(on, script, job_files(model, [recording.samples for recording in recordings])):
        message = json.loads(text)
        if "window" in message:
            line = message
        elif message["event"] == "trace":
            count += 1
            features, scores = (bytes.fromhex(message[key]) for key in ("features", "scores"))
            yield Window(line, np.frombuffer(features, "<u2").tolist(), np.frombuffer(scores, "<i4").tolist())
    if count != sum(recording.windows for recording in recordings):
        raise ViperharError(f"the firmware on {on} stopped after {count} windows")


def as_traces(model: Model, recordings: Sequence[Recording], windows: Sequence[Window]) -> list[ActivityTrace]:
    columns = [
        [window.features for window in windows],
        [window.scores for window in windows],
        [model.names.index(window.line["raw"]) for window in windows],
        [model.names.index(window.line["activity"]) for window in windows],
        [window.line["confidence"] for window in windows],
        [window.line.get("steps", 0) for window in windows],
    ]
    ends = np.cumsum([recording.windows for recording in recordings])[:-1]
    parts = [np.split(np.array(column, np.int64), ends) for column in columns]
    return [ActivityTrace(*part) for part in zip(*parts, strict=True)]


def mismatches(model: Model, recordings: Sequence[Recording], traces: Sequence[ActivityTrace]) -> int:
    """In how many windows a feature, a score, a decision, the confidence or the steps differs from the host's."""
    return sum(model.trace(r).differs(trace) for r, trace in zip(recordings, traces, strict=True) if r.windows)


def lines(model: Model, recording: Recording, on: str, traces: list[ActivityTrace]) -> Iterator[Line]:
    """A line for each window, as in the serial protocol; the host's have no timings. Then adds to `traces`."""
    if on != "host":
        windows = []
        for window in firmware_windows(model, [recording], on):
            windows.append(window)
            yield window.line
        traces += as_traces(model, [recording], windows)
        return
    traces.append(trace := model.trace(recording))
    for window, (activity, raw, confidence) in enumerate(zip(trace.activity, trace.raw, trace.confidence, strict=True)):
        yield {
            "window": window,
            "activity": model.names[activity],
            "raw": model.names[raw],
            "confidence": int(confidence),
        } | ({"steps": int(trace.steps[window])} if model.steps else {})

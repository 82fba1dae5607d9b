"""Streams recordings through a detector, in the integer reference or in the firmware itself."""

import json
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...trainer.errors import ViperharError
from ...trainer.inference.detector import Detection, Detector, EventTrace
from ...trainer.recording import HOP, Recording
from .. import targets
from .replay import job_files


class Detected(NamedTuple):
    traces: list[EventTrace]
    detections: list[list[Detection]]  # as they were reported
    mismatches: int = 0  # recordings in which anything differs from the host's
    spent: tuple[int, ...] = ()  # on each hop, in `unit`
    unit: str = ""
    ram_bytes: int | None = None


def run(detector: Detector, recordings: Sequence[Recording], on: str) -> Detected:
    traces = [detector.trace(recording) for recording in recordings]
    host = Detected(traces, [detector.detections(trace) for trace in traces])
    if on == "host":
        return host
    hops = [len(recording.samples) // HOP for recording in recordings]
    script = f"from viperhar.bench.detect import replay\nreplay('model.vhm', 'samples.bin', {hops})"
    memory, *lines = map(json.loads, targets.run(on, script, job_files(detector, [r.samples for r in recordings])))
    spent, ends = [], np.cumsum(hops)
    moments, detections = [[] for _ in recordings], [[] for _ in recordings]
    for line in lines:
        own = int(np.searchsorted(ends, len(spent), "right"))
        if line["event"] == "hop":
            spent.append(line["spent"])
        elif line["event"] == "moment":
            arrays = (
                np.frombuffer(bytes.fromhex(line[key]), kind) for key, kind in (("features", "<u2"), ("scores", "<i4"))
            )
            moments[own].append((line["frame"], *arrays, line["found"], line["confidence"]))
        else:
            detections[own].append(Detection(*(line[key] for key in Detection._fields)))
    if len(spent) != sum(hops):
        raise ViperharError(f"the firmware on {on} stopped after {len(spent)} hops")
    theirs = [EventTrace(*(np.array([row[n] for row in rows], np.int64) for n in range(5))) for rows in moments]
    ours, seen = ([[part.tolist() for part in trace] for trace in each] for each in (traces, theirs))
    wrong = sum(a != b or c != d for a, b, c, d in zip(ours, seen, host.detections, detections, strict=True))
    return Detected(theirs, detections, wrong, tuple(spent), memory["unit"], memory["ram"])

"""Streams recordings through a model or a detector, in the integer reference or in the firmware itself."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...trainer.errors import ViperharError
from ...trainer.inference import model_file
from ...trainer.inference.base import AnyModel, Decision, Line
from ...trainer.recording import HOP, Recording, Samples
from .. import targets

_FIRMWARE_CLASSES = {"model": "ModelReplay", "detector": "DetectorReplay"}  # They are in firmware/bench/replay.py.


class Replay:
    """Iterate over it for each line of the serial protocol as it comes, with the number of its stream.

    Afterwards, `traces` holds all that was computed for each stream.
    """

    def __init__(self, model: AnyModel, streams: Sequence[Recording], on: str) -> None:
        for stream in streams:
            model.check_sensors(stream)
        self.model, self.streams, self.on = model, streams, on
        self.traces: list[Any] = []
        self.hop_times: list[Line] = []  # For a detector in the firmware, each hop has its `spent` and `unit`.

    def __iter__(self) -> Iterator[tuple[int, Line]]:
        return self._on_host() if self.on == "host" else self._in_firmware()

    def run(self) -> "Replay":
        for _ in self:
            pass
        return self

    def mismatches(self) -> int | None:
        """Counts the decisions in which the firmware differed from the host in any feature, score or answer."""
        if self.on == "host":
            return None
        pairs = zip(self.streams, self.traces, strict=True)
        return sum(self.model.trace(stream).differences(trace) for stream, trace in pairs)

    def _on_host(self) -> Iterator[tuple[int, Line]]:
        for number, stream in enumerate(self.streams):
            self.traces.append(self.model.trace(stream))
            for line in self.model.lines(self.traces[-1]):
                yield number, line

    def _in_firmware(self) -> Iterator[tuple[int, Line]]:
        hops = [len(stream.samples) // HOP for stream in self.streams]
        head = _FIRMWARE_CLASSES[self.model.kind]
        script = f"from viperhar.bench.replay import {head}\n{head}('model.vhm').run('samples.bin', {hops})"
        files = job_files(self.model, [stream.samples for stream in self.streams])
        decisions, line = [], None
        for message in map(json.loads, targets.run(self.on, script, files)):
            match message.get("event"):
                case "trace":
                    features, scores = _array(message["features"], "<u2"), _array(message["scores"], "<i4")
                    decisions.append(Decision(message["position"], features, scores, line))
                    line = None
                case "hop":
                    self.hop_times.append(message)
                case "end":
                    self.traces.append(self.model.trace_from(decisions))
                    decisions = []
                case _:
                    line = message
                    yield len(self.traces), message
        if len(self.traces) != len(self.streams):
            raise ViperharError(f"the firmware on {self.on} stopped after {len(self.traces)} recordings")


def motion_bytes(samples: Samples) -> bytes:
    """Returns the samples in the firmware's layout of six channels."""
    return np.pad(samples, [(0, 0), (0, 6 - samples.shape[1])]).astype("<i2").tobytes()


def job_files(model: AnyModel, streams: Sequence[Samples]) -> dict[str, bytes]:
    """Returns the model's file, and one that holds the whole hops of each stream."""
    whole_hops = b"".join(motion_bytes(stream[: len(stream) // HOP * HOP]) for stream in streams)
    return {"model.vhm": model_file.encode(model), "samples.bin": whole_hops}


def _array(hexadecimal: str, dtype: str) -> np.ndarray:
    return np.frombuffer(bytes.fromhex(hexadecimal), dtype)

"""Guides a wearer through activities while their board streams its samples."""

import base64
import binascii
import math
import time
import zlib
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from ...trainer.errors import ViperharError
from ...trainer.inference.rotation import ONE, Rotation
from ...trainer.recording import HOP, HOP_SECONDS, RATE_HZ, Samples
from . import protocol

_PATIENCE_SECONDS = 90  # The first samples may take this long to come.


class StreamedHop(NamedTuple):
    lost: int  # This many samples are missing before these.
    samples: Samples
    rotation: Rotation  # The board has already applied it.


class Step(NamedTuple):
    activity: str
    prompt: str
    seconds: float


def hops(port: str | None, say: Callable[[str], None]) -> Generator[StreamedHop, None, None]:
    """Carries on through faults, resets and a pulled cable, counting what they lose."""
    expected: int | None = None
    last = time.monotonic()
    rotation = Rotation.of(np.eye(3))
    trouble = "run `viperhar deploy` first"
    with closing(protocol.listen(port, request=protocol.ASK_SAMPLES)) as messages:
        for message in messages:
            event = message.get("event")
            if event == "hello":
                rotation = Rotation.of(np.reshape(message.get("rotation") or np.eye(3) * ONE, (3, 3)) / ONE)
            elif event in ("error", "disconnected"):
                trouble = message.get("message", "disconnected; plug the board in again, or press Ctrl-C")
                say(f"Trouble: {trouble}")
            elif event == "samples" and (samples := _decode(message)) is not None:
                lost = 0 if expected is None else message["first"] - expected
                if lost < 0:  # The board has started afresh.
                    lost = max(round((time.monotonic() - last) * RATE_HZ), HOP)
                expected, last = message["first"] + HOP, time.monotonic()
                yield StreamedHop(lost, samples, rotation)
            if expected is None and time.monotonic() - last > _PATIENCE_SECONDS:
                raise ViperharError(f"the board sends no samples; {trouble}")


def guided(
    port: str | None, steps: Sequence[Step], countdown: float, say: Callable[[str], None]
) -> Iterator[tuple[StreamedHop, str]]:
    """Yields each hop with its activity, which is empty during a countdown. The samples themselves keep the time."""
    with closing(hops(port, say)) as stream:
        for step in steps:
            waits, holds = (math.ceil(seconds / HOP_SECONDS) for seconds in (countdown, step.seconds))
            for left in range(waits, 0, -1):
                yield next(stream), ""
                say(f"Get ready to {step.prompt}: {left}")
            for left in range(holds, 0, -1):
                if left == holds or left % 8 == 0:
                    say(f"Now {step.prompt}: {left * HOP_SECONDS:.0f} s to go")
                yield next(stream), step.activity


def _decode(message: protocol.Message) -> Samples | None:
    try:
        data = base64.b64decode(message["data"])
    except (binascii.Error, ValueError):
        return None
    if len(data) != 12 * HOP or zlib.crc32(data) != message["crc"] or message["channels"] not in (3, 6):
        return None
    return np.frombuffer(data, "<i2").reshape(HOP, 6)[:, : message["channels"]]

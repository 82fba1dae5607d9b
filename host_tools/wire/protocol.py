"""The host's side of the serial protocol (docs/serial-protocol.md)."""

import json
import re
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from typing import Any

import serial

from ...trainer.errors import ViperharError
from . import ports

Message = dict[str, Any]
VERSION = 1
ASK_HELLO, ASK_SAMPLES = b"?", b"r"

_START = re.compile(rb'\{"(?:window|event)":')
_LONGEST_LINE = 8192
# What each kind of line must hold. Noise on the wire can leave a line valid JSON, yet not this.
_SHAPES: dict[str | None, dict[str, type]] = {
    None: {"window": int, "activity": str, "raw": str, "confidence": int, "stages": dict},
    "hello": {"protocol": int, "hz": int},
    "error": {"code": str, "message": str},
    "gap": {"lost": int},
    "samples": {"first": int, "channels": int, "data": str, "crc": int},
    "dropped": {"lines": int},
}


def parse(line: bytes) -> Message | None:
    """The message that ends `line`, whatever boot text or half a line comes before it."""
    for start in _START.finditer(line):
        try:
            message = json.loads(line[start.start() :])
        except (ValueError, RecursionError):
            continue
        event = message.get("event")
        if not isinstance(event, str | None) or event not in _SHAPES:
            continue
        if all(isinstance(message.get(key), kind) for key, kind in _SHAPES[event].items()):
            times = (
                []
                if event
                else [message.get("cycles", message.get("us")), message.get("steps", 0), *message["stages"].values()]
            )
            if all(isinstance(spent, int) for spent in times):
                return message
    return None


def listen(port: str | None, patient: bool = False, request: bytes = ASK_HELLO) -> Generator[Message, None, None]:
    """Yields the board's messages for ever, through resets and unplugging.

    The host adds events of its own: `tick` ten times a second, and `disconnected`. A port that cannot be opened
    at first is an error, unless `patient`. `request` is sent every second until it is answered, and a request for
    samples is renewed with each line of them.
    """
    while True:
        try:
            with ports.opened(ports.find(port)) as line:
                patient = True
                try:
                    yield from _messages(line, request)
                finally:
                    if request == ASK_SAMPLES:
                        with suppress(OSError):
                            line.write(ASK_HELLO)  # back to recognising
        except _NewerProtocolError:
            raise
        except ViperharError:
            if not patient:
                raise
        except OSError:
            yield {"event": "disconnected"}
        time.sleep(0.1)
        yield {"event": "tick"}


class _NewerProtocolError(ViperharError):
    pass


def _messages(line: serial.Serial, request: bytes) -> Iterator[Message]:
    pending = b""
    ask_at = 0.0
    while True:
        if time.monotonic() > ask_at:
            line.write(request)
            ask_at = time.monotonic() + 1
        *lines, pending = (pending[-_LONGEST_LINE:] + line.read(max(line.in_waiting, 1))).split(b"\n")
        for message in filter(None, map(parse, lines)):
            if message.get("event") == "hello":
                if message["protocol"] > VERSION:
                    raise _NewerProtocolError("the board runs a newer viperhar; upgrade this one, or deploy again")
                ask_at = float("inf") if request == ASK_HELLO else ask_at
            elif message.get("event") == "samples" and request == ASK_SAMPLES:
                ask_at = 0.0
            yield message
        yield {"event": "tick"}

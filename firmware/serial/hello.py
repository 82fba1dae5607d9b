"""The line with which a board introduces itself (docs/serial-protocol.md)."""

from micropython import const

from ..inference import stopwatch
from ..inference.activities import ActivityRecogniser
from .link import Link

_PROTOCOL = const(1)


def hello(link: Link, recogniser: "ActivityRecogniser | None", **more: object) -> None:
    if recogniser:
        model = recogniser.model
        more.update(model="%08x" % model.crc, bytes=model.size, classes=model.classes)
    link.send("hello", protocol=_PROTOCOL, clock=stopwatch.SOURCE, hz=stopwatch.hertz(), **more)

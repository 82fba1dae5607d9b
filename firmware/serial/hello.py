"""The line with which a board introduces itself (docs/serial-protocol.md)."""

from micropython import const

from ..inference import stopwatch
from ..inference.model import Model
from .link import Link

_PROTOCOL = const(1)


def hello(link: Link, model: "Model | None", **fields: object) -> None:
    if model:
        fields.update(model="%08x" % model.crc, bytes=model.size, classes=model.classes)
    link.send("hello", protocol=_PROTOCOL, clock=stopwatch.SOURCE, hz=stopwatch.hertz(), **fields)

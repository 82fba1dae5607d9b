"""Streams recordings from a file through the main loop, with the heap locked."""

from binascii import hexlify

import micropython

from ..recognise.recogniser import Recogniser
from ..wire.link import Link
from ..wire.report import hello
from ..worn.loop import Loop, Source

_TRACE = b'{"event":"trace","features":"%s","scores":"%s"}\r\n'  # the arrays' own bytes, in hex


class Replay(Source):
    """Samples from a file in the layout of `Recogniser.hop`, until `hops` runs out."""

    def __init__(self, path: str) -> None:
        self._file = open(path, "rb")  # noqa: SIM115
        self.hops = 0

    def fill(self, hop: ptr16) -> bool:
        if not self.hops:
            return False
        self.hops -= 1
        micropython.heap_unlock()  # a file system may allocate
        self._file.readinto(hop)
        micropython.heap_lock()
        return True


class _TracingLoop(Loop):
    """Follows each window's line with what the host needs to check it bit for bit."""

    def publish(self, window: int, line: bytearray) -> None:
        Loop.publish(self, window, line)
        micropython.heap_unlock()
        model = self.recogniser.model
        self.link.write(_TRACE % (hexlify(model.features.values), hexlify(model.classifier.scores)))
        micropython.heap_lock()


def replay(model: str, samples: str, recordings: "list[int]") -> None:
    """`recordings` gives the length of each in hops; they follow each other in the file `samples`."""
    loop = _TracingLoop(Recogniser(model), Link())
    source = Replay(samples)
    hello(loop.link, loop.recogniser)
    for source.hops in recordings:
        if steps := loop.recogniser.model.steps:
            steps.state[0] = 0  # each recording is counted on its own
        micropython.heap_lock()
        try:
            loop.run(source)
        finally:
            micropython.heap_unlock()

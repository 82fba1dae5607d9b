"""Streams recordings from a file through the recogniser and its report, with the heap locked."""

from binascii import hexlify

import micropython

from ..inference.activities import ActivityRecogniser
from ..serial.hello import hello
from ..serial.link import Link
from ..serial.window_line import WindowLine

_TRACE = b'{"event":"trace","features":"%s","scores":"%s"}\r\n'  # the arrays' own bytes, in hex


def replay(model: str, samples: str, recordings: "list[int]") -> None:
    """`recordings` gives the length of each in hops; they follow each other in the file `samples`.

    Each window's line is followed by what the host needs to check it bit for bit.
    """
    recogniser, link = ActivityRecogniser(model), Link()
    report, stages = WindowLine(recogniser), recogniser.model
    hello(link, recogniser)
    with open(samples, "rb") as file:
        for hops in recordings:
            recogniser.restart()
            if stages.steps:
                stages.steps.state[0] = 0  # each recording is counted on its own
            for hop in range(hops):
                file.readinto(recogniser.hop)
                micropython.heap_lock()
                try:
                    line = report.fill(hop - 1) if recogniser.step() else None
                finally:
                    micropython.heap_unlock()
                if line:
                    link.write(line)
                    link.write(_TRACE % (hexlify(stages.features.values), hexlify(stages.classifier.scores)))

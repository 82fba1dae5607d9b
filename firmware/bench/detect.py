"""Streams recordings from a file through a detector, with the heap locked, and says what each hop cost."""

from binascii import hexlify

import micropython

from .timing import in_use

_MOMENT = b'{"event":"moment","frame":%d,"found":%d,"confidence":%d,"features":"%s","scores":"%s"}\r\n'


def replay(path: str, samples: str, recordings: "list[int]") -> None:
    """`recordings` gives the length of each in hops. Call it before anything else of the package is imported."""
    before = in_use()
    from ..inference.arrays import zeros
    from ..inference.detector import FRAMES, Detector
    from ..inference.features.events import FRAME
    from ..inference.stopwatch import UNIT, lap
    from ..serial import detection_line
    from ..serial.link import Link

    detector, link = Detector(path), Link()
    lines, model, look = detection_line.lay_out(detector), detector.model, detector.look
    link.send("memory", ram=in_use() - before, temperature=UNIT)
    hop, laps = zeros("h", 384), zeros("i", 2)
    with open(samples, "rb") as file:
        for hops in recordings:
            detector.forget()
            for number in range(hops):
                file.readinto(hop)
                spent, more = 0, True
                while more:
                    micropython.heap_lock()
                    try:
                        lap(laps, 0)
                        more = look(hop, 64 * number, FRAMES)
                        line = detection_line.fill(lines, detector) if more and detector.found >= 0 else None
                        lap(laps, 1)
                    finally:
                        micropython.heap_unlock()
                    spent += laps[1]
                    if more:
                        frame = FRAMES * number + model.features.state[FRAME] - 1
                        arrays = (hexlify(model.features.values), hexlify(model.classifier.scores))
                        link.write(_MOMENT % ((frame, detector.found, detector.confidence) + arrays))
                    if line:
                        link.write(line)
                link.write(b'{"event":"hop","spent":%d}\r\n' % spent)

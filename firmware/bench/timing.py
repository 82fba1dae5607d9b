"""Measures the time, memory and allocation of a model, and the memory of a detector."""

import gc
import time


def heap_in_use() -> int:
    gc.collect()
    return gc.mem_alloc()


def measure(model: str, samples: str) -> None:
    """Call it before anything else of the package is imported, so that the code counts as RAM in use."""
    before = heap_in_use()
    from .. import import_and_unload
    from ..inference.activities import ActivityRecogniser
    from ..serial.link import Link
    from ..serial.window_line import WindowLine

    recogniser, link = ActivityRecogniser(model), Link()
    fill, send = WindowLine(recogniser).fill, link.send
    ram = heap_in_use() - before

    import_and_unload("serial.hello").hello(link, recogniser.model, stages=[stage for stage, _ in recogniser.stages])
    allocated = 0
    with open(samples, "rb") as file:
        while file.readinto(recogniser.hop):
            gc.disable()
            start = gc.mem_alloc()
            line = fill(0) if recogniser.process(0) else None
            allocated += gc.mem_alloc() - start
            gc.enable()
            if line:
                send("laps", laps=[recogniser.results[word] for _, word in recogniser.stages])
                time.sleep_ms(2)  # This lets the USB interrupts finish outside the next window.
    send("memory", ram=ram, allocated=allocated)


def measure_detector_memory(path: str) -> None:
    """Call this one, too, before anything else of the package is imported."""
    before = heap_in_use()
    from ..inference.detector import Detector
    from ..serial.detection_line import DetectionLine
    from ..serial.link import Link

    link, _line = Link(), DetectionLine(Detector(path, print))
    link.send("memory", ram=heap_in_use() - before)

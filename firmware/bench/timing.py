"""Runs a model over a file of samples, and reports its time, memory and allocation."""

import gc
import time


def in_use() -> int:
    gc.collect()
    return gc.mem_alloc()


def measure(model: str, samples: str) -> None:
    """Call it before anything else of the package is imported, so that its code counts as RAM in use."""
    before = in_use()
    from .. import import_and_unload
    from ..inference.activities import ActivityRecogniser
    from ..serial.link import Link
    from ..serial.window_line import WindowLine

    recogniser, link = ActivityRecogniser(model), Link()
    fill, send = WindowLine(recogniser).fill, link.send
    ram = in_use() - before

    import_and_unload("serial.hello").hello(link, recogniser, stages=[stage for stage, _ in recogniser.stages])
    allocated = 0
    with open(samples, "rb") as file:
        while file.readinto(recogniser.hop):
            gc.disable()
            start = gc.mem_alloc()
            line = fill(0) if recogniser.step() else None
            allocated += gc.mem_alloc() - start
            gc.enable()
            if line:
                send("laps", laps=[recogniser.results[word] for _, word in recogniser.stages])
                time.sleep_ms(2)  # lets the USB interrupts finish outside the next window
    send("memory", ram=ram, allocated=allocated)

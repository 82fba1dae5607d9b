"""Runs a model over a file of samples, and reports its time, memory and allocation."""

import gc
import time


def _in_use() -> int:
    gc.collect()
    return gc.mem_alloc()


def measure(model: str, samples: str) -> None:
    """Call it before anything else of the package is imported, so that its code counts as RAM in use."""
    before = _in_use()
    from ..recognise.recogniser import Recogniser
    from ..wire.link import Link
    from ..wire.report import hello
    from ..worn.loop import Loop

    loop = Loop(Recogniser(model), Link())
    ram = _in_use() - before

    recogniser, fill, send = loop.recogniser, loop.fill_line, loop.link.send
    hello(loop.link, recogniser, stages=[stage for stage, _ in recogniser.stages])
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

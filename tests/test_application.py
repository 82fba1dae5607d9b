"""The worn board's program on unix MicroPython, with a simulated chip and clock."""

import itertools
from collections import Counter

import pytest
from support import deployed, needs_unix, on_rig, person

from trainer import models
from trainer.inference import model_file

pytestmark = needs_unix

SOAK = """
import gc, json

def stop_reading():
    rig.reading = False

def read_again():
    rig.reading = True

def weigh():
    gc.collect()
    print(json.dumps({"event": "weighed", "heap": gc.mem_alloc()}))

def day():
    for hour in range(0, 24 * 3600, 3600):
        yield from (
            (hour + 300, rig.unplug), (hour + 330, rig.plug_in),
            (hour + 900, rig.hold_bus),
            (hour + 1500, lambda: rig.stall(5)),
            (hour + 2100, stop_reading), (hour + 2200, read_again),
            (hour + 2700, rig.plug_in),
            (hour + 3500, weigh),
        )
    yield 24 * 3600, rig.interrupt

rig = Rig("Mpu6050", 50, 0.02, start_ms=2**30 - 5000 * 1000)  # the ticks wrap in the second hour
rig.schedule(day())
rig.wear()
"""


@pytest.fixture
def board_files(model_path):
    return deployed(models.load(model_path), watchdog=True)


def test_a_day_of_faults(board_files):
    """The heap is an RP2040's, and holds the simulator too."""
    lines = on_rig(SOAK, person(9, seconds=4).samples, board_files, heap="200K")
    by_event = {event: [line for line in lines if line.get("event") == event] for event in (None, "gap", "dropped")}
    errors = Counter(line["code"] for line in lines if line.get("event") == "error")
    assert errors == {"bus": 48, "no_sensor": 24, "overflow": 24, "stalled": 24}
    assert (len(by_event["gap"]), len(by_event["dropped"])) == (4 * 24, 24)
    assert lines[-1]["event"] == "repl"

    # Every sample of the day is in a window, in the hop that restarts after a gap, or counted as lost.
    hops = len(by_event[None]) + sum(line["lines"] for line in by_event["dropped"]) + len(by_event["gap"]) + 1
    assert 64 * hops + sum(line["lost"] for line in by_event["gap"]) == pytest.approx(24 * 3600 * 50, abs=128)
    assert by_event[None][-1]["window"] == pytest.approx(24 * 3600 / 1.28, abs=4)

    stream = [line for line in lines if line.get("event") in (None, "gap")]
    for before, gap, after in zip(stream, stream[1:], stream[2:], strict=False):
        if "lost" in gap:
            assert after["window"] >= before["window"] + 2 + gap["lost"] // 64, "a window spans the gap"

    weights = [line for line in lines if line.get("event") == "weighed"]
    assert max(w["heap"] for w in weights[12:]) <= max(w["heap"] for w in weights[:12]) + 1024  # the chip's FIFO


def test_running_allocates_nothing(board_files):
    """With the heap locked everywhere but inside the simulator, through two writes of the log."""
    script = """
import micropython
rig = Rig("Lsm6dsox", 50)

class Unlocking:
    armed = False
    def __init__(self, method):
        self.method = method
    def __call__(self, a, b=None, c=None):
        micropython.heap_lock()
        while micropython.heap_unlock():
            pass
        self.method(a) if b is None else self.method(a, b, c)
        if Unlocking.armed:
            micropython.heap_lock()

rig.bus.readfrom_mem_into = Unlocking(rig.bus.readfrom_mem_into)  # A driver looks this up only once.

def lock():
    Unlocking.armed = True
    rig.sleep_ms = Unlocking(rig.sleep_ms)

rig.schedule([(65, lock), (200, rig.interrupt)])
rig.wear()
"""
    lines = on_rig(script, person(9).samples, board_files)
    assert [line["event"] for line in lines if "event" in line] == ["hello", "repl"]
    assert len(lines) > 70


def test_light_sleep_that_wakes_early_loses_nothing(model_path):
    script = """
rig = Rig("Mpu6050", 50)
import machine

def lightsleep(ms):
    assert ms > 0
    rig.sleep_ms(min(ms, 7))

machine.lightsleep = lightsleep
rig.schedule([(10, lambda: rig.stall(3)), (20, rig.interrupt)])
rig.wear()
"""
    lines = on_rig(script, person(9).samples, deployed(models.load(model_path), light_sleep=True))
    assert [line["code"] for line in lines if "code" in line] == ["overflow"]
    assert lines[-2]["window"] > 10


@pytest.mark.parametrize(("content", "cause"), [(None, "missing"), (b"VHAR" + bytes(40), "corrupt")])
def test_a_bad_model_is_reported_until_it_is_mended(model_path, content, cause):
    files = deployed(models.load(model_path))
    files["good.vhm"] = files.pop("viperhar/model.vhm")
    if content:
        files["viperhar/model.vhm"] = content
    script = """
import os
rig = Rig("Mpu6050", 50)
rig.schedule([(3, lambda: os.rename("good.vhm", "viperhar/model.vhm")), (10, rig.interrupt)])
rig.wear()
"""
    lines = on_rig(script, person(9).samples, files)
    assert lines[0]["code"] == "model"
    assert cause in lines[0]["message"]
    hellos = [line.get("model") for line in lines if line.get("event") == "hello"]
    good_id = model_file.model_id(models.load(model_path))
    assert [model for model, _ in itertools.groupby(hellos)] == [None, good_id]
    assert lines[-2]["activity"] == "lie"

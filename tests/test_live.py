"""The board's API for users' programs, through the examples in the docs."""

import json

import numpy as np
import pytest
from support import MOTIONS, ROOT, deployed, needs_unix, person, rig_files

from host_tools.targets import unix
from trainer.inference import model_file
from trainer.recording import Recording

pytestmark = needs_unix

RUN = """
import time
from rig import Rig
rig = Rig("Mpu6050", 50, start_ms=time.ticks_ms() + 1000)  # asyncio stamps its first task by the real clock
rig.schedule([%s (%d, rig.interrupt)])
try:
    import example
except KeyboardInterrupt:
    pass
"""
STROLL = person(9, motions={name: MOTIONS[name] for name in ("stand", "walk")}).samples


def run(example, seconds, samples=STROLL, events=""):
    files = deployed(model_file.load("everyday"), keep_main=True)
    files["example.py"] = (ROOT / "docs" / "examples" / f"{example}.py").read_bytes()
    return list(unix.run(RUN % (events, seconds), rig_files(samples) | files, heap="8M"))


def test_a_loop_gives_the_hosts_answers():
    model, lines = model_file.load("everyday"), run("light", 40)
    assert len(lines) == pytest.approx(40 / 1.28 - 1, abs=2)
    assert lines == [model.names[n] for n in model.trace(Recording("", STROLL)).activity[: len(lines)]]
    assert {"resting", "walking"} <= set(lines)


def test_a_fault_is_told_and_mended():
    lines = run("light", 18, events="(6, rig.unplug), (10, rig.plug_in),")
    assert any("no IMU answers" in line for line in lines)
    assert lines[-1] == "resting"


def test_polling():
    steps = [json.loads(line.split()[0]) for line in run("pedometer", 40)]
    assert steps == model_file.load("everyday").trace(Recording("", STROLL)).steps[: len(steps)].tolist()
    assert steps[-1] > 20


def test_asyncio():
    assert run("reminder", 70 * 60, np.tile(STROLL[:900], (2, 1))) == ["Time to move"] * 2

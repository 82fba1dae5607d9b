"""`Recogniser` and `Wearable`, on a board that holds only what `deploy` put there."""

import json
import re

import numpy as np
import pytest
from support import MOTIONS, ROOT, deployed, fall, gesturing, needs_unix, on_rig, person, rig_files

import viperhar
from host_tools.targets import replay, unix
from trainer.inference import model_file
from trainer.recording import Recording

pytestmark = needs_unix

EVERYDAY, WAIST, FALLS = map(viperhar.load, ("everyday", "waist", "falls"))
STROLL = person(9, motions={name: MOTIONS[name] for name in ("stand", "walk")}).samples
GESTURES = gesturing(9, 4)

FEED = """
import json
from array import array
from viperhar.feed import Recogniser
recogniser, samples = Recogniser(%s), array("h", open("samples.bin", "rb").read())
for at in range(0, len(samples), 6):
    if recogniser.add(*samples[at : at + 6]):
        print(json.dumps([recogniser.activity, recogniser.steps, recogniser.detections]))
"""


def fed(arguments, files, samples):
    lines = unix.run(FEED % arguments, files | {"samples.bin": replay.motion_bytes(samples)})
    activities, steps, detections = zip(*map(json.loads, lines), strict=True)
    return list(zip(activities, steps, strict=True)), [tuple(found) for window in detections for found in window]


def test_a_model_and_a_detector_that_were_copied_by_hand():
    files = deployed(WAIST, keep_main=True) | {"m.vhm": model_file.encode(EVERYDAY), "d.vhm": model_file.encode(FALLS)}
    windows, detections = fed("'m.vhm', events=['d.vhm']", files, fall().samples)
    assert windows == [(p.activity, p.steps) for p in viperhar.predict(EVERYDAY, fall())]
    assert detections == viperhar.detect(FALLS, fall())


def test_a_papers_model_that_was_not_deployed_names_the_remedy(trained):
    files = deployed(WAIST, keep_main=True) | {"m.vhm": model_file.encode(trained("hierarchy"))}
    with pytest.raises(viperhar.ViperharError, match=r"ModelError.*deploy"):
        fed("'m.vhm'", files, STROLL)


@pytest.mark.parametrize(("arguments", "count"), [("", 1), ("events=[]", 0)])
def test_an_empty_list_leaves_out_the_deployed_detectors(arguments, count):
    assert len(fed(arguments, deployed(EVERYDAY, [FALLS], keep_main=True), fall().samples)[1]) == count


def test_the_documented_program_gives_what_the_host_gives(trained):
    model, recording = trained("compact"), person(9, seconds=4)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.DOTALL)
    (program,) = [block for block in blocks if "viperhar.feed" in block]
    lines = unix.run(f"samples = lambda: {recording.samples.tolist()}\n" + program, deployed(model, keep_main=True))
    assert list(lines) == [f"{p.activity} {p.confidence}" for p in viperhar.predict(model, recording)]


def test_a_wearable_lists_the_detections_with_each_window(detector):
    script = f"""
rig = Rig("Mpu6050", 50)
from viperhar.live import Wearable
for _, wearer in zip(range({GESTURES.windows}), Wearable()):
    for found in wearer.detections:
        print(json.dumps(found[:2]))
"""
    expected = [[name, pytest.approx(sample, abs=4)] for name, sample, _ in viperhar.detect(detector, GESTURES)]
    assert on_rig(script, GESTURES.samples, deployed(EVERYDAY, [detector], keep_main=True)) == expected


WEARABLE_CALLING = f"""
rig = Rig("Mpu6050", 50)
from viperhar.live import Wearable
tell = lambda name, sample, confidence: print(json.dumps([name, rig.seconds() - rig.chip.origin]))
for _ in zip(range({GESTURES.windows}), Wearable(on_detection=tell)):
    pass
"""
RECOGNISER_CALLING = """
from array import array
from viperhar.feed import Recogniser
recogniser = Recogniser(on_detection=lambda name, sample, confidence: print(json.dumps([name, at / 6 / 50])))
samples = array("h", open("motion.bin", "rb").read())
for at in range(0, len(samples), 6):
    recogniser.add(*samples[at : at + 6])
"""


@pytest.mark.parametrize(("calibrated", "seconds"), [(False, 1), (True, 1 + 1.28)])
@pytest.mark.parametrize("script", [WEARABLE_CALLING, RECOGNISER_CALLING], ids=["Wearable", "Recogniser"])
def test_a_callback_hears_of_a_gesture_as_soon_as_the_application_would(detector, script, calibrated, seconds):
    files, samples = deployed(EVERYDAY, [detector], keep_main=True), GESTURES.samples
    if calibrated:
        files["viperhar/rotation.json"] = b'{"version": 1, "matrix": [0, 16384, 0, -16384, 0, 0, 0, 0, 16384]}'
        samples = samples[:, [1, 0, 2, 4, 3, 5]] * [-1, 1, 1, -1, 1, 1]
    names, times = zip(*on_rig(script, samples, files), strict=True)
    assert list(names) == [name for _, _, name in GESTURES.stretches]
    assert max(np.array(times) - [stop / 50 for _, stop, _ in GESTURES.stretches]) < seconds


RUN_EXAMPLE = """
import time
from rig import Rig
rig = Rig("Mpu6050", 50, start_ms=time.ticks_ms() + 1000)  # asyncio stamps its first task by the real clock.
rig.schedule([%s (%d, rig.interrupt)])
try:
    import example
except KeyboardInterrupt:
    pass
"""


def run_example(name, seconds, samples=STROLL, events=""):
    files = deployed(EVERYDAY, keep_main=True) | {
        "example.py": (ROOT / "docs" / "examples" / f"{name}.py").read_bytes()
    }
    return list(unix.run(RUN_EXAMPLE % (events, seconds), rig_files(samples) | files, heap="8M"))


def test_a_loop_gives_the_hosts_answers():
    lines = run_example("light", 40)
    assert len(lines) == pytest.approx(40 / 1.28 - 1, abs=2)
    assert lines == [p.activity for p in viperhar.predict(EVERYDAY, Recording("", STROLL))][: len(lines)]
    assert {"resting", "walking"} <= set(lines)


def test_a_fault_is_told_and_mended():
    lines = run_example("light", 18, events="(6, rig.unplug), (10, rig.plug_in),")
    assert any("no IMU answers" in line for line in lines)
    assert lines[-1] == "resting"


def test_polling():
    steps = [json.loads(line.split()[0]) for line in run_example("pedometer", 40)]
    assert steps == [p.steps for p in viperhar.predict(EVERYDAY, Recording("", STROLL))][: len(steps)]
    assert steps[-1] > 20


def test_asyncio():
    assert run_example("reminder", 70 * 60, np.tile(STROLL[:900], (2, 1))) == ["Time to move"] * 2

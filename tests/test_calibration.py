import json
from dataclasses import replace

import numpy as np
import pytest
from releases import FIRST
from scipy.spatial.transform import Rotation as Turn
from support import TARGETS, hard_inputs, needs_hapt, person, write_csv

from host_tools import targets
from trainer import calibration, metrics, models
from trainer.errors import ViperharError
from trainer.inference.rotation import Rotation
from trainer.recording import Recording

ERROR_DEGREES = 3
TURNS = [Rotation.of(turn.as_matrix()) for turn in Turn.random(5, rng=0)]
UPRIGHT = replace(person(1), stretches=())


def part(*activities):
    spans = {activity: slice(start, stop) for start, stop, activity in person(1).stretches}
    return Recording("part", np.vstack([UPRIGHT.samples[spans[activity]] for activity in activities]))


@pytest.mark.parametrize("second", ["walk", "lie"])
@pytest.mark.parametrize("turn", TURNS)
def test_a_turn_is_undone(turn, second):
    recording = part("stand", second)
    found = calibration.align(calibration.observe([turn.rotate(recording)]), calibration.observe([recording]))
    assert found.after(turn).degrees < ERROR_DEGREES


@pytest.mark.parametrize(("activities", "cause"), [(["walk"], "never stood still"), (["stand"], "neither walked")])
def test_too_little_to_go_on(activities, cause):
    with pytest.raises(ViperharError, match=cause):
        calibration.observe([part(*activities)])


def test_axes_by_hand(cli, tmp_path):
    cli.json("calibrate", "--axes", "y,-x,z", "-o", tmp_path / "turn.json")
    assert json.loads((tmp_path / "turn.json").read_text()) == json.loads((FIRST / "rotation.json").read_text())
    turned = Rotation.load(FIRST / "rotation.json").rotate(Recording("r", np.array([[1, 2, 3, 4, 5, 6]], np.int16)))
    assert turned.samples.tolist() == [[2, -1, 3, 5, -4, 6]]
    for axes in ("x,y", "x,x,z", "y,x,z"):
        assert "--axes" in cli.error("calibrate", "--axes", axes, "-o", tmp_path / "turn.json")


def test_a_turned_recording_is_recognised_once_calibrated(cli, model_path, tmp_path):
    files = {
        "like": part("stand", "walk"),
        "now": TURNS[0].rotate(part("stand", "walk")),
        "day": TURNS[0].rotate(person(9)),
    }
    like, now, day = (write_csv(tmp_path / f"{name}.csv", recording) for name, recording in files.items())
    cli.json("calibrate", now, "--like", like, "-o", tmp_path / "turn.json")
    assert cli.json("evaluate", model_path, day, "--rotation", tmp_path / "turn.json")["accuracy"] > 0.95
    assert cli.json("evaluate", model_path, day)["accuracy"] < 0.8


@pytest.mark.parametrize("on", TARGETS)
def test_the_firmware_turns_samples_as_the_host_does(on):
    hop = Recording("hop", np.vstack([recording.samples[:8] for recording in hard_inputs()[2:10]]))
    script = f"""
from array import array
from viperhar.inference.rotation import rotate
hop = array("h", {hop.samples.ravel().tolist()})
rotate(hop, array("h", {TURNS[0].matrix.ravel().tolist()}))
print(list(hop))
"""
    assert json.loads(*targets.run(on, script, {})) == TURNS[0].rotate(hop).samples.ravel().tolist()


@needs_hapt
def test_the_waist_reference_is_the_training_peoples_mean(hapt):
    seen = [
        calibration.observe([r])
        for r in hapt[1]
        if {"standing", "walking", "laying"} <= {s.activity for s in r.stretches}
    ]
    assert calibration.WAIST.gait == pytest.approx(np.mean([wearing.gait for wearing in seen], axis=0), abs=0.001)
    assert calibration.WAIST.up == pytest.approx(np.mean([wearing.up for wearing in seen], axis=0), abs=0.02)


@needs_hapt
def test_turned_test_people_come_within_two_points(hapt):
    model = models.load("waist")
    turned = [TURNS[int(r.subject) % len(TURNS)].rotate(r) for r in hapt[0]]
    straight, calibrated = (
        metrics.evaluate(model, recordings).accuracy for recordings in (hapt[0], calibration.by_person(turned))
    )
    assert calibrated > straight - 0.02

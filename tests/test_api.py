"""The Python API of docs/python.md, on a computer."""

import inspect
import json
import pickle
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import MOTIONS, ROOT, fall, gesturing, person, write_csv

import viperhar
from host_tools.cli import _parser
from viperhar import ViperharError

EVERYDAY, FALLS = viperhar.load("everyday"), viperhar.load("falls")
PEOPLE = [person(n, seconds=14) for n in range(3)]


@pytest.mark.parametrize("length", [364, 365, 447, 448, 636])
def test_a_fall_is_found_however_soon_the_recording_ends(length):
    cut = replace(fall(), samples=fall().samples[:length])
    assert [found.name for found in viperhar.detect(FALLS, cut)] == ["fall"]


def test_a_prediction_keeps_its_steps():
    predictions = viperhar.predict(EVERYDAY, person(9, motions={"walk": MOTIONS["walk"]}))
    last = predictions[-1]
    assert last.steps > 20
    assert pd.DataFrame(predictions).iloc[-1].to_dict() == last._asdict()
    assert json.loads(json.dumps(last)) == np.array(last, object).tolist() == list(last)
    assert list(last._asdict()) == ["window", "activity", "raw", "confidence", "steps"]
    assert f"steps={last.steps}" in repr(last)
    assert (last._replace(window=0).steps, last._replace(steps=1).steps) == (last.steps, 1)
    assert pickle.loads(pickle.dumps(last)).steps == last.steps
    assert last == (last.window, last.activity, last.raw, last.confidence)


def test_read_takes_a_rotation(cli, tmp_path):
    cli.json("calibrate", "--axes", "y,-x,z", "-o", tmp_path / "turn.json")
    (turned,) = viperhar.read(write_csv(tmp_path / "me.csv", person(1)), rotation=tmp_path / "turn.json")
    np.testing.assert_array_equal(turned.samples[:, 0], person(1).samples[:, 1])


def test_read_splits_a_data_set_as_the_commands_do():
    test, train = ({r.subject for r in viperhar.read("watch", split=split)} for split in ("test", "train"))
    assert (test, len(train), test & train) == ({"8", "9", "10"}, 7, set())


def test_one_activity_needs_no_list():
    assert viperhar.predict(viperhar.train(PEOPLE, steps="walk"), person(9))[-1].steps > 20


def test_a_detector_is_scored_as_the_command_scores_it(cli, detector, tmp_path):
    viperhar.save(detector, tmp_path / "wand.vhm")
    data = write_csv(tmp_path / "me.csv", gesturing(9, 3))
    score, printed = viperhar.evaluate(detector, viperhar.read(data)), cli.json("evaluate", tmp_path / "wand.vhm", data)
    assert isinstance(score, viperhar.EventEvaluation)
    assert (score.events, score.found, score.false_detections) == (9, 9, 0)
    assert all(getattr(score, key) == printed[key] for key in ("accuracy", "missed", "hours", "false_per_hour"))


def test_describe_says_what_inspect_says(cli):
    for name in ("everyday", "falls"):
        assert viperhar.describe(viperhar.load(name)) == cli.json("inspect", name)


def test_a_calibration_is_found_saved_and_applied(cli, tmp_path):
    upright = person(1, motions={"standing": MOTIONS["stand"], "walking": MOTIONS["walk"]})
    worn = replace(upright, samples=upright.samples[:, [1, 2, 0, 4, 5, 3]])
    rotation = viperhar.calibrate([worn], like=[upright])
    assert rotation.degrees == pytest.approx(120, abs=1)
    viperhar.save(rotation, tmp_path / "turn.json")
    (turned,) = viperhar.read(write_csv(tmp_path / "me.csv", worn), rotation=tmp_path / "turn.json")
    np.testing.assert_allclose(turned.samples, upright.samples, atol=8)


def flags_of(command):
    (commands,) = _parser(command)._subparsers._group_actions
    return {action.dest for action in commands.choices[command]._actions if action.option_strings}


def test_every_option_of_the_train_command_has_a_keyword():
    functions = (viperhar.train, viperhar.train_events, viperhar.read)
    keywords = {name for function in functions for name in inspect.signature(function).parameters}
    keywords |= set(viperhar.ReadOptions.__annotations__)
    only_for_a_command = {"help", "json", "output", "events", "test_subjects", "baseline"}
    assert flags_of("train") - keywords == only_for_a_command


BAD_CALLS = {
    "a model, not a detector": lambda: viperhar.detect(EVERYDAY, PEOPLE[0]),
    "a detector, not a model": lambda: viperhar.predict(FALLS, PEOPLE[0]),
    "model must be": lambda: viperhar.predict("everyday", PEOPLE[0]),
    "recording must be": lambda: viperhar.predict(EVERYDAY, PEOPLE),
    "recordings must be": lambda: viperhar.train("watch"),
    "no recordings": lambda: viperhar.evaluate(EVERYDAY, []),
    "no option 'rat'": lambda: viperhar.read("watch", rat=100),
    "rate must be a number": lambda: viperhar.read("watch", rate="fast"),
    "data must be": lambda: viperhar.read(3),
    "split must be": lambda: viperhar.read("watch", split="tests"),
    "No such file": lambda: viperhar.read("watch", rotation="nosuch.json"),
    "seed must be a whole number": lambda: viperhar.train(PEOPLE, seed=1.5),
    "max_bytes must be a whole number": lambda: viperhar.train_events(PEOPLE, max_bytes="small"),
    "steps must be": lambda: viperhar.train(PEOPLE, steps=[1]),
    "path must be": lambda: viperhar.load(None),
    "no folder": lambda: viperhar.save(EVERYDAY, "/no/such/folder/m.vhm"),
    "rows of 3 or 6": lambda: viperhar.from_arrays([[1, 2, 3], [4, 5]]),
    "16-bit": lambda: viperhar.predict(EVERYDAY, viperhar.Recording("floats", np.full((200, 3), 0.5))),
}


@pytest.mark.parametrize("cause", BAD_CALLS)
def test_bad_input_raises_an_error_that_names_the_cause(cause):
    with pytest.raises(ViperharError, match=cause):
        BAD_CALLS[cause]()


def test_numpys_numbers_and_any_iterable_are_taken():
    model = viperhar.train(iter(PEOPLE), seed=np.int64(1), max_bytes=np.int32(900), any_orientation=np.False_)
    assert viperhar.evaluate(model, (recording for recording in PEOPLE)).accuracy > 0.9


def test_arrays_in_the_wrong_unit_are_refused():
    values = person(1).samples / np.repeat([4096, 16], 3)
    assert (viperhar.from_arrays(values, "Walk").samples == person(1).samples).all()
    with pytest.raises(ViperharError, match="m/s2"):
        viperhar.from_arrays(values * 9.81)


@pytest.mark.parametrize("name", viperhar.__all__)
def test_every_public_name_is_documented(name):
    member, manual = getattr(viperhar, name), (ROOT / "docs" / "python.md").read_text()
    assert re.search(rf"`{name}\b", manual)
    assert member.__doc__
    assert not member.__doc__.startswith(f"{name}("), "that is a dataclass's automatic docstring"
    if inspect.isfunction(member):
        assert [name for name in inspect.signature(member).parameters if name not in member.__doc__] == []


def test_the_documented_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    on_a_computer = (ROOT / "docs" / "python.md").read_text().partition("## On a board")[0]
    printed = []
    exec("\n".join(re.findall(r"```python\n(.*?)```", on_a_computer, re.DOTALL)), {"print": printed.append})
    accuracy, prediction, false_per_hour, scores = printed
    assert min(accuracy, *scores) > 0.7
    assert (prediction.window, false_per_hour) == (0, 0)

"""What a release promised (docs/python.md, "What stays stable"), checked against samples that it made.

Nothing in samples/ is ever regenerated. A release that adds to the promises adds files of its own.
"""

import inspect
import json
from dataclasses import replace

import numpy as np
import pytest
from serial_rig import emulating, unix_board
from support import SAMPLES, needs_rp2040, needs_unix, person, write_csv

import viperhar
from host_tools import cli as command_line
from host_tools.deploy import board as boards
from host_tools.deploy import bundle
from host_tools.targets import replay, unix
from host_tools.wire import journal, tape
from trainer.recording import Recording


def stored(name):
    return json.loads((SAMPLES / name).read_text())


OPTIONS, KEYS, NAMES = stored("v1-options.json"), stored("v1-json-keys.json"), stored("v1-python.json")
ANSWERS, BOARD = stored("v1-answers.json"), stored("v1-board.json")
MOTION = Recording("motion", np.fromfile(SAMPLES / "v1-motion.bin", "<i2").reshape(-1, 6))


def options_of(command):
    """Each flag and positional argument, as `takes`, `default`, `choices` and `required`."""
    (commands,) = command_line._parser(command)._subparsers._group_actions
    found = {}
    for action in commands.choices[command]._actions:
        default = None if action.default == "==SUPPRESS==" else json.loads(json.dumps(action.default, default=str))
        for name in action.option_strings or [f"argument {sum(not key.startswith('-') for key in found) + 1}"]:
            found[name] = [action.nargs, default, sorted(action.choices or ()), action.required]
    return found


@pytest.mark.parametrize("command", OPTIONS)
def test_every_option_is_still_taken(command):
    now = options_of(command)
    for name, (takes, default, choices, required) in OPTIONS[command].items():
        assert name in now, f"{command} has lost {name}"
        now_takes, now_default, now_choices, now_required = now.pop(name)
        assert now_takes == takes or (takes, now_takes) in ((None, "?"), (None, "+"), ("+", "*")), name
        assert now_default == default, name
        assert not now_choices or (choices and set(choices) <= set(now_choices)), name
        assert required or not now_required, name
    assert not [name for name, (*_, required) in now.items() if required]


def keys_of(value, path=""):
    """Each key's path and JSON type, but not those of the tables whose keys are the user's own words."""
    kinds = {bool: "boolean", int: "number", float: "number", str: "string", list: "array", dict: "object"}
    found = {}
    for key, item in value.items():
        found[path + key] = kinds.get(type(item))
        if key in ("stages", "battery", "settings") and item:
            found |= keys_of(item, f"{path}{key}.")
    return found


def assert_keys_kept(name, result):
    now = keys_of(result)
    for key, kind in KEYS[name].items():
        assert key in now, f"{name} has lost {key}"
        assert kind in (None, now[key]), f"{key} of {name}"


@needs_unix
def test_json_keys_of_the_commands_that_need_no_board(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VIPERHAR_DATA", str(tmp_path))
    write_csv(tmp_path / "people.csv", *map(person, (1, 2, 3)))
    for words in (
        "train people.csv -o m.vhm --test-subjects 3",
        "train people.csv -o p.vhm --test-subjects 3 --method paper --baseline",
        "evaluate m.vhm people.csv",
        "run m.vhm people.csv",
        "run m.vhm people.csv --on unix",
        "inspect m.vhm",
        "inspect people.csv",
        "bench m.vhm --on unix",
        "calibrate --axes y,-x,z -o turn.json",
        "deploy --board pico --out folder",
        "demo -o demo.vhm",
    ):
        assert_keys_kept(words, cli.lines(*words.split())[0])
    (tmp_path / "hapt.zip").touch()
    assert_keys_kept("download hapt", cli.json("download", "hapt"))


@pytest.mark.long
@needs_rp2040
def test_json_keys_of_bench_with_cycles(cli):
    assert_keys_kept("bench on rp2040", cli.json("bench", "waist", "--on", "rp2040", "--no-float"))


@needs_unix
def test_json_keys_of_emulate(tmp_path):
    with emulating(write_csv(tmp_path / "me.csv", person(1)), "--on", "unix", "--json") as (line, _):
        assert_keys_kept("emulate", json.loads(line))


@needs_unix
def test_a_deploy_over_a_board_of_the_first_release(cli, tmp_path):
    """Its modules are stood in for by files that no board could import."""
    flash = tmp_path / "flash"
    kept = {
        "viperhar/rotation.json": (SAMPLES / "v1-rotation.json").read_bytes(),
        "viperhar/activity.old": (SAMPLES / "v1-activity.old").read_bytes(),
        "viperhar/activity.log": (SAMPLES / "v1-activity.log").read_bytes(),
    }
    unix.write_files(flash, dict.fromkeys(BOARD["files"], b"stale") | kept | {"main.py": BOARD["main.py"].encode()})
    with unix_board(tmp_path, person(9).samples) as port:
        outcome = cli.json("deploy", "--board", "pico", "--port", port)
        assert_keys_kept("deploy", outcome)
        assert not outcome["warnings"], "the board is calibrated"
        assert outcome["backup"] is None, "the release's main.py was taken for the user's"
        assert_keys_kept("monitor", cli.lines("monitor", "--port", port, "--count", 2)[0])
        assert_keys_kept("log", cli.json("log", "-o", tmp_path / "log.csv", "--port", port))
        words = ("-o", tmp_path / "me.csv", "--activities", "a", "--rounds", 1, "--seconds", 1, "--countdown", 1)
        assert_keys_kept("record", cli.json("record", *words, "--port", port))

    wanted = set(bundle.bundle(viperhar.load("waist"), boards.load("pico"), bundle.Choices(), "x64")) | set(kept)
    folders = {str(folder) for path in wanted for folder in (flash / path).parents if flash in folder.parents}
    assert {str(path) for path in flash.rglob("*")} == {str(flash / path) for path in wanted} | folders
    for path, content in kept.items():
        assert (flash / path).read_bytes().startswith(content)

    before = (SAMPLES / "v1-activity.csv").read_text().splitlines()
    now = [line.split(",")[:4] for line in (tmp_path / "log.csv").read_text().splitlines()]
    assert now[: len(before)] == [line.split(",") for line in before]
    assert len(now) > len(before)


def signature_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)] for p in parameters]


def assert_calls_still_work(name, before, now):
    positional = [parameter for parameter in before if parameter[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional, name
    assert all(parameter in now for parameter in before), name
    assert all(parameter in before for parameter in now if parameter[2] == "required"), name


def test_the_python_names():
    assert set(NAMES["all"]) <= set(viperhar.__all__)
    for name, before in NAMES["signatures"].items():
        function = viperhar
        for part in name.split("."):
            function = getattr(function, part)
        assert_calls_still_work(name, before, signature_of(function))

    model, recording = viperhar.load(SAMPLES / "v1-compact.vhm"), person(9)
    window, activity, raw, confidence = prediction = viperhar.predict(model, recording)[0]
    assert (window, activity, raw, confidence) == tuple(
        getattr(prediction, n) for n in NAMES["attributes"]["Prediction"]
    )
    for instance in (model, recording, prediction, viperhar.evaluate(model, [recording])):
        kind = type(instance).__name__
        assert isinstance(instance, getattr(viperhar, kind))
        assert all(hasattr(instance, attribute) for attribute in NAMES["attributes"][kind]), kind
    assert recording.stretches[0] == (0, 1000, "lie")


def test_the_reading_options_are_still_keywords():
    options = {name[2:].replace("-", "_"): default for name, (_, default, *_) in OPTIONS["inspect"].items()}
    keywords = {name: default for name, default in options.items() if name in NAMES["read options"]}
    assert len(keywords) == len(NAMES["read options"])
    with pytest.warns(UserWarning, match="v1-recording"):
        first, second = viperhar.read(SAMPLES / "v1-recording.csv", **keywords)
    assert (first.subject, first.stretches, second.stretches) == ("anna", ((1, 3, "walking"),), ((0, 2, "=sit"),))
    assert first.samples[2].tolist() == [2048, 0, -1024, 16, 0, -40]


def in_words(answers):
    return " ".join(f"{activity}/{raw}/{confidence}" for activity, raw, confidence in answers)


@pytest.mark.parametrize("name", ANSWERS)
def test_stored_models_give_the_same_answers(name):
    assert in_words(p[1:] for p in viperhar.predict(viperhar.load(SAMPLES / name), MOTION)) == ANSWERS[name]


OWN_PROGRAM = """
from array import array
from viperhar.feed import Recogniser

recogniser = Recogniser(%s)
print(" ".join(recogniser.classes))
recogniser.add(ax=1, ay=2, az=3)
recogniser.add(1, 2, 3, gx=4, gy=5, gz=6)
recogniser.restart()
samples = array("h", open("samples.bin", "rb").read())
for at in range(0, len(samples), 6):
    if recogniser.add(*samples[at : at + 6]):
        print(recogniser.activity, recogniser.raw, recogniser.confidence)
"""


def own_program(argument, files, samples):
    classes, *lines = unix.run(OWN_PROGRAM % argument, files | {"samples.bin": replay.motion_bytes(samples)})
    return tuple(classes.split()), in_words(map(str.split, lines))


@needs_unix
@pytest.mark.parametrize("name", ANSWERS)
def test_a_board_program_gets_the_same_answers_from_a_stored_model(name):
    classes, answers = own_program("model='m.vhm'", {"m.vhm": (SAMPLES / name).read_bytes()}, MOTION.samples)
    assert (classes, answers) == (viperhar.load(SAMPLES / name).classes, ANSWERS[name])


@needs_unix
def test_a_board_program_uses_the_stored_settings_and_rotation():
    files = {f"viperhar/{name}.json": (SAMPLES / f"v1-{name}.json").read_bytes() for name in ("settings", "rotation")}
    files["viperhar/model.vhm"] = (SAMPLES / "v1-waist.vhm").read_bytes()
    as_worn = MOTION.samples[:, [1, 0, 2, 4, 3, 5]] * [-1, 1, 1, -1, 1, 1]  # the rotation is y,-x,z
    assert own_program("", files, as_worn)[1] == ANSWERS["v1-waist.vhm"]


def test_board_names_and_files():
    for name, pins in BOARD["boards"].items():
        board = boards.load(name)
        assert [board.arch, board.bus, board.sda, board.scl, list(board.hold)] == pins, name
    own = boards.load(str(SAMPLES / "v1-board.toml"))
    assert own == replace(own, arch="xtensawin", bus=0, sda=38, scl=39, hold=(4,), title="Mine", imu="MPU-6886")


def test_the_later_formats():
    answers, (model, detector) = stored("v2-answers.json"), map(viperhar.load, sorted(SAMPLES.glob("v[23]-*.vhm")))
    assert [[*p[1:], p.steps] for p in viperhar.predict(model, MOTION)] == answers["v2-everyday.vhm"]
    assert detector.trace(MOTION).scores.tolist() == answers["v3-detector.vhm"]
    entries = journal.entries((SAMPLES / "v2-activity.log").read_bytes())
    assert [list(map(str, entry)) for entry in entries] == answers["v2-activity.log"]
    hops = tape.hops((SAMPLES / "v1-raw.bin").read_bytes())
    assert [[hop.seconds, hop.samples.sum()] for hop in hops] == answers["v1-raw.bin"]

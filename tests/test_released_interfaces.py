"""Programs written against a release keep working (docs/python.md, "What stays stable").

Each release has a folder in samples/, named after its commit. Nothing there is ever regenerated.
"""

import inspect
import json
from operator import attrgetter

import pytest
from releases import FIRST, LATEST, RELEASES, assert_keys_kept, stored
from serial_rig import emulating
from support import gesturing, needs_rp2040, needs_unix, person, write_csv

import viperhar
from host_tools import cli as command_line

each_release = pytest.mark.parametrize("release", RELEASES, ids=attrgetter("name"))


def options_of(command):
    """Each flag and positional argument, as its `nargs`, default, choices, and whether it is required."""
    (commands,) = command_line._parser(command)._subparsers._group_actions
    found = {}
    for action in commands.choices[command]._actions:
        default = None if action.default == "==SUPPRESS==" else json.loads(json.dumps(action.default, default=str))
        for name in action.option_strings or [f"argument {sum(not key.startswith('-') for key in found) + 1}"]:
            found[name] = [action.nargs, default, sorted(action.choices or ()), action.required]
    return found


@each_release
def test_every_option_is_still_taken(release):
    for command, before in stored(release, "options.json").items():
        now = options_of(command)
        for name, (takes, default, choices, required) in before.items():
            assert name in now, f"{command} has lost {name}"
            now_takes, now_default, now_choices, now_required = now.pop(name)
            assert now_takes == takes or (takes, now_takes) in ((None, "?"), (None, "+"), ("+", "*")), name
            assert now_default == default, name
            assert not now_choices or (choices and set(choices) <= set(now_choices)), name
            assert required or not now_required, name
        assert not [name for name, (*_, required) in now.items() if required], command


@needs_unix
@each_release
def test_json_keys_of_the_commands_that_need_no_board(release, cli, tmp_path, monkeypatch):
    """Those samples are named by the whole command, and stand in the order in which they can run."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("VIPERHAR_DATA", str(tmp_path))
    write_csv(tmp_path / "people.csv", *map(person, (1, 2, 3)))
    write_csv(tmp_path / "gestures.csv", gesturing(1, 6), gesturing(2, 6))
    commands = [words for words in stored(release, "json-keys.json") if "." in words or "--out" in words]
    assert len(commands) > 10
    for words in commands:
        assert_keys_kept(release, words, cli.lines(*words.split())[0])


def test_json_keys_of_download(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("VIPERHAR_DATA", str(tmp_path))
    (tmp_path / "hapt.zip").touch()
    assert_keys_kept(FIRST, "download hapt", cli.json("download", "hapt"))


@needs_unix
def test_json_keys_of_emulate(tmp_path):
    with emulating(write_csv(tmp_path / "me.csv", person(1)), "--on", "unix", "--json") as (line, _):
        assert_keys_kept(FIRST, "emulate", json.loads(line))


@pytest.mark.long
@needs_rp2040
def test_json_keys_of_bench_with_cycles(cli):
    result = cli.json("bench", "waist", "--on", "rp2040", "--no-float")
    for release in RELEASES:
        assert_keys_kept(release, "bench on rp2040", result)
    assert_keys_kept(LATEST, "bench of a detector on rp2040", cli.json("bench", "falls", "--on", "rp2040"))


def signature_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, "required" if p.default is p.empty else repr(p.default)] for p in parameters]


@each_release
def test_every_python_call_still_fits(release):
    names = stored(release, "python.json")
    assert set(names["all"]) <= set(viperhar.__all__)
    for name, before in names["signatures"].items():
        now = signature_of(attrgetter(name)(viperhar))
        positional = [parameter for parameter in before if parameter[1] == "POSITIONAL_OR_KEYWORD"]
        assert now[: len(positional)] == positional, name
        assert all(parameter in now for parameter in before), name
        assert all(parameter in before for parameter in now if parameter[2] == "required"), name


@each_release
def test_every_python_result_keeps_its_attributes(release):
    model, recording = viperhar.load(FIRST / "compact.vhm"), person(9)
    prediction = viperhar.predict(model, recording)[0]
    instances = (model, recording, prediction, viperhar.evaluate(model, [recording]), viperhar.load("falls"))
    by_kind = {type(instance).__name__: instance for instance in (*instances, viperhar.Detection("fall", 1, 2))}
    for kind, attributes in stored(release, "python.json")["attributes"].items():
        assert isinstance(by_kind[kind], getattr(viperhar, kind))
        assert all(hasattr(by_kind[kind], attribute) for attribute in attributes), kind

    assert tuple(prediction) == (prediction.window, prediction.activity, prediction.raw, prediction.confidence)
    assert recording.stretches[0] == (0, 1000, "lie")
    assert not isinstance(by_kind["Detector"], viperhar.Model)


@each_release
def test_the_reading_options_are_still_keywords(release):
    flags, wanted = stored(release, "options.json")["inspect"], stored(release, "python.json")["read options"]
    defaults = {name: flags["--" + name.replace("_", "-")][1] for name in wanted}
    with pytest.warns(UserWarning, match="recording.csv"):
        first, second = viperhar.read(FIRST / "recording.csv", **defaults)
    assert (first.subject, first.stretches, second.stretches) == ("anna", ((1, 3, "walking"),), ((0, 2, "=sit"),))
    assert first.samples[2].tolist() == [2048, 0, -1024, 16, 0, -40]

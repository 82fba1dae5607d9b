"""The real firmware, compiled by mpy-cross, against the integer reference."""

import ast
import json
from dataclasses import replace

import numpy as np
import pytest
from support import LONG_TARGETS, TARGETS, assert_identical, hard_inputs, needs_unix, person

from host_tools import targets
from host_tools.benchmark import timing
from host_tools.benchmark.motion import swelling_stride
from host_tools.targets import build, replay
from trainer.inference import intmath, model_file
from trainer.recording import Recording


@pytest.mark.parametrize(("arch", "number"), [("armv6m", 4), ("armv7emsp", 7), ("xtensawin", 10), ("rv32imc", 11)])
def test_every_module_compiles_and_only_arm_gets_assembly(arch, number):
    compiled = build.firmware(arch)
    assert all(content.startswith(b"M\x06") for content in compiled.values())
    assert compiled["viperhar/inference/quantiser.mpy"][2] >> 2 == number
    kernels = {path.removeprefix("viperhar/inference/classifiers/") for path in compiled if "/kernel_" in path}
    assert kernels == {"kernel_thumb.mpy" if arch.startswith("arm") else "kernel_viper.mpy"}


def test_no_float_outside_the_float_versions():
    for name, path in build.sources().items():
        if "float" not in name:
            for node in ast.walk(ast.parse(path.read_text())):
                assert not isinstance(node, ast.Div), name
                assert not isinstance(getattr(node, "value", None), float), name


@pytest.mark.parametrize("on", TARGETS)
def test_fixed_point_functions_are_identical(on):
    values = sorted({max(2**bit + step, 0) for bit in range(30) for step in (-2, -1, 0, 1, 3**bit % 2**bit)})
    names = ["isqrt", "bit_length", "ilog2"]
    script = "from viperhar.inference import intmath\n"
    script += f"for name in {names}: print([getattr(intmath, name)(value) for value in {values}])"
    for name, line in zip(names, targets.run(on, script, {}), strict=True):
        assert json.loads(line) == getattr(intmath, name)(np.array(values)).tolist(), name


@pytest.mark.parametrize("on", LONG_TARGETS)
def test_firmware_is_identical_to_the_host(model, on):
    """The replay runs with the heap locked, so this also proves that a window allocates nothing."""
    recording = person(9, seconds=33)
    assert recording.windows >= 100
    assert_identical(model, [recording, *hard_inputs()], on)


@needs_unix
def test_a_difference_would_be_noticed(trained):
    model, recordings = trained("paper"), [person(9)]
    replayed = replay.Replay(model, recordings, "unix").run()
    (trace,) = replayed.traces
    assert replayed.mismatches() == 0
    trace.scores[3, 1] += 1
    trace.features[7, 0] += 1
    assert replayed.mismatches() == 2


@needs_unix
def test_lines_are_json_whatever_the_names_and_numbers(model):
    model = replace(model, classes=('say "hi"', "back\\slash", "Treppe hoch ü", "歩く"))
    script = """
import micropython
from viperhar.serial.link import Link
from viperhar.inference.activities import ActivityRecogniser
from viperhar.serial.hello import hello
from viperhar.serial.window_line import WindowLine
recogniser = ActivityRecogniser("model.vhm")
hello(Link(), recogniser.model)
report, line = WindowLine(recogniser), None
for window in (99999999, 81920, 81919, 5, 123456789):
    micropython.heap_lock()
    line = report.fill(window)
    micropython.heap_unlock()
    print(line.decode(), end="")
"""
    hello, *lines = map(json.loads, targets.run("unix", script, replay.job_files(model, [])))
    assert (hello["protocol"], hello["clock"], hello["model"]) == (1, "ticks_us", model_file.model_id(model))
    assert tuple(hello["classes"]) == model.classes
    assert [line["window"] for line in lines] == [99999999, 81920, 81919, 5, 23456789]
    assert_identical(model, [person(9)], "unix")


@needs_unix
def test_the_float_version_computes_the_same_thing(model):
    """Otherwise the speed-up over it would mean nothing."""
    twin = timing.float_windows(model, "unix", 16)
    trace = model.trace(Recording("motion", swelling_stride(16)))
    levels = model.quantiser.quantise(np.rint([window["features"] for window in twin]).astype(np.int64))
    assert np.abs(levels - model.quantiser.quantise(trace.features)).mean() < 1
    best = np.where(
        trace.raw < len(model.classes), trace.raw, trace.scores[:, : len(model.classes)].argmax(axis=1)
    )  # The float versions never say unknown.
    assert np.mean([window["raw"] for window in twin] == best) > 0.8

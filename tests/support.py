"""Made-up recordings, and the marks that skip a test for want of a download."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from host_tools import targets
from host_tools.deploy import board, bundle
from host_tools.simulation import boards
from host_tools.targets import replay, unix
from trainer.readers.sets import SETS
from trainer.recording import COUNTS_PER_DPS, COUNTS_PER_G, Recording, Stretch, to_counts

ROOT = Path(__file__).parent.parent


def _needs(target):
    reason = targets.why_unavailable(target)
    return pytest.mark.skipif(bool(reason), reason=reason or "")


def needs_data(*names):
    reason = next(filter(None, (SETS[name].why_unavailable() for name in names)), "")
    return pytest.mark.skipif(bool(reason), reason=reason)


needs_unix, needs_rp2040 = _needs("unix"), _needs("rp2040")
needs_hapt = needs_data("hapt")
TARGETS = [pytest.param("unix", marks=needs_unix), pytest.param("rp2040", marks=needs_rp2040)]
LONG_TARGETS = [TARGETS[0], pytest.param("rp2040", marks=[needs_rp2040, pytest.mark.long])]

# activity: (gravity, stride in Hz, swing in g)
MOTIONS = {
    "lie": ((0, 0.2, 0.98), 0, 0),
    "stand": ((1, 0, 0), 0, 0),
    "walk": ((1, 0, 0), 1.8, 0.25),
    "run": ((0.98, 0.2, 0), 2.8, 0.7),
}


def person(number, seconds=20, motions=MOTIONS):
    """Someone who does each activity in turn, with a pace and a tilt of their own."""
    rng = np.random.default_rng(number)
    t = np.arange(50 * seconds)[:, None] / 50
    pace, tilt = rng.uniform(0.9, 1.1), rng.normal(0, 0.04, 3)
    parts = []
    for gravity, hz, swing in motions.values():
        waves = swing * np.sin(2 * np.pi * hz * pace * t * [1, 0.5, 1, 0.5, 1, 0.5] + np.arange(6))
        waves += rng.normal(0, 0.006 + 0.15 * swing, waves.shape)
        parts.append(to_counts(waves[:, :3] * [1, 0.5, 0.5] + gravity + tilt, 100 * waves[:, 3:]))
    stretches = tuple(Stretch(i * len(t), (i + 1) * len(t), name) for i, name in enumerate(motions))
    return Recording(f"person{number}", np.vstack(parts), stretches, str(number))


# gesture: (the axis that it moves, swings, seconds)
GESTURES = {"push": (1, 1, 0.6), "lift": (2, 1, 0.8), "shake": (1, 3, 0.9)}


def gesturing(number, repetitions):
    """Someone who stands, and makes each gesture in turn."""
    rng, parts, stretches = np.random.default_rng(number), [np.zeros((150, 6))], []
    for name, (axis, swings, seconds) in [*GESTURES.items()] * repetitions:
        phase = np.linspace(0, 2 * np.pi * swings, round(50 * seconds * rng.uniform(0.9, 1.1)))
        motion = np.outer(np.sin(phase), np.eye(6)[axis] + 80 * np.eye(6)[axis + 3]) * rng.uniform(0.8, 1.2)
        start = sum(map(len, parts))
        stretches.append(Stretch(start, start + len(motion), name))
        parts += [motion, np.zeros((rng.integers(140, 200), 6))]
    values = np.vstack(parts) + np.eye(6)[0]
    values += rng.normal(0, 0.008, values.shape)
    return Recording("gestures", to_counts(values[:, :3], values[:, 3:]), tuple(stretches), str(number))


def fall():
    """Standing, a drop, an impact, and lying still."""
    g = np.repeat([[1, 0, 0], [0.3, 0, 0.1], [2, 1, 4], [0, 0.4, 1.5], [0, 0.2, 0.98]], [300, 20, 6, 10, 300], axis=0)
    return Recording("fall", to_counts(g + np.random.default_rng(0).normal(0, 0.01, g.shape), 0 * g))


def hard_inputs():
    """The signals most likely to overflow, divide by zero or lose a sign."""
    n = np.arange(320)[:, None]
    rng = np.random.default_rng(0)
    signals = {
        "zeros": 0 * n,
        "constant": 0 * n + 4096,
        "most negative": 0 * n - 32768,
        "most positive": 0 * n + 32767,
        "spike": np.where(n == 130, 32767, -32768),
        "one count": 1 * (n % 50 < 2),
        "noise": rng.integers(-32768, 32768, (320, 6)),
        "extremes": rng.choice([-32768, 32767], (320, 6)),
        "opposed": np.where((n // 2 + np.arange(6)) % 2, 32767, -32768),
        **{f"square {half}": np.where(n // half % 2, 32767, -32768) for half in (1, 2, 3, 8, 64, 83)},
    }
    return [Recording(name, np.broadcast_to(s, (320, 6)).astype(np.int16)) for name, s in signals.items()]


def write_csv(path, *recordings):
    lines = ["time_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps,activity,subject"]
    for recording in recordings:
        labels = [""] * len(recording.samples)
        for start, stop, activity in recording.stretches:
            labels[start:stop] = [activity] * (stop - start)
        values = recording.samples / np.repeat([COUNTS_PER_G, COUNTS_PER_DPS], 3)
        for i, (row, label) in enumerate(zip(values, labels, strict=True)):
            lines.append(f"{i / 50:.2f},{','.join(f'{v:.5f}' for v in row)},{label},{recording.subject}")
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path


def assert_identical(model, recordings, on):
    """Every feature, score, decision and confidence from the firmware equals the host's. Returns the traces."""
    replayed = replay.Replay(model, recordings, on).run()
    for recording, trace in zip(recordings, replayed.traces, strict=True):
        for field, expected in vars(model.trace(recording)).items():
            got = getattr(trace, field)
            np.testing.assert_array_equal(got.ravel(), expected.ravel(), f"{field} of {recording.name}")
    return replayed.traces


def rig_files(samples):
    own = {path.name: path.read_bytes() for path in (ROOT / "tests" / "on_board").glob("*.py")}
    return boards.portable_modules() | own | {"motion.bin": replay.motion_bytes(samples)}


def deployed(model, detectors=(), keep_main=False, shared_drive=False, **choices):
    """The files that `deploy` puts on a Pico, compiled for the unix port."""
    pico = replace(board.load("pico"), shared_drive=shared_drive)
    return bundle.bundle(model, pico, bundle.Choices(detectors=tuple(detectors), **choices), "x64", keep_main)


def on_rig(script, samples, files, heap="32M"):
    """The JSON lines that a script prints on a board with only these `files`, whose IMU feels `samples`.

    The script can use `json`, and `Rig` from on_board/rig.py.
    """
    lines = unix.run("import json\nfrom rig import Rig\n" + script, rig_files(samples) | files, heap=heap)
    return [json.loads(line) for line in lines if line]


def published_row(page, heading, title):
    """Returns the cells, by column, of the first table row below a page's `heading` that starts with `title`."""
    path = ROOT / "README.md" if page == "README" else ROOT / "docs" / "results" / f"{page}.md"
    section = path.read_text(encoding="utf-8").partition(f"## {heading}\n")[2]
    for block in section.strip().split("\n\n"):
        header, *rows = ([cell.strip(" *") for cell in line.strip("|").split("|")] for line in block.splitlines())
        for cells in rows:
            if cells[0].startswith(title):
                return dict(zip(header, cells, strict=True))
    raise AssertionError(f"{path} has no row {title!r} below {heading!r}")

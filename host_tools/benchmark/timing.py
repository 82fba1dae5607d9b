"""What a model costs on a target, measured on made-up motion so that no data set is needed."""

import json
import time
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...trainer.inference.detector import Detector
from ...trainer.inference.features.events import FRAME
from ...trainer.inference.model import Model
from ...trainer.recording import COUNTS_PER_G, HOP, HOP_SECONDS, RATE_HZ, Recording, Samples, to_counts
from .. import targets
from ..targets import detect
from ..targets.replay import Line, job_files

PLACES = {"host": "the integer reference", "unix": "unix MicroPython", "rp2040": "an emulated RP2040"}
_WINDOWS = 16


@dataclass(frozen=True)
class Cost:
    """Times are in `unit`: cycles on the emulated RP2040, microseconds elsewhere."""

    unit: str
    hertz: int
    mean: int
    worst: int
    stages: dict[str, int]
    allocated_bytes_per_window: int | None = None
    ram_bytes: int | None = None
    float_speedup: float | None = None

    @property
    def cpu_share(self) -> float:
        return self.mean / self.hertz / HOP_SECONDS


def motion(windows: int) -> Samples:
    """A noisy stride that swells from stillness to a run, to take the firmware down its different paths."""
    rng = np.random.default_rng(0)
    seconds = np.arange(HOP * (windows + 1))[:, None] / RATE_HZ
    swell = np.linspace(0, 1, len(seconds))[:, None] ** 2
    waves = swell * np.sin(2 * np.pi * 1.8 * seconds + rng.uniform(0, 6, 6))
    waves += (0.005 + 0.2 * swell) * rng.standard_normal(waves.shape)
    return to_counts(0.6 * waves[:, :3] + np.array([1, 0, 0]), 80 * waves[:, 3:])


def measure(model: Model, on: str, with_floats: bool = True, viper_only: bool = False) -> Cost:
    if on == "host":
        return _on_host(model)
    messages = _run(model, on, "bench.timing", "", viper_only)
    hello, memory = messages[0], messages[-1]
    laps = np.array([message["laps"] for message in messages[1:-1]])
    mean = float(laps.sum(axis=1).mean())
    speedup = None
    if with_floats:
        # The float twin stops at the decision, while the integer time includes smoothing and the report.
        float_us = np.mean([window["us"] for window in float_windows(model, on, 1 if on == "rp2040" else _WINDOWS)])
        speedup = round(float(float_us * hello["hz"] / 1e6 / mean), 1)
    return Cost(
        "us" if hello["clock"] == "ticks_us" else "cycles",
        hello["hz"],
        round(mean),
        int(laps.sum(axis=1).max()),
        {stage: round(float(spent)) for stage, spent in zip(hello["stages"], laps.mean(axis=0), strict=True)},
        -(-memory["allocated"] // len(laps)),
        memory["ram"],
        speedup,
    )


def float_windows(model: Model, on: str, windows: int) -> list[Line]:
    """The float twin's time, features and decision for the first windows of `motion`."""
    return _run(model, on, "bench.floats", f", {windows}")


def format_times(model: Model) -> dict[str, int]:
    """The kernel's microseconds on the emulated RP2040: as packed, and in plain 8, 16 and 32-bit loops."""
    return _run(model, "rp2040", "papers.anguita.bench_formats", "")[0]["us"]


def _run(model: Model, on: str, module: str, arguments: str, viper_only: bool = False) -> list[Line]:
    script = f"from viperhar.{module} import measure\nmeasure('model.vhm', 'samples.bin'{arguments})"
    files = job_files(model, [motion(_WINDOWS)])
    return [json.loads(line) for line in targets.run(on, script, files, viper_only)]


def _on_host(model: Model) -> Cost:
    recording = Recording("motion", motion(1000))
    model.trace(recording)  # compiles the reference's loops
    start = time.perf_counter()
    model.trace(recording)
    mean = round((time.perf_counter() - start) * 1e6 / recording.windows)
    return Cost("us", 1_000_000, mean, mean, {})


class DetectorCost(NamedTuple):
    unit: str
    quiet: int
    event: int  # in a window with one moment to judge
    worst: int
    ram_bytes: int | None


def of_detector(detector: Detector, on: str) -> DetectorCost:
    """At rest, and then through jolts of every length, which make it look as often as it ever does."""
    still = np.tile([COUNTS_PER_G, 0, 0, 0, 0, 0], (40 * HOP, 1)) + np.random.default_rng(0).normal(0, 8, (40 * HOP, 6))
    n = np.arange(32 * HOP)[:, None]
    still[8 * HOP :] += 12000 * np.sin(n * n / 9000 + np.arange(6)) * np.sin(n * n / 30000) ** 8
    result = detect.run(detector, [Recording("jolts", still.astype(np.int16))], on)
    spent = result.spent
    moments = np.bincount(result.traces[0].frames * FRAME // HOP, minlength=len(spent))
    event = max(cost for cost, count in zip(spent[8:], moments[8:], strict=False) if count <= 1)
    return DetectorCost(result.unit, round(np.mean(spent[1:8])), event, max(spent[8:]), result.ram_bytes)

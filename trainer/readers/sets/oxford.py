"""The Oxford step counter's walks (Salvi et al. 2018): phones carried in many ways, and switches under the feet."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...recording import Floats, Recording
from .published import GRAVITY, DataSet, Files, trial


def _recordings(files: Files) -> Iterator[Recording]:
    for path, name, person in files.matching(r"([A-Za-z]+_([A-Za-z]+)_\w+)/accelerometer\.csv"):
        rows, feet = (
            files.table(path.replace("accelerometer", own)).to_numpy(float) for own in ("accelerometer", "stepcounter")
        )
        steps = feet[1:, 0].repeat((np.diff(feet[:, 1:], axis=0) > 0).sum(axis=1))
        yield from _walk(name, person, rows[:, 0], rows[:, 2:], steps)
    for path, name, person in files.matching(r"validation/((user\d)_[a-z]+)_\d+\.csv"):
        rows = files.table(path).to_numpy(float)
        steps = rows[:, 0].repeat(np.diff(rows[:, 5], prepend=0).astype(int))
        yield from _walk(name, person, rows[:, 0], rows[:, 1:4], steps)


def _walk(name: str, person: str, nanoseconds: Floats, values: Floats, steps: Floats) -> list[Recording]:
    """It is walking from the tenth step to the tenth last, since the phone is handled at each end."""
    trim = ((steps[10] - nanoseconds[0]) / 1e9, (nanoseconds[-1] - steps[-10]) / 1e9)
    parts = list(
        trial(name, nanoseconds / 1e9, values / GRAVITY, "walking", trim, subject=person.lower(), position="carried")
    )
    return [replace(parts[0], steps=len(steps))] if len(parts) == 1 else parts  # a gap would hide some steps


SET = DataSet(
    "oxford",
    "Recorded by Salvi, Velardo, Brynes and Tarassenko (2018). Under CC BY 4.0.",
    _recordings,
    lambda person: person.startswith("user"),
)

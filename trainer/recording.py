"""Recordings in the board's own units, and the windows cut from them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .errors import ViperharError

RATE_HZ = 50
HOP = 64
WINDOW = 128
HOP_SECONDS = HOP / RATE_HZ  # from one window to the next
COUNTS_PER_G = 4096
COUNTS_PER_DPS = 16
_EVERYDAY: dict[str, str] = dict.fromkeys(("sitting", "standing", "laying", "lying"), "resting")
_EVERYDAY |= dict.fromkeys(("walking_upstairs", "walking_downstairs"), "walking") | {"jogging": "running"}

Samples = NDArray[np.int16]  # a row a sample: ax, ay, az and, if recorded, gx, gy, gz
Ints = NDArray[np.signedinteger]  # 64 bits wide wherever there is arithmetic
Floats = NDArray[np.float64]


class Stretch(NamedTuple):
    """Samples `start` up to, but not including, `stop` show one activity."""

    start: int
    stop: int
    activity: str


@dataclass(frozen=True, eq=False)
class Recording:
    """An unbroken stream of samples at 50 Hz from one person."""

    name: str
    samples: Samples
    stretches: tuple[Stretch, ...] = ()
    subject: str = ""
    weight: float = 1.0  # how much each of its windows counts in training
    start_s: float = 0.0  # where it begins in its file, which a gap may have split
    source: str = ""  # the data set that it is from
    position: str = ""  # where on the body, if known
    steps: int | None = None  # how many it truly holds, if known
    started: datetime | None = None  # the local time of its first sample, if known
    events: tuple[Stretch, ...] = ()  # a data set's short events, which are not among its activities

    @property
    def windows(self) -> int:
        return window_count(len(self.samples))

    def follows(self, other: "Recording") -> bool:
        """Whether it is a later part of the same file and person."""
        same = (self.name, self.subject, self.position) == (other.name, other.subject, other.position)
        return same and self.start_s > other.start_s

    def stretches_for(self, classes: Sequence[str]) -> list[Stretch]:
        """For a model of the everyday classes, a posture counts as `resting` and stairs as `walking`."""
        broader = _EVERYDAY if {"resting", "walking", "running", "active"} <= set(classes) else {}
        renamed = {name: broader[name] for name in broader if name not in classes}
        return [Stretch(start, stop, renamed.get(name, name)) for start, stop, name in self.stretches]

    def labels(self, classes: Sequence[str]) -> Ints:
        """Each window's index in `classes`, or -1 unless it lies wholly inside a stretch of one of them."""
        labels = np.full(self.windows, -1)
        for start, stop, activity in self.stretches_for(classes):
            if activity in classes:
                labels[-(-start // HOP) : window_count(stop)] = classes.index(activity)
        return labels


def window_count(samples: int) -> int:
    """Window n covers samples 64n to 64n + 127."""
    return max(samples // HOP - 1, 0)


def tidy_name(name: str) -> str:
    """An activity's or person's name, so that case, stray spaces and a spreadsheet's guard make no difference."""
    name = re.sub(r"\x1b\[[\d;]*m|\x00", "", name)  # colour codes and padding
    name = re.sub(r"^(\d+)\.0$", r"\1", name)
    name = " ".join(unicodedata.normalize("NFC", name).lower().split())
    return name[1:] if name.startswith(("'=", "'+", "'-", "'@")) else name


def each_person(people: Iterable[str]) -> list[str]:
    """Each person once, with 9 before 10."""
    return sorted(set(people), key=lambda name: (len(name), name))


def to_counts(g: Floats, dps: Floats | None = None) -> Samples:
    """Converts to the board's units, holding values to its range of 8 g and 2048 degrees a second."""
    counts = g * COUNTS_PER_G if dps is None else np.hstack([g * COUNTS_PER_G, dps * COUNTS_PER_DPS])
    return np.clip(np.rint(counts), -32768, 32767).astype(np.int16)


def checked_counts(rows: Floats) -> Samples:
    """`to_counts` for a user's own array, with the acceleration and any rotation side by side."""
    if rows.ndim != 2 or rows.shape[1] not in (3, 6) or not np.isfinite(rows).all():
        raise ViperharError("samples must be rows of 3 or 6 finite numbers: ax, ay, az in g, then gx, gy, gz in dps")
    if len(rows) and np.median(np.linalg.norm(rows[:, :3], axis=1)) > 5:
        raise ViperharError("the acceleration is too large to be in g; if it is in m/s2, divide it by 9.80665")
    return to_counts(rows[:, :3], rows[:, 3:] if rows.shape[1] == 6 else None)


def from_counts(counts: Ints) -> Floats:
    """To g and degrees a second."""
    return counts / np.repeat([COUNTS_PER_G, COUNTS_PER_DPS], 3)[: counts.shape[-1]]

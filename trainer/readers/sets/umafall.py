"""UMAFall (Casilari et al. 2017): trials of 15 s, with a phone in a pocket and tags at 20 Hz.

Only a trial is labelled, and the person stands still for part of it. So its stretch is model-labelled: the time in
which the ankle, or for a motion of the hands the wrist, is moving. So is a fall: the 3 s around the hardest impact.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from ...recording import Floats, Recording, Stretch
from .published import DataSet, Files, trial

_POCKET, _WRIST, _ANKLE = 0, 3, 4
_POSITIONS = {_POCKET: "pocket", 1: "trunk", 2: "trunk", _WRIST: "wrist"}
_CLASSES = {"Jogging": "running", **dict.fromkeys(("Walking", "GoUpstairs", "GoDownstairs"), "walking")}
_AT_THE_WRIST = {"Aplausing": "active", "MakingACall": "resting"}
_BROKEN = "13"  # this person's decimal points are destroyed
_MOVING_G = 0.1
_FOURFOLD_G = 3
_FALL = 75  # samples on each side of the impact


def _recordings(files: Files) -> Iterator[Recording]:
    for path, person, name in files.matching(r"UMAFall_Subject_(\d+)_(?:ADL|Fall)_(\w+?)_\d+_[^/]*\.csv"):
        if person == _BROKEN:
            continue
        table = files.table(path, sep=";", comment="%", usecols=range(7), encoding="latin-1").dropna().to_numpy(float)
        rows = {int(unit): table[(table[:, 5] == 0) & (table[:, 6] == unit)] for unit in np.unique(table[:, 6])}
        streams = {unit: _mended(own, unit) for unit, own in rows.items() if len(own) > 40}
        witness = streams.get(_WRIST if name in _AT_THE_WRIST else _ANKLE)
        moving = _moving(*witness) if witness else None
        for unit in sorted(streams.keys() & _POSITIONS.keys()):
            seconds, g = streams[unit]
            activity = _CLASSES.get(name) or (_AT_THE_WRIST.get(name) if unit == _WRIST else None)
            trim = (moving[0] - seconds[0], seconds[-1] - moving[1]) if moving else (np.ptp(seconds), 1)
            recordings = trial(name, seconds, g, activity, trim, subject=f"uma{person}", position=_POSITIONS[unit])
            yield from map(_with_fall, recordings) if "_Fall_" in path else recordings


def _with_fall(recording: Recording) -> Recording:
    impact = int(np.linalg.norm(recording.samples.astype(float), axis=1).argmax())
    return replace(recording, events=(Stretch(max(impact - _FALL, 0), impact + _FALL, "fall"),))


def _mended(rows: Floats, unit: int) -> tuple[Floats, Floats]:
    """Even times in place of Bluetooth's, and a tag's scale, which may begin at a quarter or end at four times."""
    g = rows[:, 2:5]
    if unit != _POCKET:
        off_grid = np.abs(g * 4096 - np.rint(g * 4096)).max(axis=1) > 0.01  # as is a saturated sample, anywhere
        g[: _leading(off_grid)] *= 4
        g[len(g) - _leading(np.linalg.norm(g[::-1], axis=1) > _FOURFOLD_G) :] /= 4
    return np.linspace(rows[0, 0], rows[-1, 0], len(rows)) / 1000, g


def _leading(flags: np.ndarray) -> int:
    """The length of the opening run in which most are set."""
    return int(np.append(0, np.where(flags, 1, -1).cumsum()).argmax())


def _moving(seconds: Floats, g: Floats) -> tuple[float, float] | None:
    """The longest spell in which every second varies."""
    moving = np.linalg.norm(pd.DataFrame(g).rolling(20, center=True).std().fillna(0), axis=1) > _MOVING_G
    spells = np.flatnonzero(np.diff(moving, prepend=False, append=False)).reshape(-1, 2)
    first, stop = max(spells, key=np.ptp, default=(0, 0))
    return (float(seconds[first]), float(seconds[stop - 1])) if stop else None


SET = DataSet(
    "umafall",
    "Recorded and labelled by Casilari, Santoyo-Ramón and Cano-García (2017). Under CC BY 4.0.",
    _recordings,
    lambda person: False,
)

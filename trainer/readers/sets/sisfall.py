"""SisFall (Sucerquia et al. 2017): 38 people with a logger at the waist, 15 of them over 60. For testing only."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...recording import Recording, Stretch
from .published import DataSet, Files, trial

_COUNTS_A_UNIT = np.array([-256, 256, 256, -16.384, 16.384, 16.384])  # with x and y swapped, this puts x up
_CLASSES = {"D01": "walking", "D02": "walking", "D03": "running", "D04": "running"}


def _recordings(files: Files) -> Iterator[Recording]:
    for path, code, person in files.matching(r"([DF]\d\d)_(S[AE]\d\d)_R\d\d\.txt"):
        counts = files.table(path, usecols=range(6), comment=";").dropna().to_numpy(float)
        motion = counts[:, [1, 0, 2, 4, 3, 5]] / _COUNTS_A_UNIT
        facts = {"subject": person.lower(), "position": "waist"}
        for recording in trial(code, np.arange(len(motion)) / 200, motion, _CLASSES.get(code), (3, 2), **facts):
            falls = (
                (Stretch(0, len(recording.samples), "fall"),) if code[0] == "F" else ()
            )  # only the trial is labelled
            yield replace(recording, events=falls)


SET = DataSet(
    "sisfall",
    "Recorded and labelled by Sucerquia, López and Vargas-Bonilla (2017). Its terms are unconfirmed.",
    _recordings,
    lambda person: True,
)

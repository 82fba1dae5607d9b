"""The shoulder exercises of Burns et al. 2018: 10 people with a smartwatch, as packaged in seglearn (BSD)."""

from importlib.metadata import distribution
from pathlib import Path

import numpy as np

from ...recording import Recording, Stretch, to_counts
from .published import DataSet, Files

_ACTIVITIES = {
    "PEN": "pendulum",
    "ABD": "abduction",
    "FEL": "forward_elevation",
    "IR": "internal_rotation",
    "ER": "external_rotation",
    "TRAP": "trapezius_extension",
    "ROW": "upright_row",
}


def _folder() -> Path:
    """Importing seglearn itself would need an old scikit-learn."""
    return Path(str(distribution("seglearn").locate_file("seglearn/data")))


def _recordings(files: Files) -> list[Recording]:
    data = np.load(_folder() / "watch_dataset.npy", allow_pickle=True).item()  # a pickle, but an installed one
    return [
        Recording(
            f"set{number:03}",
            to_counts(values[:, :3], np.degrees(values[:, 3:])),
            (Stretch(0, len(values), _ACTIVITIES[data["y_labels"][label]]),),
            str(subject),
            position="wrist",
        )
        for number, (values, label, subject) in enumerate(zip(data["X"], data["y"], data["subject"], strict=True))
    ]


SET = DataSet(
    "watch",
    "Recorded and labelled by Burns, Leung, Hardisty, Whyne, Henry and McLachlin (2018). Under the BSD licence.",
    _recordings,
    lambda person: int(person) >= 8,  # no split is published; these are simply the last three
    packaged=_folder,
)

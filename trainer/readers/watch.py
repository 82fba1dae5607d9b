"""The shoulder exercises of Burns et al. 2018: 10 people with a smartwatch, as packaged in seglearn (BSD)."""

from importlib.metadata import distribution

import numpy as np

from ..recording import Recording, Stretch, to_counts

TEST_SUBJECTS = ("8", "9", "10")  # no split is published; these are simply the last three
_ACTIVITIES = {
    "PEN": "pendulum",
    "ABD": "abduction",
    "FEL": "forward_elevation",
    "IR": "internal_rotation",
    "ER": "external_rotation",
    "TRAP": "trapezius_extension",
    "ROW": "upright_row",
}


def read() -> list[Recording]:
    # A pickle, but from an installed package. Importing seglearn itself would need an old scikit-learn.
    path = distribution("seglearn").locate_file("seglearn/data/watch_dataset.npy")
    data = np.load(str(path), allow_pickle=True).item()
    return [
        Recording(
            f"set{number:03}",
            to_counts(values[:, :3], np.degrees(values[:, 3:])),
            (Stretch(0, len(values), _ACTIVITIES[data["y_labels"][label]]),),
            str(subject),
        )
        for number, (values, label, subject) in enumerate(zip(data["X"], data["y"], data["subject"], strict=True))
    ]

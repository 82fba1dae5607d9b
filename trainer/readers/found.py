"""What a reader found."""

from dataclasses import dataclass, field

import numpy as np

from viperhar.trainer.recording import COUNTS_PER_G, RATE_HZ, Recording


@dataclass
class Found:
    """The recordings, and a description of the source as it was before any conversion."""

    recordings: list[Recording]
    rows: int
    rate_hz: float | None
    mean_magnitude_g: float
    warnings: list[str] = field(default_factory=list)
    test_subjects: tuple[str, ...] = ()  # a data set's usual test people

    @classmethod
    def dataset(cls, recordings: list[Recording], test_subjects: tuple[str, ...]) -> "Found":
        rows = sum(len(recording.samples) for recording in recordings)
        total = sum(np.linalg.norm(r.samples[:, :3].astype(float), axis=1).sum() for r in recordings)
        return cls(recordings, rows, RATE_HZ, float(total / rows / COUNTS_PER_G), [], test_subjects)

    @classmethod
    def joined(cls, parts: list["Found"]) -> "Found":
        rows = sum(part.rows for part in parts)
        return cls(
            [recording for part in parts for recording in part.recordings],
            rows,
            parts[0].rate_hz if len({round(part.rate_hz or 0) for part in parts}) == 1 else None,
            sum(part.mean_magnitude_g * part.rows for part in parts) / rows,
            [warning for part in parts for warning in part.warnings],
            tuple(subject for part in parts for subject in part.test_subjects),
        )

"""What a reader found."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import ViperharError
from ..recording import COUNTS_PER_G, RATE_HZ, Recording


@dataclass
class Found:
    """The recordings, and a description of the source as it was before any conversion."""

    recordings: list[Recording] = field(default_factory=list)
    rows: int = 0
    rate_hz: float | None = None
    mean_magnitude_g: float = 0.0
    decisions: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)  # why it can be described, but not used
    test_subjects: tuple[str, ...] = ()  # a data set's usual test people

    def usable(self) -> list[Recording]:
        if self.refusals:
            raise ViperharError(self.refusals[0])
        return self.recordings

    @classmethod
    def dataset(cls, recordings: list[Recording], test_subjects: tuple[str, ...]) -> "Found":
        rows = sum(len(recording.samples) for recording in recordings)
        total = sum(np.linalg.norm(r.samples[:, :3].astype(float), axis=1).sum() for r in recordings)
        return cls(recordings, rows, RATE_HZ, float(total / rows / COUNTS_PER_G), test_subjects=test_subjects)

    @classmethod
    def joined(cls, parts: Sequence["Found"]) -> "Found":
        rows = sum(part.rows for part in parts)
        rates = [part.rate_hz or 0 for part in parts]
        keys = dict.fromkeys(key for part in parts for key in part.decisions)
        return cls(
            [recording for part in parts for recording in part.recordings],
            rows,
            parts[0].rate_hz if max(rates) <= 1.1 * min(rates) else None,
            sum(part.mean_magnitude_g * part.rows for part in parts) / rows,
            {key: " | ".join(dict.fromkeys(p.decisions[key] for p in parts if key in p.decisions)) for key in keys},
            [warning for part in parts for warning in part.warnings],
            [refusal for part in parts for refusal in part.refusals],
            tuple(subject for part in parts for subject in part.test_subjects),
        )

"""What a reader found."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..errors import ViperharError
from ..recording import COUNTS_PER_G, RATE_HZ, Recording, each_person, tidy_name


class Doubt(NamedTuple):
    file: str  # or empty
    text: str

    @property
    def kind(self) -> str:
        """How it begins, without its numbers."""
        return re.sub(r"[\d.,]+", "", self.text)[:24]


@dataclass
class Found:
    """The recordings, and a description of the source as it was before any conversion."""

    recordings: list[Recording] = field(default_factory=list)
    rows: int = 0
    rate_hz: float | None = None
    mean_magnitude_g: float = 0.0
    decisions: dict[str, str] = field(default_factory=dict)
    doubts: list[Doubt] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)  # why it can be described, but not used
    test_subjects: tuple[str, ...] = ()  # a data set's usual test people
    questions: list[str] = field(default_factory=list)  # why its labels and people cannot be trusted

    @property
    def warnings(self) -> list[str]:
        """One for each kind of doubt."""
        kinds: dict[str, list[Doubt]] = {}
        for doubt in self.doubts:
            kinds.setdefault(doubt.kind, []).append(doubt)
        lines = []
        for first, *more in kinds.values():
            where = f"{first.file} and {len(more):,} more" if more else first.file
            lines.append(f"{where}: {first.text}" if first.file else first.text)
        return lines

    def usable(self) -> list[Recording]:
        if self.refusals:
            raise ViperharError(self.refusals[0])
        return self.recordings

    def split(self, subjects: Collection[str] | None = None) -> tuple[list[Recording], list[Recording]]:
        """The recordings of `subjects`, by default the usual test people, and those of everyone else."""
        wanted = [tidy_name(subject) for subject in (self.test_subjects if subjects is None else subjects)]
        present = each_person(recording.subject for recording in self.recordings)
        if absent := [subject for subject in wanted if subject not in present]:
            people = ", ".join(filter(None, present)) or "nobody"
            raise ViperharError(f"there is no subject {absent[0]!r} in the data, which names {people}")
        return (
            [recording for recording in self.recordings if recording.subject in wanted],
            [recording for recording in self.recordings if recording.subject not in wanted],
        )

    def chosen(self, subjects: Collection[str] | None = None) -> list[Recording]:
        """The first part of `split`, or everyone where that names nobody."""
        return self.split(subjects)[0] or self.recordings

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
            sum(part.mean_magnitude_g * part.rows for part in parts) / max(rows, 1),
            {key: " | ".join(dict.fromkeys(p.decisions[key] for p in parts if key in p.decisions)) for key in keys},
            [doubt for part in parts for doubt in part.doubts],
            [refusal for part in parts for refusal in part.refusals],
            tuple(dict.fromkeys(subject for part in parts for subject in part.test_subjects)),
            [question for part in parts for question in part.questions],
        )

"""The windows to learn from, and their division into folds for cross-validation."""

import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import ViperharError
from ..inference.features import FeatureSet
from ..inference.model import UNKNOWN
from ..inference.model_file import MAX_CLASSES, MAX_NAME_BYTES
from ..recording import HOP_SECONDS, Floats, Ints, Recording, Samples
from .options import Options

MIN_WINDOWS = 8  # of each class, so that every fold has some to learn from


class Fold(NamedTuple):
    train: Ints  # labelled windows to learn from
    held: Ints  # windows to predict, the unlabelled ones too, since smoothing runs through them


class Dataset:
    """Every window of the recordings, in order.

    `labels` index `classes`. One more than the last marks an example to refuse, and -1 no single activity.
    """

    def __init__(self, recordings: Sequence[Recording]) -> None:
        self.recordings = [recording for recording in recordings if recording.stretches]
        self.classes = _classes(self.recordings)
        self.labels = np.concatenate([recording.labels((*self.classes, UNKNOWN)) for recording in self.recordings])
        self.labelled = np.flatnonzero(self.labels >= 0)
        subjects = np.unique([recording.subject for recording in self.recordings], return_inverse=True)[1]
        self.people = np.repeat(subjects, [recording.windows for recording in self.recordings])
        self.refuses = bool((self.labels == len(self.classes)).any())
        sources = np.unique([recording.source for recording in self.recordings], return_inverse=True)[1]
        self.sources = np.repeat(sources, [recording.windows for recording in self.recordings])
        self.weights = np.repeat([r.weight for r in self.recordings], [r.windows for r in self.recordings])
        counts = np.bincount(self.labels[self.labelled], minlength=len(self.classes))[: len(self.classes)]
        if counts.min() < MIN_WINDOWS:
            raise ViperharError(
                f"activity {self.classes[counts.argmin()]!r} has {counts.min()} whole windows, and needs "
                f"{MIN_WINDOWS}; record at least {(MIN_WINDOWS + 2) * HOP_SECONDS:.0f} s of it, or leave it out"
            )

    def extract(self, features: FeatureSet, options: Options | None = None) -> Ints:
        def of(recordings: Sequence[Recording]) -> Ints:
            return np.vstack([features.extract(recording.samples).astype(np.int32) for recording in recordings])

        jobs = [(self.recordings[first : first + 32],) for first in range(0, len(self.recordings), 32)]
        return np.vstack((options or Options()).map("Measuring the windows", of, jobs))

    def stretches(self, activity: str) -> list[Samples]:
        """The acceleration in each stretch of it."""
        return [r.samples[s.start : s.stop, :3] for r in self.recordings for s in r.stretches if s.activity == activity]

    def channels(self, sensors: str | None) -> int:
        """6 if the gyroscope is wanted, which by default it is when every recording has one; otherwise 3."""
        without = next((r for r in self.recordings if r.samples.shape[1] < 6), None)
        if without and sensors == "acc+gyro":
            raise ViperharError(f"{without.name} has no gyroscope; use --sensors acc")
        return 3 if without or sensors == "acc" else 6

    def solo_classes(self) -> list[int]:
        """The classes that only one person performed."""
        return [c for c in range(len(self.classes)) if len(np.unique(self.people[self.labels == c])) == 1]

    def folds(self, count: int, rng: np.random.Generator) -> list[Fold]:
        """Holds out whole data sets, if every activity is in several of three or more, and otherwise whole people."""
        fold = self.sources % count if self.spans_data_sets() else self._by_person(count, rng)
        folds = []
        for number in np.unique(fold):
            held = fold == number
            overlaps_held = np.convolve(held & (self.labels >= 0), [1, 1, 1], "same") > 0
            folds.append(Fold(np.flatnonzero(~overlaps_held & (self.labels >= 0)), np.flatnonzero(held)))
        return folds

    def spans_data_sets(self) -> bool:
        each = (np.unique(self.sources[self.labels == c]) for c in range(len(self.classes)))
        return self.sources.max() >= 2 and all(len(sources) > 1 for sources in each)

    def _by_person(self, count: int, rng: np.random.Generator) -> Ints:
        """An activity that only one person performed is held out by stretches of time."""
        fold = np.zeros(len(self.labels), np.int64)
        # Dealing the people of each class in turn spreads even a class that few performed over two folds.
        dealt: dict[int, int] = {}
        people_of = (np.unique(self.people[self.labels == c]) for c in range(len(self.classes)))
        for people in sorted(people_of, key=len):
            for person in rng.permutation(people):
                dealt.setdefault(person, len(dealt) % count)
        for person, number in dealt.items():
            fold[self.people == person] = number
        for c in self.solo_classes():
            windows = np.flatnonzero(self.labels == c)
            fold[windows] = np.arange(len(windows)) * count // len(windows)
        if self.solo_classes():  # an unlabelled window goes with the labelled one before it
            before = np.maximum.accumulate(np.where(self.labels >= 0, np.arange(len(fold)), 0))
            fold = np.where(self.people[before] == self.people, fold[before], fold)
        return fold

    def thin(self, windows: Ints, limit: int, rng: np.random.Generator) -> Ints:
        """At most `limit` of the labelled `windows`, at random; common classes and light windows lose most."""
        if len(windows) <= limit:
            return windows
        windows = rng.permutation(windows)
        rank = np.empty(len(windows))
        for c in np.unique(self.labels[windows]):
            members = self.labels[windows] == c
            rank[members] = np.arange(members.sum()) / self.weights[windows[members]]
        return np.sort(windows[np.argsort(rank, kind="stable")[:limit]])

    def standing_for(self, thinned: Ints) -> Floats:
        """Each window's weight, raised to make up for the others of its class and weight that `thin` left out."""
        groups = np.unique(np.column_stack([self.labels, self.weights]), axis=0, return_inverse=True)[1]
        sizes = np.bincount(groups)
        return self.weights * (sizes / np.bincount(groups[thinned], minlength=len(sizes)).clip(1))[groups]

    def weighed(self, windows: Ints, limit: int, rng: np.random.Generator) -> Ints:
        """`thin`, for a learner that takes no weights: a heavy window is repeated instead."""
        return self.thin(np.repeat(windows, np.rint(self.weights[windows]).clip(1).astype(int)), limit, rng)

    def accuracy(self, predicted: Ints) -> float:
        return float((predicted == self.labels)[self.labelled].mean())


def _classes(recordings: Sequence[Recording]) -> tuple[str, ...]:
    names = sorted({stretch.activity for recording in recordings for stretch in recording.stretches} - {UNKNOWN})
    if not names:
        raise ViperharError("the recordings have no labels; add an `activity` column, or give --labels or --names")
    if len(names) == 1:
        raise ViperharError(f"every label is {names[0]!r}; record at least one other activity, such as resting")
    if len(names) > MAX_CLASSES:
        raise ViperharError(f"there are {len(names)} activities, and a model holds {MAX_CLASSES}; merge some")
    return tuple(map(check_name, names))


def check_name(name: str) -> str:
    if len(name.encode(errors="replace")) > MAX_NAME_BYTES or min(name) < " ":
        start, word = re.split(r"[=,\0-\x1f]", name)[0][:40], max(re.findall(r"\w+", name) or ["short"], key=len)
        remedy = f"rename it, as with --relabel {shlex.quote(f'{start}*={word[:12]}')}"
        raise ViperharError(f"activity {name!r} must be one line of at most {MAX_NAME_BYTES} bytes; {remedy}")
    return name

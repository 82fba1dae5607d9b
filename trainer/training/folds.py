"""Divides the data for cross-validation. Wherever it can, a fold holds out whole people."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..labels import UNLABELLED
from ..recording import Ints, Recording, Stretch
from .dataset import Dataset


class Fold(NamedTuple):
    train: Ints  # These labelled windows are learnt from.
    held: Ints  # These are predicted. They include unlabelled ones, since smoothing runs through those too.


def window_folds(dataset: Dataset, count: int, rng: np.random.Generator) -> list[Fold]:
    """Holds out whole data sets if there are enough of them, and otherwise whole people."""
    fold_of_window = dataset.sources % count if dataset.spans_data_sets() else _deal_people(dataset, count, rng)
    is_labelled = dataset.labels != UNLABELLED
    folds = []
    for number in np.unique(fold_of_window):
        held = fold_of_window == number
        # A window shares half its samples with each neighbour, so a held one's neighbours are not learnt from either.
        overlaps_held = np.convolve(held & is_labelled, [1, 1, 1], "same") > 0
        folds.append(Fold(np.flatnonzero(is_labelled & ~overlaps_held), np.flatnonzero(held)))
    return folds


def event_folds(recordings: Sequence[Recording], count: int, rng: np.random.Generator) -> list[list[Recording]]:
    """Holds out whole people if enough of them have events, and otherwise pieces of recordings."""
    by_person = len({recording.subject for recording in recordings if recording.event_labels}) >= count
    if not by_person:
        recordings = [piece for recording in recordings for piece in _cut_between_events(recording, count)]
    groups: dict[object, list[Recording]] = {}
    for n in rng.permutation(len(recordings)):
        groups.setdefault(recordings[n].subject if by_person else n, []).append(recordings[n])

    def first_class(group: list[Recording]) -> str:
        return min((event.activity for recording in group for event in recording.event_labels), default="")

    # Dealing the groups in the order of their classes spreads each class over the folds.
    ordered = sorted(groups.values(), key=first_class)
    folds = ([recording for group in ordered[n::count] for recording in group] for n in range(count))
    return [fold for fold in folds if fold]


def _deal_people(dataset: Dataset, count: int, rng: np.random.Generator) -> Ints:
    """Returns each window's fold. An activity that only one person performed is held out by stretches of time."""
    # Dealing the people of the rarest class first spreads even that class over two folds.
    fold_of_person: dict[int, int] = {}
    for people in sorted(map(dataset.people_of, range(len(dataset.classes))), key=len):
        for person in rng.permutation(people):
            fold_of_person.setdefault(person, len(fold_of_person) % count)
    folds = np.zeros(len(dataset.labels), np.int64)
    for person, number in fold_of_person.items():
        folds[dataset.people == person] = number

    solo_classes = dataset.solo_classes()
    if not solo_classes:
        return folds
    for c in solo_classes:
        windows = np.flatnonzero(dataset.labels == c)
        folds[windows] = np.arange(len(windows)) * count // len(windows)
    # An unlabelled window goes with the same person's labelled one before it.
    last_labelled = np.maximum.accumulate(np.where(dataset.labels != UNLABELLED, np.arange(len(folds)), 0))
    return np.where(dataset.people[last_labelled] == dataset.people, folds[last_labelled], folds)


def _cut_between_events(recording: Recording, count: int) -> list[Recording]:
    """Cuts it into about `count` pieces, each time half-way between two events."""
    events = sorted(recording.event_labels)
    midpoints = [(before.stop + after.start) // 2 for before, after in pairwise(events)]
    events_per_piece = len(midpoints) // count + 1
    cuts = midpoints[events_per_piece - 1 :: events_per_piece]
    pieces = []
    for first, last in pairwise([0, *cuts, len(recording.samples)]):
        inside = (Stretch(start - first, stop - first, name) for start, stop, name in events if first <= start < last)
        pieces.append(recording.with_events(recording.samples[first:last], inside))
    return pieces

"""Finds the reader for each file, folder or data set's name."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import ViperharError
from ..recording import tidy_name
from . import entries, labels, takes
from .found import Found
from .hints import Hints
from .sets import SETS, hapt
from .table import Table

OWN_SHARE = 0.3


def read(*sources: str | Path, hints: Hints | None = None, own_share: float = OWN_SHARE) -> Found:
    """Beside a data set, the user's own recordings are weighted to be at least `own_share` of the whole."""
    published = {source: found for source in sources if (found := _dataset(source))}
    paths = [Path(source) for source in sources if source not in published]
    parts = [_balanced(Found.joined(list(published.values())))] if published else []
    if paths:
        own = _tables(paths, hints or Hints())
        parts.append(_weighted(own, Found.joined(parts), own_share) if parts else own)
    return Found.joined(parts)


def _dataset(source: str | Path) -> Found | None:
    if source in ("hapt", "watch") or (source in SETS and not _is_users_own(str(source))):
        return SETS[str(source)].read()
    path = Path(source)
    if not path.exists():
        raise ViperharError(f"there is no file or folder {path}; give a path, or one of {', '.join(SETS)}")
    return hapt.SET.read(path) if hapt.matches(path) else None


def _is_users_own(name: str) -> bool:
    """A file or folder that happens to be named like a data set."""
    return Path(name).exists() and Path(name).resolve() != SETS[name].path.resolve()


def _tables(paths: Sequence[Path], hints: Hints) -> Found:
    tables, passed_over = [], []
    for path in paths:
        inside = [
            e for e in entries.find(path) if not (hints.labels and Path(e.name).resolve() == hints.labels.resolve())
        ]
        before = len(tables)
        for entry in inside:
            try:
                tables.append(Table(entry, hints))
            except entries.NotARecordingError as error:
                if len(inside) == 1:
                    raise
                passed_over.append(f"left out: {error}")
        if len(tables) == before:
            raise ViperharError(f"there are no recordings in {path}; give CSV or text files of x, y and z")
    groups = takes.group(tables)
    if hints.names:
        names = [labels.by_pattern(_full_path(take), hints.names) for take in groups]
    else:
        names = labels.by_guess([take.path or _full_path(take)[-1:] for take in groups])
    spans = labels.read_spans(hints.labels, hints.encoding) if hints.labels else None
    overrides = labels.Names(tidy_name(hints.activity or ""), tidy_name(hints.subject or ""))
    found = Found.joined([take.read(name, spans, overrides) for take, name in zip(groups, names, strict=True)])
    found.warnings += passed_over
    guessed = [name for take, name in zip(groups, names, strict=True) if take.main.columns.activity is None]
    if guessed and not (hints.names or hints.labels or hints.activity):
        activities, people = (", ".join(sorted(set(filter(None, side)))) for side in zip(*guessed, strict=True))
        found.decisions["labels"] = f"from names: {activities or 'none'}"
        if len(guessed) > 1:
            found.warnings.append(
                f"going by the names of files, the activities are {activities or 'unknown'} and the people "
                f"{people or 'one and the same'}; give --names if that is wrong"
            )
    return found


def _full_path(take: takes.Take) -> tuple[str, ...]:
    """With the folders above what the user named."""
    entry = take.main.entry
    return Path(entry.name).absolute().parts[1 : -len(entry.parts)] + take.path


def _balanced(found: Found) -> Found:
    """Each position in each data set weighs as the square root of its size, so that none dominates."""
    sizes: Counter[tuple[str, str]] = Counter()
    for recording in found.split()[1]:
        sizes[recording.source, recording.position] += sum(s.stop - s.start for s in recording.stretches)
    if len(sizes := +sizes) > 1:
        usual = sizes.total() / sum(math.sqrt(size) for size in sizes.values())
        weights = {group: usual / math.sqrt(size) for group, size in sizes.items()}
        found.recordings = [
            replace(r, weight=r.weight * weights.get((r.source, r.position), 1.0)) for r in found.recordings
        ]
    return found


def _weighted(own: Found, published: Found, share: float) -> Found:
    if not 0 <= share < 1:
        raise ViperharError("--own-share must be at least 0 and below 1")
    own_size, published_size = (
        sum(s.stop - s.start for r in found.recordings if r.subject not in found.test_subjects for s in r.stretches)
        for found in (own, published)
    )
    weight = max(share / (1 - share) * published_size / max(own_size, 1), 1)
    taken = {recording.subject for recording in published.recordings}
    own.recordings = [
        replace(r, weight=weight, subject=f"own {r.subject}" if r.subject in taken else r.subject)
        for r in own.recordings
    ]
    return own

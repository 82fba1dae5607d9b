"""Reads the user's own files, in stages: files, streams, takes, samples, and last their labels and people."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..errors import ViperharError
from ..recording import Stretch, tidy_name
from . import devices, entries, fit, foreign, labels, names, spans, streams, takes
from .entries import NotARecordingError
from .found import Doubt, Found
from .hints import Hints
from .streams import Stream
from .table import Table
from .takes import Take


def read(paths: Sequence[Path], hints: Hints) -> Found:
    notes, forms = Found(), defaultdict(list)
    every = [stream for path in paths for stream in _streams(path, len(paths) > 1, hints, notes)]
    chosen = devices.choose(takes.group([Table(stream, hints, forms[stream.form]) for stream in every]), hints, notes)
    found = Found.joined([take.read() for take in chosen])
    found.doubts += notes.doubts
    found.refusals[:0] = notes.refusals
    found.decisions |= notes.decisions
    _label(chosen, hints, found)
    lacking = [r.name for r in found.recordings if r.samples.shape[1] == 3]
    if len(lacking) < len(found.recordings):
        found.doubts += [Doubt(name, "it has no gyroscope, so that of the others goes unused") for name in set(lacking)]
    return found


def _streams(path: Path, one_of_several: bool, hints: Hints, notes: Found) -> list[Stream]:
    """Those of a file, or of the files in a folder that hold motion."""
    inside = [e for e in entries.find(path) if not (hints.labels and Path(e.name).resolve() == hints.labels.resolve())]
    if any("Inertial Signals" in entry.parts or entry.parts[-1] == "X_train.txt" for entry in inside):
        raise ViperharError(f"{path} is UCI HAR, which is cut into windows; for the same people uncut, give hapt")
    if one_of_several and path.is_dir():
        inside = [replace(entry, parts=(path.resolve().name, *entry.parts)) for entry in inside]
    found, failures = [], {}
    for entry in inside:
        try:
            found += streams.of(foreign.converted(entry), hints)
        except NotARecordingError as error:
            failures[entry.name] = error
    if not found:
        remedy = "give CSV or text files of x, y and z"
        raise next(iter(failures.values()), None) or ViperharError(f"there are no recordings in {path}; {remedy}")
    moving = {stream.form for stream in found if len(inside) == 1 or stream.looks_like_motion}
    kept = [stream for stream in found if stream.form in moving or not moving]
    if others := [*failures, *(stream.entry.name for stream in found if moving and stream.form not in moving)]:
        kinds = list(dict.fromkeys(Path(name).name for name in others))
        listed = ", ".join(kinds[:4]) + ", …" * (len(kinds) > 4)
        notes.doubts.append(Doubt(str(path), f"passed over {len(others):,} that are not motion ({listed})"))
    return kept


def _label(chosen: list[Take], hints: Hints, found: Found) -> None:
    """Makes the recordings. An option comes first, then a column, and last the path."""
    by_path = names.of(chosen, hints, found)
    activity, subject = tidy_name(hints.activity or ""), tidy_name(hints.subject or "")
    people = {
        take: [subject or take.main.names[run.subject] or by_path[take].subject for run in take.runs] for take in chosen
    }
    placed = fit.place(spans.read(hints), people, found) if hints.labels and not found.refusals else None
    for take in chosen:
        for n, run in enumerate(take.runs):
            if placed and not activity:
                stretches = placed[take][n]
            elif take.is_labelled and not activity:
                stretches = labels.without_blanks(take.own_stretches(run), take.main.stream.format.no_label)
            else:
                stretches = [Stretch(0, run.length, activity or by_path[take].activity)]
            found.recordings.append(take.recording(run, stretches, people[take][n]))
    if not hints.relabel:
        found.questions += labels.ask_about_zero(found.recordings)

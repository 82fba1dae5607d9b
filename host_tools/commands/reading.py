"""Reading recordings for a command, with the options that override what the reader works out."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from ...trainer.errors import ViperharError
from ...trainer.inference.rotation import Rotation
from ...trainer.readers import sources
from ...trainer.readers.found import Found
from ...trainer.readers.hints import Hints
from ...trainer.readers.sets import SETS
from ...trainer.recording import RATE_HZ, WINDOW, Recording, each_person
from ..output import terminal

DATA_HELP = f"Give a file, a folder, or one of the data sets {', '.join(SETS)}."
_TYPES = {"skip_rows": int, "rate": float, "labels": Path}
_MOST_COLUMNS = 7


def add_reading(parser: ArgumentParser, turning: bool = True) -> None:
    group = parser.add_argument_group(
        "reading recordings", "Each of these is worked out if you leave it out, and `inspect` shows how."
    )
    for hint in fields(Hints):
        flag, text = "--" + hint.name.replace("_", "-"), hint.metadata["help"]
        if hint.default is False:
            group.add_argument(flag, action="store_true", help=text)
        else:
            group.add_argument(flag, type=_TYPES.get(hint.name, str), metavar=hint.metadata["metavar"], help=text)
    if turning:
        group.add_argument("--rotation", type=Path, metavar="FILE", help="Rotate the samples as `calibrate -o` found.")


def hints_of(args: Namespace) -> Hints:
    return Hints(**{hint.name: getattr(args, hint.name) for hint in fields(Hints)})


def read_data(args: Namespace, *data: str, own_share: float = sources.OWN_SHARE, labelled: bool = False) -> Found:
    """Only a command that needs `labelled` data stops for a question about its labels or people."""
    found = sources.read(*data, hints=hints_of(args), own_share=own_share)
    found.usable()
    if labelled and found.questions:
        raise ViperharError(found.questions[0])
    terminal.warn(found.warnings)
    if getattr(args, "rotation", None):
        found.recordings = list(map(Rotation.load(args.rotation).rotate, found.recordings))
    return found


def require_streams(streams: list[Recording], source: str) -> list[Recording]:
    if not streams:
        raise ViperharError(f"{source} has no unbroken {WINDOW / RATE_HZ} s, which one window needs; record for longer")
    return streams


def show_people(recordings: Sequence[Recording], events: bool) -> None:
    """Shows the seconds of each activity by each person, in which a misread label or path stands out."""
    samples: Counter[tuple[str, str]] = Counter()
    for recording in recordings:
        labels = recording.events if events and recording.events is not None else recording.stretches
        for start, stop, activity in labels:
            samples[recording.subject, activity] += stop - start
    if not samples:
        return
    people = each_person(person for person, _ in samples)
    columns = {person or "someone": [person] for person in people}
    if len(people) > _MOST_COLUMNS:
        shown, others = people[: _MOST_COLUMNS - 1], people[_MOST_COLUMNS - 1 :]
        columns = {person or "someone": [person] for person in shown} | {f"{len(others)} more": others}

    def seconds(group: list[str], activity: str) -> str:
        return f"{sum(samples[person, activity] for person in group) / RATE_HZ:,.0f}"

    activities = sorted({activity for _, activity in samples})
    rows = ([activity, *(seconds(group, activity) for group in columns.values())] for activity in activities)
    terminal.console(stderr=True).print(terminal.table(["Seconds of", *columns], rows))

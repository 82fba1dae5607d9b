"""One model is for one device in one place, so where there are several the user chooses."""

import shlex
from collections import defaultdict
from collections.abc import Iterable

from ..errors import ViperharError
from ..recording import Recording, tidy_name
from . import names
from .found import Found
from .hints import Hints
from .takes import Take
from .words import BODY_POSITION

ALL = "all"


def choose(takes: list[Take], hints: Hints, notes: Found) -> list[Take]:
    """With no choice made, the first can still be described."""
    _find_positions(takes, hints)
    together = defaultdict(dict)
    for take in takes:
        together[take.full_path[: len(take.full_path) - len(take.path)], take.spell][take.device] = None
    choices = list(dict.fromkeys(device for worn in together.values() if len(worn) > 1 for device in worn if device))
    wanted = tidy_name(hints.device or "")
    if wanted == ALL or not choices:
        return takes
    if wanted not in choices:
        notes.refusals.append(f"{takes[0].name} is one of several devices or positions; {_remedy([*choices, ALL])}")
        wanted = choices[0]
    notes.decisions["device"] = wanted
    return [take for take in takes if take.device in (wanted, "")]


def at_position(recordings: list[Recording], device: str | None) -> list[Recording]:
    """Of a data set. One that has a single position keeps it."""
    wanted, positions = tidy_name(device or ALL), sorted({recording.position for recording in recordings})
    if wanted == ALL or len(positions) == 1:
        return recordings
    if wanted not in positions:
        raise ViperharError(f"{recordings[0].source} has no position {wanted!r}; {_remedy(positions)}")
    return [recording for recording in recordings if recording.position == wanted]


def _remedy(choices: Iterable[str]) -> str:
    return "give " + " or ".join(f"--device {shlex.quote(choice)}" for choice in choices)


def _find_positions(takes: list[Take], hints: Hints) -> None:
    """Paths that differ only by a part of the body were worn together, unless --names makes that part a label."""
    alike = defaultdict(list)
    for take in takes:
        if not take.device and BODY_POSITION.search("/".join(take.path)):
            rest = tuple(filter(None, (BODY_POSITION.sub("", part).strip("-_ ") for part in take.path)))
            alike[rest, hints.names and names.by_pattern(take.full_path, hints.names)].append(take)
    everywhere = sum(map(len, alike.values())) >= 0.9 * len(takes)  # arm_circle, head_circle and walk are activities
    if everywhere and any(len({take.path for take in group}) > 1 for group in alike.values()):
        for (rest, _), group in alike.items():
            for take in group:
                *_, position = BODY_POSITION.finditer("/".join(take.path))
                take.device, take.spell = tidy_name(position[0]), rest

"""What labels are not, and renaming them."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, pairwise

from ..errors import ViperharError
from ..recording import Recording, Stretch, tidy_name

_BLANKS = ("", "nan", "null", "n/a", "na", "<na>", "#n/a")


def without_blanks(stretches: Sequence[Stretch], also: str = "") -> list[Stretch]:
    return [stretch for stretch in stretches if stretch.activity not in (*_BLANKS, also)]


def ask_about_zero(recordings: Sequence[Recording]) -> list[str]:
    """In many data sets 0 fills the time between numbered activities, but in others it is an activity."""
    sequences = [[name for name, _ in groupby(stretch.activity for stretch in r.stretches)] for r in recordings]
    changes = [pair for sequence in sequences for pair in pairwise(sequence)]
    numbers = {name for pair in changes for name in pair}
    if len(numbers) < 3 or not all(map(str.isdigit, numbers)) or not all("0" in pair for pair in changes):
        return []
    return [
        "the label 0 lies between all the others; give --relabel 0= if it is no activity, or --relabel 0=0 if it is"
    ]


def relabelled(recordings: Sequence[Recording], rules: str) -> list[Recording]:
    """`rules` is as in 'jog*=running,0='. The first that fits a label holds, and an empty name drops it."""
    present = sorted(
        {stretch.activity for recording in recordings for stretch in (*recording.stretches, *(recording.events or ()))}
    )
    names: dict[str, str] = {}
    for rule in filter(str.strip, re.findall(r"([^=]*=[^,]*|[^=]+),?", rules)):
        old, mark, new = map(tidy_name, rule.partition("="))
        if not mark:
            raise ViperharError(f"--relabel takes OLD=NEW with commas between, not {shlex.quote(rule)}")
        fitting = [name for name in present if re.fullmatch(re.escape(old).replace(r"\*", ".*"), name)]
        fitting = fitting or [name for name in present if name == old.strip("_")]  # as a path's _idle is read
        if not fitting and old not in _BLANKS and old != "0":  # which may have gone already
            raise ViperharError(f"--relabel names {old!r}, but the labels are {', '.join(present[:20]) or 'missing'}")
        names = dict.fromkeys(fitting, new) | names
    return [
        replace(r, stretches=_renamed(r.stretches, names), events=r.events and _renamed(r.events, names))
        for r in recordings
    ]


def _renamed(stretches: Sequence[Stretch], names: dict[str, str]) -> tuple[Stretch, ...]:
    """Neighbours that come to share a name become one."""
    joined: list[Stretch] = []
    for before, (start, stop, old) in zip((None, *stretches), stretches, strict=False):
        name = names.get(old, old)
        if before and before.activity != old and joined and joined[-1][1:] == (start, name):
            start = joined.pop().start
        if name:
            joined.append(Stretch(start, stop, name))
    return tuple(joined)

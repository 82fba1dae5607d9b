"""Labels and people that are not in a table's own columns: from the names of files, or from a file of spans."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import ViperharError
from ..recording import tidy_name
from . import entries, layout
from .clock import Clock
from .hints import Hints
from .table import explained

_PERSON = re.compile(r"(s|p|sub|subj|subject|user|person|participant|id)[-_ ]?\d+")
_TAKE = re.compile(r"(take|trial|run|rep|session|rec|recording|part|data|train|test|training|testing|raw)?[-_ ]?\d*")
_MOTION = re.compile(r"walk|run|jog|sit|stand|stair|l[ay]y?ing|lie|jump|cycl|bike|idle|rest|still|wave|squat|sleep")


class Names(NamedTuple):
    activity: str = ""
    subject: str = ""


class Span(NamedTuple):
    start: float
    end: float
    activity: str
    file: str  # empty for any


def by_pattern(parts: Sequence[str], pattern: str) -> Names:
    """The pattern must match the end of the path, whose extension and sensor's name are already off."""
    fields = {"{activity}": "(?P<activity>[^/]+?)", "{subject}": "(?P<subject>[^/]+?)", "*": "[^/]*"}
    pieces = re.split(r"(\{activity\}|\{subject\}|\*)", re.sub(r"\.(csv|txt|tsv|json|zip)$", "", pattern))
    try:
        match = re.search("(^|/)" + "".join(fields.get(p, re.escape(p)) for p in pieces) + "$", "/".join(parts))
    except re.error as error:
        raise ViperharError("--names may have {activity} and {subject} once each") from error
    if not match:
        raise ViperharError(f"{'/'.join(parts)} does not match --names {pattern}")
    return Names(**{field: tidy_name(text) for field, text in match.groupdict().items()})


def by_guess(paths: Sequence[Sequence[str]]) -> list[Names]:
    """Takes the level of the paths that reads most like activities, and any that reads like people."""
    rows = [[tidy_name(part).split(".")[0] for part in parts] for parts in paths]
    if len({len(row) for row in rows}) > 1:
        rows = [row[:1] for row in rows]
    rows = [row[:-1] + pieces for row, pieces in zip(rows, _split_stems([row[-1] for row in rows]), strict=True)]
    levels = [
        [re.sub(r"[-_ (]*[\d)]+$", "", n) if not _PERSON.fullmatch(n) else n for n in level]
        for level in zip(*rows, strict=True)
    ]
    people = next((level for level in levels if all(map(_PERSON.fullmatch, level))), None)
    worded = [level for level in levels if level is not people and not all(map(_is_take, level))]
    if not worded:
        return [Names("", subject) for subject in people or [""] * len(rows)]
    activities = max(worded, key=lambda level: (len({n for n in level if _MOTION.search(n)}), len(set(level)) > 1))
    for level in worded:  # a person's name comes up with several activities, and each activity with several people
        pairs = set(zip(level, activities, strict=True))
        if not people and len(pairs) > max(len(set(level)), len(set(activities))):
            people = level
    return [Names(*pair) for pair in zip(activities, people or [""] * len(rows), strict=True)]


def _is_take(name: str) -> bool:
    return name != "run" and bool(_TAKE.fullmatch(name))


def _split_stems(stems: list[str]) -> list[list[str]]:
    """Splits "anna_walking" in two, but not "walking_upstairs": only where a word is a person's or forms a grid."""
    for pattern in (r"([^-_ ]+)[-_ ]+(.+)", r"(.+?)[-_ ]+([^-_ ]+)"):
        matches = [re.fullmatch(pattern, re.sub(r"[-_ ]+\d+$", "", stem)) for stem in stems]
        pairs = [list(match.groups()) for match in matches if match]
        if len(pairs) == len(stems):
            left, right = (set(side) for side in zip(*pairs, strict=True))
            grid = min(len(left), len(right)) > 1 and len(set(map(tuple, pairs))) >= 0.8 * len(left) * len(right)
            if grid or any(all(map(_PERSON.fullmatch, side)) for side in (left, right)):
                return pairs
    return [[stem] for stem in stems]


def read_spans(path: Path, encoding: str | None) -> list[Span]:
    """Rows of start, end and label, with the recording's file name as an optional fourth; a header may reorder them."""
    if not path.is_file():
        raise ViperharError(f"there is no file {path}; correct --labels")
    entry = entries.Entry(str(path), (path.name,), lambda: path.open("rb"))
    with explained(entry):
        found = layout.sniff(entry, Hints(encoding=encoding), numbers=2)
        chunks = list(found.chunks(entry, range(found.width)))
    table = pd.concat([table for table, _ in chunks])
    if found.guessed_encoding:
        raise ViperharError(f"{path} is not UTF-8; save it as that, or give --encoding, such as cp1252")
    header = [name.lower() for name in found.header or []]

    def named(pattern: str) -> int | None:
        return next((column for column, name in enumerate(header) if re.search(pattern, name)), None)

    timed = [column for column, cell in enumerate(found.rows[0]) if layout.is_value(cell)]
    start, end = named("start|begin|from|onset"), named("end|stop|^to$|offset")
    start, end = timed[:2] if start is None or end is None else (start, end)
    file = named("file|recording")
    others = [column for column in range(found.width) if column not in (start, end, file)]
    if not others or any(skipped for _, skipped in chunks):
        raise ViperharError(f"each row of {path} must have a start, an end and a label")
    label = next((column for column in others if column == named("label|activity|class")), others[0])
    file = others[1] if not header and len(others) > 1 else file
    in_ms = header and re.search(r"ms\b", header[start])
    clock = Clock(found, table.loc[:, start], told="ms" if in_ms else "s")
    times = clock.seconds(pd.Series(table.loc[:, [start, end]].to_numpy().ravel())).reshape(-1, 2)
    if len(bad := np.flatnonzero(~(times[:, 0] <= times[:, 1]))):
        raise ViperharError(f"data row {bad[0] + 1} of {path} does not have a start and a later end; mend it")
    files = [""] * len(table) if file is None else table.loc[:, file].fillna("").str.strip()
    rows = zip(times.tolist(), table.loc[:, label].fillna(""), files, strict=True)
    return sorted(Span(a, b, tidy_name(activity), name) for (a, b), activity, name in rows if tidy_name(activity))

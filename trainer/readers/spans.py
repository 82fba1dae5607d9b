"""Reads a file of labels: a table of spans, or Label Studio's export. fit.py works out what its times mean."""

import csv
import io
import json
import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any, NamedTuple

import pandas as pd

from ..errors import ViperharError
from ..recording import tidy_name
from . import foreign, words
from .clock import unit_named
from .entries import Entry, explained
from .hints import Hints
from .layout import is_value
from .sniff import sniff

# What a header's words mean. The first match holds.
_ROLES = {
    "duration": r"dur|length",
    "start": r"start|begin|from|onset",
    "end": r"end|stop|^to$|offset|until",
    "subject": r"^(subject|person|participant|user|subj|volunteer)",
    "file": r"file|recording",
    "label": r"label|activity|class|type|event|annotation",
    "date": r"^da(te|y)$",
}
_COLUMNS = ["start", "end", "label", "subject", "file"]


class Spans(NamedTuple):
    name: str
    table: pd.DataFrame  # of text, with `_COLUMNS`
    unit: str | None = None  # of its times, if the header gives one
    duration_unit: str | None = None  # if `end` holds durations: their own unit, or empty for that of the times
    date_order: str | None = None


def read(hints: Hints) -> Spans:
    path = hints.labels
    if not path or not path.is_file():
        raise ViperharError(f"there is no file {path}; correct --labels")
    entry = Entry(str(path), (path.name,), lambda: path.open("rb"))
    with explained(entry), entry.open() as file:
        from_studio = entry.suffix == ".json" or b"timeserieslabels" in file.read(1 << 16)
        spans = _label_studio(entry) if from_studio else _table(entry, hints)
    table = spans.table.reindex(columns=_COLUMNS).astype(object).fillna("").astype(str).map(str.strip)
    table[["label", "subject"]] = table[["label", "subject"]].map(tidy_name)
    return spans._replace(table=table, date_order=hints.date_order)


def _table(entry: Entry, hints: Hints) -> Spans:
    """With no header: a start, an end, a label, and perhaps the recording's file name."""
    layout = sniff(entry, Hints(encoding=hints.encoding), numbers=2)
    chunks = list(layout.chunks(entry, range(layout.width)))
    if layout.guessed_encoding:
        raise ViperharError(f"{entry.name} is not UTF-8; save it as that, or give --encoding, such as cp1252")
    at: dict[str, int] = {}
    for column in range(layout.width):
        name = layout.name_and_unit(column)[0].lower()
        at.setdefault(next((role for role, pattern in _ROLES.items() if re.search(pattern, name)), ""), column)
    at.pop("", None)
    lasting = "duration" in at and "end" not in at
    if lasting:
        at["end"] = at["duration"]
    free = [column for column in range(len(layout.rows[0])) if column not in at.values()]
    for role in ("start", "end", "label", *(() if layout.header else ("file",))):
        fitting = [column for column in free if role in ("label", "file") or is_value(layout.rows[0][column])]
        if role not in at and fitting:
            at[role] = free.pop(free.index(fitting[0]))
    if not {"start", "end", "label"} <= set(at) or any(chunk.too_long for chunk in chunks):
        raise ViperharError(f"each row of {entry.name} must have a start, an end or a duration, and a label")
    whole = pd.concat([chunk.table for chunk in chunks]).astype(object).fillna("")
    table = pd.DataFrame({role: whole.loc[:, column] for role, column in at.items()})
    for role in ("start", *(() if lasting else ("end",))) if "date" in at else ():
        table[role] = table["date"] + " " + table[role]
    units = {role: _unit(*layout.name_and_unit(at[role])) for role in ("start", "end")}
    return Spans(entry.name, table, units["start"], units["end"] or "" if lasting else None)


def _unit(name: str, unit: str) -> str | None:
    if re.search(r"min(ute)?s?$", (unit or name).lower()):
        return "min"
    return unit_named(unit or words.plain(re.sub(r"(?i)^(start|end|stop|duration)", "", name)))


def _label_studio(entry: Entry) -> Spans:
    try:
        if entry.suffix == ".json":
            tasks = foreign.load_json(entry)
        else:
            with io.TextIOWrapper(entry.open(), "utf-8-sig", newline="") as file:
                rows = list(csv.DictReader(file))
            tasks = [{k: json.loads(v) if "timeserieslabels" in v else v for k, v in row.items()} for row in rows]
        table = pd.DataFrame(
            [row for task in (tasks if isinstance(tasks, list) else [tasks]) for row in _regions(task)]
        )
    except (ValueError, TypeError, KeyError, IndexError, AttributeError, RecursionError, csv.Error) as error:
        raise ViperharError(f"{entry.name} is not an export of time series from Label Studio") from error
    if table.empty:
        raise ViperharError(f"{entry.name} has no regions of Label Studio's kind `timeserieslabels`")
    return Spans(entry.name, table)


def _regions(task: dict[str, Any]) -> Iterator[dict[str, object]]:
    """The full export has them in its first annotation, and the others in a list beside the file's address."""
    address = next((text for text in task.get("data", task).values() if isinstance(text, str) and ".csv" in text), "")
    file = re.sub(r"^[\da-f]{8}-", "", PurePosixPath(address).name)  # without the mark of its upload
    regions = [result["value"] for annotation in task.get("annotations", ())[:1] for result in annotation["result"]]
    for region in regions or [item for value in task.values() if isinstance(value, list) for item in value]:
        if isinstance(region, dict) and "timeserieslabels" in region:
            yield {"start": region["start"], "end": region["end"], "label": region["timeserieslabels"][0], "file": file}

"""Reads the activity log that firmware/worn/journal.py keeps in a board's flash."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from ...trainer.recording import HOP_SECONDS
from .transport import Transport

_FILES = ["/viperhar/activity.old", "/viperhar/activity.log"]
_MOST_BYTES = 2 * 2 * 96 * 1024  # as hex


class Entry(NamedTuple):
    """A board has no calendar, so time counts from its power-up. Each window stands for its last 1.28 s."""

    power_up: int  # 1 for the oldest in the log
    start_s: float
    end_s: float
    activity: str


def pull(transport: Transport) -> bytes:
    try:
        return b"".join(bytes.fromhex(part["data"]) for part in transport.call(f"dump({_FILES})", size=_MOST_BYTES))
    finally:
        transport.restart()


def entries(content: bytes) -> list[Entry]:
    """Joins the runs that were cut only by the log's writing once a minute."""
    joined: list[Entry] = []
    for entry in _runs(content):
        last = joined[-1] if joined else None
        if last and (last.power_up, last.end_s, last.activity) == (entry.power_up, entry.start_s, entry.activity):
            joined[-1] = last._replace(end_s=entry.end_s)
        else:
            joined.append(entry)
    return joined


def _runs(content: bytes) -> Iterator[Entry]:
    power_up = 0
    for line in content.splitlines():
        try:
            record = json.loads(line)
        except ValueError:
            continue  # torn by a power cut
        match record:
            case {"log": 1}:
                power_up += 1
            case [int(first), int(windows), str(activity)]:
                power_up = max(power_up, 1)  # the mark may have gone with an older file
                start, end = (round((window + 1) * HOP_SECONDS, 2) for window in (first, first + windows))
                yield Entry(power_up, start, end, activity)

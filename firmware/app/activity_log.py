"""The activity log in flash (docs/worn.md): bounded, and written so simply that a power cut costs only a minute.

It is two files of JSON lines, the older dropped when the newer is full. A reader skips any line that is not whole.
"""

import json
import os

import micropython
from micropython import const

from ..inference.arrays import zeros

_ACTIVITY = const(8)  # as in the recogniser's `results`
_STEPS = const(11)
_MINUTE = const(47)  # in windows
_RUNS = const(20)  # in a line
# The words of `_runs`, which go on with each run's activity, windows and steps.
_USED = const(0)  # the index of the last word in use
_WINDOWS = const(1)
_STEPS_BEFORE = const(2)
_FIRST = const(3)  # the first window, where the line's numbers begin


class ActivityLog:
    """`flush` raises `OSError` if the flash is full or damaged. Only notes and a change of file allocate."""

    FAILURE = ("log", "cannot write the activity log: ")

    def __init__(
        self, folder: str, names: "list[str]", results: ptr32, steps: bool, file_bytes: int = 256 << 10
    ) -> None:
        """It reads each window's activity and steps from the recogniser's `results`."""
        self._older, self._newer = folder + "/activity.old", folder + "/activity.log"
        self._file_bytes, self._results = file_bytes, results
        self._runs = zeros("i", _FIRST + 1 + 3 * _RUNS)
        self._runs[_USED], self._runs[_STEPS_BEFORE] = _FIRST, results[_STEPS]
        self._line = bytearray(12 + 15 * _RUNS)
        self._head: dict[str, object] = {"log": 2, "names": names, "steps": steps}
        self._notes: list[dict] = [self._head]
        self._file = None
        self.urgent: bytearray | None = None  # a whole line, for the next `flush`
        self._size = 0

    def add(self, window: "int | None") -> bool:
        """Tells whether it is time to `flush`. With no window there was a gap, which a line cannot span."""
        return window is None or _add(self._runs, window, self._results)

    def date(self, zero_ms: int, zone_minutes: int) -> None:
        """Says when sample 0 was."""
        self._head.update(zero_ms=zero_ms, zone=zone_minutes)
        if len(self._notes) < _RUNS:
            self._notes.append({"zero_ms": zero_ms, "zone": zone_minutes})

    def flush(self) -> None:
        size = _format(self._runs, self._line) if self._runs[_USED] > _FIRST else 0
        if not (size or self._notes or self.urgent):
            return
        if not self._file:
            self._file = open(self._newer, "ab")  # noqa: SIM115
            self._size = self._file.seek(0, 2)
        file = self._file
        try:
            while self._notes:
                # The first line break ends any line that a power cut tore.
                self._size += file.write(b"\n" + json.dumps(self._notes[0]).encode() + b"\n")
                self._notes.pop(0)
            self._size += file.write(self._line, size)  # type: ignore
            if self.urgent:
                self._size += file.write(self.urgent)
                self.urgent = None
            file.flush()
        except OSError:
            self._start_file()
            raise
        if self._size >= self._file_bytes:
            self._start_file()
            os.rename(self._newer, self._older)

    def close(self) -> None:
        self.flush()
        self._start_file()

    def _start_file(self) -> None:
        """The next lines must make sense without those before."""
        file, self._file = self._file, None
        if self._head not in self._notes:
            self._head["continued"] = True
            self._notes.insert(0, self._head)
        if file:
            file.close()


@micropython.viper
def _add(runs: ptr32, window: int, results: ptr32) -> bool:
    """A window that does not follow on from the last, or that finds no room, is left out."""
    used, activity, steps = runs[_USED], results[_ACTIVITY], results[_STEPS]
    if used == _FIRST:
        runs[_FIRST], runs[_WINDOWS] = window, 0
    if used == _FIRST + 3 * _RUNS or window != runs[_FIRST] + runs[_WINDOWS]:
        return True
    if used == _FIRST or runs[used - 2] != activity or runs[used - 1] == 999:
        runs[_USED] = used = used + 3
        runs[used - 2] = activity
        runs[used - 1] = runs[used] = 0
    runs[used - 1] = runs[used - 1] + 1
    runs[used] = runs[used] + steps - runs[_STEPS_BEFORE]
    runs[_STEPS_BEFORE] = steps
    runs[_WINDOWS] = runs[_WINDOWS] + 1
    return runs[_WINDOWS] >= _MINUTE or used == _FIRST + 3 * _RUNS


def _format(runs: ptr32, line: bytearray) -> int:
    """Empties the runs into a line, and returns its length."""
    size = 0
    for word in range(_FIRST, runs[_USED] + 1):
        line[size] = 44 if size else 91  # , or [
        size = _put(runs[word], line, size + 1)
    line[size], line[size + 1], runs[_USED] = 93, 10, _FIRST  # ]
    return size + 2


def _put(number: int, line: bytearray, at: int) -> int:
    if number > 9:
        at = _put(number // 10, line, at)
    line[at] = 48 + number % 10
    return at + 1

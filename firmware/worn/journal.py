"""The activity log in flash: bounded, and written so rarely and simply that a power cut costs only the last minute.

It is two files of JSON lines, the older dropped when the newer is full. `{"log":1}` marks a power-up, and
`[first window, windows, activity]` a run of one activity. A reader skips any line that is not whole.
"""

import json
import os

from micropython import const

from ..recognise.fixed import zeros

_FLUSH_WINDOWS = const(47)  # a minute
FILES = ("activity.old", "activity.log")


class Journal:
    def __init__(self, folder: str, names: "list[str]", file_bytes: int = 96 * 1024) -> None:
        self._older, self._newer = (folder + "/" + name for name in FILES)
        self._names = names
        self._file_bytes = file_bytes
        self._runs = zeros("i", 3 * _FLUSH_WINDOWS)
        self._used = self._windows = 0
        self._opening = '\n{"log":1}\n'  # first ends any line that a power cut tore

    def add(self, window: int, activity: int) -> None:
        runs, at = self._runs, self._used
        if at and runs[at - 1] == activity and runs[at - 3] + runs[at - 2] == window:
            runs[at - 2] += 1
        else:
            runs[at], runs[at + 1], runs[at + 2] = window, 1, activity
            self._used += 3
        self._windows += 1
        if self._windows == _FLUSH_WINDOWS:
            self.flush()

    def flush(self) -> None:
        runs, used = self._runs, self._used
        self._used = self._windows = 0
        if not used:
            return
        with open(self._newer, "a") as file:
            file.write(self._opening)
            for at in range(0, used, 3):
                file.write("[%d,%d,%s]\n" % (runs[at], runs[at + 1], json.dumps(self._names[runs[at + 2]])))
        self._opening = ""
        if os.stat(self._newer)[6] >= self._file_bytes:
            os.rename(self._newer, self._older)

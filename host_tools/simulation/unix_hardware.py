"""Puts fakes of a board's `time`, `machine` and `select` modules in place of unix MicroPython's own.

Each fake follows MicroPython's documented API, not just the part that today's firmware uses. That is what lets the
firmware of an earlier release, or a user's own program, run here too.
"""

import sys

from . import unix_machine, unix_select
from .unix_machine import Bus
from .unix_time import Time


def install(time: Time, bus: Bus) -> None:
    modules = {"machine": unix_machine.members(time, bus), "select": unix_select.members(time)}
    for name, members in modules.items():
        sys.modules[name] = type(name, (), members)  # type: ignore
    sys.modules["time"] = time  # type: ignore

"""Runs the whole worn program from a read-only folder, and reports its memory whenever the host sends a byte."""

from .. import import_and_unload
from .timing import in_use


def measure(folder: str) -> None:
    """Call it before anything else of the package is imported. The log goes to `folder`."""
    before = in_use()
    from ..app.application import Application

    chosen = import_and_unload("settings").load()
    chosen["folder"] = folder

    program = Application(chosen)
    program.serve = lambda heard: program.console.send("memory", ram=in_use() - before)
    program.run()

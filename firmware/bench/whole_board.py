"""Runs the whole application from a read-only folder, and reports its memory whenever the host sends a byte."""

from .. import import_and_unload
from .timing import heap_in_use


def measure(log_folder: str) -> None:
    """Call it before anything else of the package is imported, so that the code counts as RAM in use."""
    before = heap_in_use()
    from ..app.application import Application

    settings = import_and_unload("settings").load()
    settings["folder"] = log_folder

    application = Application(settings)
    application.serve = lambda received: application.console.send("memory", ram=heap_in_use() - before)
    application.run()

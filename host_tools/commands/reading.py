"""Reading recordings for a command."""

from viperhar.host_tools import terminal
from viperhar.trainer.readers import sources
from viperhar.trainer.readers.found import Found

DATA_HELP = "a file, a folder, `hapt` or `watch`"


def read_data(*data: str) -> Found:
    found = Found.joined([sources.read(source) for source in data])
    terminal.warn(found.warnings)
    return found

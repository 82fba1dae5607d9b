"""Arguments that several commands take."""

from argparse import ArgumentParser

from viperhar.host_tools import terminal
from viperhar.trainer.readers import sources
from viperhar.trainer.readers.found import Found

DATA_HELP = "a file, a folder, `hapt` or `watch`"


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a model file")


def add_target(parser: ArgumentParser, default: str | None, default_help: str = "%(default)s") -> None:
    parser.add_argument(
        "--on",
        choices=("host", "unix", "rp2040"),
        default=default,
        help=f"the integer reference, the firmware on unix MicroPython, or on an emulated RP2040 ({default_help})",
    )


def names(text: str) -> list[str]:
    """A list with commas."""
    return [name.strip() for name in text.split(",") if name.strip()]


def read_data(*data: str) -> Found:
    found = Found.joined([sources.read(source) for source in data])
    terminal.warn(found.warnings)
    return found

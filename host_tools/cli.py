"""The `viperhar` command: one table of subcommands, and the one place where errors become messages."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import NoReturn

from ..trainer.errors import ViperharError
from .output.terminal import printable

# Each is a module in `commands` with `add_arguments(parser)` and `run(args)`, imported only when chosen.
COMMANDS = {
    "demo": "train a model and run it in the firmware, offline",
    "download": "get a data set, or the MicroPython image for the emulator",
    "train": "learn a model from labelled recordings",
    "evaluate": "score a model on labelled recordings",
    "run": "stream a recording through a model",
    "bench": "measure what a model costs",
    "inspect": "say what a model or a recording holds",
    "deploy": "install the firmware and a model on a board",
    "doctor": "check a connected board, and say how to mend what is wrong",
    "monitor": "show a board's activities live",
    "record": "collect samples from a board, by cable or in its flash",
    "calibrate": "work out how a board is worn, and store that on it",
    "log": "pull the activity log from a board's flash",
    "reproduce": "rebuild the published tables and figures",
    "emulate": "open a serial port with an emulated Pico behind it",
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"viperhar: {printable(message)}; see `{self.prog} --help`\n")


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else argv
    try:
        args = _parser(argv[0] if argv else "").parse_args(argv)
        args.run(args)
        sys.stdout.flush()
    except ViperharError as error:
        return _fail(str(error))
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except MemoryError:
        return _fail("out of memory; give less data at a time")
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if os.environ.get("VIPERHAR_DEBUG"):
            raise
        return _fail(f"internal error: {error!r}; set VIPERHAR_DEBUG=1 for the traceback, and please report it")
    return 0


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = _Parser(prog="viperhar", description="Activity recognition for wearables on stock MicroPython.")
    parser.add_argument("--version", action="version", version=f"viperhar {version('viperhar')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        if name == chosen:
            module = import_module(f".commands.{name}", __package__)
            module.add_arguments(command)
            command.add_argument("--json", action="store_true", help="write only JSON to standard output")
            command.set_defaults(run=module.run)
    return parser


def _fail(message: str) -> int:
    print(f"viperhar: {printable(' '.join(message.splitlines()))}", file=sys.stderr)
    return 1

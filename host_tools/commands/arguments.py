"""Arguments that several commands take."""

import math
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from pathlib import Path

from ...trainer.errors import ViperharError
from ...trainer.inference.model_file import BUILT_IN, DETECTORS
from ..deploy import board as boards
from ..device.transport import TOOLS

_PINS = ("bus", "sda", "scl")


def add_model(parser: ArgumentParser) -> None:
    parser.add_argument(
        "model", metavar="MODEL", help=f"a model's or detector's file, or one of {', '.join(BUILT_IN + DETECTORS)}"
    )


def add_target(parser: ArgumentParser, default: str | None, default_help: str = "%(default)s") -> None:
    parser.add_argument(
        "--on",
        choices=("host", "unix", "rp2040"),
        default=default,
        help=f"the integer reference, the firmware on unix MicroPython, or on an emulated RP2040 ({default_help})",
    )


def add_html(parser: ArgumentParser) -> None:
    parser.add_argument("--html", type=Path, metavar="FILE", help="also write a report as one web page")


def names(text: str) -> list[str]:
    """A list with commas."""
    return [name.strip() for name in text.split(",") if name.strip()]


def add_port(parser: ArgumentParser, tools: bool = False) -> None:
    parser.add_argument("--port", metavar="P", help="the serial port (the one board that is plugged in)")
    if tools:
        parser.add_argument("--via", choices=TOOLS, default=TOOLS[0], help="the tool that reaches it (%(default)s)")


def positive(text: str) -> float:
    if not 0 < float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def add_board(parser: ArgumentParser, required: bool) -> None:
    which = f"{', '.join(boards.names())}, or your own .toml file" + (
        "" if required else " (the pins that were deployed)"
    )
    parser.add_argument("--board", required=required, metavar="NAME", help=which)
    for pin in _PINS:
        parser.add_argument(
            f"--{pin}", type=int, metavar="N", help=f"the IMU's I2C {pin}, in place of the board file's"
        )


def board_of(args: Namespace) -> boards.Board | None:
    pins = {pin: number for pin in _PINS if (number := getattr(args, pin)) is not None}
    if pins and not args.board:
        raise ViperharError("--bus, --sda and --scl need --board")
    return replace(boards.load(args.board), **pins) if args.board else None

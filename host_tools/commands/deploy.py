"""viperhar deploy"""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from ...trainer.errors import ViperharError
from ...trainer.inference import model_file
from ..deploy import bundle
from ..deploy.install import install
from ..device.transport import Transport
from ..output import terminal
from .arguments import add_board, add_port, board_of


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("model", nargs="?", default="waist", metavar="MODEL", help="a model file or a built-in name (%(default)s)")
    add_board(parser, required=True)
    add_port(parser, tools=True)
    add("--events", action="append", metavar="DETECTOR", help="also run falls, transitions or a file; may be repeated")
    add("--watchdog", action="store_true", help="reset the board if it hangs for 8 s")
    add("--light-sleep", action="store_true", help="save power whenever no computer is about")
    add("--no-log", action="store_true", help="keep no activity log in flash")
    add("--keep-main", action="store_true", help="leave main.py alone, for your own program to use the recogniser")
    add("--out", type=Path, metavar="FOLDER", help="only write the files here, to copy them by hand")
    add("--arch", metavar="NAME", help="with --out: rv32imc for a Pico 2 with the RISC-V build of MicroPython")


def run(args: Namespace) -> None:
    board = board_of(args)
    assert board
    model = model_file.load(args.model)
    detectors = tuple(map(model_file.load_detector, dict.fromkeys(args.events or ())))
    choices = bundle.Choices(not args.no_log, args.watchdog, args.light_sleep, detectors)
    if args.arch not in (None, *board.architectures):
        raise ViperharError(f"--arch for {board.title} must be {' or '.join(board.architectures)}")
    if args.out:
        files = bundle.bundle(model, board, choices, args.arch or board.arch, args.keep_main)
        bundle.write(files, args.out)
        if args.json:
            terminal.emit({"folder": str(args.out), "files": list(files)})
        else:
            terminal.say(f"Wrote {len(files)} files. In {args.out}, run: mpremote cp -r * : + reset")
        return

    transport = Transport(args.port, args.via)
    outcome = install(transport, model, board, choices, args.keep_main, terminal.note)
    terminal.warn(outcome.warnings)
    if args.json:
        terminal.emit({"port": transport.port, "model": model_file.model_id(model), **asdict(outcome)})
        return
    if outcome.backup:
        terminal.say(f"Your own main.py is now {outcome.backup} on the board.")
    state = "installed" if args.keep_main else "running"
    terminal.say(
        f"Model {model_file.model_id(model)} is {state} on {transport.port}; IMU: {outcome.imu or 'none yet'}."
    )
    if not args.keep_main:
        terminal.say(f"Watch it with: viperhar monitor --port {transport.port}")

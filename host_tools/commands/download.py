"""Downloads a data set, or the MicroPython image that the emulated RP2040 runs.

Files are checked against their SHA-256, and kept in ~/.cache/viperhar. No other command uses the network.

Examples:
  viperhar download hapt
  viperhar download rp2040
"""

import sys
from argparse import ArgumentParser, Namespace

from rich.progress import DownloadColumn, Progress

from ..download import DOWNLOADS, fetch
from ..output import terminal


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("what", choices=DOWNLOADS, help="Name a data set, or rp2040 for the image.")
    parser.add_argument("--force", action="store_true", help="Download it again, over the file that is already there.")


def run(args: Namespace) -> None:
    download = DOWNLOADS[args.what]
    path = download.path()
    needed = args.force or not path.exists()
    if needed:
        columns = (*Progress.get_default_columns(), DownloadColumn())
        watched = sys.stderr.isatty()
        with Progress(*columns, console=terminal.console(stderr=True), transient=True, disable=not watched) as bar:
            task = bar.add_task(args.what, total=None)
            fetch(download, lambda done, size: bar.update(task, completed=done, total=size))
    outcome = f"Saved {path}" if needed else f"{path} is already there; --force downloads it again"
    terminal.finish(args.json, {"path": str(path), "downloaded": needed}, outcome, download.terms)

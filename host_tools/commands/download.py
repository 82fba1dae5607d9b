"""viperhar download"""

import sys
from argparse import ArgumentParser, Namespace

from rich.progress import DownloadColumn, Progress

from ..download import DOWNLOADS, fetch
from ..output import terminal


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("what", choices=DOWNLOADS)
    parser.add_argument("--force", action="store_true", help="download again over a file that is already there")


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
    if args.json:
        terminal.emit({"path": str(path), "downloaded": needed})
    else:
        terminal.say(f"Saved {path}" if needed else f"{path} is already there; --force downloads it again")
        terminal.say(download.terms)

"""viperhar log"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ...trainer.errors import ViperharError
from ...trainer.files import check_writable, replacing
from ..output import sheets, terminal
from ..wire import journal
from ..wire.transport import Transport
from .arguments import add_port


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="FILE", help="the CSV file to write")
    add_port(parser, tools=True)


def run(args: Namespace) -> None:
    check_writable(args.output)
    entries = journal.entries(journal.pull(Transport(args.port, args.via)))
    if not entries:
        raise ViperharError("the board has no activity log; deploy without --no-log, and wear it for a while")
    with replacing(args.output) as file:
        file.write(sheets.encode([journal.Entry._fields, *entries]))
    seconds = round(sum(entry.end_s - entry.start_s for entry in entries), 2)
    if args.json:
        terminal.emit({"file": str(args.output), "entries": len(entries), "seconds": seconds})
    else:
        terminal.say(f"Wrote {len(entries):,} entries, {seconds / 60:.1f} minutes, to {args.output}")

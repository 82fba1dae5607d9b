"""CSV files that a spreadsheet can open safely."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from ...trainer.errors import ViperharError

Row = Sequence[object]


class Append(Protocol):
    def __call__(self, *rows: Row) -> None: ...


def encode(rows: Iterable[Row]) -> bytes:
    """Returns the rows as CSV. Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell for cell in row]
        for row in rows
    )
    return text.getvalue().encode(errors="backslashreplace")


@contextmanager
def appending(path: Path, header: Row) -> Iterator[Append]:
    """Adds rows to a new file, or to one with the same header. Each call reaches the file at once."""
    with path.open("a+b", buffering=0) as file:
        file.seek(0)
        first = file.readline(1024)
        if not first:
            file.write(encode([header]))
        elif first.strip() != encode([header]).strip():
            raise ViperharError(f"{path} already holds something else; choose another file")
        else:
            file.seek(-1, 2)
            if file.read() != b"\n":
                file.write(b"\n")

        def append(*rows: Row) -> None:
            file.write(encode(rows))

        yield append

"""How a text file holds its table: encoding, separator, decimal mark, title rows and header."""

import codecs
import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pandas as pd

from ..errors import ViperharError
from ..recording import Floats
from .entries import Entry, NotARecordingError
from .hints import Hints

CHUNK_ROWS = 200_000
_HEAD_BYTES = 256 << 10
_HEAD_LINES = 300
_MAX_COLUMNS = 256
_NAMED_SEPARATORS = {"tab": "\t", "space": " "}
_NUMBER = re.compile(r"[-+\u2212]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_KEY = r"^\s*([A-Za-z_][\w ]*?)\s*[:=]\s*"  # as in a serial log of "ax:120"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Layout:
    encoding: str
    guessed_encoding: bool
    separator: str  # a space stands for any run of white space
    decimal: str
    titles: list[str]  # the lines before the header
    header: list[str] | None
    first_line: int  # of the data, from 0
    rows: list[list[str]]  # the first few
    semicolon_ends_row: bool

    @property
    def width(self) -> int:
        return max(len(self.rows[0]), len(self.header or ()))

    def describe(self) -> dict[str, str]:
        separator = {value: name for name, value in _NAMED_SEPARATORS.items()}.get(self.separator, self.separator)
        facts = {"encoding": self.encoding.removesuffix("-sig"), "separator": separator, "decimal": self.decimal}
        return facts | {"skip_rows": str(len(self.titles))}

    def numbers(self, column: "pd.Series") -> Floats:
        """NaN where a cell is not a finite number."""
        if not pd.api.types.is_numeric_dtype(column):
            text = column.astype(str).str.replace(_KEY, "", regex=True).str.replace("\u2212", "-").str.strip()
            column = pd.Series(pd.to_numeric(text.str.replace(self.decimal, "."), errors="coerce"))
        values = column.to_numpy(float)
        return np.where(np.isfinite(values), values, np.nan)

    def chunks(self, entry: Entry, text: Sequence[int]) -> Iterator[tuple[pd.DataFrame, int]]:
        """Rows, with the columns in `text` left as text, and how many were passed over for having too many cells."""
        with io.TextIOWrapper(entry.open(), self.encoding, "replace" if self.guessed_encoding else "strict") as file:
            for _ in range(self.first_line):
                file.readline()
            parser = pd.read_csv(
                file,
                sep=r"\s+" if self.separator == " " else self.separator,
                decimal=self.decimal if self.decimal != self.separator else ".",
                names=range(self.width + 2),
                index_col=False,
                dtype=dict.fromkeys(text, str),
                keep_default_na=False,
                na_values=[""],
                skipinitialspace=True,
                comment=";" if self.semicolon_ends_row else None,
                on_bad_lines="warn",
                chunksize=CHUNK_ROWS,
                low_memory=False,
            )
            while True:
                with warnings.catch_warnings(record=True) as complaints:
                    warnings.simplefilter("always")
                    table = next(parser, None)
                if table is None:
                    return
                spilled = table.loc[:, self.width :].notna().any(axis=1).to_numpy()
                skipped = sum(str(complaint.message).count("Skipping line") for complaint in complaints)
                yield table.loc[~spilled].dropna(how="all"), skipped + int(spilled.sum())


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(re.sub(_KEY, "", cell)))


def sniff(entry: Entry, hints: Hints, numbers: int = 3) -> Layout:
    """A row of data is a line with at least `numbers` numbers or times, and about the commonest number of cells."""
    with entry.open() as file:
        head = file.read(_HEAD_BYTES)
    encoding, guessed, text = _decode(entry, head, hints.encoding)
    lines = re.split(r"\r\n|\r|\n", text)
    lines = (lines[:-1] if len(head) == _HEAD_BYTES else lines)[: (hints.skip_rows or 0) + _HEAD_LINES]

    def data_lines(separator: str) -> dict[int, list[str]]:
        rows = {n: _cells(line, separator) for n, line in enumerate(lines) if n >= (hints.skip_rows or 0)}
        return {n: row for n, row in rows.items() if sum(map(is_value, row)) >= numbers}

    # Ties go to the first, so that semicolons between decimal commas are not taken for commas between cells.
    choices = (
        [_NAMED_SEPARATORS.get(hints.separator, hints.separator)] if hints.separator else ["\t", ";", "|", ",", " "]
    )
    counts = {separator: len(data_lines(separator)) for separator in choices}
    separator = next(choice for choice in choices if counts[choice] >= 0.8 * max(counts.values()))
    if separator == "," and counts.get(" ", 0) >= 0.8 * counts[","] and not any(", " in line for line in lines[-5:]):
        separator = " "
    rows = data_lines(separator)
    if not rows:
        raise NotARecordingError(
            f"{entry.name} has no table of numbers in its first {_HEAD_LINES} lines; check --separator and --skip-rows"
        )
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    widest = max(map(len, rows.values()))
    if widest > _MAX_COLUMNS:
        raise ViperharError(f"{entry.name} has more than {_MAX_COLUMNS} columns; it should hold one sample a row")
    start, first, header = _header(lines, separator, min(rows), width, hints)
    sample = [row for row in rows.values() if header or len(row) == width]
    if not header and sum(bool(re.match(_KEY, cell)) for cell in sample[0]) >= numbers:
        header = [match[1] if (match := re.match(_KEY, cell)) else "" for cell in sample[0]]
    commas = any("," in cell and is_number(cell) for row in sample for cell in row)
    return Layout(
        encoding,
        guessed,
        separator,
        hints.decimal or ("," if commas else "."),
        lines[:start],
        header,
        first,
        sample,
        separator != ";" and lines[max(rows)].rstrip().endswith(";"),
    )


def _decode(entry: Entry, head: bytes, chosen: str | None) -> tuple[str, bool, str]:
    encoding = chosen or next((name for mark, name in _MARKS if head.startswith(mark)), None)
    if not encoding and head[:200].count(0) > 0.3 * len(head[:200]):
        encoding = "utf-16-le" if head[1:200:2].count(0) > head[:200:2].count(0) else "utf-16-be"
    try:
        name = codecs.lookup(encoding or "utf-8").name.replace("utf-8-sig", "utf-8").replace("utf-8", "utf-8-sig")
        b"".decode(name)
        return name, False, codecs.getincrementaldecoder(name)().decode(head)
    except (LookupError, TypeError, AssertionError) as error:
        raise ViperharError(f"there is no encoding {chosen!r}; correct --encoding") from error
    except UnicodeError as error:
        if encoding:
            raise NotARecordingError(f"{entry.name} is not text in {encoding}; correct --encoding") from error
        return "cp1252", True, head.decode("cp1252", "replace")


def _cells(line: str, separator: str) -> list[str]:
    line = line.strip(" " if separator == "\t" else None).removesuffix(";" if separator != ";" else "")
    try:
        line = " ".join(line.split()) if separator == " " else line
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    except (csv.Error, ValueError):
        return []
    while cells and not cells[-1]:
        cells.pop()
    return cells


def is_value(cell: str) -> bool:
    return is_number(cell) or bool(re.fullmatch(r"[\d/. T-]*\d:\d\d[\d:.,Z +-]*([AP]M)?", cell))


def _header(lines: list[str], separator: str, data: int, width: int, hints: Hints) -> tuple[int, int, list[str] | None]:
    """Where the table starts, where its rows do, and its header, with any row of units below that folded in."""
    top = hints.skip_rows or 0
    above = [(n, _cells(lines[n].lstrip("#% "), separator)) for n in range(top, data)]
    worded = [(n, cells) for n, cells in above if sum(map(bool, cells)) >= 2 and not any(map(is_value, cells))][-2:]
    if len(worded) == 2 and len(worded[0][1]) >= width and _axes_named(worded[0][1]) > _axes_named(worded[1][1]):
        (start, names), (last, units) = worded
        pairs = zip_longest(names, units, fillvalue="")
        return start, last + 1, [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]
    for n, cells in reversed(worded):
        if len(cells) >= width:
            return n, n + 1, cells
    while data > top and len(cells := above[data - top - 1][1]) == width and any(map(is_value, cells)):
        data -= 1  # a damaged row is not a title
    return data, data, None


def _axes_named(cells: list[str]) -> int:
    return sum(bool(re.search("[xyz]", cell, re.IGNORECASE)) for cell in set(cells))

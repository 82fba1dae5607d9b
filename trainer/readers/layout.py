"""How a file holds its table, and reading it a chunk at a time."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO, NamedTuple

import numpy as np
import pandas as pd

from ..recording import Floats, Ints
from . import words
from .entries import Entry

CHUNK_ROWS = 200_000
NAMED_SEPARATORS = {"tab": "\t", "space": " "}
KEY = r"^\s*([A-Za-z_][\w ]*?)\s*[:=]\s*"  # as in a serial log of "ax:120"
ARROW = " -> "  # after the time that Arduino's serial monitor puts before each line
_NUMBER = re.compile(r"[-+\u2212]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)


class Chunk(NamedTuple):
    table: pd.DataFrame  # indexed by the number of each row
    captures: Ints  # how many blank lines came before each row
    too_long: int  # rows that were passed over for having too many cells


@dataclass(frozen=True)
class Layout:
    titles: list[str]  # the lines before the header
    header: list[str] | None
    rows: list[list[str]]  # the first few
    encoding: str = ""  # this and the rest are only for text
    guessed_encoding: bool = False
    separator: str = ""  # a space stands for any run of white space
    decimal: str = "."
    first_line: int = 0  # of the data, from 0
    semicolon_ends_row: bool = False
    double_spaced: bool = False
    arrows: bool = False

    @property
    def width(self) -> int:
        return max(len(self.rows[0]), len(self.header or ()))

    def describe(self) -> dict[str, str]:
        separator = {value: name for name, value in NAMED_SEPARATORS.items()}.get(self.separator, self.separator)
        facts = {"encoding": self.encoding.removesuffix("-sig"), "separator": separator, "decimal": self.decimal}
        return facts | {"skip_rows": str(len(self.titles))} if self.encoding else {}

    def name_and_unit(self, column: int) -> tuple[str, str]:
        return words.split_unit(self.header[column]) if column < len(self.header or ()) and self.header else ("", "")

    def head(self, columns: Sequence[int]) -> Floats:
        """Those of the first few rows that have a number in each of the columns."""
        cells = [row[column] for row in self.rows if len(row) > max(columns) for column in columns]
        values = self.numbers(pd.Series(cells, dtype=str)).reshape(-1, len(columns))
        return values[np.isfinite(values).all(axis=1)]

    def numbers(self, column: "pd.Series") -> Floats:
        """NaN where a cell is not a finite number."""
        if not pd.api.types.is_numeric_dtype(column):
            text = column.astype(str).str.replace(KEY, "", regex=True).str.replace("\u2212", "-").str.strip()
            column = pd.Series(pd.to_numeric(text.str.replace(self.decimal, "."), errors="coerce"))
        values = column.to_numpy(float, na_value=np.nan)
        return np.where(np.isfinite(values), values, np.nan)

    def chunks(self, entry: Entry, text: Sequence[int]) -> Iterator[Chunk]:
        """The columns in `text` are left as text."""
        rows = blanks = 0
        for table, too_long in self._frames(entry) if entry.frames else self._parse(entry, text):
            blank = table.isna().to_numpy().all(axis=1)
            captures = (blanks + blank.cumsum())[~blank]
            table = table.loc[~blank] if blank.any() else table
            table.index = pd.RangeIndex(rows, rows := rows + len(table))
            blanks += int(blank.sum())
            spilled = table.iloc[:, self.width :].notna().to_numpy().any(axis=1)
            yield Chunk(
                table.loc[~spilled] if spilled.any() else table, captures[~spilled], too_long + int(spilled.sum())
            )

    def _frames(self, entry: Entry) -> Iterator[tuple[pd.DataFrame, int]]:
        assert entry.frames
        for frame in entry.frames():
            for start in range(0, len(frame), CHUNK_ROWS):
                yield frame.iloc[start : start + CHUNK_ROWS].set_axis(range(frame.shape[1]), axis=1), 0

    def _parse(self, entry: Entry, text: Sequence[int]) -> Iterator[tuple[pd.DataFrame, int]]:
        with io.TextIOWrapper(entry.open(), self.encoding, "replace" if self.guessed_encoding else "strict") as file:
            for _ in range(self.first_line):
                file.readline()
            parser = pd.read_csv(
                _WithoutArrows(file, self.separator) if self.arrows else file,  # type: ignore
                sep=r"\s+" if self.separator == " " else self.separator,
                decimal=self.decimal if self.decimal != self.separator else ".",
                names=range(self.width + 2),
                index_col=False,
                dtype=dict.fromkeys(text, str),
                keep_default_na=False,
                na_values=[""],
                skipinitialspace=True,
                skip_blank_lines=self.double_spaced,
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
                yield table, sum(str(complaint.message).count("Skipping line") for complaint in complaints)


class _WithoutArrows(io.TextIOBase):
    def __init__(self, file: IO[str], separator: str) -> None:
        self._file, self._separator = file, separator

    def read(self, size: int | None = -1) -> str:
        return (self._file.read(size or -1) + self._file.readline()).replace(ARROW, self._separator)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(re.sub(KEY, "", cell)))


def is_value(cell: str) -> bool:
    return is_number(cell) or bool(re.fullmatch(r"[\d/. T-]*\d:\d\d[\d:.,Z +-]*([AP]M)?", cell))

"""Works out a file's `Layout` from its start: encoding, separator, decimal mark, title rows and header."""

import codecs
import csv
import re
from collections import Counter
from itertools import zip_longest

from ..errors import ViperharError
from . import foreign
from .entries import Entry, NotARecordingError
from .hints import Hints
from .layout import ARROW, KEY, NAMED_SEPARATORS, Layout, is_number, is_value

_HEAD_BYTES = 256 << 10
_HEAD_LINES = 300
_MAX_COLUMNS = 256
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def sniff(entry: Entry, hints: Hints, numbers: int = 3) -> Layout:
    """A row of data is a line with at least `numbers` numbers or times, and about the commonest number of cells."""
    layout = _of_frames(entry) if entry.frames else _of_text(entry, hints, numbers)
    if layout.width > _MAX_COLUMNS:
        raise NotARecordingError(f"{entry.name} has more than {_MAX_COLUMNS} columns; it should hold one sample a row")
    return layout


def _of_frames(entry: Entry) -> Layout:
    assert entry.frames
    frame = next(entry.frames(), None)
    if frame is None or frame.dropna(how="all").empty:
        raise NotARecordingError(f"{entry.name} holds no samples; export it again")
    header = list(frame.columns) if all(isinstance(name, str) for name in frame.columns) else None
    rows = frame.head(_HEAD_LINES).dropna(how="all").to_numpy(object).tolist()
    return Layout([frame.attrs.get("format", "")], header, [list(map(str, row)) for row in rows])


def _separator(lines: list[str], numbers: int) -> str:
    """Ties go to the first, so that semicolons between decimal commas are not taken for commas between cells."""
    counts = {choice: len(_data_rows(lines, choice, numbers)) for choice in "\t;|, "}
    separator = next(choice for choice, count in counts.items() if count >= 0.8 * max(counts.values()))
    between_decimals = counts[" "] >= 0.8 * counts[","] and not re.search(r", |,\d{4}-\d\d-", "".join(lines[-5:]))
    return " " if separator == "," and between_decimals else separator


def _data_rows(lines: list[str], separator: str, numbers: int, top: int = 0) -> dict[int, list[str]]:
    rows = {n: _cells(line, separator) for n, line in enumerate(lines) if n >= top}
    return {n: row for n, row in rows.items() if sum(map(is_value, row)) >= numbers}


def _of_text(entry: Entry, hints: Hints, numbers: int) -> Layout:
    with entry.open() as file:
        head = file.read(_HEAD_BYTES)
    foreign.refuse_if_known(entry.name, head)
    encoding, guessed, text = _decode(entry, head, hints.encoding)
    top, lines = hints.skip_rows or 0, re.split(r"\r\n|\r|\n", text, maxsplit=(hints.skip_rows or 0) + _HEAD_LINES)
    lines = lines[:-1] if len(head) == _HEAD_BYTES or len(lines) > top + _HEAD_LINES else lines
    separator = NAMED_SEPARATORS.get(hints.separator or "", hints.separator) or _separator(
        [line.rpartition(ARROW)[2] for line in lines[top:]], numbers
    )
    if arrows := 2 * sum(ARROW in line for line in lines) > len(lines):
        lines = [re.sub(rf"^\S+(?={ARROW}\D*$)", "time", line).replace(ARROW, separator) for line in lines]
    rows = _data_rows(lines, separator, numbers, top)
    if not rows:
        raise NotARecordingError(
            f"{entry.name} has no table of numbers in its first {_HEAD_LINES} lines; "
            + ("it is not text, so export it as CSV" if "\0" in text else "check --separator and --skip-rows")
        )
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    start, first, header = _header(lines, separator, min(rows), width, hints)
    sample = [row for row in rows.values() if header or len(row) == width]
    if not header and sum(bool(re.match(KEY, cell)) for cell in sample[0]) >= numbers:
        header = [match[1] if (match := re.match(KEY, cell)) else "" for cell in sample[0]]
    commas = any("," in cell and is_number(cell) for row in sample for cell in row)
    return Layout(
        lines[:start],
        header,
        sample,
        encoding,
        guessed,
        separator,
        hints.decimal or ("," if commas else "."),
        first,
        semicolon_ends_row=separator != ";" and lines[max(rows)].rstrip().endswith(";"),
        double_spaced=8 * sum(not line.strip() for line in lines[min(rows) : max(rows)]) > len(rows),
        arrows=arrows,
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

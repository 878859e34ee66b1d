"""Find the table in a file, however it was saved: its sheet, separator, header and decimal mark."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice

from .cells import (
    MAX_BYTES,
    Row,
    Stored,
    Unusable,
    decode,
    raw_rows,
    require,
    text_rows,
    workbook_rows,
)

MAX_TITLE_ROWS = 50
# How well the first of these rows would do as the header; 0 for not at all.
Score = Callable[[Sequence[Row]], int]
_RULE = re.compile(r"[-=:+| ]*")
# Braced subscripts are matched only to be passed over: the comma of λ_{1,2} is no decimal mark.
_NUMBER = re.compile(r"_\{[^{}]{0,40}\}|(?<![\w.,])[0-9]*+(?:[.,][0-9]++)++")
_GROUPED = {
    mark: re.compile(rf"[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+(\{other}[0-9]+)?")
    for mark, other in (",.", ".,")
}
_SPACED = re.compile(r"[-−]?[1-9][0-9]{0,2}([ \u2009'’][0-9]{3})+([.,][0-9]+)?")


@dataclass(frozen=True)
class Table:
    header: Row
    rows: list[Row]
    separator: str  # empty for a workbook
    encoding_assumed: bool

    def columns(self, names: Mapping[str, str]) -> dict[str, int]:
        """The position of each column that ``names`` knows, once the rows are seen to fit."""
        found: dict[str, int] = {}
        for index, cell in enumerate(self.header.cells):
            role = names.get(heading(cell))
            if role and found.setdefault(role, index) != index:
                raise ValueError(f"row {self.header.number}: two columns could be {role!r}")
        self.require_fit(max(i for i, cell in enumerate(self.header.cells) if cell) + 1)
        return found

    def require_fit(self, width: int) -> None:
        for row in self.rows:
            if any(row.cells[width:]):
                hint = "; put quotes round a cell that holds a comma" * (self.separator == ",")
                raise ValueError(f"row {row.number}: there are more cells than headings{hint}")

    def with_points(self, cells: Sequence[tuple[Row, str]]) -> list[str]:
        """The cells, with decimal points and no thousands marks.

        1,234 can be read in two ways, so it is accepted only if other cells settle which.
        """
        texts = [re.sub(r"[^-−0-9.,]", "", c) if _SPACED.fullmatch(c) else c for _, c in cells]
        typed = [text for text in texts if not isinstance(text, Stored)]
        numbers = {n for text in set(typed) for n in _NUMBER.findall(text) if n[0] != "_"}
        plain: dict[str, str] = {}
        decimal, grouping = set(), set()
        for number in numbers:
            marks = re.sub("[0-9]", "", number)
            if not _GROUPED[marks[0]].fullmatch(number):
                decimal.add(marks)
                plain[number] = number.replace(",", ".") if len(marks) == 1 else number
            elif len(marks) > 1:
                grouping.add(marks[0])
                decimal.add("." if marks[0] == "," else ",")
                plain[number] = number.replace(marks[0], "").replace(",", ".")
        decimal = decimal & {".", ","} or (set() if self.separator == ";" else {"."})
        for number in numbers - plain.keys():
            if decimal == {number[-4]}:
                plain[number] = number.replace(",", ".")
            elif grouping == {number[-4]} and len(decimal) == 1:
                plain[number] = number.replace(number[-4], "")

        def convert(row: Row, number: str) -> str:
            if number[0] == "_" or number in plain:
                return plain.get(number, number)
            whole, part = number[:-4], number[-3:]
            fix = f"write {whole}{part} or {number}0"
            raise ValueError(f"row {row.number}: {number} may be thousands or a decimal: {fix}")

        return [
            text if isinstance(text, Stored) else _NUMBER.sub(lambda m: convert(row, m[0]), text)  # noqa: B023
            for (row, _), text in zip(cells, texts, strict=True)
        ]


def heading(cell: str) -> str:
    """A heading without its case, spacing and unit: ``Rate (1/h)`` is ``rate``."""
    return re.sub(r"[\W_]+", "", re.split(r"[(\[/]|[ _]per[ _]", cell[:200].casefold())[0])


def needed(row: Row, index: int, what: str, *, may_be_empty: bool = False) -> str:
    cell = row.cells[index] if index < len(row.cells) else ""
    if isinstance(cell, Unusable) or not (cell or may_be_empty):
        raise ValueError(f"row {row.number}: {what} {cell or 'is missing'}")
    return cell


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


@contextmanager
def opened(
    path: str | os.PathLike,
    score: Score,
    wanted: str,
    sheet: str | None,
    encoding: str | None,
    screen: Callable[[Row, Iterable[list[str]]], None] | None = None,
) -> Iterator[Table]:
    """The table in a file. Any error raised while it is in use is made to name the file.

    ``screen`` may refuse a text file from its header and raw rows, before these are tidied.
    """
    note = ""
    try:
        with open(os.fspath(path), "rb") as file:
            data = file.read(MAX_BYTES + 1)
        require(len(data), MAX_BYTES, "bytes")
        if data.startswith(b"\xd0\xcf\x11\xe0"):
            raise ValueError("this is an old or encrypted Excel file: save it as plain xlsx or CSV")
        if data.startswith(b"PK\x03\x04"):
            found = _in_workbook(data, score, sheet)
        elif sheet is not None:
            raise ValueError("a sheet is named, but this is not an xlsx workbook")
        else:
            text, assumed = decode(data, encoding)
            fix = "if that is wrong, save it as UTF-8 or name its encoding"
            note = f"\nThe file is not UTF-8 and was read as Windows-1252; {fix}." * assumed
            found = _in_text(text, score)
            if found and screen:
                screen(found[0], islice(raw_rows(text, found[2]), found[0].number, None))
        if found is None:
            raise ValueError(f"no header was found: expected {wanted}")
        header, rest, separator = found
        rows = [row for row in rest if _holds_data(row, header)]
        if not rows:
            raise ValueError(f"there is nothing below the header in row {header.number}")
        yield Table(header, rows, separator, bool(note))
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror or error}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}{note}") from None


def _holds_data(row: Row, header: Row) -> bool:
    """False for a repeated header, a comment, a code fence and a ruled line."""
    first = row.cells[0]
    comment = first.startswith(("#", "```")) and not any(row.cells[1:])
    ruled = _RULE.fullmatch(first) and all(_RULE.fullmatch(c) and len(c) != 1 for c in row.cells)
    return not (comment or ruled or row.cells == header.cells)


def _best_header(rows: Iterator[Row], score: Score) -> tuple[int, Row, Iterable[Row]] | None:
    head = list(islice(rows, MAX_TITLE_ROWS + 10))
    scores = [score(head[start:]) for start in range(min(len(head), MAX_TITLE_ROWS + 1))]
    if not any(scores):
        return None
    start = scores.index(max(scores))
    return max(scores), head[start], chain(head[start + 1 :], rows)


def _in_text(text: str, score: Score) -> tuple[Row, Iterable[Row], str] | None:
    found: list[tuple[int, Row, Iterable[Row], str]] = []
    errors = []
    for separator in "\t;,| ":
        # Spaces come last, as they also occur within headings.
        if separator == " " and found:
            break
        try:
            if best := _best_header(text_rows(text, separator), score):
                found.append((*best, separator))
        except ValueError as error:  # perhaps only because this is the wrong separator
            errors.append(str(error))
    if errors and not found:
        raise ValueError(errors[0])
    best_of_all = max(found, key=lambda f: (f[0], len(f[1].cells)), default=None)
    return best_of_all and best_of_all[1:]


def _in_workbook(
    data: bytes, score: Score, sheet: str | None
) -> tuple[Row, Iterable[Row], str] | None:
    sheets = workbook_rows(data)
    if sheet is not None and sheet not in sheets:
        raise ValueError(f"there is no sheet {sheet!r}, only {', '.join(map(repr, sheets))}")
    found = {
        name: best
        for name, rows in sheets.items()
        if sheet in (None, name) and (best := _best_header(rows, score))
    }
    if len(found) > 1:
        names = ", ".join(map(repr, found))
        raise ValueError(f"the sheets {names} each hold a table: name the sheet to read")
    return next(((header, rows, "") for _, header, rows in found.values()), None)

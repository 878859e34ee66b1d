"""The rows of a text file or a workbook, as text, within stated limits."""

from __future__ import annotations

import codecs
import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

MAX_BYTES = 30_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_XML_TAGS = 8_000_000
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CELLS = 4_000_000
MAX_LINE = 1_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | {0xA0: " ", 0x202F: " "}
_END = "\0"
_LINE = re.compile(r"((?:[ \t]*+[\r\n]++)++)|([^\r\n]++(?:\r\n?|\n)?)")
_ROW_END = re.compile(rb"</(?:\w{1,9}:)?row>")


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet counts
    cells: list[str]


class Stored(str):
    """A number from a workbook, whose point is therefore a decimal point."""


class Unusable(str):
    """Says what is wrong with a cell. It is an error only if the cell is needed."""


def require(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise ValueError(f"there are more than {limit:,} {what}, which is the limit")


def clean(text: str) -> str:
    """Without outer spaces and invisible marks, and with accents in their composed form."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip()


def decode(data: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its encoding had to be assumed."""
    declared = next((name for mark, name in _MARKS.items() if data.startswith(mark)), encoding)
    if not declared and data[:200].count(0) > len(data[:200]) / 8:
        declared = "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    try:
        text, assumed = data.decode(declared or "utf-8"), False
    except LookupError:
        raise ValueError(f"{declared!r} is not the name of an encoding") from None
    except UnicodeError as error:
        if declared:
            raise ValueError(f"this is not {declared} text: save it as CSV UTF-8 or xlsx") from None
        mended = data.decode("utf-8", "replace")
        if len(mended) - len(mended.encode("ascii", "ignore")) > 2 * mended.count("\ufffd"):
            # Mostly UTF-8: one name in two encodings would become two states.
            row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            problem = "this is not UTF-8, though other text is"
            raise ValueError(f"row {row}: {problem}: retype it, or name its encoding") from None
        # The five bytes that Windows-1252 leaves out must stay distinct, as names may use them.
        text, assumed = data.decode("cp1252", "backslashreplace"), True
    if _END in text:
        raise ValueError("this is not a text file: save it as CSV UTF-8 or xlsx")
    require(max(text.count("\n"), text.count("\r")), MAX_ROWS, "rows")
    require(max(map(text.count, ",;\t|")), MAX_CELLS, "cells")
    return text.lstrip("\ufeff").rstrip("\x1a"), assumed


def raw_rows(text: str, separator: str) -> Iterator[list[str]]:
    """Rows as they stand, quickly. They stop at a fault, which ``text_rows`` will name."""
    with suppress(csv.Error):
        lines = io.StringIO(text, newline="")
        yield from csv.reader(lines, delimiter=separator, skipinitialspace=True)


def text_rows(text: str, separator: str) -> Iterator[Row]:
    skipped = 0

    def lines() -> Iterator[str]:
        nonlocal skipped
        for blank, line in map(re.Match.groups, _LINE.finditer(text)):
            if blank:  # many empty lines count as one
                skipped += blank.replace("\r\n", "\n").replace("\r", "\n").count("\n") - 1
            require(len(line or ""), MAX_LINE, "characters in one row")
            yield line or "\n"
        yield _END  # shows up a quotation mark that swallows the rest of the file

    reader, number = csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise ValueError(f"row {number}: a quotation mark is never closed")
            require(len(cells), MAX_COLUMNS, "columns")
            if any(cells) and any(cells := [clean(cell) for cell in cells]):
                yield Row(number, cells)
            number = reader.line_num + skipped + 1
    except csv.Error:
        problem = f"a cell has over {csv.field_size_limit():,} characters, or an unclosed quote"
        raise ValueError(f"row {number}: {problem}") from None


def workbook_rows(data: bytes) -> dict[str, Iterator[Row]]:
    """The rows of each sheet of an xlsx file, read only when they are wanted."""
    import openpyxl

    def load(values: bool) -> Any:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            return openpyxl.load_workbook(io.BytesIO(data), True, False, values, False)

    try:
        has_formulas, never_calculated = _survey(data)
        values, formulas = load(True), load(False) if has_formulas else None
    except Exception as error:  # a damaged archive can fail in any way
        raise _damaged(error) from None
    return {
        sheet.title: _sheet_rows(sheet, formulas and formulas[sheet.title], never_calculated)
        for sheet in values.worksheets
    }


def _damaged(error: Exception) -> ValueError:
    if isinstance(error, ValueError) and "the limit" in str(error):
        return error
    return ValueError("this is not an xlsx workbook, or it is damaged: save it as xlsx or CSV")


def _survey(data: bytes) -> tuple[bool, bool]:
    """Refuse an archive that is too large unpacked, before any of its XML is parsed."""
    tags, has_formulas, never_calculated = 0, False, False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        require(len(parts), 10_000, "parts in the workbook")
        require(sum(part.file_size for part in parts), MAX_UNPACKED_BYTES, "bytes unpacked")
        for part in parts:
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with archive.open(part) as stream:
                content = stream.read(part.file_size)  # no more than it declares
            if b"<!ENTITY" in content:
                raise zipfile.BadZipFile
            # Cells are streamed; the rest, such as styles, is held in memory and costs more.
            streamed = re.search(r"worksheets/|sharedStrings|calcChain|media/|Cache", part.filename)
            tags += content.count(b"<") * (1 if streamed else 20)
            require(tags, MAX_XML_TAGS, "XML tags")
            if "worksheets/" in part.filename:  # a row is parsed whole before it can be counted
                ends = [0, *(end.end() for end in _ROW_END.finditer(content)), len(content)]
                require(len(ends) - 2, MAX_ROWS, "rows")
                widest = max(content.count(b"<", *span) for span in pairwise(ends))
                require(widest, 16 * MAX_COLUMNS, "XML tags in one row")
            has_formulas |= bool(re.search(rb"[<:]f[ >]", content))
            never_calculated |= bool(re.search(rb'fullCalcOnLoad="(1|true)"', content))
    return has_formulas, never_calculated


def _sheet_rows(sheet: Any, formulas: Any, never_calculated: bool) -> Iterator[Row]:
    def rows(source: Any) -> Iterable[Any]:
        source.reset_dimensions()  # the stated size is often wrong, and may be vast
        return source.iter_rows()

    count = characters = 0
    sources = iter(rows(formulas)) if formulas else None
    try:
        for number, row in enumerate(rows(sheet), 1):
            count += len(row)
            require(number, MAX_ROWS, "rows")
            require(count, MAX_CELLS, "cells, with the empty ones between them")
            cells: list[str] = []
            for cell, source in zip(row, next(sources) if sources else row, strict=True):
                # Programs that write workbooks leave a formula's value out, or put 0.
                missing = cell.value is None and cell.data_type != "str"
                if source.data_type == "f" and (missing or (never_calculated and cell.value == 0)):
                    fix = "open the file in a spreadsheet program and save it"
                    cells.append(Unusable(f"is a formula with no saved value: {fix}"))
                else:
                    cells.append("" if cell.value is None else _cell_text(cell))
                characters += len(cells[-1])
                require(characters, MAX_BYTES, "characters")
            if any(cells):
                yield Row(number, cells)
    except Exception as error:
        raise _damaged(error) from None


def _cell_text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Unusable(f"is the spreadsheet error {value}")
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        fix = "format the cells as text or numbers, and type it again"
        return Unusable(f"is stored as a date or time ({value}), as happens to 1/2: {fix}")
    if isinstance(value, bool | str):
        return str(value).upper() if isinstance(value, bool) else clean(value)
    text = repr(value).removesuffix(".0")
    padded = text.isdigit() and not cell.number_format.strip("0")  # 1 shown as 01
    return Stored(text.zfill(len(cell.number_format)) if padded else text)

"""Write CSV in which text stays text when a spreadsheet opens it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from typing import Any

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
# A spreadsheet may split a line at a semicolon or tab, whatever the quotes, so a formula can
# begin there as well as at the start of a cell.
_FORMULA_START = re.compile(r"""(^|[;\t\r\n])(?=[ "]*[-+=@＝＋－＠])""")


def to_csv(rows: Iterable[Iterable[Any]]) -> str:
    """The rows as CSV text.

    Text that a spreadsheet would run as a formula gets a leading apostrophe. Numbers, negative
    ones included, stay numbers, and ``None`` is an empty cell.
    """
    return "".join(_line([_inert(cell) for cell in row]) for row in rows)


def _inert(cell: Any) -> str:
    text = "" if cell is None else str(cell)
    return text if _NUMBER.fullmatch(text) else _FORMULA_START.sub(r"\1'", text)


def _line(cells: list[str]) -> str:
    # The writer quotes a bare carriage return only if its own line ending has one.
    line = io.StringIO()
    csv.writer(line, lineterminator="\r\n").writerow(cells)
    return line.getvalue().removesuffix("\r\n") + "\n"

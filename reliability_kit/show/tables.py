"""Tables with a caption and a CSV download."""

from __future__ import annotations

from html import escape
from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd
import sympy

from ..files.export import to_csv
from ..formula import pretty
from .pieces import Html, caption_html, table_html


def table(data: Any, caption: str = "", *, name: str = "table", digits: int = 6) -> Html:
    """Show a DataFrame, or what makes one, with a link that saves it as ``<name>.csv``.

    Floats are shown and saved to ``digits`` significant digits.
    """
    frame = pd.DataFrame(data)
    header = [frame.index.name or "", *frame.columns]
    rows = [[_text(cell, digits) for cell in row] for row in [header, *frame.itertuples()]]
    link = (
        f' <a class="rk-download" download="{escape(name)}.csv" '
        f'href="data:text/csv;charset=utf-8,%EF%BB%BF{quote(to_csv(rows))}">CSV</a>'
    )
    head, *body = [[escape(cell) for cell in row] for row in rows]
    return Html(table_html(head, body) + caption_html(caption, link))


def _text(cell: Any, digits: int) -> str:
    if isinstance(cell, bool | np.bool_ | sympy.logic.boolalg.BooleanAtom):
        return "yes" if cell else "no"
    if isinstance(cell, sympy.Expr):
        if cell.free_symbols or cell.is_Integer:
            return pretty(cell)
        cell = float(cell)
    if isinstance(cell, float):
        return "" if np.isnan(cell) else f"{cell:.{digits}g}"
    return "" if cell is None else str(cell)

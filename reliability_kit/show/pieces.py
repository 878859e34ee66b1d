"""Objects that a notebook displays, and the small pieces of HTML that they share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from textwrap import dedent


@dataclass(frozen=True, repr=False)
class Html:
    html: str

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"

    def _repr_html_(self) -> str:
        return self.html


@dataclass(frozen=True, repr=False)
class Prose:
    markdown: str

    def __repr__(self) -> str:
        return "<Prose>"

    def _repr_markdown_(self) -> str:
        return self.markdown


def say(markdown: str) -> Prose:
    """Show Markdown as prose, so that a sentence can take its numbers from the computation."""
    return Prose(dedent(markdown).strip())


def caption_html(caption: str, extra: str = "") -> str:
    return f'<p class="rk-caption">{escape(caption)}{extra}</p>' if caption or extra else ""


def table_html(header: Sequence[str], rows: Iterable[Sequence[str]], style: str = "") -> str:
    """A table from cells that are already HTML. The first cell of a row is its heading."""
    head = "".join(f'<th scope="col">{cell}</th>' for cell in header)
    body = "\n".join(
        f'<tr><th scope="row">{first}</th>{"".join(f"<td>{cell}</td>" for cell in rest)}</tr>'
        for first, *rest in rows
    )
    # In a Markdown page, a blank line inside a cell would end the HTML and expose the rest.
    body = re.sub(r"\s*[\r\n]\s*", "\n", body)
    return (
        f'<div class="rk-table {style}"><table>\n<thead><tr>{head}</tr></thead>\n'
        f"<tbody>\n{body}\n</tbody></table></div>"
    )


def badge(verdict: str) -> str:
    mark = {"confirmed": "✓", "discrepant": "✗", "unchecked": "?"}[verdict]
    return f'<strong class="rk-badge rk-{verdict}">{mark}&nbsp;{verdict}</strong>'


def anchor(finding_id: str) -> str:
    return escape(finding_id.replace("/", "--"))

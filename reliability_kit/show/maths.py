"""Typeset formulas so that they wrap. MathJax never breaks a line, so we hand it pieces."""

from __future__ import annotations

import re
from collections.abc import Mapping
from html import escape
from typing import Any

from ..formula import to_latex
from .pieces import Html

# About the number of glyphs that fit across a phone.
_FITS = 26
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_SIZED_BRACKET = re.compile(r"\\(?:left|right)(?![A-Za-z])")
_INVISIBLE = {"{", "}", "_", "^", " ", r"\,", r"\frac", r"\left", r"\right"}
# Inline, because a notebook opened in Jupyter has none of the book's style sheets.
_FRACTION = (
    '<span style="display:inline-flex;flex-direction:column;text-align:center;'
    'vertical-align:middle;max-width:calc(100% - 3.2em)">'
    '<span style="border-bottom:1px solid">{}</span><span>{}</span></span>'
)


def formulas(named: Mapping[str, Any]) -> Html:
    """Show ``name = formula`` lines that wrap to the page. The names are LaTeX."""
    return Html(
        "\n".join(
            f'<div class="rk-formula">{_inline(name + " ={}")} {math_html(formula)}</div>'
            for name, formula in named.items()
        )
    )


def math_html(formula: Any) -> str:
    return _wrapped(to_latex(formula))


def _wrapped(latex: str) -> str:
    if _width(latex) <= _FITS or r"\begin" in latex:
        return _inline(latex)
    tokens = _TOKEN.findall(_SIZED_BRACKET.sub("", latex))
    pieces, current, position = [], "", 0
    while position < len(tokens):
        token = tokens[position]
        if token == r"\frac":
            top, position = _group(tokens, position + 1)
            bottom, position = _group(tokens, position)
            if max(_width(top), _width(bottom)) > _FITS:
                pieces += [_inline(current), _FRACTION.format(_wrapped(top), _wrapped(bottom))]
                current = ""
            else:
                current += rf"\frac{{{top}}}{{{bottom}}}"
        elif token == "{":
            inner, position = _group(tokens, position)
            current += f"{{{inner}}}"
        elif token == "(" and _width((bracket := _group(tokens, position))[0]) <= _FITS // 2:
            current += f"({bracket[0]})"
            position = bracket[1]
        else:
            if token in "+-" and current.strip() and current.rstrip()[-1] not in "([":
                pieces.append(_inline(current))
                current = "{}"
            current += token
            position += 1
    return "<wbr>".join(filter(None, [*pieces, _inline(current)]))


def _group(tokens: list[str], start: int) -> tuple[str, int]:
    """The contents of the brace or bracket that opens at ``start``, and the position after it."""
    steps, depth = {"(": 1, ")": -1} if tokens[start] == "(" else {"{": 1, "}": -1}, 0
    for end in range(start, len(tokens)):
        depth += steps.get(tokens[end], 0)
        if depth == 0:
            break
    return "".join(tokens[start + 1 : end]), end + 1


def _width(latex: str) -> int:
    return sum(token not in _INVISIBLE for token in _TOKEN.findall(latex))


def _inline(latex: str) -> str:
    return rf'<span class="math">\(\displaystyle {escape(latex)}\)</span>' if latex.strip() else ""

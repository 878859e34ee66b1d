"""The result of one check: a verdict and the evidence for it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

Verdict = Literal["confirmed", "discrepant", "unchecked"]

# Most consequential first: the errata page sorts by this order.
CAUSES = ("method", "model", "overclaim", "misprint", "arithmetic", "unexplained")
MIME_TYPE = "application/vnd.reliability-kit.finding+json"


@dataclass(frozen=True)
class Edit:
    """Replace ``printed[start:end]`` by ``new``."""

    start: int
    end: int
    new: str


@dataclass(frozen=True)
class Repair:
    """A small change that accounts for a discrepancy.

    ``kind`` says what is changed: the printed ``formula``, a rate of the ``model``, or a digit
    of a ``number``. ``text`` is that thing after the change. For a formula, ``edits`` turn the
    printed text into ``text``.
    """

    text: str
    description: str
    kind: Literal["formula", "model", "number"] = "formula"
    edits: tuple[Edit, ...] = ()


@dataclass(frozen=True)
class Finding:
    """What a check concluded: ``confirmed``, ``discrepant`` or ``unchecked``, and why.

    ``printed`` and ``derived`` hold formula text, numbers, or tuples of them. ``values`` is the
    pair of them evaluated at ``counterexample``. ``evidence`` is a tuple of plain sentences.
    The fields from ``id`` on are filled in when the finding belongs to a paper.
    """

    verdict: Verdict
    kind: Literal["formula", "number", "matrix", "claim"] = "claim"
    printed: Any = None
    derived: Any = None
    counterexample: Mapping[str, Any] | None = None
    values: tuple[float, float] | None = None
    evidence: tuple[str, ...] = ()
    repairs: tuple[Repair, ...] = ()
    cause: str | None = None
    id: str | None = None
    title: str = ""
    where: tuple[str, ...] = ()
    statement: str = ""
    effect: str = ""
    changes_conclusion: bool = False
    extraction: bool = False

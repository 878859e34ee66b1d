"""A paper as printed, and the checks that turn its items into ledger findings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy

from ..chain import Chain
from ..formula import parse
from .finding import CAUSES, Finding
from .formulas import check
from .matrices import Cells, check_matrix
from .numbers import check_numbers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Item:
    """One thing that a paper prints: a formula, a matrix, some numbers or a claim."""

    kind: str
    printed: Any
    title: str
    where: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Paper:
    """What a paper prints, mistakes included. :func:`load_paper` reads one from its TOML file."""

    name: str
    label: str
    title: str
    authors: tuple[str, ...]
    source: str = ""
    chapter: int | None = None
    extracted: bool = False
    items: Mapping[str, Item] = field(default_factory=dict)
    models: Mapping[str, Chain] = field(default_factory=dict)
    points: Mapping[str, Mapping[sympy.Symbol, sympy.Expr]] = field(default_factory=dict)
    tables: Mapping[str, Cells] = field(default_factory=dict)
    definitions: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Paper {self.name}: {self.title}>"

    def chain(self, name: str) -> Chain:
        """The model ``name``, as printed."""
        return self._find(self.models, "models", name)

    def parameters(self, name: str) -> dict[sympy.Symbol, sympy.Expr]:
        """A set of the paper's own parameter values, exact, by symbol."""
        return dict(self._find(self.points, "parameters", name))

    def table(self, name: str) -> pd.DataFrame:
        """A printed table, every cell as text, indexed by its first column."""
        import pandas as pd

        header, *rows = self._find(self.tables, "tables", name)
        return pd.DataFrame(rows, columns=header).set_index(header[0])

    def printed(self, item: str) -> Any:
        """The text of an item, or the texts of its cells."""
        return self._find(self.items, "items", item).printed

    def formula(self, item: str) -> sympy.Expr | sympy.ImmutableMatrix:
        """A printed formula or matrix, read into SymPy."""
        entry = self._find(self.items, "items", item)
        if entry.kind == "matrix":
            return sympy.ImmutableMatrix([[parse(cell) for cell in row] for row in entry.printed])
        if entry.kind != "formula":
            raise ValueError(f"{self.name}: item {item!r} is not a formula or a matrix")
        return parse(entry.printed)

    def check(self, item: str, derived: Any, **options: Any) -> Finding:
        """Compare a printed formula, matrix or set of numbers with what was derived.

        Takes the remarks of :meth:`record`. Other options go to :func:`check` for a formula,
        and to :func:`check_numbers` for numbers.
        """
        entry = self._find(self.items, "items", item)
        if entry.kind == "claim":
            raise ValueError(f"{self.name}: item {item!r} is a claim; use claim() to judge it")
        remarks = {key: options.pop(key) for key in _REMARKS if key in options}
        compare: Any = {"formula": check, "matrix": check_matrix, "numbers": check_numbers}
        return self.record(item, compare[entry.kind](entry.printed, derived, **options), **remarks)

    def claim(self, item: str, tests: Mapping[str, Any], **remarks: Any) -> Finding:
        """Judge a claim by the statements it needs, each with a Finding, a bool or None.

        One false statement refutes the claim. Otherwise one undecided statement leaves it
        unchecked. Takes the remarks of :meth:`record`.
        """
        if not tests:
            raise ValueError(f"{self.name}: claim {item!r} needs at least one statement to test")
        parts = {statement: _as_finding(statement, test) for statement, test in tests.items()}
        worst = min(parts.values(), key=lambda part: list(_OUTCOMES).index(part.verdict))
        finding = Finding(
            worst.verdict, counterexample=worst.counterexample, evidence=_checklist(parts)
        )
        return self.record(item, finding, **remarks)

    def record(
        self,
        item: str,
        finding: Finding,
        *,
        note: str = "",
        cause: str | None = None,
        effect: str = "",
        changes_conclusion: bool = False,
        derived: Any = None,
    ) -> Finding:
        """File a finding under one of the paper's items. Displaying it enters it in the ledger.

        ``note`` joins the evidence, and ``derived`` gives a claim the numbers that decided it.
        ``cause``, ``effect`` and ``changes_conclusion`` describe a discrepancy, and are dropped
        when there is none. No remark changes the verdict.
        """
        entry = self._find(self.items, "items", item)
        if cause is not None and cause not in CAUSES:
            raise ValueError(f"unknown cause {cause!r}; choose from {', '.join(CAUSES)}")
        finding = replace(
            finding,
            id=f"{self.name}/{item}",
            title=entry.title,
            where=entry.where,
            statement=entry.printed if entry.kind == "claim" else "",
            derived=finding.derived if derived is None else tuple(float(x) for x in derived),
            evidence=finding.evidence + ((note,) if note else ()),
        )
        if finding.verdict != "discrepant":
            return finding
        cause = cause or finding.cause or "unexplained"
        return replace(
            finding,
            cause=cause,
            effect=effect,
            changes_conclusion=bool(changes_conclusion),
            extraction=self.extracted and cause == "misprint",
        )

    def _find(self, section: Mapping[str, Any], kind: str, key: str) -> Any:
        if key not in section:
            known = ", ".join(section) or "none"
            raise ValueError(f"{self.name} has no {kind}.{key}; its {kind} are: {known}")
        return section[key]


_REMARKS = ("note", "cause", "effect", "changes_conclusion")
_OUTCOMES = {"discrepant": "Fails", "unchecked": "Undecided", "confirmed": "Holds"}


def _as_finding(statement: str, test: Any) -> Finding:
    if isinstance(test, Finding):
        return test
    if test is None:
        return Finding("unchecked")
    if isinstance(test, bool | np.bool_ | sympy.logic.boolalg.BooleanAtom):
        return Finding("confirmed" if test else "discrepant")
    raise ValueError(f"the test of {statement!r} must be a Finding, a bool or None")


def _checklist(parts: Mapping[str, Finding]) -> tuple[str, ...]:
    """One line a statement; statements with the same outcome and proof share a line."""
    groups: dict[tuple[str, Sequence[str], str], list[str]] = {}
    for statement, part in parts.items():
        alone = "" if part.evidence else statement
        groups.setdefault((part.verdict, part.evidence, alone), []).append(statement)
    return tuple(
        " ".join([f"{_OUTCOMES[verdict]}: {'; '.join(statements)}.", *proof])
        for (verdict, proof, _), statements in groups.items()
    )

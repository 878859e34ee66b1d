"""Compare printed numbers with derived ones, and look for the one digit that slipped.

Among hundreds of one-digit changes some will fit by luck. So a slip is reported only if a
number that is equally far off for some other reason would seldom be explained too.
"""

from __future__ import annotations

import math
import random
import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..formula import as_expression
from .finding import Finding, Repair

MAX_CHANCE = 0.01
DECOYS = 500
FLOAT_ERROR = Fraction(1, 10**12)
_PRINTED = re.compile(
    r"\s*([-+−–]?)([0-9]{1,40}\.?[0-9]{0,40}|\.[0-9]{1,40})"
    r"((?:[eE]|\s*[×x*]\s*10\^)([-+−]?[0-9]{1,2}))?\s*"
)


@dataclass(frozen=True)
class _Cell:
    """A printed number, and the value of one unit in its last place."""

    text: str
    value: Fraction
    unit: Fraction

    @classmethod
    def read(cls, text: Any) -> _Cell:
        if not isinstance(text, str) or not (match := _PRINTED.fullmatch(text)):
            raise ValueError(f'{text!r} is not a printed number: give text, such as "1.39e6"')
        scale = Fraction(10) ** int((match[4] or "0").replace("−", "-"))
        value = Fraction(Decimal(match[2])) * scale * (1 if match[1] in "+" else -1)
        return cls(text.strip(), value, scale / 10 ** len(match[2].partition(".")[2]))

    def agreement(self, derived: Fraction | float) -> str | None:
        slack = abs(Fraction(derived)) * FLOAT_ERROR if isinstance(derived, float) else 0
        exact = Fraction(derived)
        if abs(exact - self.value) <= self.unit / 2 + slack:
            return "rounded"
        cut = abs(exact) - abs(self.value)
        return "truncated" if exact * self.value >= 0 and 0 <= cut < self.unit else None

    def may_be_padded(self, derived: Fraction | float) -> bool:
        """1390000 may mean 1.39 million, to three digits."""
        match = re.fullmatch(r"\W?[1-9][0-9]*[1-9](00+)", self.text)
        return bool(match and replace(self, unit=Fraction(10 ** len(match[1]))).agreement(derived))

    def slips(self) -> Iterator[tuple[_Cell, str]]:
        """Every number that one slip would turn into this one, with the name of the slip."""
        match = _PRINTED.fullmatch(self.text)
        assert match
        digits, found = match[2], {}
        for i in range(len(digits) + 1):
            head, tail = digits[:i], digits[i:]
            if len(tail) > 1 and tail[:2].isdigit():
                found[head + tail[1] + tail[0] + tail[2:]] = "two swapped digits"
            if tail[:1].isdigit():
                found[head + tail[1:]] = "one extra digit"
                found |= {head + d + tail[1:]: "one mistyped digit" for d in "0123456789"}
            found |= {head + d + tail: "one dropped digit" for d in "0123456789"}
        for new, slip in found.items():
            text = match[1] + new + (match[3] or "")
            if not re.match(r"0[0-9]", new) and _PRINTED.fullmatch(text):
                cell = _Cell.read(text)
                if cell.value != self.value:
                    yield cell, slip


def check_numbers(
    printed: str | Sequence[str],
    derived: Any,
    *,
    inputs: Sequence[str] | Mapping[Any, str] | None = None,
    recompute: Callable[[Any], Any] | None = None,
) -> Finding:
    """Compare a printed number, or a row or column of them, to the digits printed.

    A cell may be rounded or truncated. If one differs, look for a single mistyped, dropped,
    extra or swapped digit in it. With the printed ``inputs`` and a function ``recompute`` from
    their values (one list or dict) to ``derived``, look in the inputs too.
    """
    if (inputs is None) != (recompute is None):
        raise ValueError("inputs and recompute must be given together")
    single = isinstance(printed, str) or not np.iterable(printed)
    texts: list[Any] = [printed] if single else list(printed)
    cells, values = [_Cell.read(text) for text in texts], _values(derived)
    if not cells or len(cells) != len(values):
        raise ValueError(f"there are {len(cells)} printed and {len(values)} derived numbers")
    shown = tuple(float(f"{float(value):.10g}") for value in values)
    finding = Finding(
        "confirmed", "number", *((printed, shown[0]) if single else (tuple(texts), shown))
    )
    names = ["The number"] if single else [f"Cell {n + 1}" for n in range(len(cells))]
    agreements = [cell.agreement(value) for cell, value in zip(cells, values, strict=True)]
    wrong = [i for i, agreement in enumerate(agreements) if not agreement]
    evidence = [_difference(names[i], cells[i], values[i]) for i in wrong]
    if len(wrong) < len(cells):
        right = len(cells) - len(wrong)
        count = f"{right} of {len(cells)}" if wrong else "Both" if right == 2 else f"All {right}"
        agree = (
            "The number agrees" if len(cells) == 1 else f"{count} cells agree{'s' * (right == 1)}"
        )
        evidence.append(f"{agree} to the digits printed.")
    evidence += [
        f"{name} is truncated, not rounded."
        for name, agreement in zip(names, agreements, strict=True)
        if agreement == "truncated"
    ]
    if not wrong and any(
        agreement == "truncated" and abs(cell.value) < 10 * cell.unit
        for cell, agreement in zip(cells, agreements, strict=True)
    ):
        evidence.append("One digit is too few to tell truncation from a slip.")
        return replace(finding, verdict="unchecked", evidence=tuple(evidence))
    if not wrong:
        return replace(finding, evidence=tuple(evidence))
    if all(cells[i].may_be_padded(values[i]) for i in wrong):
        evidence.append("There is no difference if the final zeros only fill places.")
        return replace(finding, verdict="unchecked", evidence=tuple(evidence))

    searches = [_mend_cell(cells[i], values[i], len(wrong)) for i in wrong]
    explained = all(search.repairs and search.chance <= MAX_CHANCE for search in searches)
    if inputs is not None and recompute is not None:
        in_inputs = _Inputs(inputs, recompute).mend(cells, values, wrong)
        explained |= bool(in_inputs.repairs) and in_inputs.chance <= MAX_CHANCE
        searches.insert(0, in_inputs)
    repairs = tuple(r for s in searches if s.chance <= MAX_CHANCE for r in s.repairs)
    tried = f"{sum(search.tried for search in searches)} one-digit changes"
    if repairs:
        chance = max(s.chance for s in searches if s.repairs and s.chance <= MAX_CHANCE)
        odds = float(f"{1 / chance:.1g}")
        evidence.append(f"Of {tried}, one fits by chance at most about 1 time in {odds:g}.")
    if not explained:
        lucky = any(search.repairs and search.chance > MAX_CHANCE for search in searches)
        outcome = "fits better than chance would" if lucky else "fits"
        evidence.append(f"None of {tried} {'explains the rest' if repairs else outcome}.")
    cause = "misprint" if explained else "unexplained"
    return replace(
        finding, verdict="discrepant", evidence=tuple(evidence), repairs=repairs, cause=cause
    )


def _values(derived: Any) -> list[Fraction | float]:
    """Exact values stay exact; any other becomes a float, which is allowed its rounding error."""
    values: list[Fraction | float] = []
    for item in derived if np.iterable(derived) and not isinstance(derived, str) else [derived]:
        if not isinstance(item, float | np.floating):
            item = as_expression(item)
            if not (item.is_number and item.is_real):
                raise ValueError(f"the derived value {item} is not a real number")
        if not math.isfinite(item):
            raise ValueError(f"the derived value {item} is not finite")
        exact = getattr(item, "is_Rational", False)
        values.append(Fraction(item.p, item.q) if exact else float(item))
    return values


def _difference(name: str, cell: _Cell, derived: Fraction | float) -> str:
    gap = float(cell.value - Fraction(derived))
    size = f"{abs(gap):.3g}" + (f" ({abs(gap / derived) * 100:.3g}%)" if derived else "")
    side = "high" if gap > 0 else "low"
    return f"{name} is printed {cell.text} and derived {float(derived):.6g}: too {side} by {size}."


@dataclass(frozen=True)
class _Search:
    tried: int
    repairs: tuple[Repair, ...] = ()
    chance: float = 1.0


def _mend_cell(cell: _Cell, derived: Fraction | float, attempts: int) -> _Search:
    candidates = list(cell.slips())
    fits = [(new, slip) for new, slip in candidates if new.agreement(derived)]
    if not fits or cell.value * Fraction(derived) <= 0:
        return _Search(len(candidates))

    def distance(value: Fraction | float) -> float:
        return math.log1p(max(float(abs(Fraction(value) / cell.value) - 1), -1 + 1e-15))

    # Of the values from half to twice as far off, the share that some slip would explain.
    low, high = sorted([distance(derived) / 2, distance(derived) * 2])
    covered = 0.0
    for new, _ in candidates:
        start = distance(max(abs(new.value) - new.unit / 2, Fraction(0)))
        covered += max(0, min(distance(abs(new.value) + new.unit), high) - max(start, low))
    new, slip = min(fits, key=lambda fit: abs(fit[0].value - Fraction(derived)))
    repair = Repair(new.text, f"Consistent with {slip}: {cell.text} for {new.text}.", "number")
    return _Search(len(candidates), (repair,), attempts * covered / (high - low) or 1.0)


class _Inputs:
    """The printed inputs of a calculation, and the means to repeat it with others."""

    def __init__(self, inputs: Sequence[str] | Mapping[Any, str], recompute: Callable) -> None:
        self.keys = list(inputs) if isinstance(inputs, Mapping) else None
        texts = inputs.values() if isinstance(inputs, Mapping) else inputs
        self.cells = [_Cell.read(text) for text in ([texts] if isinstance(texts, str) else texts)]
        self.numbers = [self._number(cell) for cell in self.cells]
        self.recompute = recompute

    @staticmethod
    def _number(cell: _Cell) -> float:
        return int(cell.value) if cell.text.isdigit() else float(cell.value)

    def _call(self, changes: Mapping[int, float]) -> list[Fraction | float]:
        numbers = [changes.get(i, number) for i, number in enumerate(self.numbers)]
        shaped = numbers if self.keys is None else dict(zip(self.keys, numbers, strict=True))
        return _values(self.recompute(shaped))

    def _try(self, changes: Mapping[int, float]) -> list[Fraction | float] | None:
        with warnings.catch_warnings(action="ignore"):
            try:
                return self._call(changes)
            except (ArithmeticError, LookupError, TypeError, ValueError):
                return None  # a changed input may be one that the calculation cannot take

    def mend(self, cells: list[_Cell], derived: list, wrong: list[int]) -> _Search:
        start = np.array(self._call({}), dtype=float)
        if len(start) != len(cells) or not np.allclose(start, np.array(derived, float), 1e-6, 0):
            raise ValueError("recompute does not give the derived values from the printed inputs")
        tried, repairs, rivals = 0, [], []
        for index, old in enumerate(self.cells):
            name = f"input {index + 1}" if self.keys is None else str(self.keys[index])
            for new, slip in {new.value: (new, slip) for new, slip in old.slips()}.values():
                tried += 1
                row = self._try({index: self._number(new)})
                if row is None or len(row) != len(cells):
                    continue
                misfits = {i for i, cell in enumerate(cells) if not cell.agreement(row[i])}
                if misfits <= set(wrong):
                    rivals.append([float(row[i]) for i in wrong])
                if not misfits:
                    said = f"Consistent with {slip} in {name}: {old.text} for {new.text}."
                    repairs.append(Repair(new.text, f"{said} Every cell then agrees.", "number"))
        if not repairs:
            return _Search(tried)
        units = np.array([float(cells[i].unit) for i in wrong])
        gaps = np.array([float(cells[i].value) for i in wrong]) - start[wrong]
        decoys = list(self._decoys(wrong, start[wrong], gaps))
        hits = 0
        for decoy in decoys:
            excess = (np.array(rivals) / units - np.round(decoy / units)) * np.sign(decoy)
            hits += bool(((excess >= -0.5) & (excess < 1)).all(axis=1).any())
        return _Search(tried, tuple(repairs), (hits + 1) / (len(decoys) + 1))

    def _decoys(self, wrong: list[int], start: np.ndarray, gaps: np.ndarray) -> Iterator:
        """Rows about as far off as the printed one, made by disturbing all the inputs at once.

        Cells that depend on each other do so in the decoys too, and so are not counted twice.
        """
        rng, nudge = random.Random(0), 1e-4
        free = [i for i, x in enumerate(self.numbers) if self._try({i: x * (1 - nudge)})]

        def moved(direction: dict[int, float], step: float) -> np.ndarray | None:
            factors = {i: math.exp(max(-5, min(5, z * step))) for i, z in direction.items()}
            row = self._try({i: self.numbers[i] * factor for i, factor in factors.items()})
            return np.array(row, dtype=float)[wrong] if row else None

        for _ in range(DECOYS):
            direction = {i: rng.gauss() for i in free}
            near = moved(direction, nudge)
            if near is not None and (speed := np.abs((near - start) / gaps).max() / nudge):
                decoy = moved(direction, 2 ** rng.uniform(-1, 1) / speed)
                if decoy is not None:
                    yield decoy

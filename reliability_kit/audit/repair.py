"""Find the smallest edits that turn a printed formula into the derived one.

Working down from the whole formula, each part is asked what value it would need if all the rest
were right. Where that is a small change from the value it has, there is a candidate; a candidate
is offered only once its text has been read again and proved equal to the derived form.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import sympy
from flint import arb, fmpq

from ..formula import FormulaError, pretty, symbol
from ..formula.grammar import Link, Node, read_tree
from ..formula.reading import build
from .finding import Repair
from .identity import PROOF_WORK, Budget, Field, Ratio, Values, is_rational, proved_equal
from .repair_point import (
    PRIME_BITS,
    NodeValues,
    PrimePoint,
    exact,
    has_only_whole_powers,
    roots,
)
from .repair_slips import Slip, Slips, Term, brief, slip
from .repair_text import Author, Factor, apply

MOST_REPAIRS = 3
_LONGEST_ADDITION = 16  # names and numbers in a missing term or factor


@dataclass(frozen=True)
class _Need:
    """What a part must be: its value at the prime point and, if wanted, a way to its formula."""

    value: Any
    formula: Callable[[], Ratio] | None = None


class Mender:
    """Searches one printed formula for slips. Use it at the precision of `identity.PRECISION`."""

    def __init__(
        self, text: str, tree: Node, derived: sympy.Expr, known: list[sympy.Symbol], budget: Budget
    ) -> None:
        self.text, self.tree, self.derived, self.budget = text, tree, derived, budget
        self.known = {s.name for s in known}
        self.leaves = _leaves(tree)
        printed = {symbol(node.value) for node in tree.walk() if node.kind == "name"}
        symbols = sorted(printed.union(known), key=str)
        budget.spend(20 * len(symbols) + self.leaves.total())
        self.rational = has_only_whole_powers(tree) and is_rational(derived)
        self.primes = PrimePoint(symbols, scaled=not self.rational)
        self.values = self._values(self.primes.by_name)
        self.field = Field(symbols, Budget(PROOF_WORK / 4, budget.deadline))
        self.formulas = NodeValues(lambda leaf: self.field[build(leaf, text)])
        self.author = Author(text, tree)
        self.slips = Slips(self.author, self.values, self.primes)
        self._terms: dict[Node, Term] = {}

    def _values(self, by_name: dict[str, fmpq]) -> NodeValues:
        return NodeValues(lambda leaf: by_name[leaf.value] if leaf.kind == "name" else leaf.value)

    def repairs(self) -> list[tuple[float, Repair]]:
        """The best repairs and their costs. Each wider search runs only if the last fell short."""
        with suppress(ZeroDivisionError):
            target = Values(self.primes.point)[self.derived]
            found = [*self.candidates(target), *self._renamings(target)]
            best = self.proved([s for s in found if s.cost < 1.5], self.derived)
            if best or not self.rational:
                return best or self.proved(found, self.derived)
            need = _Need(target, lambda: self.field[self.derived])
            found += [*self._whole(need), *self._on_both_sides(need)]
            return self.proved(found, self.derived)
        return []

    def candidates(self, target: Any) -> list[Slip]:
        """The slips in one place that would give the formula this value at the prime point."""
        return list(self._whole(_Need(target)))

    def proved(self, slips: Iterable[Slip], target: sympy.Expr) -> list[tuple[float, Repair]]:
        best: list[tuple[float, Repair]] = []
        for found in sorted(dict.fromkeys(slips), key=_rank):
            if len(best) == MOST_REPAIRS or (best and found.cost > best[0][0] + 0.25):
                break
            text = apply(self.text, found.edits)
            if text is None or any(text == repair.text for _, repair in best):
                continue
            self.budget.spend(2 * self.leaves.total())
            with suppress(FormulaError):
                tree = read_tree(text, self.known)
                leaves = _leaves(tree)
                keeps_most = 2 * (leaves & self.leaves).total() >= max(
                    leaves.total(), self.leaves.total()
                )
                if keeps_most and proved_equal(build(tree, text), target):
                    said = f"{found.said[0].upper() if found.said[:2] in ('in', 'th', 'a ', 'ev') else found.said[0]}{found.said[1:]}."
                    best.append((found.cost, Repair(text, said, "formula", found.edits)))
        return best

    def _step(self, need: _Need, rule: Callable[[Any, NodeValues], Any]) -> _Need:
        """Apply one rule to the value now, and to the formula if it is ever asked for."""
        formula = need.formula
        later = cache(lambda: rule(formula(), self.formulas)) if formula else None
        return _Need(rule(need.value, self.values), later)

    def _term(self, node: Node, link: Link | None = None, first: bool = True) -> Term:
        if node not in self._terms:
            self._terms[node] = Term(node, link or Link(1, node.start, node.start), first)
        return self._terms[node]

    def _whole(self, need: _Need) -> Iterator[Slip]:
        root = self.tree.inside()
        if root.kind == "sum":  # a factor may be missing from all of it
            with suppress(ZeroDivisionError):
                term = self._term(root)
                yield from self.slips.scaling(term, term.factors, need.value / self.values[root])
        yield from self._expression(root, need, "")

    def _expression(self, node: Node, need: _Need, place: str) -> Iterator[Slip]:
        """Slips in a whole formula, or in the inside of one pair of brackets."""
        gap = self._step(need, lambda wanted, has: wanted - has[node])
        yield from (s.within(place) for s in self._missing_term(node, gap))
        if node.kind != "sum":
            yield from self._product(self._term(node), need, place)
            return
        if len(node.parts) > 1 and exact(need.value + self.values[node]) == 0:
            edits = [self.author.flip(link, not i) for i, link in enumerate(node.links)]
            cost = 1.1 if all(link.weight < 0 for link in node.links) else 1.4
            yield slip(cost, edits, "the sign of every term is reversed").within(place)
        for i, (part, link) in enumerate(zip(node.parts, node.links, strict=True)):
            wanted = self._step(
                gap, lambda g, has, p=part, w=link.weight: has[p] + (g if w > 0 else -g)
            )
            if exact(wanted.value) != 0:
                yield from self._product(self._term(part, link, not i), wanted, place, among=node)
            elif len(node.parts) > 1:
                said = f"the term {brief(part)} should not be there"
                yield slip(1.15, [self.author.remove_term(node, i)], said).within(place)

    def _product(
        self, term: Term, need: _Need, place: str, among: Node | None = None
    ) -> Iterator[Slip]:
        with suppress(ZeroDivisionError):
            ratio = self._step(need, lambda wanted, has: wanted / has[term.node])
            yield from self._factors(term, term.factors, ratio, place, among)

    def _factors(
        self, term: Term, factors: list[Factor], ratio: _Need, place: str, among: Node | None
    ) -> Iterator[Slip]:
        """Slips among ``factors``, or inside one of them, that multiply the term by ``ratio``."""
        value = ratio.value
        size = (
            (value.p.bit_length() + value.q.bit_length()) / 2000 if isinstance(value, fmpq) else 5
        )
        self.budget.spend((len(factors) + len(self.primes.primes) / 10) * (1 + size) ** 2)
        found = list(self.slips.scaling(term, factors, value))
        if (new := self._short_formula(ratio)) is not None:
            sides = ((side, new**side) for side in (1, -1))
            found += [
                self.slips.missing_factor(term, factors, side, f) for side, f in sides if f.is_Add
            ]
        if found:
            own = among is not None and len(term.factors) > 1
            here = f"the term {brief(term.node)}" if own else place
            if among is not None and not own:
                here = brief(among) if len(among.parts) < 5 else f"the term {brief(term.node)}"
            yield from (s.within(here) for s in found)

        def scaled(node: Node, side: int) -> _Need:
            return self._step(ratio, lambda r, has: has[node] * r**side)

        def where(side: int) -> str:
            is_fraction = not place and among is None and any(f.side < 0 for f in term.factors)
            return ("the numerator" if side > 0 else "the denominator") if is_fraction else place

        sides_in_play = {factor.side for factor in factors}
        lone = [(node, side, False) for node, side in term.bracketed if side in sides_in_play]
        if len(term.factors) > 1:
            lone += [(f.node, f.side, True) for f in factors if f.node.kind == "name"]
        for node, side, wrap in lone:
            gap = self._step(scaled(node, side), lambda wanted, has, n=node: wanted - has[n])
            yield from (s.within(where(side)) for s in self._missing_term(node, gap, wrap))
        for factor in factors:
            if factor.node.parts and factor.node.kind != "sum":
                for inner, need in self._within(factor, scaled(factor.node, factor.side)):
                    whole_side = sum(f.side == factor.side for f in term.factors) == 1
                    inside = where(factor.side) if whole_side and among is None else ""
                    yield from self._expression(inner.inside(), need, inside or brief(factor.node))

    def _within(self, factor: Factor, need: _Need) -> list[tuple[Node, _Need]]:
        """Undo a power or a function, to find what its argument would need to be."""
        node, value = factor.node, need.value
        if factor.base is not node:
            found = roots(value, factor.exponent) if factor.base.parts else []
            return [(factor.base, _Need(root)) for root in found]
        if node.kind == "group":
            return [(node, need)]
        value, last = arb(value), node.parts[-1]
        if node.kind == "power":
            base, exponent = (arb(self.values[part]) for part in node.parts)
            return [
                (node.parts[0], _Need(value ** (1 / exponent))),
                (last, _Need(value.log() / base.log())),
            ]
        inverse = (
            value**node.value
            if node.kind == "root"
            else value.log()
            if node.kind == "exp"
            else value.exp()
        )
        return [(last, _Need(inverse))]

    def _missing_term(self, node: Node, gap: _Need, wrap: bool = False) -> Iterator[Slip]:
        if monomial := self.primes.monomial(gap.value):
            new = sympy.Mul(monomial[0], *(s**n for s, n in monomial[1].items()))
            yield self.slips.missing_term(node, new, wrap=wrap)
        elif not wrap and (new := self._short_formula(gap)) is not None and not new.is_Add:
            yield self.slips.missing_term(node, new)

    def _short_formula(self, need: _Need) -> sympy.Expr | None:
        """The factored formula of a value, if short. A long one has a value with many digits."""
        value = need.value
        if not need.formula or (value.p * value.q).bit_length() > PRIME_BITS * _LONGEST_ADDITION:
            return None
        ratio = need.formula().reduced()
        if max(len(ratio.top), len(ratio.bottom)) > 60:
            return None
        self.budget.spend(50)
        new = ratio.factored()
        size = sum(part.is_Atom for part in sympy.preorder_traversal(new)) if new else 0
        return new if 0 < size <= _LONGEST_ADDITION else None

    def _renamings(self, target: Any) -> Iterator[Slip]:
        """A symbol that is wrong wherever it appears."""
        wanted = sorted(self.derived.free_symbols, key=str)
        foreign = {name for name in self.leaves if isinstance(name, str)} - {s.name for s in wanted}
        for old in foreign if len(foreign) == 1 else ():
            for new in wanted if self.leaves[old] > 1 else ():
                self.budget.spend(self.leaves.total() / 4)
                values = self._values(self.primes.by_name | {old: self.primes.by_name[new.name]})
                with suppress(ZeroDivisionError):
                    if exact(values[self.tree] - target) == 0:
                        nodes = (n for n in self.tree.walk() if n.kind == "name" and n.value == old)
                        edits = [
                            self.author.put(n.start, n.end, self.author.name(new.name))
                            for n in nodes
                        ]
                        yield slip(
                            1.3, edits, f"every {pretty(symbol(old))} should be {pretty(new)}"
                        )

    def _on_both_sides(self, need: _Need) -> Iterator[Slip]:
        """One slip in a numerator together with one in its denominator."""
        root = self.tree.inside()
        fractions = [(self._term(root), need)] if root.kind != "sum" else []
        gap = self._step(need, lambda wanted, has: wanted - has[root])
        if root.kind == "sum" and len(root.parts) <= 4:
            for i, (part, link) in enumerate(zip(root.parts, root.links, strict=True)):
                wanted = self._step(
                    gap, lambda g, has, p=part, w=link.weight: has[p] + (g if w > 0 else -g)
                )
                fractions.append((self._term(part, link, not i), wanted))
        for term, wanted in fractions:
            above, below = ([f for f in term.factors if f.side == side] for side in (1, -1))
            if above and below and wanted.formula and wanted.value and self.values[term.node]:
                whole = wanted.value / self.values[term.node]
                for share in self._shares(above, below, wanted.formula().reduced()):
                    pair = []
                    for factors, ratio in ((above, share), (below, whole / share)):
                        found = self._factors(term, factors, _Need(ratio), "", None)
                        pair.append(sorted((s for s in found if s.cost < 1.5), key=_rank)[:3])
                    yield from (first + second for first in pair[0] for second in pair[1])

    def _shares(self, above: list[Factor], below: list[Factor], wanted: Ratio) -> list[fmpq]:
        """Guesses at the factor by which the numerator alone is wrong.

        The author's fraction need not be in lowest terms, so the factor common to its two sides
        is guessed: from their gcd, by division, and from their first and last terms.
        """
        top, bottom = (self.field[sympy.Integer(1)] for _ in range(2))
        for factor in above:
            top *= self.formulas[factor.node]
        for factor in below:
            bottom *= self.formulas[factor.node]

        def at(poly: Any) -> fmpq:
            return fmpq(poly(*(self.primes.primes.values() or [1])))

        def end(poly: Any, i: int) -> fmpq:
            i %= len(poly)
            return at(self.field.ring.term(poly.coefficient(i), poly.monomial(i)))

        shared = top.top.gcd(bottom.top)
        common = [fmpq(1), fmpq(-1), at(shared)]
        for printed, right in ((top, wanted.top), (bottom, wanted.bottom)):
            scale = at(printed.bottom)
            common.append(at(printed.top // right) / scale)
            for known in (self.field.ring.constant(1), shared):
                rest = printed.top / known
                common += [at(known) * end(rest, i) / end(right, i) / scale for i in (0, -1)]
        printed_top = at(top.top) / at(top.bottom)
        return list(dict.fromkeys(g * at(wanted.top) / printed_top for g in common if g))


def _rank(found: Slip) -> tuple[float, int]:
    return round(found.cost, 2), sum(edit.end - edit.start + len(edit.new) for edit in found.edits)


def _leaves(tree: Node) -> Counter[Any]:
    return Counter(node.value for node in tree.walk() if not node.parts)

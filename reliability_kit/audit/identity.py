"""Decide whether two expressions are the same function, with a bounded amount of work."""

from __future__ import annotations

import math
import operator
import random
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import flint
import sympy
from flint import arb, fmpq

from ..formula.limits import Sizes
from ..formula.reading import exact_power

PRECISION = 1024  # bits, for values that are not rational
PROOF_WORK = 20_000_000  # products of two terms
Point = Mapping[sympy.Symbol, sympy.Expr]


class GaveUp(Exception):
    """The allowance of work, or of time, ran out."""


class Budget:
    """Work is counted, so that every machine stops at the same place. The clock is a backstop."""

    def __init__(self, work: float, deadline: float = math.inf) -> None:
        self.work, self.deadline = work, deadline

    def spend(self, work: float) -> None:
        self.work -= work
        if self.work < 0:
            raise GaveUp("its limit of work")
        if time.monotonic() >= self.deadline:
            raise GaveUp("its time limit")


def fold(operation: Callable[[Any, Any], Any], items: list[Any]) -> Any:
    """Combine in pairs, which keeps a sum of thousands of polynomials from being quadratic."""
    while len(items) > 1:
        items = [reduce(operation, items[i : i + 2]) for i in range(0, len(items), 2)]
    return items[0]


def symbols_of(*expressions: sympy.Expr) -> list[sympy.Symbol]:
    return sorted(set().union(*(expr.free_symbols for expr in expressions)), key=str)


class Values(dict[sympy.Expr, Any]):
    """Values at a point: exact where rational, otherwise balls that contain the true value."""

    def __init__(self, point: Point) -> None:
        super().__init__()
        self.point = point

    def __missing__(self, expr: sympy.Expr) -> Any:
        value: Any
        if expr.is_Rational:
            value = fmpq(expr.p, expr.q)
        elif expr.is_Symbol:
            value = self[self.point[expr]]
        elif expr.is_Add or expr.is_Mul:
            value = fold(
                operator.add if expr.is_Add else operator.mul, [self[a] for a in expr.args]
            )
        elif expr.is_Pow and expr.exp.is_Integer:
            value = self[expr.base] ** int(expr.exp)
        elif expr.is_Pow:
            value = arb(self[expr.base]) ** arb(self[expr.exp])
        elif isinstance(expr, sympy.exp | sympy.log | sympy.gamma):
            value = getattr(arb(self[expr.args[0]]), type(expr).__name__)()
        else:
            value = {sympy.E: arb(1).exp(), sympy.pi: arb.pi()}.get(expr, arb.nan())
        self[expr] = value
        return value


def value_at(expr: sympy.Expr, point: Point) -> fmpq | arb | None:
    """The real value of ``expr``, or None where it has none."""
    with flint.ctx.workprec(PRECISION):
        try:
            value = Values(point)[expr]
        except ZeroDivisionError:
            return None
    return value if isinstance(value, fmpq) or value.is_finite() else None


def relative_gap(first: Any, second: Any) -> arb:
    """A lower bound on the relative difference: positive only if the values surely differ."""
    with flint.ctx.workprec(PRECISION):
        gap = arb(first - second).abs_lower()
        return (gap / arb(abs(first) + abs(second)).abs_upper()).mid() * 2 if gap > 0 else arb(0)


def trial_points(symbols: list[sympy.Symbol], at: Point) -> Iterator[Point]:
    """The caller's point, then simple ones. Values up to 1 come first, to suit probabilities."""
    ones = dict.fromkeys(symbols, sympy.Integer(1))
    yield {s: at.get(s, ones[s]) for s in symbols}
    if symbols:
        yield ones
        rng = random.Random(0)
        for top, bottom in [(2, 2)] * 3 + [(10, 10)] * 5 + [(20, 1)] * 5 + [(10**6, 10**5)] * 3:
            yield {s: sympy.Rational(rng.randint(1, top), bottom) for s in symbols}


@dataclass(frozen=True, eq=False)
class Ratio:
    """A quotient of polynomials, whose arithmetic is charged to its field's budget."""

    top: Any
    bottom: Any
    field: Field

    def __add__(self, other: Ratio) -> Ratio:
        if self.bottom == other.bottom:
            self.field.budget.spend(len(self.top) + len(other.top))
            return Ratio(self.top + other.top, self.bottom, self.field)
        times = self.field.times
        mine, theirs = self.field.cancel(self.bottom, other.bottom)
        top = times(self.top, theirs) + times(other.top, mine)
        return Ratio(top, times(self.bottom, theirs), self.field)

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom, self.field)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __mul__(self, other: Ratio) -> Ratio:
        times = self.field.times
        return Ratio(times(self.top, other.top), times(self.bottom, other.bottom), self.field)

    def __truediv__(self, other: Ratio) -> Ratio:
        return (self * other**-1).reduced()

    def __pow__(self, n: int) -> Ratio:
        if n < 0:
            if self.top == 0:
                raise ZeroDivisionError
            return Ratio(self.bottom, self.top, self.field) ** -n
        if n < 2:
            return self if n else self.field[sympy.Integer(1)]
        half = self ** (n // 2)
        return half * half * self if n % 2 else half * half

    def reduced(self) -> Ratio:
        return Ratio(*self.field.cancel(self.top, self.bottom), self.field)

    def factored(self) -> sympy.Expr | None:
        """The factored form, if it is small enough to be worth finding."""
        ratio, factors = self.reduced(), []
        for poly, sign in ((ratio.top, 1), (ratio.bottom, -1)):
            if len(poly) > 400 or poly.total_degree() > 40:
                return None
            number, parts = poly.factor()
            factors.append(sympy.Integer(int(number)) ** sign)
            factors += [self.field.expression(part) ** (sign * n) for part, n in parts]
        return sympy.Mul(*factors)


class Field(dict[sympy.Expr, Ratio]):
    """``field[expr]`` is ``expr`` as a quotient of polynomials in the given variables."""

    def __init__(self, variables: Iterable[sympy.Expr], budget: Budget) -> None:
        super().__init__()
        self.variables, self.budget = list(variables), budget
        self.ring = flint.fmpz_mpoly_ctx.get(("x", max(1, len(self.variables))), "lex")
        self._width = 1 + len(self.variables) // 16
        for variable, generator in zip(self.variables, self.ring.gens(), strict=False):
            self[variable] = Ratio(generator, self.ring.constant(1), self)

    def __missing__(self, expr: sympy.Expr) -> Ratio:
        if expr.is_Rational:
            value = Ratio(self.ring.constant(expr.p), self.ring.constant(expr.q), self)
        elif expr.is_Add or expr.is_Mul:
            value = fold(
                operator.add if expr.is_Add else operator.mul, [self[a] for a in expr.args]
            )
        else:
            value = self[expr.base] ** int(expr.exp)
        self[expr] = value
        return value

    def times(self, first: Any, second: Any) -> Any:
        work = len(first) * len(second) * self._width
        if work > 1000:
            bits = sum(max(c.bit_length() for c in poly.coeffs()) for poly in (first, second))
            work *= 1 + bits // 128
        self.budget.spend(work)
        return first * second

    def cancel(self, first: Any, second: Any) -> tuple[Any, Any]:
        self.budget.spend(20 * (len(first) + len(second)) * self._width)
        if min(len(first), len(second)) > 1 and first.total_degree() + second.total_degree() > 200:
            return first, second  # the quotients of sparse polynomials of high degree can be vast
        common = first.gcd(second)
        return first / common, second / common

    def expression(self, poly: Any) -> sympy.Expr:
        def term(exponents: Any, number: Any) -> sympy.Expr:
            powers = (x ** int(n) for x, n in zip(self.variables, exponents, strict=False))
            return sympy.Mul(int(number), *powers)

        return sympy.Add(*(term(*pair) for pair in poly.terms()))


def is_rational(*expressions: sympy.Expr) -> bool:
    return not any(_irrational_parts(expr) for expr in expressions)


def _irrational_parts(expr: sympy.Expr) -> set[sympy.Expr]:
    """The outermost parts that are not sums, products or whole powers."""
    if expr.is_Rational or expr.is_Symbol:
        return set()
    if expr.is_Add or expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer):
        return set().union(*map(_irrational_parts, expr.args))
    return {expr}


def proved_equal(first: sympy.Expr, second: sympy.Expr) -> bool:
    """Whether the difference multiplies out to zero. Raises GaveUp if that is too much work.

    Exponentials, roots and logarithms count as further variables. An identity in those is a
    proof; its absence disproves nothing unless both expressions are rational.
    """
    if first == second:
        return True
    budget = Budget(PROOF_WORK)
    pair = sympy.Tuple(first, second)
    roots: dict[sympy.Expr, tuple[int, sympy.Expr]] = {}
    if not is_rational(first, second):
        pair, roots = _with_new_variables(sympy.Tuple(*(_normal(e, budget) for e in pair)))
    others = symbols_of(pair, *(base for _, base in roots.values()))
    field = Field([*roots, *(s for s in others if s not in roots)], budget)
    try:
        difference = field[pair[0]] - field[pair[1]]
    except ZeroDivisionError:
        return False
    top = difference.top
    for place, (order, base) in enumerate(roots.values()):  # use that root^order = base
        budget.spend(200 * len(top))
        by_power: dict[int, dict[tuple[int, ...], Any]] = {0: {}}
        for powers, number in top.terms():
            whole, rest = divmod(int(powers[place]), order)
            by_power.setdefault(whole, {})[(*powers[:place], rest, *powers[place + 1 :])] = number
        one = field.ring.constant(1)
        parts = (
            Ratio(field.ring.from_dict(t), one, field) * field[base] ** n
            for n, t in by_power.items()
        )
        top = fold(operator.add, list(parts)).top
    return bool(top == 0)


def _normal(expr: sympy.Expr, budget: Budget) -> sympy.Expr:
    """Factor what is under each root and logarithm, and multiply out each exponent."""

    def factored(part: sympy.Expr) -> sympy.Expr:
        part = _normal(part, budget)
        variables = [*symbols_of(part), *sympy.ordered(_irrational_parts(part))]
        result = Field(variables, budget)[part].factored()
        return part if result is None else result

    def expanded(part: sympy.Expr) -> sympy.Expr:
        part = factored(part)
        size = Sizes()[part]
        budget.spend(5000 * (size.above + size.below))
        top, bottom = sympy.fraction(part)
        return sympy.Add(
            *(
                term / bottom
                for term in sympy.Add.make_args(sympy.expand_mul(sympy.expand_multinomial(top)))
            )
        )

    changes = {}
    for part in _irrational_parts(expr):
        budget.spend(20_000)
        if isinstance(part, sympy.log):
            changes[part] = sympy.expand_log(sympy.log(factored(part.args[0])), factor=True)
        elif part.is_Pow or isinstance(part, sympy.exp):
            factors = sympy.Mul.make_args(factored(part.base))
            positive = [f.as_base_exp() for f in factors if f.is_positive]
            rest = sympy.Mul(*(f for f in factors if not f.is_positive))
            powers = [exact_power(b, expanded(n * part.exp)) for b, n in positive]
            changes[part] = sympy.Mul(*powers, rest ** expanded(part.exp))
    return expr.xreplace(changes)


def _with_new_variables(pair: sympy.Tuple) -> tuple[sympy.Tuple, dict[Any, tuple[int, Any]]]:
    """Write exp(x/2) and exp(3x) as powers of one variable; return also what each root is of."""
    shares: dict[tuple[Any, Any], dict[sympy.Expr, sympy.Rational]] = {}
    parts = list(sympy.ordered(_irrational_parts(pair[0]) | _irrational_parts(pair[1])))
    for part in parts:
        base, exponent = part.as_base_exp()
        for term in sympy.Add.make_args(exponent):
            number, rest = term.as_coeff_Mul()
            shares.setdefault((base, rest), {})[part] = number
    changes, roots = dict.fromkeys(parts, sympy.Integer(1)), {}
    for i, ((base, rest), numbers) in enumerate(shares.items()):
        variable = sympy.Symbol(f"#{i}")  # no formula can name it
        order = math.lcm(*(number.q for number in numbers.values()))
        for part, number in numbers.items():
            changes[part] *= variable ** (number * order)
        if rest == 1 and is_rational(base):
            roots[variable] = order, base
    return pair.xreplace(changes), roots

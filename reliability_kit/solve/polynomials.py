"""SymPy expressions as ratios of FLINT polynomials, with every operation paid for in advance."""

from collections.abc import Iterable
from math import comb, prod
from typing import Any

import sympy
from flint import fmpz, fmpz_mpoly, fmpz_mpoly_ctx

# Work is counted and not timed, so that a chain is solved or refused alike on every machine.
# A unit is about a nanosecond.
WORK_LIMIT = 5e9
WORD_LIMIT = 2e6  # The size of any one polynomial.
DEGREE_LIMIT = 2000
FACTOR_LIMIT = 150  # Terms. Longer polynomials are no easier to read when factored.


class TooLarge(ValueError):
    """The exact answer would take too much time or memory."""


class Polynomials:
    """Integer polynomials in the symbols of some expressions; plain integers if there are none.

    A piece such as ``sqrt(2)`` or ``exp(-a)`` is one more variable.
    """

    def __init__(self, expressions: Iterable[Any]) -> None:
        found: set[sympy.Expr] = set()
        for expression in expressions:
            _collect_variables(expression, found)
        self.variables = sorted(found, key=sympy.default_sort_key)
        self._work = 0.0
        self._fractions: dict[Any, tuple[Any, Any]] = {}
        self.constant: Any = fmpz
        if found:
            context = fmpz_mpoly_ctx.get(("x", len(found)), "lex")
            self.constant = context.constant
            for variable, generator in zip(self.variables, context.gens(), strict=True):
                self._fractions[variable] = generator, self.constant(1)
        self.one = self.constant(1)

    def spend(self, work: float, words: float = 0) -> None:
        self._work += work
        if self._work > WORK_LIMIT or words > WORD_LIMIT:
            raise TooLarge(
                "the closed form is too large to build: give some or all of the symbols values "
                "with subs(), or use one symbol for rates that are alike"
                if self.variables
                else "the exact fraction is too large to build: leave out exact=True to get a float"
            )

    def add(self, a: Any, b: Any) -> Any:
        (m, u), (n, v) = _size(a), _size(b)
        self.spend(1000 + 10 * (m * u + n * v), max(m * u, n * v))
        return a + b

    def multiply(self, a: Any, b: Any) -> Any:
        (m, u), (n, v) = _size(a), _size(b)
        terms = m * n
        if terms > 1000 and min(m, n) > 1:
            degrees = [int(i + j) + 1 for i, j in zip(a.degrees(), b.degrees(), strict=True)]
            total = int(a.total_degree() + b.total_degree())
            terms = min(terms, prod(degrees), comb(total + len(degrees), total))
        self.spend(2000 + m * n * (10 + u * v) + 20 * terms * (u + v))
        product = a * b
        return product

    def gcd(self, a: Any, b: Any) -> Any:
        (m, u), (n, v) = _size(a), _size(b)
        self.spend(2000 + (m + n) * (u + v) * 200)
        return a.gcd(b)

    def divide(self, a: Any, divisor: Any) -> Any:
        """Division that is known to leave no remainder."""
        if divisor == 1:
            return a
        (m, u), (n, v) = _size(a), _size(divisor)
        self.spend(2000 + m * u * 100)
        return a / divisor

    def cancel(self, a: Any, b: Any) -> tuple[Any, Any]:
        common = self.gcd(a, b)
        return self.divide(a, common), self.divide(b, common)

    def fraction(self, expression: Any) -> tuple[Any, Any]:
        """The numerator and denominator of an expression."""
        if expression not in self._fractions:
            self._fractions[expression] = self._convert(expression)
        return self._fractions[expression]

    def _convert(self, expression: Any) -> tuple[Any, Any]:
        if isinstance(expression, int) or expression.is_Rational:
            return self.constant(expression.numerator), self.constant(expression.denominator)
        if expression.is_Pow:
            base, power = expression.base, int(expression.exp)
            self.spend(0, WORD_LIMIT * abs(power) / DEGREE_LIMIT)
            parts = [self.fraction(base)[:: 1 if power > 0 else -1]] * abs(power)
        else:
            parts = [self.fraction(argument) for argument in expression.args]
        top, bottom = parts[0]
        for numerator, denominator in parts[1:]:
            if not expression.is_Add:
                top, bottom = self.multiply(top, numerator), self.multiply(bottom, denominator)
            elif bottom == denominator:
                top = self.add(top, numerator)
            else:
                ours, theirs = self.cancel(bottom, denominator)
                top = self.add(self.multiply(top, theirs), self.multiply(numerator, ours))
                bottom = self.multiply(bottom, theirs)
        if bottom == 0:
            raise ValueError(f"{expression} divides by zero")
        return top, bottom

    def ratio(self, a: Any, b: Any) -> sympy.Expr:
        """``a/b`` in lowest terms, factored if it is short."""
        a, b = self.cancel(self.one * a, self.one * b)
        if not self.variables or a == 0:
            return sympy.Rational(int(a), int(b)) if a != 0 else sympy.Integer(0)
        (top, above), (bottom, below) = self._factors(a), self._factors(b)
        factors = [self._expression(factor) ** power for factor, power in above]
        factors += [self._expression(factor) ** -power for factor, power in below]
        return sympy.Mul(sympy.Rational(int(top), int(bottom)), *factors)

    def _factors(self, polynomial: Any) -> tuple[Any, list[tuple[Any, int]]]:
        if len(polynomial) <= FACTOR_LIMIT and polynomial.total_degree() <= 60:
            self.spend(1e4 * len(polynomial))
            return polynomial.factor()
        content, rest = polynomial.primitive()
        monomial = rest.term_content()
        return content, [(monomial, 1), (rest / monomial, 1)]

    def _expression(self, polynomial: Any) -> sympy.Expr:
        self.spend(1e5 * len(polynomial))
        return sympy.Add(
            *(
                sympy.Mul(
                    int(coefficient),
                    *(x ** int(k) for x, k in zip(self.variables, powers, strict=True) if k),
                )
                for powers, coefficient in polynomial.terms()
            )
        )


def derivative(expression: sympy.Expr, symbol: sympy.Symbol, *, relative: bool) -> sympy.Expr:
    """The reduced derivative; if `relative`, that of log(expression) by log(symbol)."""
    slopes = [variable.diff(symbol) for variable in Polynomials([expression]).variables]
    ring = Polynomials([expression, symbol, *slopes])
    times = ring.multiply
    top, bottom = ring.fraction(expression)
    change, scale = ring.constant(0), ring.one
    for i, variable in enumerate(ring.variables):
        rise, run = (
            ring.fraction(variable.diff(symbol))
            if top.degrees()[i] > 0 or (bottom.degrees()[i] > 0)
            else (0, 1)
        )
        if rise != 0:
            partial = times(top.derivative(i), bottom) - times(top, bottom.derivative(i))
            change = times(change, run) + times(times(partial, rise), scale)
            scale = times(scale, run)
    if relative:
        change = times(change, ring.fraction(symbol)[0])
    return ring.ratio(change, times(scale, times(bottom, top if relative else bottom)))


def _collect_variables(expression: Any, found: set[sympy.Expr]) -> None:
    if isinstance(expression, int) or expression.is_Rational:
        return
    if expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer):
        for argument in expression.args:
            _collect_variables(argument, found)
    else:
        found.add(expression)


def _size(value: Any) -> tuple[int, int]:
    """The number of terms, and an estimate of the machine words in each."""
    if not isinstance(value, fmpz_mpoly):
        return 1, 1 + value.bit_length() // 64
    terms = len(value)
    return terms, 1 + (value.coefficient(terms // 2).bit_length() // 64 if terms else 0)

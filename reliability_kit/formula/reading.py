"""Text, numbers and SymPy input to one kind of expression: exact, with positive symbols."""

from __future__ import annotations

import numbers
import random
from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any

import flint
import sympy

from .grammar import Node, has_only_whole_powers, read_tree, whole_exponent
from .limits import (
    MAX_DIGITS,
    MAX_DIGITS_UNDER_ROOT,
    MAX_FUNCTIONS,
    MAX_LENGTH,
    FormulaError,
    Sizes,
    digits_of,
    error_at,
    require,
    require_power_fits,
)
from .names import symbol, symbols

_NOT_FINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)
_LONG_SUM = 200
_PRIME = 2**62 - 57


def parse(text: str, *, known: Iterable[str | sympy.Symbol] | None = None) -> sympy.Expr:
    """Read a formula written in Python style, Unicode or LaTeX. The text is never executed.

    ``known`` lists the symbols that the model has. They settle spellings such as ``λc`` or
    ``lambdamu``, and any other symbol is then an error.
    """
    if not isinstance(text, str):
        raise FormulaError(f"A formula must be text, not {type(text).__name__}")
    if known is None:
        return _parse_short(text) if len(text) < 200 else build(read_tree(text), text)
    names = {s.name for s in (symbols(known) if isinstance(known, str) else map(symbol, known))}
    tree = read_tree(text, names)
    for node in tree.walk():
        if node.kind == "name" and node.value not in names:
            has = ", ".join(sorted(names)) or "none"
            problem = f"The model has no symbol {node.value[:60]}; it has {has}"
            raise error_at(text, node.start, problem)
    return build(tree, text)


@lru_cache(maxsize=4096)
def _parse_short(text: str) -> sympy.Expr:
    """The same few rates recur all through a large model."""
    return build(read_tree(text), text)


def build(tree: Node, text: str) -> sympy.Expr:
    """The expression for a tree, refusing each step that would go beyond a limit."""
    nodes = list(tree.walk())
    # Given positive symbols, SymPy may take minutes over the sign of a fraction in a denominator.
    # A rational formula has the same form whatever the signs, so they are put in afterwards.
    signs_later = tree.depth > 4 and has_only_whole_powers(tree)
    builder = _Builder(
        text, (lambda name: sympy.Symbol(symbol(name).name)) if signs_later else symbol
    )
    require(sum(n.kind in ("exp", "log", "root") for n in nodes), MAX_FUNCTIONS, "functions")
    for node in nodes:
        if node.kind == "power" and len(node.parts[0].inside().parts) > _LONG_SUM:
            _screen_power(node, text)
    try:
        for node in nodes:  # what may be vast is refused before a long sum is built
            if node.kind == "power" or (node.kind in ("product", "fraction") and node.depth > 2):
                builder.visit(node)
        result = builder.visit(tree)
    except OverflowError:
        raise FormulaError("A number in the formula is too large to work with") from None
    if not builder.sizes.keys().isdisjoint([sympy.I, *_NOT_FINITE]):
        raise FormulaError("The formula has no real, finite value")
    return _made_positive(result, {}) if signs_later else result


def _screen_power(power: Node, text: str) -> None:
    """Judge a power of a long sum from its text, as SymPy takes seconds to build the sum."""
    base, exponent = power.parts[0].inside(), whole_exponent(power)
    if base.kind != "sum" or not exponent:
        return
    terms, degree = set(), 1
    names: set[str] = set()
    for term in base.parts:
        factors = term.parts if term.kind == "product" else [term]
        symbolic = [factor for factor in factors if factor.kind != "number"]
        bases = [factor.parts[0] if factor.kind == "power" else factor for factor in symbolic]
        if all(node.kind == "name" for node in bases):
            terms.add(frozenset(text[factor.start : factor.end] for factor in symbolic))
            names.update(node.value for node in bases)
            powers = (whole_exponent(factor) or 1 for factor in symbolic if factor.kind == "power")
            degree = max([degree, *powers])
    require_power_fits(len(terms) or 1, degree, frozenset(names), abs(exponent))


def _made_positive(expr: sympy.Expr, done: dict[sympy.Expr, sympy.Expr]) -> sympy.Expr:
    if expr.is_Atom:
        return symbol(expr) if expr.is_Symbol else expr
    if expr not in done:
        done[expr] = expr.func(*(_made_positive(part, done) for part in expr.args), evaluate=False)
    return done[expr]


class _Builder:
    def __init__(self, text: str, named: Callable[[str], sympy.Symbol]) -> None:
        self.named = named
        self.text, self.sizes, self.residues = text, Sizes(), _Residues()
        self.built: dict[str, sympy.Expr] = {}
        self.digits = self.digits_under_roots = 0.0

    def visit(self, node: Node) -> sympy.Expr:
        key = node.kind + self.text[node.start : node.end]
        if key not in self.built:
            self.built[key] = self._combine(node, [self.visit(part) for part in node.parts])
            self.sizes[self.built[key]]
        return self.built[key]

    def _combine(self, node: Node, parts: list[sympy.Expr]) -> sympy.Expr:
        match node.kind:
            case "number":
                return sympy.Rational(int(node.value.p), int(node.value.q))
            case "name":
                return self.named(node.value)
            case "group":
                return parts[0]
            case "sum":
                below = {part.as_coeff_Mul()[0].q for part in parts}
                require(0.3 * sum(q.bit_length() for q in below), MAX_DIGITS, "digits in a number")
                signed = zip(parts, node.links, strict=True)
                return sympy.Add(*(term if link.weight > 0 else -term for term, link in signed))
            case "product" | "fraction":
                digits = sum(digits_of(part.as_coeff_Mul()[0]) for part in parts)
                require(digits, MAX_DIGITS, "digits in a number")
                for i, link in enumerate(node.links):
                    if link.weight < 0:
                        parts[i] = self._power(parts[i], sympy.Integer(-1), node.parts[i])
                return sympy.Mul(*parts)
            case "power":
                return self._power(parts[0], parts[1], node)
            case "root":
                return self._power(parts[0], sympy.Rational(1, node.value), node)
            case "log":
                self.sizes.of_power(parts[0], sympy.Rational(1, 2))  # the same limits as a root
                if self.residues[parts[0]] == 0:
                    raise error_at(self.text, node.start, "The logarithm of zero is undefined")
                return sympy.log(parts[0])
        self._limit_exponent(parts[0], parts[0])
        return sympy.exp(parts[0])

    def _power(self, base: sympy.Expr, exponent: sympy.Expr, node: Node) -> sympy.Expr:
        digits = self.sizes.of_power(base, exponent).digits
        if not base.is_Add:  # SymPy works these numbers out at once
            self.digits += digits
            require(self.digits, MAX_LENGTH, "digits in all")
        if not exponent.is_Integer:
            self.digits_under_roots += digits_of(base.as_coeff_Mul()[0])
            require(self.digits_under_roots, 2 * MAX_DIGITS_UNDER_ROOT, "digits under all roots")
            self._limit_exponent(exponent, sympy.Tuple(base, exponent))
        if exponent.could_extract_minus_sign() and self.residues[base] == 0:
            raise error_at(self.text, node.start, "Division by zero")
        return exact_power(base, exponent)

    def _limit_exponent(self, exponent: sympy.Expr, whole: sympy.Basic) -> None:
        if exponent.is_number:
            require(abs(complex(exponent)), MAX_DIGITS, "for the size of an exponent")
        for logarithm in exponent.atoms(sympy.log):  # SymPy turns exp(n log 2) into 2^n
            numbers = whole.xreplace({logarithm: sympy.Dummy()}).atoms(sympy.Rational)
            self.sizes.of_power(logarithm.args[0], max(map(abs, numbers), default=sympy.Integer(1)))


def exact_power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """``base**exponent``, prime by prime where SymPy would build a giant number (50^2.1234567)."""
    number, rest = base.as_coeff_Mul()
    if exponent.is_Rational and exponent.q > 100 and number != 0:
        primes = sympy.factorrat(abs(number), limit=10_000).items()
        powers = (sympy.Integer(prime) ** (count * exponent) for prime, count in primes)
        return sympy.Mul(*powers, (sympy.sign(number) * rest) ** exponent)
    return base**exponent


class _Residues(dict[sympy.Expr, flint.nmod]):
    """Values at a random point, modulo a large prime: zero shows a zero in disguise."""

    def __missing__(self, expr: sympy.Expr) -> flint.nmod:
        if expr.is_Rational:
            value = flint.nmod(expr.p, _PRIME) / (expr.q % _PRIME or 1)
        elif expr.is_Add or expr.is_Mul:
            value = self[expr.args[0]]
            for part in expr.args[1:]:
                value = value + self[part] if expr.is_Add else value * self[part]
        elif expr.is_Pow and expr.exp.is_Integer and (expr.exp > 0 or self[expr.base] != 0):
            value = self[expr.base] ** int(expr.exp)
        else:
            value = flint.nmod(random.Random(len(self)).randrange(1, _PRIME), _PRIME)
        self[expr] = value
        return value


def as_expression(value: Any) -> sympy.Expr:
    """An exact expression for text, a number or SymPy input. The float 0.1 becomes 1/10."""
    if isinstance(value, str):
        return parse(value)
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        if value.is_Rational:
            return value
        atoms = value.atoms()
        if atoms.intersection(_NOT_FINITE):
            raise FormulaError(f"{str(value)[:60]} is not finite")
        changes = {a: symbol(a) for a in atoms if a.is_Symbol and a != symbol(a)}
        changes |= {a: _from_float(a) for a in atoms if a.is_Float}
        return value.xreplace(changes) if changes else value
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise FormulaError(f"Expected a number or a formula, not {repr(value)[:60]}")
    if isinstance(value, numbers.Rational):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if not Decimal(str(value)).is_finite():
        raise FormulaError(f"{value} is not finite")
    return parse(str(value)) if isinstance(value, Decimal) else _from_decimal(str(value))


def has_floats(value: Any) -> bool:
    """Whether the last digits of some input may be only rounding."""
    if isinstance(value, sympy.Expr):
        return value.has(sympy.Float)
    return not isinstance(value, str | numbers.Rational | Decimal)


def _from_decimal(text: str) -> sympy.Rational:
    number = Decimal(text)
    require(abs(number.adjusted()), MAX_DIGITS, "digits in a number")
    return sympy.Rational(*number.as_integer_ratio())


def _from_float(number: sympy.Float) -> sympy.Rational:
    fits = sympy.Float(float(number)) == number
    return _from_decimal(repr(float(number)) if fits else str(number))


def reader(known: Iterable[Any]) -> Callable[[str], sympy.Expr]:
    """Reads each text once. As in :func:`parse`, ``known`` settles spellings, but bars nothing."""
    names = {symbol(name).name for name in known}
    return cache(lambda text: build(read_tree(text, names), text))


def read_together(formulas: Sequence[Any], named: Iterable[Any] = ()) -> list[sympy.Expr]:
    """With no model to consult, ``2ab`` is a product if ``a`` and ``b`` also stand alone.

    They may do so in any of the formulas, or among the symbols that are ``named``.
    """
    exprs = [as_expression(formula) for formula in formulas]
    alone = {
        found
        for formula, expr in zip(formulas, exprs, strict=True)
        for found in expr.free_symbols
        if len(found.name) == 1 or not isinstance(formula, str)
    }
    read = reader([*named, *alone])
    return [
        read(formula) if isinstance(formula, str) else expr
        for formula, expr in zip(formulas, exprs, strict=True)
    ]


def substitutions(mapping: Mapping[Any, Any]) -> dict[sympy.Symbol, sympy.Expr]:
    """Symbols and exact values, from names in any spelling and values of any kind."""
    if not hasattr(mapping, "items"):
        raise FormulaError(f"Expected a mapping from symbols to values, not {repr(mapping)[:60]}")
    result: dict[sympy.Symbol, sympy.Expr] = {}
    for name, value in mapping.items():
        key = symbol(name)
        try:
            exact = as_expression(value)
        except FormulaError as error:
            raise FormulaError(f"The value of {key}: {error}") from None
        if result.setdefault(key, exact) != exact:
            raise FormulaError(f"{key} is given two values, under different spellings")
    return result

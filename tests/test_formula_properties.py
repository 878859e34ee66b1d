"""Random formulas, written in each style, against values worked out with Fraction."""

import operator
from fractions import Fraction

import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_kit.formula import FormulaError, parse, pretty, to_latex, to_text

seeded = settings(derandomize=True, deadline=None, max_examples=120, database=None)

SPELLINGS = {
    "lambda": ["lambda", "λ", r"\lambda"],
    "mu2": ["mu_2", "μ₂", r"\mu_{2}"],
    "lambda_c1": ["lambda_c1", "λc1", r"\lambda_{c1}"],
    "lambda_s": ["lambda_s", "λ_s", r"\lambda_s"],
    "c1": ["c1", "c₁", "c_1"],
    "e": ["e"],
    "E": ["E"],
    "t": ["t"],
    "rate": ["rate", r"\mathrm{rate}"],
}
VALUES = {name: Fraction(7**i + 3, 11 + i) for i, name in enumerate(SPELLINGS)}
POINT = {sympy.Symbol(name, positive=True): sympy.Rational(v) for name, v in VALUES.items()}
OPERATIONS = {
    operator.add: ["(A) + (B)", "A+B"],
    operator.sub: ["A - (B)", "A − [B]"],
    operator.mul: ["(A)*(B)", "[A][0 + B]", r"\left(A\right) \cdot {B}"],
    operator.truediv: ["(A)/(B)", r"\frac{A}{B}"],
    lambda first, _: first**2: ["(A)**2", "(A)²", "(A)^{2}"],
}


@st.composite
def combined(draw, parts):
    (first, x), (second, y) = draw(parts), draw(parts)
    operation = draw(st.sampled_from(list(OPERATIONS)))
    pattern = draw(st.sampled_from(OPERATIONS[operation]))
    if operation is operator.truediv and y == 0:
        return first, x
    return pattern.replace("A", first).replace("B", second), operation(x, y)


names = st.sampled_from([(s, VALUES[name]) for name in SPELLINGS for s in SPELLINGS[name]])
numbers = st.sampled_from([(s, Fraction(s)) for s in ("1", "2", "12", "0.25", "3e-2")])
formulas = st.recursive(names | numbers, combined, max_leaves=14)


@seeded
@given(formulas)
def test_every_style_has_the_right_value(formula):
    text, value = formula
    assert parse(text).xreplace(POINT) == value


@seeded
@given(formulas, st.sampled_from(["{}", "exp(-({}))", "sqrt(1 + ({})^2)", "t^(1/3)/(9 + ({})^2)"]))
def test_what_is_written_reads_back(formula, outer):
    expr = parse(outer.format(f"t*({formula[0]})"))
    assert parse(to_text(expr)) == expr
    assert parse(pretty(expr)) == expr


@seeded
@given(formulas)
def test_latex_keeps_the_value(formula):
    text, value = formula
    assert parse(to_latex(text)).xreplace(POINT) == value
    assert parse(to_latex(parse(text))).xreplace(POINT) == value


PIECES = [*"ab e019.,+-*/^_(){}[]=$&'\\λ₁²⁻√\n", r"\frac", r"\mu", r"\left", r"\text", "ln", "exp"]


@settings(seeded, max_examples=600)
@given(st.lists(st.sampled_from(PIECES), max_size=9).map("".join) | st.text(max_size=6))
def test_any_text_is_read_or_refused_clearly(text):
    try:
        assert isinstance(parse(text), sympy.Expr)
    except FormulaError as error:
        assert str(error).encode()

"""Closed forms, exact numbers and floats against SymPy's own linear algebra."""

import random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import reliability_kit as rk

a, b, c = rk.symbols("a b c")
NUMBERS = st.builds(lambda m, e: m * sympy.Integer(10) ** e, st.integers(1, 9), st.integers(-9, 2))
FORMULAS = st.sampled_from([a, b, 2 * a + c, a / 3, 1 / (a + b), b**2 / c, a * (c - 1), a**-2])


@st.composite
def chains(draw, rates, most):
    size = draw(st.integers(2, most))
    state = st.integers(0, size - 1)
    edges = draw(st.lists(st.tuples(state, state, rates), min_size=size, max_size=3 * size))
    return rk.Chain(edges, draw(st.sets(state, min_size=1)), draw(state), states=range(size))


def limit(generator):
    """The projection on to the null space, which is exp(Qt) at infinity for any chain."""
    right = sympy.Matrix.hstack(*generator.nullspace())
    left = sympy.Matrix.hstack(*generator.T.nullspace()).T
    return right * (left * right).inv() * left


def reference(chain):
    generator, down, up = sympy.Matrix(chain.generator()), list(chain.down), list(chain.up)
    weights = limit(generator)[chain.start, :]
    stopped = generator.copy()
    for state in down:
        stopped[state, :] *= 0
    final = limit(stopped)
    mttf = sympy.oo
    if sum(final[chain.start, state] for state in down) == 1:
        mttf = sum((final - stopped).inv()[chain.start, state] for state in up)
    return list(weights), {
        "mttf": mttf,
        "availability": sum(weights[i] for i in up),
        "unavailability": sum(weights[i] for i in down),
        "failure_frequency": sum(weights[i] * generator[i, j] for i in up for j in down),
    }


@settings(max_examples=90, derandomize=True, deadline=None)
@given(chains(NUMBERS, 7))
def test_numbers_of_any_chain(chain):
    weights, expected = reference(chain)
    assert list(chain.steady_state(exact=True).values()) == weights
    floats = list(chain.steady_state().values())
    assert floats == pytest.approx(list(map(float, weights)), rel=1e-13, abs=0)
    for name, value in expected.items():
        assert getattr(chain, name)(exact=True) == value
        assert getattr(chain, name)() == pytest.approx(float(value), rel=1e-13, abs=0)


def evaluated(expression):
    return expression.func(*map(evaluated, expression.args)) if expression.args else expression


@settings(max_examples=50, derandomize=True, deadline=None)
@given(chains(FORMULAS, 5))
def test_closed_forms_of_any_chain(chain):
    point = {x: sympy.Rational(p, 7) for x, p in zip((a, b, c), (3, 19, 11), strict=True)}
    for name, value in reference(chain.subs({x: point[x] for x in chain.symbols}))[1].items():
        form = getattr(chain, name)(exact=True)
        assert form.xreplace(point) == value
        # Forms are assembled without evaluation, yet must be the ones SymPy would have built.
        assert form == evaluated(form)
        if form.is_finite is not False:
            assert sympy.gcd(*sympy.fraction(form)).is_number


def test_a_long_form_is_right_and_canonical():
    spares, point = 25, {a: 2, b: 3, c: 5}
    form = rk.standby_system(2, warm=spares, failure=a, warm_failure=b, repair=c).mttf()
    passage = total = sympy.Integer(0)
    for failed in range(spares + 1):
        passage = (1 + 5 * passage) / (4 + 3 * (spares - failed))
        total += passage
    assert form.xreplace(point) == total
    assert form == evaluated(form)


def test_pieces_that_are_not_polynomial():
    up, down = sympy.sqrt(2) * a, sympy.exp(-a) + sympy.sqrt(a)
    chain = rk.Chain([(0, 1, "sqrt(2)*a"), (1, 0, "exp(-a) + sqrt(a)")], [1])
    assert sympy.simplify(chain.availability() - down / (up + down)) == 0
    assert chain.subs({"a": 1}).mttf(exact=True) == 1 / sympy.sqrt(2)
    assert chain.subs({"a": 1}).mttf() == pytest.approx(2**-0.5)


def unlike_units(count):
    edges = [
        (state, state ^ 1 << i, f"mu{i}" if state >> i & 1 else f"lambda{i}")
        for state in range(2**count)
        for i in range(count)
    ]
    return rk.Chain(edges, [2**count - 1])


def test_independent_units_keep_their_product_form():
    pairs = [rk.symbols(f"lambda{i} mu{i}") for i in range(6)]
    assert unlike_units(6).unavailability() == sympy.prod(x / (x + y) for x, y in pairs)


def tangle(size, rate):
    draw = random.Random(1).randrange
    edges = [(i, j, rate(draw)) for i in range(size) for j in (i + 1, draw(size), draw(size))]
    return rk.Chain(edges, [size])


@pytest.mark.parametrize(
    "build",
    [
        lambda: unlike_units(4),
        lambda: tangle(100, lambda draw: f"a{draw(1000)}"),
        lambda: tangle(12, lambda draw: a ** draw(90) + b ** draw(90) * c ** draw(90)),
        lambda: rk.Chain([(0, 1, (a + b + c) ** 900)], [1]),
    ],
    ids=["four units", "many symbols", "high degrees", "one huge rate"],
)
def test_too_large_a_form_is_refused_with_a_way_out(build):
    with pytest.raises(ValueError, match=r"too large.*subs\(\)"):
        build().mttf()

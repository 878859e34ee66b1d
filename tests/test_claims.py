import itertools
import math
import random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import reliability_kit as rk

a, b, c = rk.symbols("a b c")
SEEDED = settings(derandomize=True, deadline=None, max_examples=60, database=None)


def at(formula, point):
    return rk.parse(formula).subs({rk.symbols(name)[0]: value for name, value in point.items()})


@pytest.mark.parametrize(
    ("formulas", "options", "reason"),
    [
        (["(3a + b)/(2a^2)", "3/(2a)", "1/a"], {}, "one sign"),
        (["1/a", "1/b"], {"given": ["a < b"]}, "substituted"),
        (["1/a", "1/c"], {"given": "0 < a < b ≤ c"}, "substituted"),
        (["1/a", "1/b"], {"given": [a <= b], "strict": False}, "never negative"),
        (["a^2 + b^2", "2a b"], {"strict": False}, "even power"),
        (["a^2 + b^2", "1.999a b"], {}, "no positive root"),
        (["a^2 + b^2 + c^2", "(a b + b c + a c)/2"], {}, "multiplied"),
        (["a + b", "a b"], {"over": {"a": (0, 1.9), "b": (1, 2)}}, "substituted"),
        (["a b", 1], {"over": {"a": (2, math.inf), "b": (0.6, None)}}, "substituted"),
        (["a", "b"], {"over": {"a": (2, 2), "b": (0, 1)}}, "root isolation"),
        (["1.0001a", "b"], {"given": ["a < b < 1.00001a"]}, "substituted"),
        (["exp(-a t)", "exp(-2a t - b t)"], {}, "exponentials"),
        (["sqrt(2)", "1.414"], {}, "interval arithmetic"),
        ([3, 2.5, "1/3"], {}, "positive"),
    ],
)
def test_true_orderings_are_proved(formulas, options, reason):
    finding = rk.check_ordering(*formulas, **options)
    assert finding.verdict == "confirmed"
    assert reason in finding.evidence[0]


@pytest.mark.parametrize(
    ("larger", "smaller", "options"),
    [
        ("1/a", "1/b", {}),
        ("a^2 + b^2", "2a b", {}),  # a tie only
        ("1/a", "1/b", {"given": ["a <= b"]}),
        ("a + b", "a b", {"over": {"a": (0, 2), "b": (1, 2)}}),  # a tie at one corner
        ("(a - 3.7b)^2", "1e-30 b^2", {"strict": False}),  # fails on a sliver
        ("a + b", "1e-20 a^2/b", {}),
        ("(a^2 - 2)^2", "0", {}),  # a tie at an irrational point
        ("exp(-a)", "exp(-b)", {}),
        ("1/(a - b)", "0", {}),
        ("a", "a", {}),
    ],
)
def test_false_orderings_get_an_exact_counterexample(larger, smaller, options):
    finding = rk.check_ordering(larger, smaller, **options)
    assert finding.verdict == "discrepant"
    gap = at(larger, finding.counterexample) - at(smaller, finding.counterexample)
    assert gap <= 0 if options.get("strict", True) else gap < 0
    assert all(value > 0 and not value.is_Float for value in finding.counterexample.values())


def test_a_counterexample_is_simple_and_meets_the_conditions():
    finding = rk.check_ordering("c", "a + b", given=["a < b", "b < c"], over={"a": (3, 4)})
    point = finding.counterexample
    assert 3 <= point["a"] <= 4 and point["a"] < point["b"] < point["c"] < point["a"] + point["b"]
    assert max(len(str(value)) for value in point.values()) <= 5


@pytest.mark.parametrize(
    ("formulas", "options"),
    [
        (["a^4 b^2 + a^2 b^4 + 1", "3a^2 b^2"], {"strict": False}),  # true, by the AM-GM inequality
        (["exp(a)", "1 + a"], {}),
        (["a", "b"], {"given": ["a < b", "b < a"]}),
        (["a", "1"], {"given": ["a < 1", "a > 2"]}),
        (["1/(a - 1)^2", "0"], {}),
    ],
)
def test_sampling_and_empty_regions_never_confirm(formulas, options):
    assert rk.check_ordering(*formulas, **options).verdict == "unchecked"


@SEEDED
@given(
    st.lists(st.integers(-2, 5), min_size=7, max_size=7),
    st.sampled_from([[], [a < b], [a <= b, b <= 2 * c], [a * b >= c]]),
    st.sampled_from([{}, {"a": (1, 2)}, {"a": (0, 1), "b": (1, 3)}]),
    st.booleans(),
)
def test_verdicts_agree_with_a_grid(weights, conditions, over, strict):
    terms = [a * a, a * b, b * b, b * c, c, a, 1]
    expr = sum(w * term for w, term in zip(weights, terms, strict=True)) + a * b * c / 7
    finding = rk.check_ordering(expr, 0, given=conditions, over=over, strict=strict)

    def fails(values):
        point = dict(zip((a, b, c), values, strict=True))
        ranged = all(low <= values["abc".index(x)] <= high for x, (low, high) in over.items())
        inside = ranged and all(condition.xreplace(point) for condition in conditions)
        return inside and (expr.xreplace(point) <= 0 if strict else expr.xreplace(point) < 0)

    if finding.verdict == "discrepant":
        assert fails([finding.counterexample[name] for name in "abc"])
    else:
        grid = [sympy.Rational(n, 10) for n in (1, 10, 20, 30, 500)]
        assert not any(map(fails, itertools.product(grid, repeat=3)))


def test_one_symbol_gives_the_crossover_points():
    finding = rk.check_ordering("a^2", "a + 1", over={"a": (1, 3)})
    assert finding.derived == pytest.approx([(1 + math.sqrt(5)) / 2])
    assert "1.61803 (a root of a² " in finding.evidence[1]


@pytest.mark.parametrize(
    ("formula", "direction", "options", "verdict"),
    [
        ("b/(a + b)", "decreasing", {}, "confirmed"),
        ("b/(a + b)", "increasing", {}, "discrepant"),
        ("(a - b)^3", "increasing", {}, "confirmed"),
        ("(a + b)/(a + c)", "increasing", {}, "discrepant"),
        ("(a + b)/(a + c)", "increasing", {"given": ["b < c"]}, "confirmed"),
        ("a + 1/a", "increasing", {"over": {"a": (1, None)}}, "confirmed"),
        ("a + 1/a", "increasing", {"over": {"a": (0.999999, None)}}, "discrepant"),
        ("1/(b - a)", "increasing", {}, "unchecked"),  # it jumps down at the pole
        ("1/(1 - a)", "increasing", {}, "unchecked"),
        ("ln(a - 1)", "increasing", {}, "unchecked"),
        ("exp(-a t)", "decreasing", {}, "confirmed"),
        ("b", "increasing", {}, "discrepant"),
    ],
)
def test_trends(formula, direction, options, verdict):
    assert rk.check_trend(formula, "a", direction, **options).verdict == verdict


def test_trends_of_a_large_formula_match_finite_differences():
    rng, names = random.Random(1), rk.symbols("a b c d f g h k m")
    top, bottom = (
        sympy.Add(*(math.prod(rng.choices(names, k=degree)) for _ in range(terms)))
        for degree, terms in ((4, 43), (5, 86))
    )
    point = rk.check_trend(top / bottom, "a", "increasing").counterexample
    here = {x: point[x.name] for x in names}
    there = here | {a: here[a] + sympy.Rational(1, 10**30)}
    assert (top / bottom).xreplace(there) < (top / bottom).xreplace(here)
    assert rk.check_trend(top.subs(a, 1) / bottom, "a", "decreasing").verdict == "confirmed"


def test_crossovers_are_exact_and_skip_touching_points():
    assert rk.crossovers("(a^2 - 2)(a - 3)^2 (a - 5)", 0, "a") == (sympy.sqrt(2), 5)
    assert rk.crossovers("(a - 1)(a - 2)(a - 3)", 0, "a", over=(1, 3)) == (2,)
    assert rk.crossovers("a", "a", "a") == ()
    (root,) = rk.crossovers("a^5", "a + 1", "a")
    assert sympy.minpoly(root, a) == a**5 - a - 1
    close = rk.crossovers("(a - 1)(a - 1 - 1e-40)", 0, "a")
    assert close == (1, 1 + sympy.Rational(1, 10**40))


def test_lowest_tiles_the_range():
    formulas = {"flat": 2, "square": "a^2", "falling": "6/a", "again": "2"}
    root = sympy.sqrt(2)
    expected = ((1, root, "square"), (root, 3, "flat"), (3, 10, "falling"))
    assert rk.lowest(formulas, "a", over=(1, 10)) == expected
    assert rk.lowest({"only": "a"}, "a") == ((0, sympy.oo, "only"),)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.check_ordering("a"), "at least two"),
        (lambda: rk.check_ordering("a", "b", given=["a = b"]), "not an inequality"),
        (lambda: rk.check_ordering("a", "b", over={"z": (0, 1)}), "z, which is in none"),
        (lambda: rk.check_ordering("a", "b", over={"a": (2, 1)}), "range of a"),
        (lambda: rk.check_trend("a", "a", "up"), "direction"),
        (lambda: rk.crossovers("a", "b", "a"), "values to b"),
        (lambda: rk.crossovers("exp(a)", "2", "a"), "polynomials"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_rounding_of_floats_refutes_no_ordering():
    assert rk.check_ordering(0.3 * a, 0.1 * a + 0.2 * a, strict=False).verdict == "unchecked"
    assert rk.check_ordering(0.3 * a, 0.31 * a, strict=False).verdict == "discrepant"


def test_letters_run_together_are_a_product_of_symbols_that_stand_alone():
    assert rk.check_ordering("a^2 + b^2", "2ab", strict=False).verdict == "confirmed"
    assert rk.check_trend("a + b + 1/(ab)", "a", "increasing").verdict == "discrepant"
    assert rk.check_ordering("m + u + mu", "m + u + m*u").verdict == "discrepant"
    assert rk.check_ordering("a + rate", "a").verdict == "confirmed"


def test_conditions_and_the_parameter_share_the_reading_of_the_formulas():
    assert rk.check_ordering("1/a", "b", given="ab < 1").verdict == "confirmed"
    assert rk.check_trend("b + ab", "a", "increasing").verdict == "confirmed"
    assert rk.check_trend("ab", "a", "increasing", over={"b": (1, 2)}).verdict == "confirmed"
    with pytest.raises(ValueError, match="ab is read as one symbol"):
        rk.check_trend("ab", "a", "increasing")
    assert rk.check_trend("1/alpha", "a", "increasing").verdict == "discrepant"

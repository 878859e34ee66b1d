import numpy as np
import pytest
import scipy.sparse

import reliability_kit as rk

PAIR = [("both", "one", "2a"), ("one", "both", "m"), ("one", "none", "a"), ("none", "one", "m")]


@pytest.mark.parametrize(
    ("formula", "dimension", "verdict"),
    [
        ("(3a + m)/(2a^2)", "time", "confirmed"),
        ("(3a + m)/(2a)", "time", "discrepant"),
        ("(3a + m^2)/(2a^2)", "time", "discrepant"),
        ("m/(a + m) + a exp(-(a + m) t)/(a + m)", "none", "confirmed"),
        ("exp(-a)", "none", "discrepant"),
        ("sqrt(a m)", "rate", "confirmed"),
        ("k a (a t)^(k - 1)", "rate", "confirmed"),
        ("k a^k t^(k - 1)", "rate", "confirmed"),
        ("a (1 + m) - a m", "rate", "confirmed"),  # the stray terms cancel
        ("ln(a) - ln(m)", "none", "unchecked"),
        ("5.3", "time", "unchecked"),
    ],
)
def test_units_of_formulas(formula, dimension, verdict):
    assert rk.check_units(formula, dimension, dimensionless=["k"]).verdict == verdict


def test_units_of_a_chain_name_the_transition():
    assert rk.check_units(rk.Chain(PAIR, ["none"])).verdict == "confirmed"
    chain = rk.Chain([*PAIR, ("both", "none", "c*a")], ["none"])
    finding = rk.check_units(chain)
    assert finding.verdict == "discrepant"
    assert "from both to none is a rate squared" in finding.evidence[0]
    assert rk.check_units(chain, dimensionless=["c"]).verdict == "confirmed"


def test_ranges():
    chain = rk.Chain(PAIR, ["none"])
    assert rk.check_range(chain.mttf()).verdict == "confirmed"
    assert rk.check_range(chain.availability(), 0, 1).verdict == "confirmed"
    assert rk.check_range("2exp(-a t) - exp(-2a t)", 0, 1).verdict == "confirmed"
    assert "below 0" in rk.check_range(-chain.mttf()).evidence[0]
    point = rk.check_range("(m + 2a)/(m + b)", 0, 1).counterexample
    assert 2 * point["a"] > point["b"]
    assert rk.check_range("(m + 2a)/(m + b)", 0, 1, given=["2a < b"]).verdict == "confirmed"


def test_generators():
    matrix = rk.Chain(PAIR, ["none"]).generator()
    assert rk.check_generator(matrix).verdict == "confirmed"
    assert rk.check_generator(matrix.T, by="columns").verdict == "confirmed"
    assert "transpose" in rk.check_generator(matrix.T).evidence[0]
    assert "is negative" in rk.check_generator(-matrix).evidence[0]
    assert rk.check_generator([["-a", "a"], ["m", "-2m"]]).evidence[0].startswith("Row 2 sums to")
    assert rk.check_generator([["c a - a", "(1 - c) a"], [0, 0]]).verdict == "unchecked"
    with pytest.raises(ValueError, match="square"):
        rk.check_generator([[0, 0]])


def test_rounding_in_a_float_generator_is_no_fault():
    matrix = np.random.default_rng(0).random((6, 6))
    matrix -= np.diag(matrix.sum(axis=1))
    assert rk.check_generator(scipy.sparse.csr_array(matrix)).verdict == "confirmed"
    matrix[2, 3] += 1e-9
    assert rk.check_generator(matrix).verdict == "discrepant"


def test_a_symbolic_diagonal_may_be_summed_in_floats():
    (a,) = rk.symbols("a")
    rest = [[1, -1, 0], [0, 1, -1]]
    assert rk.check_generator([[-(0.1 * a + 0.2 * a), 0.1 * a, 0.2 * a], *rest])
    assert rk.check_generator([[-0.31 * a, 0.1 * a, 0.2 * a], *rest]).verdict == "discrepant"


def test_letters_run_together_raise_no_false_alarm():
    assert rk.check_units("(a + b)/(ab)", "time").verdict == "confirmed"
    assert rk.check_range("2ab/(a^2 + b^2)", 0, 1).verdict == "confirmed"
    assert rk.check_generator([["-ab", "a*b"], ["b", "-b"]]).verdict == "confirmed"

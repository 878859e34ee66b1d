"""Construction, bad input and awkward chains."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from scipy import sparse

import reliability_kit as rk

lam, alpha, mu, a, b, c, s = rk.symbols("lambda alpha mu a b c s")
PAIR = [
    ("both", "one", "lambda + alpha"),
    ("one", "both", "mu"),
    ("one", "none", "lambda"),
    ("none", "one", "mu"),
]
VALUES = {"lambda": 0.6, "alpha": 0.05, "mu": 1}


def same(x, y):
    return sympy.cancel(x - y) == 0


@pytest.fixture
def pair():
    return rk.Chain(PAIR, down=["none"])


def test_properties(pair):
    assert (pair.states, pair.start) == (("both", "one", "none"), "both")
    assert (pair.up, pair.down, pair.symbols) == (("both", "one"), ("none",), (alpha, lam, mu))
    assert pair.generator() == sympy.Matrix(
        [[-lam - alpha, lam + alpha, 0], [mu, -lam - mu, lam], [0, mu, -mu]]
    )
    assert pair.subgenerator() == pair.generator()[:2, :2]
    with pytest.raises(AttributeError):
        pair.start = "one"


def test_states_fixes_the_order_and_the_default_start():
    chain = rk.Chain(PAIR, ["none"], states=["one", "none", "both", "spare"])
    assert chain.start == "one"
    assert chain.generator()[0, 2] == mu
    assert chain.steady_state()["spare"] == 0


def test_repeats_add_and_loops_and_zeros_go():
    chain = rk.Chain([(0, 1, "a"), (0, 1, 0.1), (0, 0, "b"), (1, 0, 0)], [1])
    assert chain.transitions == ((0, 1, a + sympy.Rational(1, 10)),)
    assert chain.symbols == (a,)
    assert chain.subs({"a": 0.4, "b": 3}).mttf() == chain.subs({"a": 0.4}).mttf() == 2.0


def test_the_type_of_an_answer(pair):
    plant = pair.subs(VALUES)
    assert type(plant.mttf()) is float
    assert plant.mttf(exact=True) == sympy.Rational(75, 13)
    assert pair.subs({"λ": Fraction(1, 2)}).mttf().free_symbols == {alpha, mu}
    assert pair.symbols == (alpha, lam, mu)


def test_substitution_is_simultaneous(pair):
    swapped = pair.subs({"lambda": "mu", mu: lam})
    assert same(swapped.mttf(), (2 * mu + alpha + lam) / (mu * (mu + alpha)))


def test_closed_forms(pair):
    weights = mu**2, mu * (lam + alpha), lam * (lam + alpha)
    total = sum(weights)
    assert pair.mttf() == (2 * lam + alpha + mu) / (lam * (lam + alpha))
    assert all(map(same, pair.steady_state().values(), (w / total for w in weights)))
    assert same(pair.availability(), 1 - weights[2] / total)
    assert same(pair.unavailability(), weights[2] / total)
    assert same(pair.failure_frequency(), lam * weights[1] / total)
    assert same(pair.mean_up_time(), (weights[0] + weights[1]) / (lam * weights[1]))
    assert pair.mean_down_time() == 1 / mu


def test_transform(pair):
    resolvent = (s * sympy.eye(2) - pair.subgenerator()).inv()
    assert same(pair.reliability_transform(), sum(resolvent[0, :]))
    assert rk.Chain([(0, 1, 2)], []).reliability_transform() == 1 / s
    clash = rk.Chain([(0, 1, "s")], [1])
    assert clash.reliability_transform(variable="a") == 1 / (a + s)
    with pytest.raises(ValueError, match="variable="):
        clash.reliability_transform()


@pytest.mark.parametrize("measure", ["mttf", "unavailability", "mean_up_time"])
def test_derivatives(pair, measure):
    chain = pair.subs({"alpha": "exp(-lambda) + sqrt(lambda)"})
    value, point = getattr(chain, measure)(), {lam: 0.7, mu: 1.9}
    slope = float(value.diff(lam).subs(point))
    assert float(chain.sensitivity(measure, "λ").subs(point)) == pytest.approx(slope)
    relative = slope * 0.7 / float(value.subs(point))
    assert float(chain.elasticity(measure, lam).subs(point)) == pytest.approx(relative)


def test_derivative_of_a_measure_that_lacks_the_symbol(pair):
    assert pair.sensitivity("mean_down_time", "lambda") == 0
    assert pair.elasticity("mean_down_time", "mu") == -1


@pytest.mark.parametrize(
    "form", [list, np.array, sparse.csr_array, sparse.coo_matrix, sympy.Matrix]
)
def test_from_generator(form):
    matrix = form([[-0.1 - 0.2, 0.1, 0.2], [1, -3, 2], [0, 4, -4]])
    chain = rk.Chain.from_generator(matrix, down=[2])
    assert chain.mttf(exact=True) == sympy.Rational(31, 8)
    assert rk.Chain.from_generator(matrix, ["z"], states="xyz").mttf() == pytest.approx(31 / 8)
    assert rk.Chain.from_generator(matrix, [2], 1).mttf() == pytest.approx(13 / 8)


def test_a_symbolic_generator_comes_back(pair):
    again = rk.Chain.from_generator(pair.generator(), ["none"], states=pair.states)
    assert again.transitions == pair.transitions


def test_a_chain_does_not_follow_later_changes_to_its_matrix():
    matrix = sparse.csr_array([[-1.0, 1], [2, -2]])
    chain = rk.Chain.from_generator(matrix, [1])
    matrix.data *= 2
    assert chain.mttf() == 1


@pytest.mark.parametrize("exact", [False, True])
class TestAwkward:
    def test_failure_may_never_come(self, exact):
        chain = rk.Chain([(0, 1, 1), (0, 2, 3)], [1])
        assert chain.mttf(exact=exact) == (sympy.oo if exact else math.inf)
        assert float(chain.availability(exact=exact)) == 0.75

    def test_a_safe_state_beyond_failure_does_not_count(self, exact):
        assert float(rk.Chain([(0, 1, 4), (1, 2, 1)], [1]).mttf(exact=exact)) == 0.25

    def test_unreachable_states(self, exact):
        chain = rk.Chain([(0, 1, 1), (1, 0, 3), (2, 3, 1), (3, 2, 1), (4, 0, 1)], [1])
        assert float(chain.mttf(exact=exact)) == 1
        assert list(map(float, chain.steady_state(exact=exact).values())) == [0.75, 0.25, 0, 0, 0]

    def test_closed_classes_are_weighted_from_the_start(self, exact):
        entries = [(0, 1, 1), (0, 3, 2), (0, 5, 1)]
        chain = rk.Chain([*entries, (1, 2, 1), (2, 1, 3), (3, 4, 5), (4, 3, 5)], [2, 4, 5])
        assert float(chain.availability(exact=exact)) == 3 / 16 + 1 / 4
        assert float(chain.failure_frequency(exact=exact)) == 3 / 16 + 5 / 4

    def test_a_start_that_is_down(self, exact):
        chain = rk.Chain([(0, 1, 1), (1, 0, 3)], [1], start=1)
        assert chain.mttf(exact=exact) == 0
        assert chain.reliability(1) == chain.point_availability(0) == 0
        assert float(chain.availability(exact=exact)) == 0.75

    def test_a_rate_set_to_zero(self, exact, pair):
        unrepaired = pair.subs({"lambda": 1, "alpha": 1, "mu": 0})
        assert float(unrepaired.mttf(exact=exact)) == 1.5
        assert unrepaired.availability(exact=exact) == 0
        assert float(unrepaired.mean_down_time(exact=exact)) == math.inf
        with pytest.raises(ValueError, match="down for good"):
            unrepaired.mean_up_time(exact=exact)

    def test_one_state(self, exact):
        chain = rk.Chain([("only", "only", 1)], [])
        assert float(chain.mttf(exact=exact)) == math.inf
        assert chain.availability(exact=exact) == 1
        assert chain.reliability(5) == 1


def test_a_zero_in_disguise_is_no_edge():
    assert rk.Chain([(0, 1, "a"), (0, 2, "a*(b + 1) - a*b - a")], [1]).mttf() == 1 / a


def test_a_rate_of_unknown_sign_is_allowed_until_it_is_negative():
    chain = rk.Chain([("x", "y", "(1 - c)*lambda")], ["y"])
    assert same(chain.mttf(), 1 / ((1 - c) * lam))
    with pytest.raises(ValueError, match="from 'x' to 'y' is negative"):
        chain.subs({"c": 2})


@pytest.mark.parametrize(
    "rate",
    [-1, -0.5, "-a", "-a - b", "log(1/2)", math.nan, math.inf, sympy.oo, sympy.I, None, "a +", 1j],
)
def test_a_bad_rate_names_its_edge(rate):
    with pytest.raises(ValueError, match="from 'y' to 'x'"):
        rk.Chain([("x", "y", 1), ("y", "x", rate)], ["y"])


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: rk.Chain([], []), "at least one state"),
        (lambda: rk.Chain([(0, 1)], []), r"\(from, to, rate\)"),
        (lambda: rk.Chain([([0], 1, 1)], []), "hashable"),
        (lambda: rk.Chain(PAIR, ["nil"]), "unknown down state 'nil'"),
        (lambda: rk.Chain([(0, 1, 1)], [-1]), "unknown down state -1"),
        (lambda: rk.Chain(PAIR, "none"), "list of states"),
        (lambda: rk.Chain(PAIR, [], "all"), "unknown start state 'all'"),
        (lambda: rk.Chain(PAIR, [], states=["both", "one"]), "'none', not among"),
        (lambda: rk.Chain(PAIR, [], states=["one", "one"]), "distinct"),
        (lambda: rk.Chain(PAIR, []).subs({"nu": 1}), "no symbol nu"),
        (lambda: rk.Chain(PAIR, []).reliability(1), "alpha, lambda, mu"),
        (lambda: rk.Chain(PAIR, []).sensitivity("subs", "mu"), "unknown measure"),
        (lambda: rk.Chain(PAIR, []).sensitivity("mttf", "mu"), "mttf is oo"),
        (lambda: rk.Chain([(0, 1, "1/a")], [1]).subs({"a": 0}), "from 0 to 1"),
        (lambda: rk.Chain([(0, 1, Fraction(1, 10**400))], [1]).mttf(), "exact=True"),
        (lambda: rk.Chain([(0, 1, "a - b"), (0, 1, "b - a")], [1]).mttf(), "cancel"),
        (lambda: rk.Chain([(0, 1, "a*b - a*(b + 1)")], [1]).mttf(), "0 to 1 is negative"),
        (lambda: rk.Chain.from_generator([[-1, 1]], []), "square"),
        (lambda: rk.Chain.from_generator([[-1, 2], [1, -2]], []), "row 0 .* transpose"),
        (lambda: rk.Chain.from_generator(np.array([[-1, 1], [2, -1]]), []), "row 1"),
        (lambda: rk.Chain.from_generator(np.array([[np.nan, 1], [1, -1]]), []), "row 0"),
        (lambda: rk.Chain.from_generator(np.array([[1, -1], [1, -1]]), []), "0 to 1 is negative"),
        (lambda: rk.Chain.from_generator([[-a, b], [0, 0]], []), "row 0"),
        (lambda: rk.Chain.from_generator([[0]], [], states="xy"), "1 rows but 2"),
    ],
)
def test_bad_input(action, message):
    with pytest.raises(ValueError, match=message):
        action()


@pytest.mark.parametrize("mask", [[False, True], np.array([False, False, True]), [0, 0, 1]])
def test_a_mask_is_not_taken_for_the_states_0_and_1(mask):
    with pytest.raises(ValueError, match="must list states"):
        rk.Chain([(i, i + 1, 1) for i in range(len(mask) - 1)], mask)

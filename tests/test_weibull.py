import json
import math

import numpy as np
import pytest
import sympy
from scipy import stats

import reliability_kit as rk

LIVES = 300 * np.random.default_rng(4).weibull(1.8, 40)
TIMES, FAILED = np.minimum(LIVES, 350), LIVES < 350


def log_likelihood(log_shape, log_scale):
    law = stats.weibull_min(math.exp(log_shape), scale=math.exp(log_scale))
    return law.logpdf(TIMES[FAILED]).sum() + law.logsf(TIMES[~FAILED]).sum()


def test_the_nist_case(cases):
    published = json.loads((cases / "weibull_nist.json").read_text())["published"]
    fit = rk.fit_weibull(*np.loadtxt(cases / "weibull_nist.csv", delimiter=",", skiprows=1).T)
    found = [fit.shape, fit.scale, fit.log_likelihood, fit.mean]
    assert found == pytest.approx(
        [published[k] for k in ("shape", "scale", "loglik", "mean")], 3e-5
    )


def test_estimates_match_scipy():
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(TIMES, ~FAILED), floc=0
    )
    fit = rk.fit_weibull(TIMES, FAILED)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(log_likelihood(*np.log([fit.shape, fit.scale])))
    assert fit.mean == pytest.approx(stats.weibull_min.mean(fit.shape, scale=fit.scale))


def test_intervals_match_a_numerical_hessian():
    fit = rk.fit_weibull(TIMES, FAILED, confidence=0.9)
    best, steps = np.log([fit.shape, fit.scale]), np.eye(2) * 1e-4

    def second(u, v):
        corners = [i * j * log_likelihood(*best + i * u + j * v) for i in (1, -1) for j in (1, -1)]
        return sum(corners) / 4e-8

    errors = np.sqrt(np.diag(np.linalg.inv([[-second(u, v) for u in steps] for v in steps])))
    expected = np.exp(stats.norm.interval(0.9, best, errors)).T
    assert np.array([fit.shape_interval, fit.scale_interval]) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("unit", [1e-200, 1e-6, 1e9, 1e200])
def test_the_unit_of_time_does_not_matter(unit):
    plain, scaled = rk.fit_weibull(TIMES, FAILED), rk.fit_weibull(TIMES * unit, FAILED)
    assert scaled.shape_interval == pytest.approx(plain.shape_interval, rel=1e-11)
    assert np.array(scaled.scale_interval) / unit == pytest.approx(plain.scale_interval, rel=1e-11)


@pytest.mark.parametrize("times", [[1, 1 + 2e-16], [1e-300, 1e300], [1e9, 1e9 + 1]])
def test_two_extreme_times(times):
    # For two failures, x = shape * ln(t2/t1) / 2 solves x tanh x = 1.
    first, second = map(sympy.Rational, times)
    x = rk.fit_weibull(times).shape * float(sympy.log(second / first).evalf(30)) / 2
    assert x * math.tanh(x) == pytest.approx(1)


@pytest.mark.parametrize(
    ("times", "failed", "message"),
    [
        ([1, 2], [False, False], "no failures"),
        ([1, 5, 5], [False, True, True], "largest time"),
        ([3], None, "largest time"),
        ([1, 0], None, "time 2 is 0"),
        ([1, math.nan], None, "time 2 is nan"),
        ([], None, "non-empty"),
        ([1, 2], [True], "one for each"),
        ([1, 2], [1, 2], "not true or false"),
        (["soon"], None, "must be numbers"),
    ],
)
def test_data_without_an_estimate(times, failed, message):
    with pytest.raises(ValueError, match=message):
        rk.fit_weibull(times, failed)


def test_the_hazard_as_a_rate_gives_the_weibull_law():
    chain = rk.Chain([("up", "down", rk.weibull_hazard(2.933, 138.07))], ["down"])
    assert chain.reliability(100) == pytest.approx(stats.weibull_min.sf(100, 2.933, scale=138.07))
    with pytest.raises(ValueError, match="scale must be positive"):
        rk.weibull_hazard(2, 0)

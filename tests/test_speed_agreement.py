"""The speed benchmark's rule for agreement, on the answers for 14 units with one repairer."""

import math
import runpy

import pytest

MTTF = 109605.7105
STORM = {"plain": 109605.9876, "Gauss-Seidel": 104453.1709}


@pytest.fixture
def rule(root):
    return runpy.run_path(str(root / "benchmarks" / "speed_agreement.py"))


def test_a_mode_that_stops_early_is_reported_and_is_no_fault_of_the_kit(rule):
    assert rule["agrees"](MTTF, STORM)
    assert rule["strays"](MTTF, STORM) == {"Gauss-Seidel": pytest.approx(0.047, abs=1e-4)}


@pytest.mark.parametrize(
    ("kit", "peers"),
    [
        (MTTF * 1.0001, STORM),
        (math.nan, STORM),
        (MTTF, {}),
        (MTTF, STORM | {"sound": MTTF * 1.0001}),
        (MTTF, STORM | {"sound": math.nan}),
        (MTTF, STORM | {"NumPy": MTTF * 1.000001}),
    ],
)
def test_an_unconfirmed_number_is_a_disagreement(rule, kit, peers):
    assert not rule["agrees"](kit, peers)

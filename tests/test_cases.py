"""Published answers from the Quantitative Verification Benchmark Set."""

import csv
import json

import pytest
import sympy

import reliability_kit as rk


def load(cases, name, level=None):
    facts = json.loads((cases / f"{name}.json").read_text())
    with open(cases / f"{name}.csv", newline="") as file:
        edges = [(int(row["from"]), int(row["to"]), row["rate"]) for row in csv.DictReader(file)]
    down, published = (facts[key][level] if level else facts[key] for key in ("down", "published"))
    return rk.Chain(edges, down, facts["initial"]), published


def fraction(text):
    return sympy.Rational(*map(int, text.split("/")))


def test_cluster_availability(cases):
    chain, published = load(cases, "qvbs_cluster_n2", "premium")
    exact = fraction(published["availability_exact"])
    assert chain.availability(exact=True) == exact
    assert chain.unavailability() == pytest.approx(float(1 - exact), rel=1e-13, abs=0)


def test_cluster_at_given_times(cases):
    chain, published = load(cases, "qvbs_cluster_n2", "minimum")
    found = {
        "unreliability_at_2000": chain.unreliability(2000),
        "point_unavailability_at_20": chain.point_unavailability(20),
        "expected_downtime_to_2000": chain.expected_downtime(2000),
    }
    assert found == pytest.approx(published, rel=1e-6, abs=0)


def test_embedded_controller(cases):
    chain, published = load(cases, "qvbs_embedded_2")
    exact = fraction(published["mttf_seconds_exact"])
    assert chain.mttf(exact=True) == exact
    assert chain.mttf() == pytest.approx(float(exact), rel=1e-13)
    assert chain.unreliability(43200) == pytest.approx(published["unreliability_at_43200"], 1e-8)

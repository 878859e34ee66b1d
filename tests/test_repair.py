import runpy

import pytest

import reliability_kit as rk


def line(failures, repairs):
    """A birth-death chain that is down in its last state."""
    forward = [(i, i + 1, rate) for i, rate in enumerate(failures)]
    back = [(i + 1, i, rate) for i, rate in enumerate(repairs)]
    return rk.Chain(forward + back, down=[len(failures)])


def edited(text, edits):
    for edit in reversed(edits):
        text = text[: edit.start] + edit.new + text[edit.end :]
    return text


@pytest.mark.parametrize(
    ("printed", "right", "said"),
    [
        ("(2λ − μ)/λ²", "(2λ + μ)/λ²", "sign of μ is reversed"),
        ("a + b", "-(a + b)", "sign of the whole formula"),
        ("(μ + λ₁)/(2λ₁λ₂)", "(μ + λ₂)/(2λ₁λ₂)", "λ₁ should be λ₂"),
        ("(a + b)/(9*a*c)", "(a + b)/(9*a*b)", "c should be b"),
        ("x*(a + x)/b", "y*(a + y)/b", "Every x should be y"),
        ("αλ²μ + 1", "αμ²λ + 1", "should change places"),
        ("(3*lambda + mu)/lambda**2", "(2*lambda + mu)/lambda**2", "3 should be 2"),
        ("0.05a + b", "0.5a + b", "0.05 should be 0.5"),
        (r"\frac12 a", r"\frac13 a", "2 should be 3"),
        ("(λ + μ)/λ", "(λ + μ)/λ²", "exponent of λ should be 2"),
        ("a/(b + c)**3", "a/(b + c)**2", "should be 2, not 3"),
        ("1/(λ + 2α)²", "1/(λ + α)²", "2 should be 1"),
        (r"\frac{a+b}{c+d}", r"\frac{a+b}{x(c+d)}", "factor x is missing"),
        ("μ²/(λ + μ)", "μ²(α + λ)/(λ + μ)", "factor (α + λ) is missing"),
        ("λ(λ + α)μ + 1", "λμ + 1", "factor (λ + α) should not be there"),
        ("1/λ", "1/(λ + μ)", "term μ is missing"),
        ("λ² + μ² + αλ", "λ² + μ² + αλ + 2μ(α + λ)", "term 2μ(α + λ) is missing"),
        ("(a + 7c^2 + b)/d", "(a + b)/d", "term 7c² should not be there"),
        (r"\frac{\lambda(a + b)}{8\mu}", r"\frac{(a + b)}{8\mu\lambda}", "belongs in the denomin"),
        ("(3a + b + c)/(a*b + c^3)", "(2a + b + c)/(a*b + c^2)", ", and in"),
        ("1 - c(3a + b)/(c(a + 5d))", "1 - c(2a + b)/(c(a + 4d))", ", and in"),
        ("2e^{-λt} - e^{-λt}", "2e^{-λt} - e^{-2λt}", "factor 2 is missing"),
        ("a + sqrt(a^2 + 2b)", "a + sqrt(a^2 + 4b)", "2 should be 4"),
        ("a*exp(-(t/θ)^β)", "a*exp(-(t/θ)^η)", "β should be η"),
    ],
)
def test_only_the_slip_is_mended(printed, right, said):
    finding = rk.check(printed, rk.parse(right))
    repair = finding.repairs[0]
    assert (finding.cause, repair.kind, repair.text) == ("misprint", "formula", right)
    assert said in repair.description
    assert edited(printed, repair.edits) == right


@pytest.mark.parametrize(
    ("printed", "derived"),
    [("λ", "μ"), ("2λ", "3μ"), ("a + b", "c*d/(a + 7)"), ("1", "(λ + μ)/λ²"), ("a/b", "b/a^3 + c")],
)
def test_a_rewrite_is_not_a_repair(printed, derived):
    finding = rk.check(printed, derived)
    assert (finding.verdict, finding.cause, finding.repairs) == ("discrepant", "unexplained", ())


def test_pasted_latex_keeps_its_layout():
    printed = (
        r"$$(3.11) \quad A(\infty) = \frac{\mu^3 + \mu(\lambda + \alpha)(\lambda + \alpha + \mu)}"
        r"{\mu^3 - \mu(\lambda + \alpha)(\lambda + 2\alpha) + (\lambda + \alpha)(\lambda + 2\mu)"
        r"(\lambda + \alpha + \mu) - \mu(\lambda + \alpha)(\lambda + \alpha - \mu)},$$"
    )
    finding = rk.check(printed, line(["λ + α", "λ + α", "λ"], ["μ"] * 3).availability())
    assert finding.repairs[0].text == printed.replace(r"2\alpha", r"2\mu")
    assert finding.repairs[0].description == "In (λ + 2α), the symbol α should be μ."


def test_a_numerator_of_negative_terms_has_two_repairs():
    finding = rk.check("(-2a^2 - a*b - b)/(a^2 b)", "(2a^2 + a*b + b)/(a^2 b)")
    texts = [repair.text for repair in finding.repairs]
    assert texts == ["-(-2a^2 - a*b - b)/(a^2 b)", "(2a^2 + a*b + b)/(a^2 b)"]


def test_a_formula_for_a_neighbouring_chain():
    # With rates a, b and repair m, first-step analysis gives (a + b + m)/(ab); here a = λ + α.
    chain = line(["λ + 2α", "λ"], ["μ", "μ"])
    for measure in ("mttf", lambda c: c.mttf()):
        finding = rk.check("1/λ + (λ + μ)/(λ² + λα)", chain.mttf(), chain=chain, measure=measure)
        (repair,) = [repair for repair in finding.repairs if repair.kind == "model"]
        assert rk.parse(repair.text) == rk.parse("λ + α")
        assert "from state 0 to state 1" in repair.description


FIVE = line(["2λ₁ + 2λ₂", "2λ₁ + 2λ₂", "2λ₁ + λ₂", "2λ₁"], ["μ", "2μ", "3μ", "4μ"])
TOP = "(3μ³ + 6μ²λ₂ + 8μ²λ₁ + (6μ + 4λ₂)λ₂² + (18μ + 24λ₂)λ₂λ₁ + (12μ + 36λ₂ + 16λ₁)λ₁²)"
AT = {"λ₁": 0.6, "λ₂": 0.05, "μ": 1}


def test_a_changed_rate_together_with_a_slip():
    printed = f"λ₁{TOP}/(8(λ₁ + λ₂)³)"
    assert rk.check(printed, FIVE.mttf()).cause == "unexplained"
    finding = rk.check(printed, FIVE.mttf(), chain=FIVE, measure="mttf")
    (repair,) = finding.repairs
    assert (finding.cause, repair.text) == ("model", "2*lambda1 + 2*lambda2")
    assert "λ₁ belongs in the denominator" in repair.description
    assert "from state 2 to state 3" in repair.description
    assert edited(printed, repair.edits) == f"{TOP}/(8λ₁(λ₁ + λ₂)³)"


def test_a_distant_chain_is_not_explained_by_cutting_an_edge():
    chain, other = line(["λ + α", "2λ + α"], ["μ", "μ"]), line(["3λ", "3λ"], ["μ", "μ"])
    finding = rk.check(
        other.availability(), chain.availability(), chain=chain, measure="availability"
    )
    assert (finding.cause, finding.repairs) == ("unexplained", ())


def check_cost(printed):
    return rk.check(
        printed, 18e6 / FIVE.mttf(), at=AT, chain=FIVE, measure=lambda c: 18e6 / c.mttf()
    )


def test_three_digits_name_a_neighbour_but_no_cause():
    finding = check_cost("1.39e6")
    assert (finding.verdict, finding.cause, finding.repairs) == ("discrepant", "unexplained", ())
    wanted = "Consistent with the chain whose rate from state 2 to state 3 is 2λ₁ + 2λ₂"
    assert any(sentence.startswith(wanted) for sentence in finding.evidence)


def test_seven_digits_name_the_cause():
    cost = 18e6 / rk.parse(f"{TOP}/(8λ₁(λ₁ + λ₂)³)").subs(
        zip(FIVE.symbols, AT.values(), strict=True)
    )
    finding = check_cost(f"{float(cost):.0f}")
    assert (finding.cause, finding.repairs[0].text) == ("model", "2*lambda1 + 2*lambda2")
    assert check_cost("1391234").cause == "unexplained"


def test_planted_slips(root):
    benchmark = runpy.run_path(str(root / "benchmarks" / "repair.py"))
    counts, _ = benchmark["run"](chains=2, seed=1)
    assert counts["equivalent"]["confirmed"] == counts["equivalent"]["tried"] > 0
    for kind in benchmark["SINGLE_SLIPS"]:
        assert counts[kind]["mended"] == counts[kind]["discrepant"] == counts[kind]["tried"] > 0


@pytest.mark.parametrize(
    ("printed", "right"),
    [
        ("(λ + μ)/(λ(λ + 2α))", "(λ + μ)/(λ(α + 2λ))"),
        ("μ/(μ² - 3λα + β)", "μ/(λ² - 3μα + β)"),
    ],
)
def test_symbols_that_have_changed_terms_are_put_back(printed, right):
    assert rk.check(printed, rk.parse(right)).repairs[0].text == right

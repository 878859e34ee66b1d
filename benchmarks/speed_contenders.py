"""The benchmark's models, and how each tool is asked to solve them.

A contender takes a problem and a `lap` function, which it calls at the end of each timed stage.
Work after the last lap, such as evaluating a formula so that it can be compared, is not timed.
"""

import tempfile
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import stormpy
import sympy
from scipy import sparse
from stormpy import environments
from sympy.polys.matrices import DomainMatrix

import reliability_kit as rk

Lap = Callable[[], None]
# An edge is (from, to, {symbol: coefficient}). State 0 is the start and the last state is down.
Edges = list[tuple[int, int, dict[str, int]]]


def warm_spares(spares: int) -> Edges:
    """Two primaries, and a repairer for every failed unit."""
    failures = [(i, i + 1, {"lambda": 2, "alpha": spares - i}) for i in range(spares + 1)]
    return failures + [(i, i - 1, {"mu": i}) for i in range(1, spares + 2)]


def parallel_units(units: int) -> Edges:
    """Each unit has its own two rates and its own repairer. A set bit is a failed unit."""
    return [
        (state, state ^ 1 << i, {f"mu{i}" if state >> i & 1 else f"lambda{i}": 1})
        for state in range(2**units)
        for i in range(units)
    ]


def _last(edges: Edges) -> int:
    return max(edge[0] for edge in edges)


def _text(rate: dict[str, int], prefix: str = "") -> str:
    return " + ".join(f"{number}*{prefix}{name}" for name, number in rate.items())


def _point(edges: Edges) -> dict[str, int]:
    """Where the closed forms are compared, exactly."""
    names = sorted({name for *_, rate in edges for name in rate})
    return {name: pow(7919, i + 2, 1_000_003) for i, name in enumerate(names)}


def _value(expression: sympy.Expr, edges: Edges) -> Fraction:
    point = _point(edges)
    value = expression.xreplace({x: sympy.Integer(point[x.name]) for x in expression.free_symbols})
    return Fraction(value.p, value.q)


def kit_formula(edges: Edges, lap: Lap) -> Fraction:
    mttf = rk.Chain([(i, j, _text(rate)) for i, j, rate in edges], [_last(edges)]).mttf()
    lap()
    return _value(mttf, edges)


def sympy_formula(edges: Edges, lap: Lap) -> Fraction:
    size = _last(edges)
    matrix = sympy.zeros(size, size + 1)
    for i, j, terms in edges:
        if i < size:
            rate = sum(number * sympy.Symbol(name) for name, number in terms.items())
            matrix[i, j] -= rate
            matrix[i, i] += rate
    system = DomainMatrix.from_Matrix(matrix[:, :size])
    times, denominator = system.solve_den(DomainMatrix.ones((size, 1), system.domain))
    top, bottom = times[0, 0].element.cancel(denominator)
    mttf = top.as_expr() / bottom.as_expr()
    lap()
    return _value(mttf, edges)


def _program(text: str) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.sm")
        path.write_text(text)
        return stormpy.parse_prism_program(path)


def _edge_program(edges: Edges, values: dict[str, float]) -> Any:
    """Storm's own form of command, ``<>``, spares it a conversion."""
    lines = ["ctmc"]
    for name in _point(edges):
        lines.append(f"const double p_{name}{f' = {values[name]}' if values else ''};")
    lines += ["module chain", f"s : [0..{_last(edges)}] init 0;"]
    lines += [f"<> s={i} -> {_text(rate, 'p_')} : (s'={j});" for i, j, rate in edges]
    lines += ["endmodule", f'label "down" = s={_last(edges)};']
    return _program("\n".join(lines))


def storm_formula(edges: Edges, lap: Lap) -> Fraction:
    program = _edge_program(edges, {})
    query = stormpy.parse_properties('T=? [F "down"]', program)
    model = stormpy.build_model[stormpy.RationalFunction](program, query)
    result = stormpy.model_checking(model, query[0], only_initial_states=True)
    mttf = result.get_value(model.initial_states[0])
    lap()
    point, number = _point(edges), stormpy.RationalFunctionCoefficient
    values = {x: number(point[x.name.removeprefix("p_")]) for x in mttf.gather_variables()}
    return Fraction(str(mttf.evaluate(values)))


def _unit_rates(units: int) -> list[tuple[float, float]]:
    return [((10 + i) / 500, (8 + i) / 8) for i in range(units)]


def priority_generator(units: int) -> tuple[sparse.csr_array, np.ndarray]:
    """One repairer, who attends the failed unit of lowest number; up while half the units work."""
    states = np.arange(2**units, dtype=np.int32)
    parts = []
    for i, (failure, repair) in enumerate(_unit_rates(units)):
        working, attended = states[states >> i & 1 == 0], states[states & -states == 1 << i]
        for sources, rate in (working, failure), (attended, repair):
            parts.append((sources, sources ^ 1 << i, np.full(len(sources), rate)))
    sources, targets, rates = map(np.concatenate, zip(*parts, strict=True))
    matrix = sparse.csr_array((rates, (sources, targets)))
    down = np.flatnonzero(np.bitwise_count(states) > units // 2)
    return matrix - sparse.diags_array(matrix.sum(axis=1)), down


def kit_large(problem: tuple[int, str], lap: Lap) -> float:
    generator, down = priority_generator(problem[0])
    chain = rk.Chain.from_generator(generator, down.tolist())
    lap()
    value = getattr(chain, problem[1])()
    lap()
    return value


def _numpy_solve(generator: np.ndarray, down: Any, measure: str) -> float:
    up = np.setdiff1d(np.arange(len(generator)), down)
    if measure == "mttf":
        return np.linalg.solve(-generator[np.ix_(up, up)], np.ones(len(up)))[0]
    generator[:, -1] = 1
    return (
        1 - np.linalg.solve(generator.T, np.eye(1, len(generator), len(generator) - 1)[0])[up].sum()
    )


def numpy_large(problem: tuple[int, str], lap: Lap) -> float:
    generator, down = priority_generator(problem[0])
    matrix = generator.toarray()
    lap()
    value = _numpy_solve(matrix, down, problem[1])
    lap()
    return value


STORM_MODES = "plain", "Gauss-Seidel", "GMRES", "sound"


def _storm_number(mode: str, program: Any, measure: str, lap: Lap) -> float:
    text = 'T=? [F "down"]' if measure == "mttf" else 'LRA=? ["down"]'
    query = stormpy.parse_properties(text, program)
    model = stormpy.build_model(program, query)
    lap()
    environment = environments.default(model) if mode == "sound" else stormpy.Environment()
    solver, kinds = environment.solver(), environments.EquationSolverType
    if mode == "GMRES":
        solver.set_linear_equation_solver_type(kinds.GMMXX)
    elif mode == "Gauss-Seidel":
        solver.set_linear_equation_solver_type(kinds.NATIVE)
        solver.native().method = environments.NativeLinearEquationSolverMethod.GAUSS_SEIDEL
    result = stormpy.model_checking(
        model, query[0], only_initial_states=True, environment=environment
    )
    lap()
    return result.get_value(model.initial_states[0])


def storm_large(mode: str, problem: tuple[int, str], lap: Lap) -> float:
    """Storm gets the model as it is meant to: two commands for each unit, not a list of edges."""
    units, measure = problem
    lines = ["ctmc", "module plant", *(f"x{i} : [0..1] init 0;" for i in range(units))]
    for i, (failure, repair) in enumerate(_unit_rates(units)):
        attended = " & ".join([*(f"x{j}=0" for j in range(i)), f"x{i}=1"])
        lines += [f"<> x{i}=0 -> {failure} : (x{i}'=1);", f"<> {attended} -> {repair} : (x{i}'=0);"]
    failed = " + ".join(f"x{i}" for i in range(units))
    lines += ["endmodule", f'label "down" = {failed} > {units // 2};']
    return _storm_number(mode, _program("\n".join(lines)), measure, lap)


STIFF = warm_spares(3)


def _stiff_values(failure: float) -> dict[str, float]:
    return {"lambda": failure, "alpha": failure, "mu": 1.0}


def _stiff_generator(failure: float, number: Callable[[float], Any]) -> np.ndarray:
    values = _stiff_values(failure)
    generator = np.full((_last(STIFF) + 1,) * 2, number(0))
    for i, j, terms in STIFF:
        generator[i, j] = sum(k * number(values[name]) for name, k in terms.items())
    return generator - np.diag(generator.sum(axis=1))


def kit_stiff(problem: tuple[float, str], lap: Lap) -> float:
    chain = rk.Chain.from_generator(_stiff_generator(problem[0], float), [_last(STIFF)])
    return getattr(chain, problem[1])()


def numpy_stiff(problem: tuple[float, str], lap: Lap) -> float:
    return _numpy_solve(_stiff_generator(problem[0], float), [_last(STIFF)], problem[1])


def storm_stiff(mode: str, problem: tuple[float, str], lap: Lap) -> float:
    return _storm_number(mode, _edge_program(STIFF, _stiff_values(problem[0])), problem[1], lap)


def exact_stiff(problem: tuple[float, str]) -> float:
    generator = sympy.Matrix(_stiff_generator(problem[0], sympy.Rational))
    if problem[1] == "mttf":
        return float(-sum(generator[:-1, :-1].inv()[0, :]))
    (weights,) = generator.T.nullspace()
    return float(weights[-1] / sum(weights))

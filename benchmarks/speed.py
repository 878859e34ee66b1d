"""Time the kit against Storm, SymPy and NumPy, and check that their answers agree.

Prints Markdown tables; with --write they also replace the figures in the book. Exits with 1 if
answers disagree. Needs stormpy and a system with fork.
"""

import argparse
import contextlib
import gc
import multiprocessing
import os
import platform
import resource
import signal
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

# One thread for everyone, so that processor time is a fair measure. NumPy reads these on import.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
sys.path.insert(0, str(Path(__file__).parent))

import speed_contenders as tools  # noqa: E402
from speed_agreement import agrees, error, strays  # noqa: E402

FIGURES = Path(__file__).parents[1] / "book" / "performance-figures.txt"
MEASURES = {"mttf": "MTTF", "unavailability": "unavailability"}


class Run(NamedTuple):
    answer: Any  # None if there is none, and `note` says why.
    laps: list[float]
    megabytes: float
    note: str = ""

    @property
    def seconds(self) -> float:
        return sum(self.laps)

    def __str__(self) -> str:
        return self.note or f"{self.seconds:.3g} s"


def _child(contender: Callable[..., Any], problem: Any, limit: float, pipe: Any) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Storm logs to standard output.
    signal.setitimer(signal.ITIMER_PROF, limit)  # This coarsens process_time, but not thread_time.
    marks, answer, note = [time.thread_time()], None, ""
    try:
        answer = contender(problem, lambda: marks.append(time.thread_time()))
    except ValueError:  # The kit's refusals and NumPy's singular matrices.
        marks.append(time.thread_time())
        note = f"refused in {marks[-1] - marks[0]:.2g} s"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    pipe.send(Run(answer, [b - a for a, b in zip(marks, marks[1:], strict=False)], megabytes, note))


def run(contender: Callable[..., Any], problem: Any, limit: float) -> Run:
    """The best of three, or of fewer if they are slow. Each starts in a process of its own."""
    context = multiprocessing.get_context("fork")
    runs: list[Run] = []
    while len(runs) < 3 and sum(earlier.seconds for earlier in runs) < 3:
        ours, theirs = context.Pipe()
        process = context.Process(target=_child, args=(contender, problem, limit, theirs))
        process.start()
        theirs.close()
        with contextlib.suppress(EOFError):
            runs.append(ours.recv())
        process.join()
        if process.exitcode == -signal.SIGPROF:
            return Run(None, [limit], 0, f"over {limit:g} s")
        if process.exitcode:
            raise RuntimeError(f"{contender} failed on {problem}")
    return min(runs, key=lambda attempt: attempt.seconds)


def row(*cells: Any) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def heading(title: str, *columns: str) -> str:
    return f"\n**{title}**\n\n{row(*columns)}\n{row('---', *['--:'] * (len(columns) - 1))}"


def closed_forms(limit: float, faults: list[str]) -> Iterator[str]:
    columns = "Model", "Kit", "Storm", "SymPy", "Speed-up", "Kit's memory"
    yield heading("Closed-form MTTF, from the list of transitions", *columns)
    models = {f"{n} warm spares": tools.warm_spares(n) for n in (2, 5, 10, 20, 40)}
    models |= {f"{n} unlike units": tools.parallel_units(n) for n in (2, 3, 4)}
    for name, edges in models.items():
        kit = run(tools.kit_formula, edges, limit)
        peers = [run(peer, edges, limit) for peer in (tools.storm_formula, tools.sympy_formula)]
        answers = {attempt.answer for attempt in (kit, *peers)} - {None}
        if len(answers) > 1:
            faults.append(f"the closed forms for {name} differ")
        best = min(peers, key=lambda peer: peer.seconds)
        ratio = f"{'over ' * (best.answer is None)}{best.seconds / kit.seconds:.1f}×"
        yield row(name, kit, *peers, "" if kit.note else ratio, f"{kit.megabytes:.0f} MB")


def large_chains(limit: float, faults: list[str]) -> Iterator[str]:
    for measure, title in MEASURES.items():
        columns = "States", "Kit", "Storm, fastest", "Storm, sound", "NumPy", "Speed-up"
        columns += "Solver alone", "Storm's error", "MB, kit / Storm"
        yield heading(f"Numeric {title}, from the description of the units", *columns)
        remarks: list[str] = []
        for units in 8, 11, 14, 17:
            problem = units, measure
            kit = run(tools.kit_large, problem, limit)
            if kit.note:
                faults.append(f"{title}, {units} units: the kit gave no answer ({kit})")
                continue
            storm = {
                mode: run(partial(tools.storm_large, mode), problem, limit / 4)
                for mode in tools.STORM_MODES
            }
            dense = run(tools.numpy_large, problem, limit) if units <= 11 else None
            attempts = {**storm, "NumPy": dense}
            peers = {name: peer.answer for name, peer in attempts.items() if peer and not peer.note}
            if agrees(kit.answer, peers):
                remarks += [
                    f"\nAt {2**units:,} states, Storm's {mode} mode is off by {size:.1%}."
                    for mode, size in strays(kit.answer, peers).items()
                ]
            else:
                faults.append(f"{title}, {units} units: kit {kit.answer}, peers {peers}")
            finished = [attempt for attempt in storm.values() if not attempt.note]
            if not finished:
                faults.append(f"{title}, {units} units: Storm gave no answer to compare")
                continue
            best = min(finished, key=lambda attempt: attempt.seconds)
            yield row(
                f"{2**units:,}",
                kit,
                best,
                storm["sound"],
                dense or "not run",
                f"{best.seconds / kit.seconds:.2g}×",
                f"{min(attempt.laps[1] for attempt in finished) / kit.laps[1]:.2g}×",
                f"{error(best.answer, kit.answer):.0e}",
                f"{kit.megabytes:.0f} / {best.megabytes:.0f}",
            )
        yield from remarks


def stiff_chains(limit: float, faults: list[str]) -> Iterator[str]:
    columns = "Measure", "λ/μ", "Exact value", "Kit", "NumPy", "Storm, plain", "Storm, sound"
    yield heading("Relative error with three warm spares", *columns)
    contenders = [tools.kit_stiff, tools.numpy_stiff]
    contenders += [partial(tools.storm_stiff, mode) for mode in ("plain", "sound")]
    for measure, title in MEASURES.items():
        for failure in 1e-2, 1e-4, 1e-6:
            exact = tools.exact_stiff((failure, measure))
            runs = [run(contender, (failure, measure), limit / 10) for contender in contenders]
            if runs[0].note or not error(runs[0].answer, exact) < 1e-12:
                faults.append(f"{title} at {failure:g}: kit {runs[0].answer}, exact {exact}")
            errors = [r.note or f"{error(r.answer, exact):.0e}".replace("0e+00", "0") for r in runs]
            yield row(title, f"{failure:.0e}", f"{exact:.3e}", *errors)


def machine() -> str:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name\t: ")[1].splitlines()[0]
    packages = "stormpy", "sympy", "numpy", "scipy", "python-flint"
    return (
        f"Measured on one core of: {processor}, {platform.system()}, Python "
        f"{platform.python_version()}, {', '.join(f'{name} {version(name)}' for name in packages)}."
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=40, help="processor seconds for each run")
    parser.add_argument("--write", action="store_true", help=f"replace book/{FIGURES.name}")
    options = parser.parse_args()
    # Let each tool load what it loads lazily, on a model that is not in the tables.
    for contender in tools.kit_formula, tools.storm_formula, tools.sympy_formula:
        contender(
            [(0, 1, {"a": 1, "b": 2}), (1, 0, {"c": 1}), (1, 2, {"a": 1}), (2, 1, {"c": 1})],
            lambda: None,
        )
    gc.freeze()  # Or a child's first collection would copy every page of its parent.
    faults: list[str] = []
    lines = [machine()]
    print(lines[0])
    for table in closed_forms, large_chains, stiff_chains:
        for line in table(options.limit, faults):
            print(line, flush=True)
            lines.append(line)
    for fault in faults:
        print(f"disagreement: {fault}", file=sys.stderr)
    if options.write and not faults:
        FIGURES.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())

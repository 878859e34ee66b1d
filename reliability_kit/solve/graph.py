"""A chain as arrays of edges, and the questions that need only its shape."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from heapq import heapify, heappop, heappush
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph


@dataclass(frozen=True)
class Graph:
    """Edges between the states ``0..size-1``. Rates are floats or objects; repeats add."""

    size: int
    sources: np.ndarray
    targets: np.ndarray
    rates: np.ndarray

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """The rates as a sparse matrix, or ones where they are not numbers."""
        values = self.rates if self.rates.dtype == float else np.ones(len(self.rates))
        return sparse.csr_array((values, (self.sources, self.targets)), (self.size, self.size))

    def edges(self) -> Iterator[tuple[int, int, Any]]:
        return zip(self.sources.tolist(), self.targets.tolist(), self.rates.tolist(), strict=True)

    def where(self, keep: np.ndarray) -> "Graph":
        if keep.all():
            return self
        return Graph(self.size, self.sources[keep], self.targets[keep], self.rates[keep])

    def adding(self, sources: np.ndarray, target: int, rate: Any) -> "Graph":
        """With one more edge, from each of `sources` to `target`."""
        return Graph(
            max(self.size, target + 1),
            np.append(self.sources, sources.astype(np.int32)),
            np.append(self.targets, np.full(len(sources), target, np.int32)),
            np.append(self.rates, np.full(len(sources), rate, self.rates.dtype)),
        )

    def relabelled(self, labels: np.ndarray) -> "Graph":
        """Merge the states that share a label, and drop the edges out of those labelled -1."""
        if np.array_equal(labels, np.arange(self.size)):
            return self
        sources, targets = labels.take(self.sources), labels.take(self.targets)
        merged = Graph(int(labels.max()) + 1, sources, targets, self.rates)
        return merged.where((sources >= 0) & (sources != targets))

    def numbering(self, states: np.ndarray) -> np.ndarray:
        """Labels that number `states` in order, and give every other state -1."""
        labels = np.full(self.size, -1, np.int32)
        labels[states] = np.arange(len(states))
        return labels

    def reachable(self, start: int) -> np.ndarray:
        """The states that `start` leads to, nearest first."""
        return csgraph.breadth_first_order(self.matrix, start, return_predecessors=False)

    def classes(self, start: int) -> tuple[np.ndarray, list[np.ndarray]]:
        """The reachable states that are left for good, and the reachable closed classes."""
        count, component = csgraph.connected_components(self.matrix, connection="strong")
        if count == 1:
            return np.arange(0), [np.roll(np.arange(self.size), -start)]
        reached = self.reachable(start)
        origins = component[self.sources]
        leaky = np.zeros(count, bool)
        leaky[origins[origins != component[self.targets]]] = True
        passing = leaky[component[reached]]
        closed = reached[~passing]
        closed = closed[np.argsort(component[closed], kind="stable")]
        return reached[passing], np.split(closed, np.flatnonzero(np.diff(component[closed])) + 1)

    def until(self, down: np.ndarray, start: int) -> "Graph":
        """Life up to the first failure: `start` comes first, and one last state is "failed"."""
        alive = self.where(~down[self.sources])
        reached = alive.reachable(start)
        working = reached[~down[reached]]
        labels = self.numbering(working)
        labels[down] = len(working)
        life = alive.relabelled(labels)
        return Graph(len(working) + 1, life.sources, life.targets, life.rates)

    def always_ends(self) -> bool:
        """Whether every state leads to the last."""
        leading = csgraph.breadth_first_order(self.matrix.T, self.size - 1)[0]
        return len(leading) == self.size


def elimination_order(rows: list[dict[int, Any]]) -> Iterator[tuple[int, set[int]]]:
    """Yield each state but 0 with its predecessors, least fill-in first (Markowitz's rule).

    Before asking for the next, the caller reroutes the predecessors' rows around that state.
    """
    into: list[set[int]] = [set() for _ in rows]
    for source, row in enumerate(rows):
        for target in row:
            into[target].add(source)

    def entry(state: int) -> tuple[int, int]:
        return len(into[state]) * len(rows[state]), -state

    queue = [entry(state) for state in range(1, len(rows))]
    heapify(queue)
    done = {0}
    while queue:
        cheapest = heappop(queue)
        state = -cheapest[1]
        if state in done or cheapest != entry(state):
            continue
        done.add(state)
        yield state, into[state]
        for target in rows[state]:
            into[target] |= into[state]
            into[target] -= {state, target}
        for neighbour in into[state].union(rows[state]):
            heappush(queue, entry(neighbour))
        rows[state], into[state] = {}, set()

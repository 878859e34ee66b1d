"""Mean times and long-run averages, each reduced to one cycle of an irreducible chain.

A solver only has to total the rewards earned over such a cycle, up to a common factor.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np

from .graph import Graph


class Rewards(NamedTuple):
    """Time in ``states[i]`` is credited to ``accounts[i]`` at ``rates[i]``."""

    states: np.ndarray
    accounts: np.ndarray
    rates: np.ndarray

    def entries(self) -> Iterator[tuple[int, int, Any]]:
        return zip(self.states.tolist(), self.accounts.tolist(), self.rates.tolist(), strict=True)


class Solver(Protocol):
    infinity: Any

    def totals(self, graph: Graph, rewards: Rewards) -> dict[int, Any]: ...
    def add(self, a: Any, b: Any) -> Any: ...
    def multiply(self, a: Any, b: Any) -> Any: ...
    def ratio(self, a: Any, b: Any) -> Any: ...


TIME = -1  # The account that every state credits at rate one.


def time_spent(accounts: np.ndarray) -> Rewards:
    """Credit the time in each state to that state's account."""
    return Rewards(np.arange(len(accounts)), accounts, np.ones(len(accounts), int))


def joined(first: Rewards, second: Rewards) -> Rewards:
    return Rewards(*map(np.concatenate, zip(first, second, strict=True)))


def mean_life(solver: Solver, life: Graph) -> Any:
    """Mean time from the first state to the last."""
    if life.size == 1:
        return solver.ratio(0, 1)
    if not life.always_ends():
        return solver.infinity
    # If renewal takes one unit of time, the mean life is the ratio of time alive to time failed.
    failed = np.arange(life.size) == life.size - 1
    totals = solver.totals(life.adding(np.flatnonzero(failed), 0, 1), time_spent(failed * 1))
    return solver.ratio(totals[0], totals[1])


def long_run(solver: Solver, graph: Graph, start: int, rewards: Rewards) -> dict[int, Any]:
    """Long-run earnings by account, up to a common factor. Accounts never credited are absent."""
    rewards = joined(rewards, time_spent(np.full(graph.size, TIME)))
    passing, closed = graph.classes(start)

    def within(members: np.ndarray) -> dict[int, Any]:
        labels = graph.numbering(members)
        keep = labels[rewards.states] >= 0
        own = Rewards(labels[rewards.states[keep]], rewards.accounts[keep], rewards.rates[keep])
        return solver.totals(graph.relabelled(labels), own)

    if len(closed) == 1:
        return within(closed[0])

    # Restarting from each closed class at the same rate makes time there proportional to its odds.
    labels = graph.numbering(passing)
    ends = len(passing) + np.arange(len(closed))
    for end, members in zip(ends, closed, strict=True):
        labels[members] = end
    restarting = graph.relabelled(labels).adding(ends, 0, 1)
    odds = solver.totals(restarting, time_spent(np.arange(len(closed)))._replace(states=ends))

    # An absorbing state earns only time, so it needs no solve. There may be thousands of them.
    lone = {int(members[0]): odds[i] for i, members in enumerate(closed) if len(members) == 1}
    totals: dict[int, Any] = {}
    for state, account, _ in rewards.entries():
        if state in lone:
            totals[account] = solver.add(totals.get(account, 0), lone[state])
    scale = 1
    for i, members in enumerate(closed):
        if len(members) > 1:
            cycle, weight = within(members), solver.multiply(odds[i], scale)
            totals = {key: solver.multiply(value, cycle[TIME]) for key, value in totals.items()}
            for key, value in cycle.items():
                totals[key] = solver.add(totals.get(key, 0), solver.multiply(value, weight))
            scale = solver.multiply(scale, cycle[TIME])
    return totals

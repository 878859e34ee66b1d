"""The elimination of Grassmann, Taksar and Heyman: a pivot is a sum of rates, not a difference."""

import decimal
from decimal import Decimal
from typing import Any

import numpy as np
from scipy import sparse

from .graph import Graph, elimination_order

WIDE = decimal.Context(prec=28, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)
ENTRY_LIMIT = 8e6  # Of a sparse matrix, at any one time.
WORK_LIMIT = 1e9  # Entries, summed over the rounds.
DENSE_LIMIT = {np.longdouble: 2500, np.float64: 6500}  # Long doubles have no BLAS.


class TooSlow(Exception):
    """This method would take too long on this chain."""


def in_decimals(graph: Graph, budget: int) -> list[Decimal]:
    """One state at a time, in numbers that cannot overflow: for small or thin chains."""
    if len(graph.rates) > budget / 4:
        raise TooSlow
    with decimal.localcontext(WIDE):
        rows: list[dict[int, Any]] = [{} for _ in range(graph.size)]
        for source, target, rate in graph.edges():
            rows[source][target] = rows[source].get(target, 0) + Decimal(rate)
        steps = []
        for state, predecessors in elimination_order(rows):
            budget -= len(predecessors) * len(rows[state])
            if budget < 0:
                raise TooSlow
            outflow = sum(rows[state].values())
            shares = [(source, rows[source].pop(state) / outflow) for source in predecessors]
            for source, share in shares:
                row = rows[source]
                for target, rate in rows[state].items():
                    row[target] = row.get(target, 0) + share * rate
                row.pop(source, None)
            steps.append((state, shares))
        weights: list[Any] = [Decimal(1)] * graph.size
        for state, shares in reversed(steps):
            weights[state] = sum(weights[source] * share for source, share in shares)
        return weights


def in_floats(rates: sparse.csr_array) -> np.ndarray:
    """Remove many unconnected states at a time while the matrix is sparse, then go dense."""
    rounds, work, limit = [], 0, DENSE_LIMIT[rates.dtype.type]
    ties = np.random.default_rng(0)
    while (size := rates.shape[0]) > 200 and (size > limit or rates.nnz < size**2 / 25):
        gone = _unconnected(rates, ties)
        kept, leaving = rates[~gone], rates[gone][:, ~gone]
        shares = kept[:, gone] @ sparse.diags_array(1 / leaving.sum(axis=1))
        require_range(shares.data, leaving.data)
        fill = np.diff(leaving.indptr)[shares.indices].sum()
        work += rates.nnz + fill
        if rates.nnz > ENTRY_LIMIT or fill > 4 * ENTRY_LIMIT or work > WORK_LIMIT:
            raise TooSlow
        rates = kept[:, ~gone] + shares @ leaving
        rates.data[rates.indices == np.repeat(np.arange(rates.shape[0]), np.diff(rates.indptr))] = 0
        rates.eliminate_zeros()
        rounds.append((gone, shares))
    with np.errstate(all="ignore"):  # The range checks see to these.
        weights = dense(rates.toarray())
    for gone, shares in reversed(rounds):
        weights, known = np.empty(len(gone), weights.dtype), weights
        weights[~gone], weights[gone] = known, known @ shares
        require_range(weights)
    return weights


def dense(rates: np.ndarray) -> np.ndarray:
    """Eliminate in place, in panels, so that most of the work is one matrix product each."""
    size = len(rates)
    for end in range(size, 1, -96):
        begin = max(end - 96, 1)
        for k in range(end - 1, begin - 1, -1):
            done = slice(k + 1, end)
            rates[k, :k] += rates[k, done] @ rates[done, :k]
            rates[:k, k] += rates[:k, done] @ rates[done, k]
            rates[:k, k] /= rates[k, :k].sum()
        columns, rows = rates[:end, begin:end], rates[begin:end, :end]
        require_range(columns[columns != 0], rows[rows != 0])
        rates[:begin, :begin] += columns[:begin] @ rows[:, :begin]
    weights = np.ones(size, rates.dtype)
    for k in range(1, size):
        weights[k] = weights[:k] @ rates[:k, k]
    require_range(weights)
    return weights


def require_range(*arrays: np.ndarray) -> None:
    """Make sure that no product of two of these numbers can underflow or overflow."""
    for values in arrays:
        least = np.sqrt(np.finfo(values.dtype).tiny) * 1e10
        if not (values.min(initial=1) > least and values.max(initial=1) < 1 / least):
            raise FloatingPointError


def _unconnected(rates: sparse.csr_array, ties: np.random.Generator) -> np.ndarray:
    """States of low degree with no edge between any two."""
    size, targets = rates.shape[0], rates.indices
    outgoing = np.diff(rates.indptr)
    cost = outgoing * np.bincount(targets, minlength=size) + ties.random(size)
    sources = np.repeat(np.arange(size, dtype=targets.dtype), outgoing)
    free, chosen = cost <= max(np.median(cost), 2 * cost.min()), np.zeros(size, bool)
    for _ in range(3):
        contested = free[sources] & free[targets]
        sources, targets = sources[contested], targets[contested]
        best = free.copy()
        best[np.where(cost[sources] > cost[targets], sources, targets)] = False
        chosen |= best
        free &= ~best
        free[targets[best[sources]]] = free[sources[best[targets]]] = False
    return chosen

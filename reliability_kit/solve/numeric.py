"""Stationary weights in floating point, by methods that never subtract."""

import decimal
import math
from decimal import Decimal
from typing import Any

from .graph import Graph, elimination_order
from .measures import Rewards

WIDE = decimal.Context(prec=28, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX)


class Numeric:
    infinity = math.inf

    def add(self, a: Any, b: Any) -> Decimal:
        return WIDE.add(a, b)

    def multiply(self, a: Any, b: Any) -> Decimal:
        return WIDE.multiply(a, b)

    def ratio(self, a: Any, b: Any) -> float:
        return float(WIDE.divide(a, b))

    def totals(self, graph: Graph, rewards: Rewards) -> dict[int, Any]:
        with decimal.localcontext(WIDE):
            rows: list[dict[int, Any]] = [{} for _ in range(graph.size)]
            for source, target, rate in graph.edges():
                rows[source][target] = rows[source].get(target, 0) + Decimal(rate)
            steps = []
            for state, predecessors in elimination_order(rows):
                outflow = sum(rows[state].values())
                shares = [(source, rows[source].pop(state) / outflow) for source in predecessors]
                for source, share in shares:
                    row = rows[source]
                    for target, rate in rows[state].items():
                        row[target] = row.get(target, 0) + share * rate
                    row.pop(source, None)
                steps.append((state, shares))
            weights = [Decimal(1)] * graph.size
            for state, shares in reversed(steps):
                weights[state] = sum(weights[source] * share for source, share in shares)
            totals: dict[int, Any] = {}
            for state, account, rate in zip(*(column.tolist() for column in rewards), strict=True):
                totals[account] = totals.get(account, 0) + weights[state] * Decimal(rate)
            return totals

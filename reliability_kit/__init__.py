"""Derive, check and teach Markov models of standby systems."""

from importlib import import_module
from typing import Any

# Loaded on first use, so that `reliability-kit --help` starts without the scientific stack.
_HOMES = {
    "Chain": "chain",
    "Finding": "audit.finding",
    "Paper": "audit.paper",
    "Repair": "audit.finding",
    "WeibullFit": "weibull",
    "check": "audit.formulas",
    "check_generator": "audit.sanity",
    "check_numbers": "audit.numbers",
    "check_ordering": "audit.claims",
    "check_range": "audit.sanity",
    "check_trend": "audit.claims",
    "check_units": "audit.sanity",
    "cross_check": "audit.witness",
    "crossovers": "audit.claims",
    "fit_weibull": "weibull",
    "load_paper": "files.papers",
    "lowest": "audit.claims",
    "parse": "formula",
    "read_chain": "files.models",
    "read_times": "files.times",
    "simulate_ageing": "standby",
    "standby_system": "standby",
    "symbols": "formula",
    "to_prism": "files.prism",
    "weibull_hazard": "weibull",
}
__all__ = [*_HOMES, "show"]


def __getattr__(name: str) -> Any:
    if name == "show":
        return import_module(".show", __name__)
    if name in _HOMES:
        return getattr(import_module(f".{_HOMES[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)

"""Diagrams, tables, formulas and figures for notebooks and for the book."""

from .diagrams import diagram
from .live import live
from .maths import formulas
from .pieces import say
from .plots import curves, figure, layout, reliability, setup
from .tables import table

__all__ = [
    "curves",
    "diagram",
    "figure",
    "formulas",
    "layout",
    "live",
    "reliability",
    "say",
    "setup",
    "table",
]

"""Confidence measures: small functions that turn evidence into named columns."""

from confkit.measures.definition import Measure, measure
from confkit.measures.registry import Measures, load_measures
from confkit.measures.view import View

__all__ = ["Measure", "Measures", "View", "load_measures", "measure"]

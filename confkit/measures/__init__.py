"""Confidence measures: from evidence to named columns."""

"""Immutable values that every part shares."""

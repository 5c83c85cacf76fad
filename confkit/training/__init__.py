"""Training procedures that put the parts together."""

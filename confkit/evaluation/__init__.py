"""Alignment with references, and metrics over scores and labels."""

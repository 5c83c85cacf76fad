"""Estimators that turn columns of measures into one score."""

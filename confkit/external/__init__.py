"""Evaluating and calibrating the output of other recognisers."""

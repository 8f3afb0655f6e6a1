"""Fitting a model to a table of coherence and IS duration."""

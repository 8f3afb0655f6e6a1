"""Cortical models, one folder each. A run gives a recording like any other."""

"""Stages, transitions and fluctuations of one recording."""

import doctest
import importlib

import pytest

import cortiflow


def test_the_public_names_are_the_promised_ones():
    assert {"decimate", "coherence"} <= set(cortiflow.__all__)


@pytest.mark.parametrize("name", cortiflow.__all__)
def test_each_public_function_has_an_example_that_runs(name):
    outcome = doctest.testmod(importlib.import_module(getattr(cortiflow, name).__module__))
    assert outcome.attempted and not outcome.failed

"""The models. Planning a study reads this, so it imports no kernel."""

from importlib import import_module
from typing import TYPE_CHECKING

from cortiflow.models.cortex import parameters, presets
from cortiflow.models.model import Model, Values

if TYPE_CHECKING:
    from cortiflow.models.run import Run

MODELS = {
    "cortex": Model(
        parameters.Parameters,
        presets.PRESETS,
        ("published", "calibrated"),
        {"sleep": "ecog", "slow_oscillation": "intracellular"},
        presets.SWEEPS,
        presets.FITS,
    ),
}


def simulate(model: str, run: str, values: Values, seed: int) -> "Run":
    """Each run is a function of that name in the model's `runs` module."""
    function = getattr(import_module(f"cortiflow.models.{model}.runs"), run)
    return function(MODELS[model].parameters(**values), seed)

"""The models and what each can run. Planning a study reads this, so it imports no kernel."""

from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

from cortiflow.models.cortex import parameters as cortex

if TYPE_CHECKING:
    from cortiflow.models.run import Run


@dataclass(frozen=True)
class Model:
    """`runs` gives the kind of recording that each run writes. The first is the default."""

    presets: tuple[str, ...]
    runs: dict[str, str]


MODELS = {
    "cortex": Model(tuple(cortex.PRESETS), {"sleep": "ecog", "slow_oscillation": "intracellular"}),
}


def simulate(model: str, run: str, preset: str, seed: int) -> "Run":
    """Each run is a function of that name in the model's `runs` module."""
    return getattr(import_module(f"cortiflow.models.{model}.runs"), run)(preset, seed)

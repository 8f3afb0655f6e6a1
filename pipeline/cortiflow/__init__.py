"""Rat ECoG, intracellular voltage and cortical models through the same rules.

The public Python interface is what `__all__` lists. The submodules are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cortiflow.dsp.coherence import coherence
    from cortiflow.dsp.decimation import decimate

__all__ = ["coherence", "decimate"]

_HOMES = {"coherence": "cortiflow.dsp.coherence", "decimate": "cortiflow.dsp.decimation"}


def __getattr__(name: str) -> Any:
    # Every job imports this package, and most need neither numba nor scipy.
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'cortiflow' has no attribute {name!r}")

"""What every model's run gives."""

from dataclasses import dataclass

import pandas as pd

from cortiflow.recording import Recording


@dataclass(frozen=True)
class Run:
    """All but `recording` are read from the model's own state, which no electrode sees.

    `path` is the run's course through the model's control parameters.
    """

    recording: Recording
    hypnogram: pd.DataFrame
    facts: dict[str, float]
    path: pd.DataFrame

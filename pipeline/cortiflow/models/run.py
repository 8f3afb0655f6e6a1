"""What every model's run gives."""

from dataclasses import dataclass, field

import pandas as pd

from cortiflow.recording import Recording


@dataclass(frozen=True)
class Run:
    """`hypnogram` and `facts` are read from the model's own state, which no electrode sees."""

    recording: Recording
    hypnogram: pd.DataFrame
    facts: dict[str, float] = field(default_factory=dict)

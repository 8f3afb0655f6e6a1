"""What a fit aims at: rows of `quantity`, `target` and `margin`."""

import numpy as np
import pandas as pd

from cortiflow.compare import published
from cortiflow.errors import InputError, quoted

IS_DURATION, RINGING = "is_duration_s", "is_ringing_hz"
# Half the chapter's range for IS, 10 to 30 s, as a share of its middle.
_IS_MARGIN = 0.5


def published_target() -> pd.DataFrame:
    """The rats of Table 9.2, an IS of 10 to 30 s, and ringing at 5 to 8 Hz."""
    rows = _coherence_rows(published.coherence(), published.RAT)
    return _table([*rows, (IS_DURATION, 20.0, 20.0 * _IS_MARGIN), (RINGING, 6.5, 1.5)])


def study_target(coherence: pd.DataFrame, sleep: pd.DataFrame, source: str) -> pd.DataFrame:
    """One source's own coherence and IS duration, with the chapter's margins."""
    rows = _coherence_rows(coherence, source)
    if not rows:
        raise InputError(
            f'The fit\'s target "{source}" has no delta or theta in tables/coherence.tsv. '
            f"Its sources are {quoted(coherence.source.unique())}."
        )
    durations_s = sleep[(sleep.source == source) & (sleep.measure == IS_DURATION)]["mean"]
    return _table(rows + [(IS_DURATION, s, max(s * _IS_MARGIN, 2.0)) for s in durations_s])


def misses(measured: dict[str, float], target: pd.DataFrame) -> np.ndarray:
    """In margins. What a run lacks, such as a stage, misses by five."""
    values = np.array([measured.get(name, np.nan) for name in target.quantity], dtype=float)
    return np.nan_to_num((values - target.target.to_numpy()) / target.margin.to_numpy(), nan=5.0)


def _coherence_rows(table: pd.DataFrame, source: str) -> list[tuple[str, float, float]]:
    own = table[(table.source == source) & (table.measure == "significant")]
    own = own[own.band.isin(published.MARGINS)]
    return [(f"{r.stage} {r.band}", r.mean, published.MARGINS[r.band]) for r in own.itertuples()]


def _table(rows: list[tuple[str, float, float]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=["quantity", "target", "margin"])

"""What the sheet truly did, read from its mean Ve: its cycles, and its hypnogram."""

import math

import numpy as np
import pandas as pd

from cortiflow import hypnogram
from cortiflow.hypnogram import IS, REM, SWS, UNSCORED
from cortiflow.intervals import runs
from cortiflow.models.cortex.parameters import Parameters
from cortiflow.recording import FloatArray

# With the printed values every up state, the first included, collapses after a swing or two that
# grow. So growth counts as ringing only once it lasts three cycles, each of a visible size.
_RINGING_CYCLES = 3
_VISIBLE_SWING_MV = 0.5


def up_states(mean_mv: FloatArray, p: Parameters) -> list[tuple[int, int]]:
    """From where firing passes the adaptation's switch until it falls under half of that."""
    on_mv, off_mv = (_voltage_mv(p.adaptation_switch_per_s * share, p) for share in (1, 0.5))
    found = []
    for first, last in runs(mean_mv > off_mv):
        risen = np.flatnonzero(mean_mv[first:last] > on_mv)
        if len(risen):
            found.append((first + int(risen[0]), last))
    return found


def true_hypnogram(mean_mv: FloatArray, rate_hz: float, p: Parameters) -> pd.DataFrame:
    """REM starts as the sheet leaves its last down state, and IS once ringing grows for good."""
    ups, end = up_states(mean_mv, p), len(mean_mv)
    sws = ups[0][0] if ups else end
    cycles = [up for up in ups if up[1] < end]
    stays_up = len(cycles) < len(ups)
    # An up state no longer than the others was cut short by the end of the run.
    longest = max((last - first for first, last in cycles), default=0)
    rem = intermediate = ups[-1][0] if stays_up and end - ups[-1][0] > longest else end
    for first, last in reversed(cycles):
        if not _ringing_grows(mean_mv[first:last]):
            break
        intermediate = first
    edges_s = np.array([0, sws, intermediate, rem, end]) / rate_hz
    return hypnogram.from_bouts(zip(edges_s, edges_s[1:], (UNSCORED, SWS, IS, REM), strict=False))


def _voltage_mv(firing_per_s: float, p: Parameters) -> float:
    odds = p.q_max_e_per_s / firing_per_s - 1
    return p.theta_mv - math.log(odds) * math.sqrt(3) * p.sigma_e_mv / math.pi


def _ringing_grows(up_mv: FloatArray) -> bool:
    swings_mv = np.array([up_mv[last] - up_mv[first] for first, last in runs(np.diff(up_mv) > 0)])
    # The first swing is the arrival from the down state.
    last_mv = swings_mv[1:][-_RINGING_CYCLES:]
    is_growing = (np.diff(last_mv) > 0).all() and (last_mv >= _VISIBLE_SWING_MV).all()
    return bool(len(last_mv) == _RINGING_CYCLES and is_growing)

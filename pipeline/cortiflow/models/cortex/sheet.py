"""Running the sheet along a drive."""

from dataclasses import dataclass

import numpy as np

from cortiflow.models import noise
from cortiflow.models.cortex import kernel
from cortiflow.models.cortex.parameters import GRID, STEP_S, Drive, Parameters
from cortiflow.recording import FloatArray

# Few enough that a block's noise stays in the processor's cache.
_BLOCK_STEPS = 250
_ELECTRODES = [kernel.POINTS // 2 + GRID // 2, kernel.POINTS // 2 + GRID // 2 + GRID]


@dataclass(frozen=True)
class Trace:
    """Ve at two neighbouring points (2 × time), and its mean over the sheet."""

    rate_hz: float
    points_mv: FloatArray
    mean_mv: FloatArray


def run_sheet(p: Parameters, drive: Drive, seed: int, every: int) -> Trace:
    """Integrate from a silent sheet at Vrest + ΔV, keeping one step in `every`."""
    steps = round(drive.duration_s / STEP_S)
    block = every * max(_BLOCK_STEPS // every, 1)
    constants, streams = kernel.constants(p, STEP_S), noise.new_streams(seed)
    state = np.zeros(kernel.STATE_SIZE, np.float32)
    state[kernel.VE : kernel.VE + kernel.POINTS] = drive.delta_v_mv[0]
    draws = np.empty(block * kernel.NOISE_PER_STEP, np.float32)
    ve = np.empty((block, kernel.POINTS), np.float32)
    lambda1, delta_v = (
        np.linspace(*ends, steps, endpoint=False, dtype=np.float32)
        for ends in (drive.lambda1, drive.delta_v_mv)
    )
    kept = np.empty((3, -(-steps // every)))
    for first in range(0, steps, block):
        last = min(first + block, steps)
        noise.fill_gaussian(streams, draws)
        kernel.advance(state, constants, draws, lambda1[first:last], delta_v[first:last], ve)
        rows = ve[: last - first : every]
        columns = slice(first // every, first // every + len(rows))
        kept[:2, columns] = rows[:, _ELECTRODES].T
        kept[2, columns] = rows.sum(axis=1, dtype=np.float64)
    if not np.isfinite(kept).all():
        raise FloatingPointError("the cortex model diverged")
    return Trace(
        1 / (every * STEP_S), kept[:2] + p.v_rest_mv, kept[2] / kernel.POINTS + p.v_rest_mv
    )

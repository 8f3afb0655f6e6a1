"""What the chapter says of a change to REM in words, as numbers from its scalogram."""

import numpy as np

from cortiflow.hypnogram import IS, REM, SWS
from cortiflow.recording import FloatArray

_DELTA_TOP_HZ = 4.0
_STEP_S = (2.0, 12.0)


def signatures(
    times_s: FloatArray, freqs_hz: FloatArray, power: FloatArray, stages: np.ndarray, onset_s: float
) -> dict[str, float]:
    """Peaks are the highest local maxima above 4 Hz; NaN where a stage or a peak is lacking.

    `delta_step_share` is the part of delta's whole fall from SWS to REM, in decibels, that lies
    between the 10 s before the onset and the 10 s after it, keeping 2 s clear on either side.
    """

    def spectrum(where: np.ndarray) -> FloatArray:
        return np.ma.masked_invalid(power[:, where]).mean(axis=1).filled(np.nan)

    def peak_hz(where: np.ndarray) -> float:
        if not len(where):
            return np.nan
        mean = spectrum(where)
        is_peak = np.r_[False, (mean[1:-1] > mean[:-2]) & (mean[1:-1] > mean[2:]), False]
        peaks = np.flatnonzero(is_peak & (freqs_hz > _DELTA_TOP_HZ))
        return float(freqs_hz[peaks[mean[peaks].argmax()]]) if len(peaks) else np.nan

    def delta_db(where: np.ndarray) -> float:
        return (
            10 * np.log10(spectrum(where)[freqs_hz <= _DELTA_TOP_HZ].mean())
            if len(where)
            else np.nan
        )

    lag_s = times_s - onset_s
    sws, intermediate = (np.flatnonzero((stages == stage) & (lag_s < 0)) for stage in (SWS, IS))
    rem = np.flatnonzero((stages == REM) & (lag_s > _STEP_S[0]))
    before, after = (
        np.flatnonzero((s * lag_s > _STEP_S[0]) & (s * lag_s < _STEP_S[1])) for s in (-1, 1)
    )
    early, _, late = np.array_split(intermediate, 3)
    fall_db = delta_db(sws) - delta_db(rem)
    return {
        "is_peak_hz": peak_hz(intermediate),
        "early_is_peak_hz": peak_hz(early),
        "late_is_peak_hz": peak_hz(late),
        "rem_peak_hz": peak_hz(rem),
        "delta_step_share": (delta_db(before) - delta_db(after)) / fall_db
        if fall_db > 0
        else np.nan,
    }

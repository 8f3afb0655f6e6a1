"""One run, measured in memory by the functions that the rules call."""

from collections.abc import Mapping
from typing import Any

from cortiflow.analysis import stage_wavelets
from cortiflow.analysis.rem_transitions import rem_transitions
from cortiflow.analysis.stage_wavelets import Wavelet
from cortiflow.compare.fitting.target import IS_DURATION
from cortiflow.compare.published import BANDS_HZ
from cortiflow.dsp.coherence import chance_level
from cortiflow.models.model import Values
from cortiflow.models.registry import simulate

_BANDS = {name: (low, high) for name, (low, high) in BANDS_HZ.items()}


def significance_level(settings: Mapping[str, Any]) -> float:
    freqs_hz = stage_wavelets.band_frequencies(_BANDS)
    return chance_level(80.0, freqs_hz, settings["seed"], settings["omega0"], settings["engine"])


def measure(
    model: str, values: Values, seed: int, settings: Mapping[str, Any], level: float
) -> dict[str, float]:
    """Significant coherence by stage and band, IS duration, and the run's own facts.

    A point that the model refuses, or where it diverges, has no measures, and so fits worst.
    """
    try:
        run = simulate(model, "sleep", values, seed)
    except (ValueError, FloatingPointError):
        return {}
    channels, stages = run.recording.channels, run.hypnogram
    found = rem_transitions(stages, settings["transition_window_s"])
    if found.empty:
        return {}
    window = {"1": (found.window_start[0], found.window_stop[0])}
    wavelet = Wavelet(settings["omega0"], settings["engine"])
    rows: list[Any] = stage_wavelets.stage_means(channels, stages, window, _BANDS, wavelet, level)
    coherence = {f"{row['stage']} {row['band']}": float(row["significant"]) for row in rows}
    return run.facts | coherence | {IS_DURATION: float(found.is_duration[0])}

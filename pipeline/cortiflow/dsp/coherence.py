"""Scalograms, coscalogram and wavelet coherence (Sleigh et al. 2010, eqs. 9.16–9.17)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from cortiflow.dsp.morlet import (
    GAUSSIAN_REACH,
    OMEGA0,
    SCALES_PER_OCTAVE,
    ComplexArray,
    Engine,
    Morlet,
    scale_s,
)
from cortiflow.recording import FloatArray

# 0.6 octave is 7.2 scales: seven whole taps, and a tenth at each end.
_BOXCAR = dict(zip(range(-4, 5), (0.1, 1, 1, 1, 1, 1, 1, 1, 0.1), strict=True))
_WIDEST = 2 ** (max(_BOXCAR) / SCALES_PER_OCTAVE)


@dataclass(frozen=True)
class WaveletMaps:
    """Frequency × time. `scalograms` has one map of |W|² per signal; the rest need two signals."""

    scalograms: FloatArray
    coscalogram: FloatArray | None
    coherence: FloatArray | None


def coherence(
    x: ArrayLike,
    y: ArrayLike,
    rate_hz: float,
    freqs_hz: ArrayLike,
    *,
    omega0: float = OMEGA0,
    engine: Engine = "fft",
) -> FloatArray:
    """Squared Morlet coherence of two signals, from 0 to 1, as frequency × time.

    Smoothing is Gaussian in time and spans 0.6 octave around each of `freqs_hz`, whatever their
    spacing. Unrelated signals average 0.29, not 0. Values within about five cycles of either end
    feel the edge. Where a signal has no power the result is NaN.

    >>> x = np.random.default_rng(0).normal(size=800)
    >>> float(coherence(x, -3 * x, 80, [2, 6]).min().round(6))
    1.0
    """
    first, second = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    freqs = np.atleast_1d(np.asarray(freqs_hz, dtype=float))
    if first.ndim != 1 or first.shape != second.shape or len(first) < 2:
        raise ValueError(f"x and y must be equally long rows, not {first.shape} and {second.shape}")
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise ValueError("x and y must be finite: analyse the stretches between gaps one by one")
    if freqs.ndim != 1 or not len(freqs) or not ((freqs > 0) & (freqs < rate_hz / 2)).all():
        raise ValueError(f"freqs_hz must list frequencies between 0 and {rate_hz / 2:g} Hz")
    transforms, length = _transforms([first, second], rate_hz, freqs, omega0, engine)
    return _coherence(transforms, rate_hz, freqs, omega0, length, len(first))


def wavelet_maps(
    signals: Sequence[FloatArray],
    rate_hz: float,
    freqs_hz: FloatArray,
    omega0: float = OMEGA0,
    engine: Engine = "fft",
) -> WaveletMaps:
    """Every wavelet measure that one signal, or two, can give."""
    samples = len(signals[0])
    transforms, length = _transforms(signals, rate_hz, freqs_hz, omega0, engine)
    scalograms = np.empty((len(signals), len(freqs_hz), samples))
    for signal, transform in enumerate(transforms):
        for row, frequency_hz in enumerate(freqs_hz):
            power = np.abs(transform.envelope(scale_s(frequency_hz, omega0))) ** 2
            scalograms[signal, row] = fft.irfft(_mean_spectrum(power), length, norm="forward")[
                :samples
            ].clip(0)
    if len(signals) == 1:
        return WaveletMaps(scalograms, None, None)
    coherent = _coherence(transforms, rate_hz, freqs_hz, omega0, length, samples)
    return WaveletMaps(scalograms, np.sqrt(scalograms[0] * scalograms[1]), coherent)


def edge_s(frequency_hz: float, omega0: float = OMEGA0) -> float:
    """How far the end of a signal is felt: three scales of the widest wavelet in the boxcar."""
    return 3 * _WIDEST * scale_s(frequency_hz, omega0)


def chance_level(
    rate_hz: float, freqs_hz: FloatArray, seed: int, omega0: float = OMEGA0, engine: Engine = "fft"
) -> float:
    """The coherence that unrelated signals stay under 95 % of the time, from 20 min of noise."""
    edge = math.ceil(edge_s(freqs_hz.min(), omega0) * rate_hz)
    x, y = np.random.default_rng(seed).standard_normal((2, round(1200 * rate_hz) + 2 * edge))
    values = coherence(x, y, rate_hz, freqs_hz, omega0=omega0, engine=engine)
    return float(np.quantile(values[:, edge:-edge:4], 0.95))


def _transforms(
    signals: Sequence[FloatArray],
    rate_hz: float,
    freqs_hz: FloatArray,
    omega0: float,
    engine: Engine,
) -> tuple[list[Morlet], int]:
    # Enough zeros that the two ends do not meet around the FFT's circle.
    padding = math.ceil(3 * edge_s(freqs_hz.min(), omega0) * rate_hz)
    length = fft.next_fast_len(len(signals[0]) + padding, real=True)
    return [Morlet(x, rate_hz, length, omega0, engine) for x in signals], length


def _mean_spectrum(values: FloatArray) -> ComplexArray:
    """Fourier coefficients that do not depend on how densely `values` was sampled."""
    return fft.rfft(values, norm="forward")


def _coherence(
    transforms: Sequence[Morlet],
    rate_hz: float,
    freqs_hz: FloatArray,
    omega0: float,
    length: int,
    samples: int,
) -> FloatArray:
    @lru_cache(maxsize=len(_BOXCAR) + 1)
    def smoothed(octave: float) -> ComplexArray:
        """Coefficients of |Wx|², |Wy|² and both parts of Wx · conj(Wy), over s, smoothed."""
        scale = scale_s(2**octave, omega0)
        wx, wy = (transform.envelope(scale) for transform in transforms)
        cross = wx * wy.conj()
        spectra = _mean_spectrum(np.array([abs(wx) ** 2, abs(wy) ** 2, cross.real, cross.imag]))
        per_bin = 2 * math.pi * rate_hz / length * scale
        bins = min(math.ceil(GAUSSIAN_REACH / per_bin), spectra.shape[1])
        return spectra[:, :bins] * (np.exp(-0.5 * (np.arange(bins) * per_bin) ** 2) / scale)

    result = np.empty((len(freqs_hz), samples))
    for row, frequency_hz in enumerate(freqs_hz):
        total = np.zeros((4, length // 2 + 1), dtype=complex)
        for offset, weight in _BOXCAR.items():
            octave = round(math.log2(frequency_hz) + offset / SCALES_PER_OCTAVE, 9)
            if 2**octave <= rate_hz / 2:
                spectra = smoothed(octave)[:, : total.shape[1]]
                total[:, : spectra.shape[1]] += weight * spectra
        xx, yy, real, imag = fft.irfft(total, length)[:, :samples]
        # Below this, a power is the rounding error of the FFT.
        powered = (xx > 1e-12 * xx.max()) & (yy > 1e-12 * yy.max())
        result[row] = np.nan
        np.divide(real**2 + imag**2, xx * yy, out=result[row], where=powered)
    return result.clip(0, 1, out=result)

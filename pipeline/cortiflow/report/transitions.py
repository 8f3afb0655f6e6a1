"""The chapter's Figures 9.2 to 9.4, redrawn from the study."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cortiflow import hypnogram
from cortiflow.recording import Channel, FloatArray
from cortiflow.report.ecog import binned_spectrogram
from cortiflow.report.style import GREY, STAGE_COLOURS, colour, literal, new_figure

_RANGE_DB = 35
_STAGES = ["SWS", "IS", "REM"]


@dataclass(frozen=True)
class Example:
    """One change to REM. `maps` holds `time` and the wavelet measures that its channels allow."""

    title: str
    onset_s: float
    window_s: tuple[float, float]
    trace: Channel
    stages: pd.DataFrame
    welch: Mapping[str, FloatArray]
    freqs_hz: FloatArray
    maps: Mapping[str, FloatArray]


def examples(shown: list[Example]) -> Figure:
    """A column per example. Powers are in dB from each panel's peak, so scales are shared."""
    has_pairs = any("raw" in example.maps for example in shown)
    figure = new_figure(7.5 if has_pairs else 5.8)
    grid = figure.subplots(3 + has_pairs, len(shown), sharex=True, squeeze=False)
    meshes = {}
    for example, column in zip(shown, grid.T, strict=True):
        _trace(column[0], example)
        edges_s, decibels = binned_spectrogram(example.welch, example.window_s)
        rows_hz = np.arange(len(decibels) + 1) + 0.5
        meshes[1] = column[1].pcolormesh(
            edges_s - example.onset_s,
            rows_hz,
            decibels - np.nanmax(decibels),
            vmin=-_RANGE_DB,
            vmax=0,
        )
        column[1].set(ylim=(0.5, 16.5), ylabel="Spectrogram (Hz)")
        name = "coscalogram" if "raw" in example.maps else "scalogram0"
        decibels = 10 * np.log10(example.maps[name] + 1e-30)
        axes_s = example.maps["time"] - example.onset_s, example.freqs_hz
        peak = np.nan_to_num(decibels, nan=-300).max()
        meshes[2] = column[2].pcolormesh(*axes_s, decibels - peak, vmin=-_RANGE_DB, vmax=0)
        _octaves(column[2], name.rstrip("0").capitalize())
        if "raw" in example.maps:
            meshes[3] = column[3].pcolormesh(
                *axes_s, example.maps["raw"], vmin=0, vmax=1, cmap="magma"
            )
            _octaves(column[3], "Coherence")
        elif has_pairs:
            column[3].text(
                0.5, 0.5, "One channel: no coherence", ha="center", transform=column[3].transAxes
            )
            column[3].set_yticks([])
        column[-1].set_xlabel("Time from the start of REM (s)")
    for row, mesh in meshes.items():
        figure.colorbar(
            mesh, ax=grid[row, -1], label="Squared coherence" if row == 3 else "dB from peak"
        )
    return figure


def _trace(axes: Axes, example: Example) -> None:
    for segment in example.trace.within([example.window_s]).segments:
        times_s = segment.start_s + np.arange(segment.samples) / segment.rate_hz
        axes.plot(times_s - example.onset_s, segment.values(), color="black", linewidth=0.3)
    for start_s, stop_s, stage in hypnogram.bouts(
        hypnogram.within(example.stages, [example.window_s])
    ):
        span_s = start_s - example.onset_s, stop_s - example.onset_s
        axes.axvspan(*span_s, color=STAGE_COLOURS[stage], alpha=0.18, linewidth=0)
        if stop_s - start_s > 8:
            axes.text(
                sum(span_s) / 2,
                0.98,
                stage,
                ha="center",
                va="top",
                transform=axes.get_xaxis_transform(),
            )
    axes.margins(x=0, y=0.2)
    axes.set(title=literal(example.title, 45), ylabel="ECoG (µV)")


def _octaves(axes: Axes, label: str) -> None:
    axes.set_yscale("log")
    axes.set_yticks([1, 2, 4, 8, 16], ["1", "2", "4", "8", "16"])
    axes.minorticks_off()
    axes.set_ylabel(f"{label} (Hz)")


def coherence_by_stage(table: pd.DataFrame) -> Figure:
    significant = table[table.measure == "significant"]
    figure, sources = new_figure(3.4), list(significant.source.unique())
    bands = list(significant.band.unique())
    row = figure.subplots(1, len(bands), sharey=True, squeeze=False)[0]
    handles = {}
    for axes, band in zip(row, bands, strict=True):
        for source, own in significant[significant.band == band].groupby("source", sort=False):
            number, by_stage = sources.index(source), own.set_index("stage").reindex(_STAGES)
            quoted = own.origin.iloc[0] == "quoted"
            handles[literal(source, 30)] = axes.errorbar(
                np.arange(3) + 0.2 * (number / len(sources) - 0.5),
                by_stage["mean"],
                by_stage.sd,
                color=("black" if "rat" in source else GREY) if quoted else colour(number),
                marker="s" if quoted else "o",
                linestyle="--" if quoted else "-",
                markersize=4,
            )
        axes.set(title=literal(band), xticks=range(3), xticklabels=_STAGES, ylim=(0, 1))
    row[0].set_ylabel("Significant coherence (mean, SD)")
    figure.legend(handles.values(), handles, loc="outside right center")
    return figure

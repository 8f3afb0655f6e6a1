"""Assemble the report."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from cortiflow.io.readers.hdf5 import read_h5
from cortiflow.io.tables import read_table
from cortiflow.report import cells, page, transitions
from cortiflow.report.style import as_png
from cortiflow.steps.gathered import Gathered
from cortiflow.steps.job import Job

_EXAMPLES_PER_FIGURE = 2
_DETAILS = {
    "ecog": ("rem_transitions", "sleep", "confusion"),
    "intracellular": ("inclusion",),
}
_PICTURES = {"ecog": "ecog.png", "intracellular": "cell.png"}


def report(job: Job) -> None:
    study = Gathered(job.inputs)
    tables = {path.stem: read_table(path) for path in job.inputs if path.suffix == ".tsv"}
    figures: dict[str, list[bytes]] = {}
    shown = list(_examples(study))
    figures["examples"] = [
        as_png(transitions.examples(shown[first : first + _EXAMPLES_PER_FIGURE]))
        for first in range(0, len(shown), _EXAMPLES_PER_FIGURE)
    ]
    if (tables["coherence"].origin != "quoted").any():
        figures["coherence"] = [as_png(transitions.coherence_by_stage(tables["coherence"]))]
    if (tables["fluctuations"].origin != "quoted").any():
        curves = tables["fluctuations"], tables["controls"]
        figures["fluctuations"] = [as_png(cells.pooled(*curves))]
        figures["robustness"] = [as_png(cells.robustness(*curves, tables["lead_spectra"]))]
    for path in job.inputs:
        if path.suffix == ".png":
            figures.setdefault(path.stem, []).append(path.read_bytes())
    recordings = [row | _details(row) for row in study.recordings.to_dict("records")]
    job.outputs[0].write_text(page.render(tables, figures, recordings), encoding="utf-8")


def _details(row: dict[str, Any]) -> dict[str, Any]:
    if row["status"] == "failed":
        return {"picture": None, "tables": {}}
    names = (*_DETAILS[row["kind"]], "quality")
    return {
        "picture": (row["folder"] / _PICTURES[row["kind"]]).read_bytes(),
        "tables": {name: read_table(row["folder"] / f"{name}.tsv") for name in names},
    }


def _examples(study: Gathered) -> Iterator[transitions.Example]:
    """Each source's first change to REM, from two channels where it has them."""
    usable = study.usable("ecog")
    usable = usable.iloc[np.argsort(usable.level.isna().to_numpy(), kind="stable")]
    for source in study.usable("ecog").source.unique():
        for row in usable[usable.source == source].itertuples():
            found = read_table(row.folder / "rem_transitions.tsv")
            if len(found):
                yield _example(row, found.iloc[0])
                break


def _example(row: Any, found: pd.Series) -> transitions.Example:
    arrays, prefix = np.load(row.folder / "wavelets.npz"), f"{found.transition:.0f}/"
    return transitions.Example(
        f"{row.source}: {row.id}",
        found.onset,
        (found.window_start, found.window_stop),
        read_h5(row.folder / "ecog.h5").channels[0],
        read_table(row.folder / "hypnogram.tsv"),
        dict(np.load(row.folder / "spectrogram.npz")),
        arrays["frequency_hz"],
        {name.removeprefix(prefix): arrays[name] for name in arrays if name.startswith(prefix)},
    )

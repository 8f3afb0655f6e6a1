"""Draw one preset's manifold and stability."""

import numpy as np

from cortiflow.io.tables import read_table
from cortiflow.report import stability
from cortiflow.report.style import as_png
from cortiflow.steps.job import Job


def stability_figure(job: Job) -> None:
    tables = {path.stem: read_table(path) for path in job.inputs if path.suffix == ".tsv"}
    figure = stability.overview(
        job.settings["preset"], dict(np.load(job.input("manifold.npz"))), tables
    )
    job.outputs[0].write_bytes(as_png(figure))

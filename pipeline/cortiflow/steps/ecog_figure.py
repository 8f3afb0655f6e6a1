"""Draw one ECoG."""

import numpy as np

from cortiflow.io.tables import read_table
from cortiflow.report import ecog
from cortiflow.report.style import as_png
from cortiflow.steps.job import Job


def ecog_figure(job: Job) -> None:
    figure = ecog.overview(
        read_table(job.input("hypnogram.tsv")),
        read_table(job.input("automatic_hypnogram.tsv")),
        read_table(job.input("rem_transitions.tsv")).onset.to_numpy(float),
        dict(np.load(job.input("spectrogram.npz"))),
        read_table(job.input("spectra.tsv")),
    )
    job.outputs[0].write_bytes(as_png(figure))

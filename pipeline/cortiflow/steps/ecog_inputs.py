"""What the steps that measure an ECoG all read."""

import math

import pandas as pd

from cortiflow import hypnogram
from cortiflow.intervals import Interval
from cortiflow.io.readers.hdf5 import read_h5
from cortiflow.io.tables import read_table
from cortiflow.recording import Channel
from cortiflow.steps.job import Job


def staged_ecog(job: Job) -> tuple[list[Channel], pd.DataFrame]:
    """The 80 Hz channels, less what the hypnogram calls artefact, and the hypnogram."""
    stages = read_table(job.input("hypnogram.tsv"))
    artefacts = hypnogram.spans(stages, hypnogram.ARTEFACT)
    return [c.without(artefacts) for c in read_h5(job.input("ecog.h5")).channels], stages


def windows(transitions: pd.DataFrame) -> dict[str, Interval]:
    """Each transition's window under its number, and the whole recording under "all"."""
    own = {str(t.transition): (t.window_start, t.window_stop) for t in transitions.itertuples()}
    return own | {"all": (-math.inf, math.inf)}

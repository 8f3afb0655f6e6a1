"""The 80 Hz ECoG for MNE, with its stages as annotations."""

from cortiflow import hypnogram
from cortiflow.io.readers.hdf5 import read_h5
from cortiflow.io.signals import write_fif
from cortiflow.io.tables import read_table
from cortiflow.steps.job import Job


def export_fif(job: Job) -> None:
    bouts = hypnogram.bouts(read_table(job.input("hypnogram.tsv")))
    write_fif(job.outputs[0], read_h5(job.input("ecog.h5")), bouts)

"""The table that a fit aims at."""

from cortiflow.compare.fitting.target import published_target, study_target
from cortiflow.io.tables import read_table, write_table
from cortiflow.steps.job import Job


def fit_target(job: Job) -> None:
    source = job.settings["target"]
    if source == "published":
        target = published_target()
    else:
        coherence, sleep = map(read_table, job.inputs)
        target = study_target(coherence, sleep, source)
    write_table(job.outputs[0], target)

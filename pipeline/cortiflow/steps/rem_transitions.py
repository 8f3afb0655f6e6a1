"""Find the changes to REM, and take the usual sleep measures."""

import numpy as np

from cortiflow.analysis import rem_transitions as analysis
from cortiflow.analysis.sleep_measures import sleep_measures
from cortiflow.errors import InputError
from cortiflow.io.tables import read_table, write_table
from cortiflow.steps.job import Job

_SAME_ONSET_S = 10.0


def rem_transitions(job: Job) -> None:
    stages = read_table(job.input("hypnogram.tsv"))
    found = analysis.rem_transitions(stages, job.settings["transition_window_s"])
    kept = np.ones(len(found), dtype=bool)
    for _, time_s in job.settings["corrections"]:
        near = np.abs(found.onset.to_numpy() - time_s) <= _SAME_ONSET_S
        if not near.any():
            raise InputError(
                f"The corrections remove a change to REM at {time_s:g} s, where none is."
            )
        kept &= ~near
    write_table(job.output("rem_transitions.tsv"), found[kept])
    write_table(job.output("sleep.tsv"), sleep_measures(stages))

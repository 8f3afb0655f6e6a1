"""Write a synthetic recording and its truth."""

import pandas as pd

from cortiflow import hypnogram
from cortiflow.io.signals import write_recording
from cortiflow.io.tables import write_table
from cortiflow.steps.job import Job
from cortiflow.synthetic.cell import synthetic_cell
from cortiflow.synthetic.ecog import synthetic_ecog

_ECOG_HZ, _VM_HZ = 1_000, 10_000


def synthesise(job: Job) -> None:
    given = job.pick("seed", "duration_s")
    if job.settings["kind"] == "ecog":
        recording, bouts = synthetic_ecog(**given, rate_hz=_ECOG_HZ)
        truth = hypnogram.from_bouts(bouts).drop(columns="confidence")
    else:
        recording, onsets_s = synthetic_cell(**given, rate_hz=_VM_HZ, **job.pick("slowing"))
        truth = pd.DataFrame({"onset": onsets_s})
    write_recording(job.outputs[0], recording)
    write_table(job.outputs[1], truth)

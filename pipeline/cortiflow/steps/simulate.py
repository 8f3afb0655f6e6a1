"""Run a model, and write it down as a recording."""

from cortiflow.io.signals import write_recording
from cortiflow.io.tables import write_json, write_table
from cortiflow.models import registry
from cortiflow.steps.job import Job


def simulate(job: Job) -> None:
    run = registry.simulate(**job.pick("model", "run", "values"), seed=int(job.settings["seed"]))
    write_recording(job.output("signal.h5"), run.recording)
    write_table(job.output("hypnogram.tsv"), run.hypnogram.drop(columns="confidence"))
    write_table(job.output("path.tsv"), run.path)
    write_json(job.output("facts.json"), run.facts)

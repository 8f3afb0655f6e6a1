"""The last step: once the tables and the report exist, fail the run if any recording failed."""

import csv

from cortiflow.errors import InputError
from cortiflow.steps.job import Job


def check(job: Job) -> None:
    with job.input("recordings.tsv").open(encoding="utf-8", newline="") as file:
        failed = [row for row in csv.DictReader(file, delimiter="\t") if row["status"] == "failed"]
    if failed:
        raise InputError("\n".join(f"{row['id']} failed: {row['reason']}" for row in failed))
    job.outputs[0].touch()

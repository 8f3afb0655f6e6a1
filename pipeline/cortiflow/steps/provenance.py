"""The format, versions and settings behind a study's results."""

import json
import platform
from importlib.metadata import version

from cortiflow.steps.job import Job

FORMAT_VERSION = 1
_PACKAGES = (
    "cortiflow",
    "snakemake",
    "neo",
    "mne",
    "numpy",
    "scipy",
    "pandas",
    "numba",
    "pywavelets",
)


def provenance(job: Job) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        "versions": {"python": platform.python_version()}
        | {name: version(name) for name in _PACKAGES},
        "settings": job.settings["settings"],
    }
    job.outputs[0].write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")

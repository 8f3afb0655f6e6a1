"""One recording's labels, status and notes. The tables start from these."""

import csv
import hashlib
import json
from pathlib import Path
from typing import Any

from cortiflow.steps.job import Job, failure_in


def summarise(job: Job) -> None:
    summary = job.pick("id", "kind", "animal", "group", "preset", "basis")
    summary |= {"origin": "", "status": "ok", "reason": "", "notes": []}
    # Plain json and csv: importing pandas would take longer than this whole step.
    for path in job.inputs:
        if reason := failure_in(path):
            summary |= {"status": "failed", "reason": summary["reason"] or reason}
        elif path.suffix == ".json":
            facts = json.loads(path.read_text(encoding="utf-8"))
            summary |= facts | {"notes": summary["notes"] + facts.get("notes", [])}
    if summary["status"] == "ok" and (reason := _exclusion(job, summary)):
        summary |= {"status": "excluded", "reason": reason}
    # Snakemake skips a job whose inputs have the same checksums, so this file must change
    # whenever any result that the tables read does.
    read = (path for path in job.inputs if path.suffix not in (".h5", ".fif"))
    summary["digest"] = hashlib.sha256(
        b"".join(hashlib.sha256(p.read_bytes()).digest() for p in read)
    ).hexdigest()
    job.outputs[0].write_text(json.dumps(summary, indent=1, ensure_ascii=False), encoding="utf-8")


def _exclusion(job: Job, summary: dict[str, Any]) -> str:
    if summary["kind"] == "ecog":
        return "" if summary["staged_s"] else "No stretch of it holds a usable ECoG."
    unmet = _unmet(job.input("inclusion.tsv"), job.settings["exclude_by"])
    return unmet or (
        "" if summary["transitions"] > 1 else "Fluctuations need at least 2 transitions."
    )


def _unmet(inclusion: Path, excluding: list[str]) -> str:
    with inclusion.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    sentences = []
    for row in rows:
        if row["criterion"] in excluding and row["met"] == "false":
            found = f"{float(row['value']):.3g} {row['units']}".strip() if row["value"] else "none"
            needed = f"{row['required']} {row['units']}".strip()
            sentences.append(
                f"{row['criterion'].replace('_', ' ').capitalize()}: {found}; needs {needed}."
            )
    return " ".join(sentences)
